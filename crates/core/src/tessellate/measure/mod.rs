//! Measures any mesh against a model, by projecting points of each onto the other.
//!
//! It shares no evaluator and no estimate with the mesher, so that it can be the mesher's judge.
//! Samples find where the distance is large, and a search from the worst of them finds the peak.

mod arc;
mod piece;
mod target;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::DVec2;
use loftsman_space::Bounds;
use rayon::prelude::*;

use self::target::{Element, Target};
use crate::mesh::Triangles;
use crate::{Error, Face, Mesh, Model, Progress};

/// Samples of the surface for each triangle, and the least in all.
const SAMPLES_PER_TRIANGLE: usize = 3;
const LEAST_SAMPLES: usize = 10_000;

/// Samples that come within this share of the worst are searched from, up to this many of them.
const CANDIDATE_SHARE: f64 = 0.8;
const MAX_CANDIDATES: usize = 200;

/// How often a search halves its stride.
const SEARCH_HALVINGS: usize = 10;

/// A distance within so many spacings of `f64` is the rounding of the two points.
const ROUNDING: f64 = 16.0;

impl Model {
    /// The two-sided distance between this model and any mesh, as far as a dense search finds it. A trimmed
    /// face is the part of its surface inside its loops.
    ///
    /// The true distance is no less. For a proved upper bound, see [`Mesh::error_bound`].
    ///
    /// # Errors
    ///
    /// If the model or the mesh is empty.
    pub fn deviation(&self, mesh: &Mesh) -> Result<f64, Error> {
        self.deviation_from(mesh.flat(), &Progress::default())
    }

    /// As [`Self::deviation`], for any triangles, such as the [`Self::polygons`] of a mesh file, in a way that can be
    /// cancelled.
    ///
    /// # Errors
    ///
    /// As for [`Self::deviation`], or if it is cancelled.
    pub fn deviation_from(&self, mesh: &Triangles, progress: &Progress) -> Result<f64, Error> {
        let of_face = |face| {
            let arcs = arc::arcs(face);
            (piece::pieces(face, &arcs), arcs)
        };
        let faces: Vec<_> = self.sound_faces().collect::<Vec<&Face>>().into_par_iter().map(of_face).collect();
        let surfaces = faces
            .iter()
            .flat_map(|(pieces, arcs)| pieces.iter().map(Element::Piece).chain(arcs.iter().map(Element::Arc)));
        let (model, triangles) = rayon::join(
            || Target::new(surfaces.chain(self.polygons().corners().map(Element::Triangle))),
            || Target::new(mesh.corners().map(Element::Triangle)),
        );
        if model.elements.is_empty() || triangles.elements.is_empty() {
            return Err(Error::Empty(format!(
                "the {} is empty",
                if model.elements.is_empty() { "model" } else { "mesh" }
            )));
        }
        let rounding = ROUNDING * Bounds::union(model.bounds, triangles.bounds).resolution();
        let search = |target, known: f64| Search { target, progress, rounding, worst: AtomicU64::new(known.to_bits()) };
        // Distances to triangles are cheap, and what they find spares most of the work on the way back.
        let inward = search(&triangles, 0.0).farthest(&model.elements, SAMPLES_PER_TRIANGLE * mesh.triangles.len());
        let farthest = search(&model, inward).farthest(&triangles.elements, 0);
        if progress.is_cancelled() { Err(Error::Cancelled) } else { Ok(farthest) }
    }
}

struct Search<'a> {
    target: &'a Target<'a>,
    progress: &'a Progress,
    rounding: f64,
    /// The bits of the greatest distance so far, which order as it does.
    worst: AtomicU64,
}

/// The farthest of an element's samples.
struct Sample {
    distance: f64,
    at: DVec2,
    /// Half the way to the next.
    stride: f64,
}

impl Search<'_> {
    fn worst(&self) -> f64 {
        f64::from_bits(self.worst.load(Relaxed))
    }

    /// The greatest distance to the target from these elements. Each gets an even share of the samples, or its
    /// share by size if that is more.
    fn farthest(&self, elements: &[Element], samples: usize) -> f64 {
        let size = |element: &Element| element.bounds().diagonal().powi(2);
        let (total, even) = (elements.iter().map(size).sum::<f64>(), (elements.len() as f64).recip());
        let sample = |hint: &mut usize, element| {
            let count = samples.max(LEAST_SAMPLES) as f64 * (size(element) / total).max(even);
            (self.sample(element, count.sqrt().ceil() as usize, hint), element)
        };
        let is_candidate = |(sample, _): &(Sample, _)| sample.distance > CANDIDATE_SHARE * self.worst();
        let mut samples: Vec<_> = elements.par_iter().map_with(0, sample).filter(is_candidate).collect();
        samples.retain(is_candidate);
        samples.sort_by(|a, b| b.0.distance.total_cmp(&a.0.distance));
        samples.truncate(MAX_CANDIDATES);
        samples.into_par_iter().for_each(|(start, element)| self.climb(element, start));
        self.worst()
    }

    fn sample(&self, element: &Element, steps: usize, hint: &mut usize) -> Sample {
        let steps = element.steps(steps);
        let mut best = Sample { distance: 0.0, at: DVec2::ZERO, stride: 0.5 / steps as f64 };
        for at in element.lattice(steps) {
            let enough = (CANDIDATE_SHARE * self.worst()).max(best.distance);
            if let Some(distance) = self.distance_above(element, at, enough, hint) {
                best = Sample { distance, at, ..best };
            }
        }
        best
    }

    /// The distance from a point of an element, if that is not trimmed away and is farther than `enough`.
    /// Newton's method can stop at a point that is only locally nearest, so a new worst is confirmed by a search
    /// that cannot.
    fn distance_above(&self, element: &Element, at: DVec2, enough: f64, hint: &mut usize) -> Option<f64> {
        if self.progress.is_cancelled() {
            return None;
        }
        let (point, enough) = (element.point(at)?, enough.max(self.rounding));
        let mut found = self.target.distance_at_most(point, enough, hint);
        if found <= enough || !element.is_surely_kept(at) {
            return None;
        }
        if found > self.worst() {
            found = self.target.distance_at_least(point, found, enough, self.rounding);
            if found > enough {
                self.worst.fetch_max(found.to_bits(), Relaxed);
            }
        }
        (found > enough).then_some(found)
    }

    /// A compass search for the peak of the distance.
    fn climb(&self, element: &Element, Sample { mut distance, mut at, mut stride }: Sample) {
        let (directions, mut hint) = ([DVec2::X, DVec2::Y, DVec2::new(1.0, -1.0)], 0);
        for _ in 0..SEARCH_HALVINGS {
            for direction in directions.into_iter().flat_map(|direction| [direction, -direction]) {
                let trial = Some(element.clamp(at + direction * stride)).filter(|&trial| trial != at);
                let farther = |trial| Some((self.distance_above(element, trial, distance, &mut hint)?, trial));
                (distance, at) = trial.and_then(farther).unwrap_or((distance, at));
            }
            stride /= 2.0;
        }
    }
}
