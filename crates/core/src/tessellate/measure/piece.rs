//! A face in Bézier pieces that are nearly flat, less those that are trimmed away.

use glam::{DVec2, DVec3};
use loftsman_space::{Bounds, BoxTree};
use loftsman_spline::{Patch, Span};
use rayon::prelude::*;

use super::arc::Arc;
use crate::Face;

/// A piece is halved until its control points are this near, over its length that way, to evenly spaced straight
/// rows. Newton's method then nearly always finds its nearest point from its middle.
const FLATNESS: f64 = 0.12;
const MAX_HALVINGS: usize = 12;

/// Weights that differ by a factor of e along a row count as a bend of this much.
const BEND_OF_WEIGHTS: f64 = 0.125;

/// A piece that a trim crosses is halved at least so often, so that most of it needs no test against the trims.
const HALVINGS_AT_TRIMS: usize = 2;

/// Samples keep this share of a piece away from its face's trims.
const CLEAR_OF_TRIMS: f64 = 1e-4;

pub(super) struct Piece<'a> {
    pub origin: DVec3,
    pub patch: Patch,
    /// The least and the greatest of its face's parameters.
    corners: [DVec2; 2],
    /// Its face, if a trim may cross it.
    trimmed: Option<&'a Face>,
}

/// `arcs` are the face's boundary.
pub(super) fn pieces<'a>(face: &'a Face, arcs: &[Arc]) -> Vec<Piece<'a>> {
    let (surface, trims) = (face.surface(), BoxTree::new(arcs.iter().map(|arc| arc.uv_bounds)));
    let domain @ [low, high] = surface.domain();
    // A small face on a large surface would get few of that surface's samples.
    let [from, to] = if !arcs.is_empty() && face.loops().iter().any(|trim| !trim.is_hole()) {
        let used = arcs.iter().map(|arc| arc.uv_bounds).fold(Bounds::EMPTY, Bounds::union);
        [used.min, used.max].map(|corner| (low + (high - low) * corner.truncate()).clamp(low, high))
    } else {
        domain
    };
    let [u, v] = surface.axes();
    let spans = v.spans_in([from.y, to.y]).flat_map(|v| u.spans_in([from.x, to.x]).map(move |u| [u, v]));
    let of_spans = |spans: [Span; 2]| {
        let corners = [0, 1].map(|end| DVec2::from(spans.map(|span| span.range[end])));
        let (origin, trimmed) = (surface.point(corners[0]), face.region().map(|_| face));
        let mut flat = Vec::new();
        Piece { origin, patch: surface.patch(spans, origin), corners, trimmed }.flatten(&trims, 0, &mut flat);
        flat
    };
    spans.collect::<Vec<_>>().into_par_iter().flat_map_iter(of_spans).collect()
}

/// The length of a patch's longest row of control points along an axis.
pub(super) fn length(patch: &Patch, axis: usize) -> f64 {
    let row = |j: usize| {
        (0..patch.degree[axis]).map(|i| control(patch, axis, i, j).distance(control(patch, axis, i + 1, j))).sum()
    };
    (0..=patch.degree[1 - axis]).map(row).fold(0.0, f64::max)
}

fn control(patch: &Patch, axis: usize, across: usize, along: usize) -> DVec3 {
    let point = patch.at(axis, across, along);
    point.truncate() / point.w
}

impl Piece<'_> {
    fn uv(&self, at: DVec2) -> DVec2 {
        self.corners[0] + (self.corners[1] - self.corners[0]) * at
    }

    pub fn holds(&self, at: DVec2) -> bool {
        self.trimmed.is_none_or(|face| face.holds(self.uv(at)))
    }

    /// A trim's own points are left to the arcs.
    pub fn holds_all_round(&self, at: DVec2) -> bool {
        let aside = DVec2::new(0.8, 0.6) * CLEAR_OF_TRIMS;
        [aside, aside.perp(), -aside, -aside.perp()].into_iter().all(|step| self.holds(at + step))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.patch.hull().map(|point| self.origin + point))
    }

    fn part(&self, low: DVec2, high: DVec2) -> Self {
        Self { patch: self.patch.part(low, high), corners: [self.uv(low), self.uv(high)], ..*self }
    }

    /// `trims` has the boxes of the face's arcs in the unit square.
    fn flatten(mut self, trims: &BoxTree, halvings: usize, flat: &mut Vec<Self>) {
        if let Some(face) = self.trimmed {
            let ([low, high], mut is_crossed) = (face.surface().domain(), false);
            let square = Bounds::around(self.corners.map(|uv| ((uv - low) / (high - low)).extend(0.0)));
            trims.overlapping(&square, |_| is_crossed = true);
            if !is_crossed && !self.holds(DVec2::splat(0.5)) {
                return;
            }
            self.trimmed = is_crossed.then_some(face);
        }
        let lengths = [0, 1].map(|axis| length(&self.patch, axis));
        let bends = [0, 1].map(|axis| self.bend(axis, lengths[axis]));
        let is_bent = bends[0].max(bends[1]) > FLATNESS;
        if halvings == MAX_HALVINGS || !(is_bent || self.trimmed.is_some() && halvings < HALVINGS_AT_TRIMS) {
            return flat.push(self);
        }
        let [along_u, along_v] = if is_bent { bends } else { lengths };
        let half = DVec2::AXES[usize::from(along_v > along_u)] / 2.0;
        self.part(DVec2::ZERO, 1.0 - half).flatten(trims, halvings + 1, flat);
        self.part(half, DVec2::ONE).flatten(trims, halvings + 1, flat);
    }

    /// Over its own length, so that a long thin tube is still cut the short way round.
    fn bend(&self, axis: usize, length: f64) -> f64 {
        let (patch, last) = (&self.patch, self.patch.degree[axis]);
        let rounding = super::ROUNDING * self.bounds().resolution();
        let off = |(i, j): (usize, usize)| {
            let even = control(patch, axis, 0, j).lerp(control(patch, axis, last, j), i as f64 / last as f64);
            let tilt = (patch.at(axis, i, j).w / patch.at(axis, 0, j).w).ln().abs();
            ((control(patch, axis, i, j).distance(even) - rounding) / length).max(BEND_OF_WEIGHTS * tilt)
        };
        (0..=last).flat_map(|i| (0..=patch.degree[1 - axis]).map(move |j| (i, j))).map(off).fold(0.0, f64::max)
    }
}
