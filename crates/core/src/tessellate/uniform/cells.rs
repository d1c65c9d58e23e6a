//! One subface's uniform mesh, whether it is a plain grid or a trimmed one.

use super::grid::Grid;
use super::trimmed::{self, TrimDivisions};
use crate::tessellate::Job;
use crate::tessellate::adaptive::Gridded;
use crate::tessellate::bound::Prover;
use crate::tessellate::sample::SurfacePoint;

pub(super) enum Cells<'a> {
    Whole(Grid<'a>),
    /// `None` if it could not be meshed.
    Trimmed(Option<Gridded>),
}

impl<'a> Cells<'a> {
    pub fn new(job: &'a Job, subface: usize, segments: usize, divisions: &TrimDivisions) -> Self {
        if job.brep.subfaces[subface].is_trimmed {
            Self::Trimmed(trimmed::mesh(job, subface, segments, divisions))
        } else {
            Self::Whole(Grid::new(job, subface, segments, divisions))
        }
    }

    pub fn triangle_count(&self) -> usize {
        match self {
            Self::Whole(grid) => grid.triangle_count(),
            Self::Trimmed(gridded) => gridded.as_ref().map_or(0, |gridded| gridded.mesh.triangles.len()),
        }
    }

    pub fn samples(&self) -> impl Iterator<Item = [SurfacePoint; 3]> + Clone + '_ {
        let (whole, trimmed) = match self {
            Self::Whole(grid) => (Some(grid.samples()), None),
            Self::Trimmed(gridded) => (None, gridded.as_ref()),
        };
        whole.into_iter().flatten().chain(trimmed.into_iter().flat_map(|gridded| {
            gridded.triangles.iter().map(|triangle| triangle.map(|vertex| gridded.samples[vertex as usize]))
        }))
    }

    pub fn is_pinched(&self) -> bool {
        matches!(self, Self::Whole(grid) if grid.is_pinched)
    }

    /// What the proof of its triangles leaves out.
    pub fn boundary_error(&self) -> f64 {
        if let Self::Trimmed(Some(gridded)) = self { gridded.boundary_error } else { 0.0 }
    }

    /// How far its triangles reach beyond its boundary, where that has crossed itself.
    pub fn surplus(&self) -> f64 {
        if let Self::Trimmed(Some(gridded)) = self { gridded.surplus } else { 0.0 }
    }

    /// A bound that takes no proof of single triangles; infinite if there is none.
    pub fn quick_bound(&self, segments: usize, prover: &mut Prover) -> f64 {
        match self {
            Self::Whole(grid) => prover.quick_bound(segments).min(grid.chart.size + grid.chart.rounding) + grid.gap(),
            Self::Trimmed(_) => f64::INFINITY,
        }
    }
}
