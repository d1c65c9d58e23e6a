//! The parameters of points that lie on a surface, or nearly so.

use glam::{DVec2, DVec3};
use loftsman_space::{Bounds, BoxTree};

use super::nearest::{Effort, search};
use super::{Descent, Patch, Surface};

/// A foot is found to within this fraction of its distance.
const RELATIVE_PRECISION: f64 = 1e-3;

/// A surface is taken to go on straight for this share of its domain.
const FARTHEST: f64 = 0.05;

/// The nearest point of a surface to another.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    /// Its parameters.
    pub uv: DVec2,
    /// How much further the parameters would go if the surface did not end there.
    pub beyond: DVec2,
    /// The lengths of the two tangents.
    pub speed: DVec2,
    /// From the other point.
    pub distance: f64,
}

/// Finds the parameters of points that lie on or near one surface.
pub struct Inverse {
    origin: DVec3,
    breaks: [Vec<f64>; 2],
    patches: Vec<Patch>,
    tree: BoxTree,
    /// A step shorter than this is the last.
    precision: f64,
    /// For u and for v, whether a search that leaves the domain comes in at its other end.
    pub closed: [bool; 2],
}

impl Inverse {
    /// A step that is shorter than `precision` ends a search.
    pub fn new(surface: &Surface, precision: f64) -> Self {
        let origin = surface.points()[0];
        let patches: Vec<_> = surface.span_pairs().map(|spans| surface.patch(spans, origin)).collect();
        let tree = BoxTree::new(patches.iter().map(|patch| Bounds::around(patch.hull())));
        let breaks = surface.axes().each_ref().map(|knots| knots.breaks());
        Self { origin, breaks, patches, tree, precision, closed: [false; 2] }
    }

    /// The foot that is reached from `hint`, if it is within `enough`, and otherwise the best of all.
    pub fn foot(&self, point: DVec3, hint: Option<DVec2>, enough: f64) -> Foot {
        let target = point - self.origin;
        let mut best = hint.map(|hint| self.descend(target, hint));
        if best.is_none_or(|best| best.distance > enough) {
            let (across, mut least) = (self.breaks[0].len() - 1, f64::INFINITY);
            self.tree.nearest(target, enough, |span| {
                let (patch, low, width) = self.cell([span % across, span / across]);
                let net = patch.net.iter().map(|&point| point - target.extend(0.0) * point.w).collect();
                let about_target = Patch { degree: patch.degree, net };
                if let Some((at, _)) = search(&about_target, 1.0, least * least, Effort::Quick(enough)) {
                    let found = self.descend(target, low + width * at);
                    // The hint keeps a path on one sheet of a surface that overlaps itself.
                    let margin = if hint.is_some() { 0.5 } else { 1.0 };
                    best = best.filter(|best| margin * best.distance <= found.distance).or(Some(found));
                    least = least.min(found.distance);
                }
                least
            });
        }
        best.unwrap_or_else(|| self.descend(target, self.corner(0)))
    }

    fn corner(&self, end: usize) -> DVec2 {
        DVec2::from(self.breaks.each_ref().map(|breaks| breaks[end * (breaks.len() - 1)]))
    }

    fn cell(&self, [i, j]: [usize; 2]) -> (&Patch, DVec2, DVec2) {
        let [u, v] = &self.breaks;
        let low = DVec2::new(u[i], v[j]);
        (&self.patches[j * (u.len() - 1) + i], low, DVec2::new(u[i + 1], v[j + 1]) - low)
    }

    fn frame(&self, uv: DVec2) -> [DVec3; 3] {
        let span = |axis: usize| self.breaks[axis][1..self.breaks[axis].len() - 1].partition_point(|&t| t <= uv[axis]);
        let (patch, low, width) = self.cell([span(0), span(1)]);
        let [point, du, dv] = patch.point_and_tangents((uv - low) / width);
        [point, du / width.x, dv / width.y]
    }

    fn descend(&self, target: DVec3, start: DVec2) -> Foot {
        let domain @ [low, high] = [self.corner(0), self.corner(1)];
        let (size, closed) = (high - low, glam::BVec2::from_array(self.closed));
        let descent = Descent {
            domain,
            closed: self.closed,
            precision: self.precision,
            relative_precision: RELATIVE_PRECISION,
            ..Descent::DEFAULT
        };
        let probe = |uv: DVec2| {
            let [point, du, dv] = self.frame(uv);
            (uv, [point - target, du, dv])
        };
        let (uv, [offset, du, dv]) = descent.run(probe(descent.inside(start)), probe);
        let (speed, gap) = (DVec2::new(du.length(), dv.length()), -offset);
        let step = (DVec2::new(gap.dot(du), gap.dot(dv)) / (speed * speed)).max(-FARTHEST * size).min(FARTHEST * size);
        let is_out = (uv.cmple(low) & step.cmplt(DVec2::ZERO)) | (uv.cmpge(high) & step.cmpgt(DVec2::ZERO));
        let beyond =
            DVec2::select(is_out & !closed & (speed * size).cmpgt(DVec2::splat(gap.length())), step, DVec2::ZERO);
        Foot { uv, beyond, speed, distance: gap.length() }
    }
}
