//! Weighted control points, shared by curves and surfaces.

use glam::{DVec3, DVec4};

use super::bezier::mix;
use super::{MAX_COORDINATE, SplineError};

/// Derivatives divide by powers of the weight, which must stay inside the range of `f64`.
const WEIGHT_RANGE: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// Points are kept as given, apart from their weights, so that they can be saved without rounding.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Control {
    pub points: Vec<DVec3>,
    pub weights: Option<Vec<f64>>,
}

impl Control {
    pub fn new(points: Vec<DVec3>, expected: usize) -> Result<Self, SplineError> {
        if points.len() != expected {
            return Err(SplineError::PointCount { expected, found: points.len() });
        }
        match points.iter().position(|point| !point.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()) {
            Some(index) => Err(SplineError::PointOutOfRange { index }),
            None => Ok(Self { points, weights: None }),
        }
    }

    pub fn with_weights(self, weights: Vec<f64>) -> Result<Self, SplineError> {
        if weights.len() != self.points.len() {
            return Err(SplineError::WeightCount { expected: self.points.len(), found: weights.len() });
        }
        match weights.iter().position(|weight| !WEIGHT_RANGE.contains(weight)) {
            Some(index) => Err(SplineError::WeightOutOfRange { index, weight: weights[index] }),
            None => Ok(Self { weights: Some(weights), ..self }),
        }
    }

    /// The inverse of [`Self::homogeneous`]; the weights are kept if `self` has any.
    pub fn like(&self, homogeneous: &[DVec4], origin: DVec3) -> Self {
        Self {
            points: homogeneous.iter().map(|h| origin + h.truncate() / h.w).collect(),
            weights: self.weights.as_ref().map(|_| homogeneous.iter().map(|h| h.w).collect()),
        }
    }

    /// `(w·(point - origin), w)`. A nearby origin keeps the digits that a distant model would lose.
    #[inline(always)]
    pub fn homogeneous(&self, index: usize, origin: DVec3) -> DVec4 {
        let weight = self.weights.as_ref().map_or(1.0, |weights| weights[index]);
        ((self.points[index] - origin) * weight).extend(weight)
    }

    /// Makes new points, each `(1 - share)·old[before] + share·old[after]`. At a share of 0 or 1 the
    /// point is copied exactly, and the other index is not read.
    pub fn blended(&self, recipe: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let weight = |index: usize| self.weights.as_ref().map_or(1.0, |weights| weights[index]);
        let (points, weights): (_, Vec<f64>) = recipe
            .map(|(before, after, share)| match share {
                0.0 => (self.points[before], weight(before)),
                1.0 => (self.points[after], weight(after)),
                _ => {
                    let blend = mix(weight(before), weight(after), share);
                    let step = self.points[after] - self.points[before];
                    (self.points[before] + step * (share * weight(after) / blend), blend)
                }
            })
            .unzip();
        Self { points, weights: self.weights.as_ref().map(|_| weights) }
    }
}
