//! The proof for a triangle with a corner at a pole.

use glam::{DVec2, DVec3};

use super::cell::Cell;
use super::path::{project, sample_for};
use super::{Attempt, Outcome, PROJECTION, Prover};
use crate::tessellate::chart::{Chart, Pole};
use crate::tessellate::sample::{SurfacePoint, shared_side};

/// A triangle at a pole is peeled until its tip is this share of the target long.
const TIP: f64 = 0.2;
const MAX_PEELS: usize = 60;

/// The surface between a pole and the cells next to it.
pub(super) struct Tip {
    pole: Pole,
    point: DVec3,
    /// How far from the pole's point it can be.
    radius: f64,
}

impl Tip {
    /// Takes in the surface between a box of the unit square and the pole.
    pub fn cover(&mut self, chart: &Chart, low: DVec2, high: DVec2) {
        let (low, high) = self.pole.shadow(low, high);
        self.radius = self.radius.max(chart.farthest_from(self.point, low, high));
    }
}

impl Prover<'_> {
    /// No polynomial follows the projection into a pole, where one parameter is arbitrary. So the triangle
    /// is peeled in strips that halve towards it, and the tip is bounded by its size alone.
    pub(super) fn pole_triangle(&mut self, [pole, a, b]: [&SurfacePoint; 3], attempt: &mut Attempt) -> Outcome {
        if a.pole.exists() || b.pole.exists() {
            return Err(0.0);
        }
        let (left, right) = (self.ray(pole, a), self.ray(pole, b));
        let (mut i, mut j, mut bound) = (0, 0, 0.0f64);
        while i + 1 < left.len() || j + 1 < right.len() {
            let (a, b) = (&left[i], &right[j]);
            let from_left = j + 1 == right.len() || (i <= j && i + 1 < left.len());
            (i, j) = if from_left { (i + 1, j) } else { (i, j + 1) };
            // The last cell's far side is the rim of the tip, so the tip lies in that cell's shadow.
            attempt.tip = (i + 1 == left.len() && j + 1 == right.len()).then_some(Tip {
                pole: pole.pole,
                point: pole.point,
                radius: 0.0,
            });
            bound = bound.max(
                self.cell(&mut Cell::new(self.chart, [a, b, if from_left { &left[i] } else { &right[j] }]), attempt)?,
            );
        }

        let mesh_tip =
            left[i].point.distance(pole.point).max(right[j].point.distance(pole.point)) + pole.residual.length();
        let tip = attempt.tip.as_ref().map_or(f64::INFINITY, |tip| tip.radius).max(mesh_tip);
        if tip <= self.target || attempt.lenient { Ok(bound.max(tip)) } else { Err(0.0) }
    }

    /// Surface points along the edge from `start` to the pole, each half as far from it as the last.
    fn ray(&self, pole: &SurfacePoint, start: &SurfacePoint) -> Vec<SurfacePoint> {
        let fixed = shared_side(start.uv, pole.pole.foot(start.uv));
        let mut samples = vec![*start];
        loop {
            let last = samples[samples.len() - 1];
            let guess =
                sample_for(self.chart, (last.uv + pole.pole.foot(last.uv)) / 2.0, (last.point + pole.point) / 2.0);
            let next = project(self.chart, guess, fixed, PROJECTION * self.target);
            samples.push(next);
            if next.point.distance(pole.point) <= TIP * self.target || samples.len() > MAX_PEELS {
                return samples;
            }
        }
    }
}
