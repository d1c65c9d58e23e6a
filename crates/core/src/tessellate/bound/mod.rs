//! Proves that a triangle is within a distance of the surface. `docs/guarantee.md` has the argument.
//!
//! Each point of the mesh is paired with a point of the surface by a map that is continuous and
//! takes the boundary to the boundary, and so reaches every point of the surface. The longest pair
//! bounds the distance both ways. The map is made of quadratics that follow the nearest-point
//! projection, so sliding along the surface costs next to nothing.

mod cell;
mod closed_form;
mod derivative_tree;
mod derivatives;
mod flat;
mod path;
mod pole;
mod quartic;

use glam::DVec2;
use pulp::Simd;

use self::cell::{Cell, at_node};
pub(super) use self::closed_form::closed_form;
use self::derivative_tree::DerivativeTree;
pub(super) use self::derivative_tree::SpanDerivatives;
use self::derivatives::DerivativeBounds;
use self::path::{Path, Stage, crossed};
use self::pole::Tip;
use self::quartic::{AtNodes, MapDerivatives};
use super::analytic::Revolution;
use super::budget::{Abort, Budget};
use super::chart::Chart;
use super::estimator::{ErrorEstimator, triangle_ratio};
use super::sample::SurfacePoint;

/// Proofs aim at this share of the tolerance, which leaves room for adding up the bound and placing the part.
const HEADROOM: f64 = 0.9999;

/// A path that slides by more than this share of the target is refined. Sliding is at right angles
/// to the true error, so this much adds only 1% to it.
const SLIDE: f64 = 0.15;

/// Any slide is let pass where the whole residual is below this share of the target.
const ROOM: f64 = 0.85;

/// Projections are made to this share of the target.
const PROJECTION: f64 = 0.02;

/// Paths this deep are final, whatever their slide.
const FINAL_DEPTH: u8 = 14;

/// Past these, a triangle is given up as not proved. The cells are per span that it covers.
const MAX_DEPTH: u8 = 40;
const MAX_CELLS: usize = 1500;
const CELLS_PER_SPAN: usize = 32;

/// For all of a subface's triangles that miss the target. After that, its size is the bound.
const LENIENT_CELLS: usize = 400 * MAX_CELLS;

/// A triangle seen to come this near to the target would take too many cells to prove.
const MAX_SEEN_SHARE: f64 = 0.995;

/// A subface counts as a polygon if it is within this share of the tolerance, or of the least trial target.
const FLAT: f64 = 0.01;

/// Without a tolerance, the trial target is this much above what it has seen, and no less than this share of the size.
const TRIAL_MARGIN: f64 = 1.15;
const MIN_TRIAL_TARGET: f64 = 1e-7;

/// What became of an attempt at a proof.
#[derive(Clone, Copy, Debug)]
pub(super) enum Verdict {
    /// A bound on the distance, no greater than the target.
    Within(f64),
    /// No proof. This is about the distance that was seen, which may be less than the target.
    Unproved(f64),
}

/// Bounds from one prover fit together, and those from provers with other targets do not.
pub(super) struct Prover<'a> {
    chart: &'a Chart,
    derivatives: DerivativeTree<'a>,
    /// The analytic surface that takes the spline's place, if one does.
    revolution: Option<&'a Revolution>,
    target: f64,
    /// If the subface is a flat polygon, a bound for any mesh whose vertices are on it.
    flat: Option<f64>,
    /// What is left of [`LENIENT_CELLS`].
    spare_cells: usize,
}

/// The state of one triangle's proof.
struct Attempt {
    cells_left: usize,
    /// Whether to take any bound that comes, and never give up.
    lenient: bool,
    tip: Option<Tip>,
}

/// A bound, or what was seen before giving up.
type Outcome = Result<f64, f64>;

enum Step {
    Done(Outcome),
    Split(usize),
}

/// [`Prover::examine`], to be built for each set of vector instructions.
struct Examine<'a, 'b, 'c> {
    prover: &'a mut Prover<'b>,
    cell: &'a mut Cell<'c>,
    attempt: &'a mut Attempt,
}

impl pulp::WithSimd for Examine<'_, '_, '_> {
    type Output = Step;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Step {
        self.prover.examine(simd, self.cell, self.attempt)
    }
}

