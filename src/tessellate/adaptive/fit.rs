//! Moves one vertex as little as it takes for some triangles at it to keep their limits.

use glam::DVec2;

use super::{AIM, PASS};
use crate::tessellate::form::Form;
use crate::tessellate::gauge::{Chord, Gauge, Vertex, larger, skew, summit};
use crate::tessellate::site::Site;

/// How often the surface is evaluated, and how often the model of it is solved each time.
const EVALUATIONS: usize = 2;
const SOLVES: usize = 3;

/// An excess below the first counts as none, and one still above the second will not go away.
const NEAR_ENOUGH: f64 = 0.005;
const HOPELESS: f64 = 0.05;

/// A triangle at the vertex: its other two corners, and what its load is known to be short of.
#[derive(Clone, Copy)]
pub(super) struct Wedge<'a> {
    pub from: &'a Site,
    pub to: &'a Site,
    pub penalty: f64,
}

/// A load above its aim by `excess`, which may be negative.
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
    stretch_slope: DVec2,
    aim: f64,
}

/// The inside of a wedge.
#[derive(Clone, Copy)]
struct Inside {
    spokes: [usize; 2],
    rim_sag: f64,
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
    /// does not pass yet. `reach` is the longest move, in the metric.
    pub fn fit(&mut self, gauge: &Gauge, start: &Vertex, wedges: &[Wedge], reach: f64) -> Option<Vertex> {
        let mut vertex = *start;
        for _ in 0..EVALUATIONS {
            self.model(gauge, &vertex, wedges)?;
            let uv = vertex.site.uv + self.solve(&vertex, reach)?;
            if !(start.metric.of(uv - start.site.uv) <= reach * reach
                && uv.min_element() > 0.0
                && uv.max_element() < 1.0)
            {
                break;
            }
            vertex = gauge.vertex(uv);
            if wedges.iter().all(|wedge| gauge.load(&vertex.site, wedge.from, wedge.to) + wedge.penalty <= PASS) {
                return wedges.iter().all(|wedge| !gauge.leans(&vertex.site, wedge.from, wedge.to)).then_some(vertex);
            }
        }
        None
    }

    /// `None` if a wedge's rim is too long already.
    fn model(&mut self, gauge: &Gauge, vertex: &Vertex, wedges: &[Wedge]) -> Option<()> {
        self.spokes.clear();
        self.insides.clear();
        let mut last = None;
        for wedge in wedges {
            let (rim, aim) = (gauge.chord(wedge.from, wedge.to), AIM - wedge.penalty);
            if rim.load() + wedge.penalty > PASS {
                return None;
            }
            match self.spokes.last_mut() {
                Some(shared) if last.is_some_and(|last| std::ptr::eq(last, wedge.from)) => {
                    shared.aim = shared.aim.min(aim)
                }
                _ => self.spokes.push(spoke(gauge, vertex, wedge.from, aim)),
            }
            self.spokes.push(spoke(gauge, vertex, wedge.to, aim));
            last = Some(wedge.to);
            let spokes = [self.spokes.len() - 2, self.spokes.len() - 1];
            let skew = skew(&[self.spokes[spokes[0]].chord, self.spokes[spokes[1]].chord, rim]);
            // The rim may leave no room below the aim.
            self.insides.push(Inside {
                spokes,
                rim_sag: rim.sag,
                aim: larger(aim - skew, rim.sag.abs() + NEAR_ENOUGH),
            });
        }
        Some(())
    }

    /// The least move that meets every constraint in the quadratic model.
    fn solve(&mut self, vertex: &Vertex, reach: f64) -> Option<DVec2> {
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
                let stretch = spoke.chord.stretch + spoke.stretch_slope.dot(total);
                let slope = if peak >= stretch { slope * 1f64.copysign(sag) } else { spoke.stretch_slope };
                Constraint { excess: larger(peak, stretch) - spoke.aim, slope }
            }));
            for inside in &self.insides {
                let (a, b) = (sag(&self.spokes[inside.spokes[0]]), sag(&self.spokes[inside.spokes[1]]));
                if let Some((height, shares)) = summit([a.0, b.0, inside.rim_sag]) {
                    self.constraints
                        .push(Constraint { excess: height - inside.aim, slope: a.1 * shares[0] + b.1 * shares[1] });
                }
            }
            let Some(step) = least_step(inverse, &self.constraints) else { return Some(total) };
            total += step;
            if !total.is_finite() || vertex.metric.of(total) > 2.0 * reach * reach {
                return None;
            }
        }
        // Constraints that still pull it to and fro cannot all be met.
        self.constraints.iter().all(|constraint| constraint.excess < HOPELESS).then_some(total)
    }
}

#[inline(always)]
fn spoke(gauge: &Gauge, vertex: &Vertex, other: &Site, aim: f64) -> Spoke {
    let chord = gauge.chord(&vertex.site, other);
    let step = vertex.site.pull_back(vertex.site.point - other.point);
    let pull = vertex.metric.times(step);
    let lengthening = pull * (1.0 / pull.dot(step));
    // The mean of the sag form here and the one that the chord has shown along its length.
    let local = vertex.sag.times(step);
    Spoke {
        chord,
        sag_slope: 2.0 * local + lengthening * (chord.sag - local.dot(step)),
        stretch_slope: lengthening * (2.0 * chord.stretch),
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
