//! Moves one vertex as little as it takes for some triangles at it to keep their limits.

use glam::DVec2;

use super::{ACCEPTED_RATIO, TARGET_RATIO};
use crate::tessellate::estimator::{Chord, ErrorEstimator, interior_peak, larger, skew};
use crate::tessellate::form::Form;
use crate::tessellate::sample::SurfacePoint;
use crate::tessellate::vertex::Vertex;

/// How often the surface is evaluated, and how often the model of it is solved each time.
const EVALUATIONS: usize = 2;
const SOLVES: usize = 3;

/// An excess below the first counts as none, and one still above the second will not go away.
const NEAR_ENOUGH: f64 = 0.005;
const MAX_EXCESS: f64 = 0.05;

/// A triangle at the vertex: its other two corners, and what its error ratio is known to be short of.
#[derive(Clone, Copy)]
pub(super) struct Wedge<'a> {
    pub from: &'a SurfacePoint,
    pub to: &'a SurfacePoint,
    pub penalty: f64,
}

/// An error ratio above its aim by `excess`, which may be negative.
#[derive(Clone, Copy, Default)]
struct Constraint {
    excess: f64,
    slope: DVec2,
}

/// A chord from the moving vertex, as a quadratic in the move.
#[derive(Clone, Copy)]
struct Spoke {
    chord: Chord,
    sag_slope: DVec2,
    shape_slope: DVec2,
    aim: f64,
}

/// The inside of a wedge.
#[derive(Clone, Copy)]
struct Inside {
    spokes: [usize; 2],
    opposite_sag: f64,
    aim: f64,
}

/// Room for the work, kept from one fit to the next.
#[derive(Default)]
pub(super) struct Fitter {
    spokes: Vec<Spoke>,
    insides: Vec<Inside>,
    constraints: Vec<Constraint>,
}

impl Fitter {
    /// The moved vertex, if every wedge passes there. They come in order round it, and one at least
    /// does not pass yet. `max_move` is the longest move, in the metric.
    pub fn fit(
        &mut self,
        estimator: &ErrorEstimator,
        start: &Vertex,
        wedges: &[Wedge],
        max_move: f64,
    ) -> Option<Vertex> {
        let mut vertex = *start;
        for _ in 0..EVALUATIONS {
            self.model(estimator, &vertex, wedges)?;
            let uv = vertex.sample.uv + self.solve(&vertex, max_move)?;
            if !(start.metric.of(uv - start.sample.uv) <= max_move * max_move
                && uv.min_element() > 0.0
                && uv.max_element() < 1.0)
            {
                break;
            }
            vertex = estimator.vertex(uv);
            if wedges
                .iter()
                .all(|wedge| estimator.ratio(&vertex.sample, wedge.from, wedge.to) + wedge.penalty <= ACCEPTED_RATIO)
            {
                return wedges
                    .iter()
                    .all(|wedge| !estimator.is_tilted(&vertex.sample, wedge.from, wedge.to))
                    .then_some(vertex);
            }
        }
        None
    }

    /// `None` if a wedge's opposite side is too long already.
    fn model(&mut self, estimator: &ErrorEstimator, vertex: &Vertex, wedges: &[Wedge]) -> Option<()> {
        self.spokes.clear();
        self.insides.clear();
        let mut last = None;
        for wedge in wedges {
            let (opposite, aim) = (estimator.chord(wedge.from, wedge.to), TARGET_RATIO - wedge.penalty);
            if opposite.ratio() + wedge.penalty > ACCEPTED_RATIO {
                return None;
            }
            match self.spokes.last_mut() {
                Some(shared) if last.is_some_and(|last| std::ptr::eq(last, wedge.from)) => {
                    shared.aim = shared.aim.min(aim)
                }
                _ => self.spokes.push(spoke(estimator, vertex, wedge.from, aim)),
            }
            self.spokes.push(spoke(estimator, vertex, wedge.to, aim));
            last = Some(wedge.to);
            let spokes = [self.spokes.len() - 2, self.spokes.len() - 1];
            let skew = skew(&[self.spokes[spokes[0]].chord, self.spokes[spokes[1]].chord, opposite]);
            // The opposite side may leave no room below the aim.
            self.insides.push(Inside {
                spokes,
                opposite_sag: opposite.sag,
                aim: larger(aim - skew, opposite.sag.abs() + NEAR_ENOUGH),
            });
        }
        Some(())
    }