impl<'a> Prover<'a> {
    pub fn new(chart: &'a Chart, derivatives: &'a SpanDerivatives, tolerance: f64) -> Self {
        let flat =
            flat::distance_from_polygon(chart, FLAT * tolerance.min(MIN_TRIAL_TARGET * chart.size) + chart.rounding);
        let flat = flat.map(|distance| 2.0 * distance);
        let mut prover = Self {
            chart,
            derivatives: DerivativeTree::new(chart, derivatives),
            revolution: None,
            target: 0.0,
            flat,
            spare_cells: LENIENT_CELLS,
        };
        prover.retarget(tolerance);
        prover
    }

    /// Takes the closed form where there is one. The caller must then bound each chord of the boundary.
    pub fn in_closed_form(self, tolerance: f64) -> Self {
        Self { revolution: closed_form(self.chart, tolerance), ..self }
    }

    pub fn is_in_closed_form(&self) -> bool {
        self.revolution.is_some()
    }

    pub fn retarget(&mut self, tolerance: f64) {
        self.target = (HEADROOM * tolerance - self.chart.rounding).max(self.chart.rounding);
    }

    pub fn prove(&mut self, corners: [&SurfacePoint; 3]) -> Verdict {
        if let Some(surface) = self.revolution {
            return match closed_form::distance(surface, corners, self.target - surface.slack) {
                found if found.bound <= self.target => Verdict::Within(found.bound + self.chart.rounding),
                found => Verdict::Unproved(found.seen),
            };
        }
        if let Some(flat) = self.flat {
            let bound = flat + corners.iter().map(|sample| sample.residual.length()).fold(0.0, f64::max);
            return if bound <= self.target {
                Verdict::Within(bound + self.chart.rounding)
            } else {
                Verdict::Unproved(bound)
            };
        }
        let mut cells_left = MAX_CELLS;
        if self.chart.patches.len() > 1 {
            let (low, high) = uv_box(&corners.map(|sample| sample.uv));
            let spans = |axis: usize| self.chart.spans_between(axis, low[axis], high[axis]).len();
            cells_left += CELLS_PER_SPAN * spans(0) * spans(1);
        }
        match self.triangle(corners, &mut Attempt { cells_left, lenient: false, tip: None }) {
            Ok(bound) => Verdict::Within(bound + self.chart.rounding),
            Err(seen) => Verdict::Unproved(seen),
        }
    }

    /// A bound for a triangle that has to stay, even if it is past the target.
    pub fn bound_past_target(&mut self, corners: [&SurfacePoint; 3]) -> f64 {
        if self.spare_cells == 0 {
            return self.whole_chart(corners);
        }
        if let Verdict::Within(bound) = self.prove(corners) {
            return bound;
        }
        if let Some(surface) = self.revolution {
            let bound = closed_form::distance(surface, corners, self.target).bound + self.chart.rounding;
            return bound.min(self.whole_chart(corners));
        }
        if let Some(flat) = self.flat {
            return flat
                + corners.iter().map(|sample| sample.residual.length()).fold(0.0, f64::max)
                + self.chart.rounding;
        }
        let mut attempt = Attempt { cells_left: (16 * MAX_CELLS).min(self.spare_cells), lenient: true, tip: None };
        self.spare_cells -= attempt.cells_left;
        let found = self.triangle(corners, &mut attempt);
        self.spare_cells += attempt.cells_left;
        found.map_or(f64::INFINITY, |bound| bound + self.chart.rounding).min(self.whole_chart(corners))
    }

