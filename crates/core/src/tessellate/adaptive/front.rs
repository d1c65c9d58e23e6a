//! Fills a subface from its boundary inward, each new vertex as far out as its triangles allow: frontal
//! Delaunay refinement (Rebay, 1993) in the curvature metric.

use glam::DVec2;

use super::fit::Wedge;
use super::mesher::{Flips, Front, SubfaceMesher};
use super::plane::{as_seen_from, distance_to_boundary, flattened};
use super::status::{State, Status};
use super::triangulation::{next, previous};
use super::{ACCEPTED_RATIO, TARGET_RATIO};
use crate::tessellate::budget::{Abort, Budget};
use crate::tessellate::form::Form;
use crate::tessellate::vertex::Vertex;

/// New triangles are reported to the shared budget in batches of this many.
const BATCH: usize = 512;

/// The most triangles that a walk to a new vertex's place may cross.
const LONGEST_WALK: usize = 200;

/// A new vertex may go this many times as far as the centre of the open triangle's circle. Stopping
/// at the centre would space the vertices better, and take 2% more of them.
const MAX_CIRCUMCENTRE_RATIO: f64 = 3.0;

/// It may go this share of the way to the boundary, and must go this share of half its base.
const TOWARDS_BOUNDARY: f64 = 0.8;
const LEAST_HEIGHT: f64 = 0.2;

/// A gap beside a new vertex is closed if its error ratio is below this, by a move of at most this length
/// in the metric.
const CLOSABLE_RATIO: f64 = 1.6;
const MAX_CLOSING_MOVE: f64 = 0.4;