    /// The least move that meets every constraint in the quadratic model.
    fn solve(&mut self, vertex: &Vertex, max_move: f64) -> Option<DVec2> {
        let inverse = vertex.metric.adjugate();
        let mut total = DVec2::ZERO;
        for _ in 0..SOLVES {
            let (bend, bend_slope) = (vertex.sag.of(total), 2.0 * vertex.sag.times(total));
            let sag =
                |spoke: &Spoke| (spoke.chord.sag + spoke.sag_slope.dot(total) + bend, spoke.sag_slope + bend_slope);
            self.constraints.clear();
            self.constraints.extend(self.spokes.iter().map(|spoke| {
                let (sag, slope) = sag(spoke);
                let peak = sag.abs() + spoke.chord.peak - spoke.chord.sag.abs();
                let shape_ratio = spoke.chord.shape_ratio + spoke.shape_slope.dot(total);
                let slope = if peak >= shape_ratio { slope * 1f64.copysign(sag) } else { spoke.shape_slope };
                Constraint { excess: larger(peak, shape_ratio) - spoke.aim, slope }
            }));
            for inside in &self.insides {
                let (a, b) = (sag(&self.spokes[inside.spokes[0]]), sag(&self.spokes[inside.spokes[1]]));
                if let Some((height, shares)) = interior_peak([a.0, b.0, inside.opposite_sag]) {
                    self.constraints
                        .push(Constraint { excess: height - inside.aim, slope: a.1 * shares[0] + b.1 * shares[1] });
                }
            }
            let Some(step) = least_step(inverse, &self.constraints) else { return Some(total) };
            total += step;
            if !total.is_finite() || vertex.metric.of(total) > 2.0 * max_move * max_move {
                return None;
            }
        }
        // Constraints that still pull it to and fro cannot all be met.
        self.constraints.iter().all(|constraint| constraint.excess < MAX_EXCESS).then_some(total)
    }
}

#[inline(always)]
fn spoke(estimator: &ErrorEstimator, vertex: &Vertex, other: &SurfacePoint, aim: f64) -> Spoke {
    let chord = estimator.chord(&vertex.sample, other);
    let step = vertex.sample.pull_back(vertex.sample.point - other.point);
    let pull = vertex.metric.times(step);
    let lengthening = pull * (1.0 / pull.dot(step));
    // The mean of the sag form here and the one that the chord has shown along its length.
    let local = vertex.sag.times(step);
    Spoke {
        chord,
        sag_slope: 2.0 * local + lengthening * (chord.sag - local.dot(step)),
        shape_slope: lengthening * (2.0 * chord.shape_ratio),
        aim,
    }
}

/// The shortest step that meets the worst constraint, and then the worst that is left; `None` if
/// all are met already. `inverse` is any multiple of the inverse of the metric.
fn least_step(inverse: Form, constraints: &[Constraint]) -> Option<DVec2> {
    let worst_after = |step: DVec2| {
        let (mut worst, mut most) = (usize::MAX, NEAR_ENOUGH);
        for (index, constraint) in constraints.iter().enumerate() {
            let excess = constraint.excess + constraint.slope.dot(step);
            (worst, most) = (std::hint::select_unpredictable(excess > most, index, worst), larger(excess, most));
        }
        constraints.get(worst)
    };
    let meeting =
        |constraint: &Constraint| inverse.times(constraint.slope) * (-constraint.excess / inverse.of(constraint.slope));
    let first = worst_after(DVec2::ZERO)?;
    let Some(second) = worst_after(meeting(first)) else { return Some(meeting(first)) };
    if first.excess + first.slope.dot(meeting(second)) <= 0.0 {
        return Some(meeting(second));
    }
    Some((second.slope.perp() * first.excess - first.slope.perp() * second.excess) / first.slope.perp_dot(second.slope))
}
