//! The polynomial through given points, by the algorithm of Neville and Aitken.

use glam::DVec3;

use super::control::Control;
use super::{Curve, Local, SplineError};

/// A Bézier form that misses a point by more than this share of their extent is refused.
const BEZIER_PRECISION: f64 = 1e-6;

/// The parameters at which a curve passes through its points.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Parameters {
    /// 0, 1, 2, …
    #[default]
    Uniform,
    /// From 0, in steps of the distance between the points.
    Chord,
    /// From 0, in steps of the square root of that distance.
    Centripetal,
    /// One for each point, all different, in any order.
    Given(Vec<f64>),
}

/// The polynomial curve of least degree that passes through some points.
#[derive(Clone, Debug, PartialEq)]
pub struct Interpolant {
    points: Vec<DVec3>,
    parameters: Vec<f64>,
}

impl Interpolant {
    /// Checks that there is a point, and that no two have the same parameter.
    pub fn new(points: impl Into<Vec<DVec3>>, parameters: &Parameters) -> Result<Self, SplineError> {
        let points = points.into();
        let count = points.len();
        let points = Control::new(points, count)?.points;
        let steps = |step: fn(f64) -> f64| {
            let sums = points.windows(2).scan(0.0, |sum, pair| {
                *sum += step(pair[0].distance(pair[1]));
                Some(*sum)
            });
            [0.0].into_iter().chain(sums).collect::<Vec<_>>()
        };
        let parameters = match parameters {
            _ if count == 0 => return Err(SplineError::NoPoints),
            Parameters::Uniform => steps(|_| 1.0),
            Parameters::Chord => steps(|distance| distance),
            Parameters::Centripetal => steps(f64::sqrt),
            Parameters::Given(given) if given.len() == count && given.iter().all(|t| (t - given[0]).is_finite()) => {
                given.clone()
            }
            Parameters::Given(given) => {
                return Err(SplineError::ParameterCount { expected: count, found: given.len() });
            }
        };
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by(|&a, &b| (parameters[a] + 0.0).total_cmp(&(parameters[b] + 0.0)));
        match order.windows(2).find(|pair| parameters[pair[0]] == parameters[pair[1]]) {
            Some(pair) => {
                Err(SplineError::RepeatedParameter { points: [pair[0], pair[1]], parameter: parameters[pair[0]] })
            }
            None => Ok(Self { points, parameters }),
        }
    }

    /// The points that it passes through.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The parameter of each point.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// The least and the greatest of them.
    pub fn domain(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|extreme| self.parameters.iter().copied().fold(self.parameters[0], extreme))
    }

    /// The point at `t`: at one of the parameters, exactly its own.
    pub fn point(&self, t: f64) -> DVec3 {
        if let Some(index) = self.parameters.iter().position(|&parameter| parameter == t) {
            return self.points[index];
        }
        let mut column: Local<_> = self.points.iter().map(|&point| point - self.points[0]).collect();
        for level in 1..column.len() {
            for i in 0..column.len() - level {
                let (low, high) = (self.parameters[i], self.parameters[i + level]);
                column[i] = (column[i] * (high - t) + column[i + 1] * (t - low)) / (high - low);
            }
        }
        self.points[0] + column[0]
    }

    /// The same polynomial as a Bézier curve over [`Self::domain`].
    ///
    /// # Errors
    ///
    /// If its control points are so far out that rounding takes it off the points, as happens with
    /// more than about 40 of them.
    pub fn to_curve(&self) -> Result<Curve, SplineError> {
        let (domain @ [start, end], origin, count) = (self.domain(), self.points[0], self.points.len());
        // Newton's form, multiplied out from the inside in the Bernstein basis.
        let mut differences: Vec<_> = self.points.iter().map(|&point| point - origin).collect();
        let shares: Vec<_> = self.parameters.iter().map(|t| (t - start) / (end - start)).collect();
        for level in 1..count {
            for i in (level..count).rev() {
                differences[i] = (differences[i] - differences[i - 1]) / (shares[i] - shares[i - level]);
            }
        }
        let mut net = vec![differences[count - 1]];
        for (&difference, &share) in differences.iter().zip(&shares).rev().skip(1) {
            let (degree, old) = (net.len(), |i: usize| net.get(i).copied().unwrap_or_default());
            let point = |i: usize| {
                let rise = i as f64 / degree as f64;
                difference + old(i.wrapping_sub(1)) * (rise * (1.0 - share)) - old(i) * ((1.0 - rise) * share)
            };
            net = (0..=degree).map(point).collect();
        }
        let curve = Curve::bezier(net.iter().map(|&point| origin + point).collect::<Vec<_>>());
        let curve = curve.and_then(|curve| if count == 1 { Ok(curve) } else { curve.on_interval(domain) });
        let bounds = loftsman_space::Bounds::around(self.points.iter().copied());
        let reach = BEZIER_PRECISION * bounds.diagonal() + 64.0 * bounds.resolution();
        let passes = |curve: &Curve| {
            self.parameters
                .iter()
                .zip(&self.points)
                .all(|(&t, &point)| curve.point_by_bernstein(t).distance(point) <= reach)
        };
        curve.ok().filter(passes).ok_or(SplineError::TooWild { points: count })
    }
}