impl SubfaceMesher<'_> {
    /// Works until no triangle is open. `counted` is how many triangles the budget knows of.
    pub fn advance(&mut self, budget: &Budget) -> Result<(), Abort> {
        let mut counted = self.mesh.triangle_count();
        let mut unscanned = 0;
        loop {
            let half = match self.front.pop_front() {
                Some(Front::Boundary(vertex)) => self.mesh.spoke(vertex),
                Some(Front::Beyond(half)) if !self.is_open(half) => match self.mesh.twin(half) {
                    Some(twin) => twin,
                    None => continue,
                },
                Some(Front::Beyond(_)) => continue,
                None => {
                    let open = |triangle: &usize| self.status[*triangle].is_open();
                    match (unscanned..self.status.len()).chain(0..unscanned).find(open) {
                        Some(triangle) => unscanned = triangle,
                        None => return budget.spend(self.mesh.triangle_count() - counted),
                    }
                    3 * unscanned as u32
                }
            };
            if self.is_open(half) && !self.improve(half / 3) && !self.extend(half) {
                self.bisect(half / 3);
            }
            if self.mesh.triangle_count() >= counted + BATCH {
                budget.spend(self.mesh.triangle_count() - counted)?;
                counted = self.mesh.triangle_count();
            }
        }
    }

    /// Builds a triangle on `base` with a new vertex.
    fn extend(&mut self, base: u32) -> bool {
        if self.status[base as usize / 3].state == State::Tilted {
            return false;
        }
        let Some(apex) = self.apex_for(base) else { return false };
        let apex = self.closing_gaps(base, apex);
        let Some((half, on_edge)) = self.locate(base, apex.sample.uv) else { return false };
        // The way to the boundary was only held against the unit square's.
        if self.boundary.subface.is_trimmed && self.encroached(half, &apex).is_some() {
            return false;
        }
        let start = self.mesh.from(base);
        let vertex = self.add_vertex(apex);
        if on_edge {
            self.mesh.split_edge(half, vertex);
        } else {
            self.mesh.split_triangle(half / 3, vertex);
        }
        self.settle(vertex, Flips::OpenOnly);
        // If the flips stopped short of the base, the same place must not be tried again.
        if self.mesh.from(base) == start
            && self.is_open(base)
            && !self.mesh.around(base).contains(&vertex)
            && half / 3 != base / 3
        {
            self.status[base as usize / 3].penalty += Status::MUST_SPLIT;
        }
        true
    }

    /// The vertex that makes the largest passing triangle on `base`.
    fn apex_for(&self, base: u32) -> Option<Vertex> {
        let corners = self.mesh.around(base).map(|vertex| self.vertex(vertex));
        let [a, b, c] = corners;
        if self.status[base as usize / 3].penalty >= Status::MUST_SPLIT {
            return None;
        }
        let base_ratio = self.estimator.chord(&a.sample, &b.sample).ratio();
        if base_ratio > ACCEPTED_RATIO {
            return None;
        }
        let ([from, to], metric, sag) = if a.sample.regular && b.sample.regular {
            ([a.sample.uv, b.sample.uv], (a.metric + b.metric) * 0.5, (a.sag + b.sag) * 0.5)
        } else {
            let (ends, metric) = flattened(&[a, b]);
            (ends, metric, if a.sample.regular { a.sag } else { b.sag })
        };
        let (middle, along) = ((from + to) / 2.0, to - from);
        let outward = metric.adjugate().times(along.perp());
        let outward = outward / metric.of(outward).sqrt();

        // This is the way to the centre of the circle through the open triangle.
        let far = as_seen_from(&c.sample, middle) - middle;
        let half_base = metric.of(along) / 4.0;
        let room = (metric.of(far) - half_base) / (2.0 * metric.times(outward).dot(far));
        let room = (room * MAX_CIRCUMCENTRE_RATIO).min(TOWARDS_BOUNDARY * distance_to_boundary(middle, outward));
        let ideal = ideal_height(metric, sag, along, outward);
        let mut height = ideal.min(room);
        let least = LEAST_HEIGHT * half_base.sqrt().min(1.0);

        for _ in 0..4 {
            if !height.is_finite() || height <= least || least.is_nan() {
                return None;
            }
            let apex = self.estimator.vertex(middle + outward * height);
            let ratio = self.estimator.ratio(&a.sample, &b.sample, &apex.sample);
            if ratio <= ACCEPTED_RATIO {
                if !self.estimator.is_tilted(&a.sample, &b.sample, &apex.sample) {
                    return Some(apex);
                }
                height *= 0.6;
                continue;
            }
            // The error ratio grows about as the height to the power 3/2, here.
            let shrink = (TARGET_RATIO / ratio).max(0.1);
            height *= (shrink * shrink.sqrt()).sqrt();
        }
        None
    }

    /// Draws the apex in, if that also closes the gaps to the next vertices along the front.
    fn closing_gaps(&self, base: u32, apex: Vertex) -> Vertex {
        let [a, b, _] = self.mesh.around(base);
        let mut before = previous(base);
        while let Some(twin) = self.mesh.twin(before).filter(|&twin| self.is_open(twin) && twin != base) {
            before = previous(twin);
        }
        let mut after = next(base);
        while let Some(twin) = self.mesh.twin(after).filter(|&twin| self.is_open(twin) && twin != base) {
            after = next(twin);
        }

        let wedge = |from: u32, to: u32| Wedge { from: self.sample(from), to: self.sample(to), penalty: 0.0 };
        let gap = |half: u32| {
            let gap = wedge(self.mesh.from(half), self.mesh.to(half));
            let ratio = if self.mesh.faces(half, apex.sample.uv) {
                self.estimator.ratio(&apex.sample, gap.from, gap.to)
            } else {
                f64::INFINITY
            };
            (ratio, gap)
        };
        let ((left_ratio, left), (right_ratio, right)) = (gap(before), gap(after));
        let fan = [left, wedge(a, b), right];
        let (near, far) = (left_ratio.min(right_ratio), left_ratio.max(right_ratio));
        let choices = [(far, &fan[..]), (near, if left_ratio <= right_ratio { &fan[..2] } else { &fan[1..] })];
        for (_, wedges) in choices.into_iter().filter(|&(ratio, _)| ACCEPTED_RATIO < ratio && ratio < CLOSABLE_RATIO) {
            if let Some(moved) = self.fitter.borrow_mut().fit(self.estimator, &apex, wedges, MAX_CLOSING_MOVE) {
                return moved;
            }
        }
        apex
    }

    /// A half-edge of the open triangle that holds `point`, and whether the point is on that edge.
    fn locate(&self, base: u32, point: DVec2) -> Option<(u32, bool)> {
        let (a, b) = (self.mesh.point(self.mesh.from(base)), self.mesh.point(self.mesh.to(base)));
        let start = (a + b) / 2.0;
        let mut entry = Some(base).filter(|&base| self.mesh.faces(base, point))?;
        for _ in 0..LONGEST_WALK {
            let (right, left) = (next(entry), previous(entry));
            let exit = match (self.mesh.faces(right, point), self.mesh.faces(left, point)) {
                (true, true) => return Some((entry, false)),
                (false, true) => right,
                (true, false) => left,
                (false, false) if (point - start).perp_dot(self.mesh.point(self.mesh.apex(entry)) - start) > 0.0 => {
                    right
                }
                (false, false) => left,
            };
            let may_enter =
                |twin: &u32| self.is_open(*twin) || self.status[*twin as usize / 3].state == State::Collapsed;
            entry = self.mesh.twin(exit).filter(may_enter)?;
            if !self.mesh.faces(entry, point) {
                return self.mesh.can_split_edge(entry, point).then_some((entry, true));
            }
        }
        None
    }
}

/// The height, in steps of `outward`, at which a triangle on the base `along` has the error ratio aimed at,
/// if the surface were quadratic. `outward` has length 1 in the metric, and is square to the base.
fn ideal_height(metric: Form, sag: Form, along: DVec2, outward: DVec2) -> f64 {
    let (base, rise, skew) = (sag.of(along) / 4.0, sag.of(outward), sag.times(along).dot(outward).abs());
    // What the sag does not account for in the metric is a limit on angle or length.
    let by_metric = (TARGET_RATIO - metric.of(along) / 4.0).max(0.25).sqrt();
    if rise.abs() + skew < 0.5 {
        return by_metric;
    }
    if sag.determinant() > 0.0 {
        return ((TARGET_RATIO / 4.0).sqrt() + (TARGET_RATIO / 4.0 - base.abs()).max(0.0).sqrt())
            / rise.abs().sqrt().max(0.87);
    }
    // The new sides' sags are base ± skew·h + rise·h², and neither may pass the aim either way.
    let root = |sign: f64| {
        let (room, rise) = (TARGET_RATIO - sign * base, sign * rise);
        let discriminant = skew * skew + 4.0 * rise * room;
        if discriminant < 0.0 { f64::INFINITY } else { 2.0 * room / (skew + discriminant.sqrt()) }
    };
    root(1.0).min(root(-1.0)).min(1.5)
}