    /// A bound for a whole chart's triangles, when there is no tolerance for them to meet or they are
    /// known to miss it. It is found by trying targets from the largest distance seen upward.
    pub fn bound_without_target(
        &mut self,
        triangles: impl Iterator<Item = [SurfacePoint; 3]> + Clone,
        budget: &Budget,
    ) -> Result<f64, Abort> {
        let estimator = ErrorEstimator::for_distance(self.chart);
        let estimate = triangles.clone().map(|[a, b, c]| {
            triangle_ratio([estimator.chord(&a, &b), estimator.chord(&b, &c), estimator.chord(&c, &a)])
        });
        let mut target = (TRIAL_MARGIN * estimate.fold(0.0, f64::max))
            .max(MIN_TRIAL_TARGET * self.chart.size)
            .max(8.0 * self.chart.rounding);
        'targets: while target < self.chart.size {
            self.retarget(target);
            let mut bound = 0.0f64;
            for corners in triangles.clone() {
                budget.advance(0)?;
                match self.prove(corners.each_ref()) {
                    Verdict::Within(found) => bound = bound.max(found),
                    Verdict::Unproved(seen) => {
                        target = if seen > 0.0 { TRIAL_MARGIN * seen.max(target) } else { 2.0 * target };
                        continue 'targets;
                    }
                }
            }
            return Ok(bound);
        }
        Ok(triangles.map(|corners| self.whole_chart(corners.each_ref())).fold(0.0, f64::max))
    }

    /// The surface lies in its control points' box, and the mesh misses that by no more than its corners do.
    fn whole_chart(&self, corners: [&SurfacePoint; 3]) -> f64 {
        self.chart.size
            + corners.iter().map(|sample| sample.residual.length()).fold(0.0, f64::max)
            + self.chart.rounding
    }

    /// A bound for any triangles that each lie in one cell of a grid with `segments` cells a span. It
    /// pairs points of equal uv, so it is quick and counts all sliding, and it cannot be mixed with
    /// the bounds of [`Self::prove`].
    pub fn quick_bound(&mut self, segments: usize) -> f64 {
        let bound = |DerivativeBounds(m): &DerivativeBounds| m[2][0] + 2.0 * m[1][1] + m[0][2];
        let spans = (0..self.chart.patches.len()).map(|span| bound(self.derivatives.span(span)));
        self.flat.unwrap_or_else(|| spans.fold(0.0, f64::max) / (8.0 * (segments as f64).powi(2))) + self.chart.rounding
    }

    fn triangle(&mut self, corners: [&SurfacePoint; 3], attempt: &mut Attempt) -> Outcome {
        match corners.iter().position(|sample| sample.pole.exists()) {
            None => self.cell(&mut Cell::new(self.chart, corners), attempt),
            Some(k) => self.pole_triangle([0, 1, 2].map(|i| corners[(k + i) % 3]), attempt),
        }
    }

    fn cell(&mut self, cell: &mut Cell, attempt: &mut Attempt) -> Outcome {
        loftsman_space::work::count(1);
        attempt.cells_left = attempt.cells_left.checked_sub(1).ok_or(0.0)?;
        let k = if cell.sides.iter().any(|side| side.stage == Stage::Crossing) {
            // The side across the most lines goes first, so that the parts cross fewer.
            let urgency = |&k: &usize| {
                let (from, to) = (cell.corners[k].uv, cell.corners[(k + 1) % 3].uv);
                let (axis, lines) = crossed(self.chart, from, to);
                (axis == 0, lines)
            };
            (0..3).max_by_key(urgency).unwrap_or(0)
        } else {
            match pulp::Arch::new().dispatch(Examine { prover: self, cell, attempt }) {
                Step::Done(outcome) => return outcome,
                Step::Split(side) => side,
            }
        };
        let (next, last) = ((k + 1) % 3, (k + 2) % 3);
        let ([a, b, c], [ab, bc, ca]) = (
            [cell.corners[k], cell.corners[next], cell.corners[last]],
            [cell.sides[k], cell.sides[next], cell.sides[last]],
        );
        let (middle, [first, second]) = ab.split(self.chart, a, b, PROJECTION * self.target);
        let across = Path::between(
            self.chart,
            &middle,
            c,
            first.depth.max(bc.depth).max(ca.depth)
                + u8::from(ab.stage != Stage::Crossing && first.depth <= bc.depth.max(ca.depth)),
        );
        let left = self.cell(&mut Cell { corners: [a, &middle, c], sides: [first, across, ca] }, attempt)?;
        let right = self.cell(&mut Cell { corners: [&middle, b, c], sides: [second, bc, across] }, attempt)?;
        Ok(left.max(right))
    }

    #[inline(always)]
    fn examine(&mut self, simd: impl Simd, cell: &mut Cell, attempt: &mut Attempt) -> Step {
        let span = cell.span(self.chart);
        let net = cell.net(self.chart, span);
        let (residuals, sideways) = cell.residuals(simd, self.chart, span, &net);
        let (least, room) = ((SLIDE * self.target).powi(2), (ROOM * self.target).powi(2));
        let mut sliding = None;
        for k in 0..3 {
            if cell.sides[k].stage == Stage::Trial {
                if sideways[3 * k..3 * k + 3].iter().any(|&slide| slide > least)
                    && cell.sides[k].depth < FINAL_DEPTH
                    && cell.slides(k, &residuals, least, room)
                {
                    sliding = Some(
                        sliding.filter(|&other: &usize| cell.sides[other].depth <= cell.sides[k].depth).unwrap_or(k),
                    );
                } else {
                    cell.sides[k].stage = Stage::Settled;
                }
            }
        }
        if let Some(side) = sliding {
            return Step::Split(side);
        }
        if let Some(tip) = &mut attempt.tip {
            let ((low, high), (_, corner, width)) = (uv_box(&net), self.chart.span(span));
            tip.cover(self.chart, corner + low * width, corner + high * width);
        }

        let (seen, quartic_bound) = quartic::longest(simd, &residuals, self.target);
        let (map, span) = (MapDerivatives::of(&net), span[1] * self.chart.span_count(0) + span[0]);
        let bound = quartic_bound + map.remainder(self.derivatives.span(span));
        if bound <= self.target {
            return Step::Done(Ok(bound));
        }
        let (low, high) = uv_box(&net);
        let may_help = quartic_bound < self.target || bound - quartic_bound > quartic_bound - seen;
        let derivatives = if may_help { self.derivatives.over(span, low, high) } else { *self.derivatives.span(span) };
        let remainder = map.remainder(&derivatives);
        if quartic_bound + remainder <= self.target {
            return Step::Done(Ok(quartic_bound + remainder));
        }
        self.after_missing(
            cell,
            &net,
            &residuals,
            &derivatives,
            [seen, quartic_bound + remainder, remainder],
            attempt.lenient,
        )
    }

    /// Decides between giving up and looking closer, and where.
    fn after_missing(
        &self,
        cell: &Cell,
        net: &[DVec2; 6],
        residuals: &AtNodes,
        derivatives: &DerivativeBounds,
        [seen, bound, remainder]: [f64; 3],
        lenient: bool,
    ) -> Step {
        let depth = cell.sides.iter().map(|side| side.depth).max().unwrap_or(0);
        if lenient && (remainder <= seen || depth >= FINAL_DEPTH) {
            return Step::Done(if bound.is_finite() { Ok(bound) } else { Err(seen) });
        }
        // A residual on a side is final. One inside may be a slide that smaller cells would not have.
        let on_sides =
            (0..9).chain(12..15).map(|node| at_node(residuals, node).length_squared()).fold(0.0, f64::max).sqrt();
        let normal = (cell.corners[0].normal + cell.corners[1].normal + cell.corners[2].normal).normalize_or_zero();
        let inside = [9, 10, 11].map(|node| at_node(residuals, node));
        let height = inside.iter().map(|residual| residual.dot(normal).abs()).fold(0.0, f64::max);
        let doubt = inside.iter().map(|residual| residual.cross(normal).length_squared()).fold(0.0, f64::max) / seen
            + remainder;
        let is_too_near = on_sides.max(height).max(seen - doubt) > MAX_SEEN_SHARE * self.target;
        if !lenient && (is_too_near || depth >= MAX_DEPTH) {
            return Step::Done(Err(seen));
        }

        // Each parameter counts by its share in the second derivative, and a little by its length.
        let m = &derivatives.0;
        let (low, high) = uv_box(&net[..3]);
        let size = (high - low).max(DVec2::splat(f64::EPSILON));
        let shares = size * DVec2::new(m[2][0] * size.x + m[1][1] * size.y, m[1][1] * size.x + m[0][2] * size.y)
            + size * self.chart.extent * (1e-3 * self.target / self.chart.size);
        let length = |k: usize| ((net[(k + 1) % 3] - net[k]) / size).map(|x| x * x).dot(shares);
        Step::Split((0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0))
    }
}

#[inline(always)]
fn uv_box(points: &[DVec2]) -> (DVec2, DVec2) {
    points.iter().fold((points[0], points[0]), |(low, high), &uv| (low.min(uv), high.max(uv)))
}
