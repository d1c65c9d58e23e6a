//! The parameters of points that lie on a surface, or nearly so.

use glam::{DVec2, DVec3};
use loftsman_space::{Bounds, BoxTree};

use super::{Descent, Patch, Surface};

/// A foot is found to within this fraction of its distance.
const RELATIVE_PRECISION: f64 = 1e-3;

/// A search in a span starts from a lattice with at most this many cells along each side.
const SEEDS: usize = 12;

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
            self.tree.nearest(target, enough, |span| {
                let mut nearest = f64::INFINITY;
                for seed in self.seeds(span, target) {
                    let found = self.descend(target, seed);
                    // The hint keeps a path on one sheet of a surface that overlaps itself.
                    let margin = if hint.is_some() { 0.5 } else { 1.0 };
                    best = best.filter(|best| margin * best.distance <= found.distance).or(Some(found));
                    nearest = nearest.min(found.distance);
                    if nearest <= enough {
                        break;
                    }
                }
                nearest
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

    /// The places in a span at which a lattice is nearer to the target than at the places round them, nearest first.
    fn seeds(&self, span: usize, target: DVec3) -> impl Iterator<Item = DVec2> {
        let across = self.breaks[0].len() - 1;
        let (patch, low, width) = self.cell([span % across, span / across]);
        let [columns, rows] =
            patch.degree.map(|degree| (degree * if self.patches.len() > 4 { 1 } else { 2 }).min(SEEDS) + 1);
        let place = move |k: usize| {
            DVec2::new((k % columns) as f64 / (columns - 1) as f64, (k / columns) as f64 / (rows - 1) as f64) * 0.98
                + 0.01
        };
        let distances: Vec<_> =
            (0..columns * rows).map(|k| patch.point_and_tangents(place(k))[0].distance_squared(target)).collect();
        let is_least = |&k: &usize| {
            let beside = [
                (k % columns > 0).then(|| k - 1),
                ((k + 1) % columns > 0).then_some(k + 1),
                k.checked_sub(columns),
                Some(k + columns),
            ];
            beside.into_iter().flatten().filter_map(|other| distances.get(other)).all(|&other| other >= distances[k])
        };
        let mut least: Vec<_> = (0..distances.len()).filter(is_least).collect();
        least.sort_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        least.into_iter().take(4).map(move |k| low + width * place(k))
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
