use super::{MAX_COORDINATE, MAX_SURFACE_DEGREE};

/// Why some numbers do not make a curve or a surface. Indices count from 0, messages from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant is documented by its message")]
pub enum SplineError {
    #[error("degree {degree} needs at least {} knots, not {knots}", .degree.saturating_add(1).saturating_mul(2))]
    TooFewKnots { degree: usize, knots: usize },
    #[error("knot {} is not a finite number", .index + 1)]
    KnotNotFinite { index: usize },
    #[error("knots must not decrease, but {after} follows {before}")]
    KnotsDecrease { before: f64, after: f64 },
    #[error("the knots leave no parameter range: it starts and ends at {at}")]
    EmptyDomain { at: f64 },
    #[error("the range {} to {} is not a part of the knots' range, {} to {}", .range[0], .range[1], .domain[0], .domain[1])]
    OutsideDomain { range: [f64; 2], domain: [f64; 2] },
    #[error("the knot {knot} cannot be repeated more often than the degree, {degree}")]
    KnotFull { knot: f64, degree: usize },
    #[error("there are no control points")]
    NoPoints,
    #[error("the degree and knots call for {expected} control points, not {found}")]
    PointCount { expected: usize, found: usize },
    #[error("{expected} control points need as many weights, not {found}")]
    WeightCount { expected: usize, found: usize },
    #[error("control point {} has a coordinate that is not a number between -{MAX_COORDINATE:e} and {MAX_COORDINATE:e}", .index + 1)]
    PointOutOfRange { index: usize },
    #[error("control point {} has the weight {weight}; weights must lie between 1e-30 and 1e30", .index + 1)]
    WeightOutOfRange { index: usize, weight: f64 },
    #[error("the degree of a surface must be from 1 to {MAX_SURFACE_DEGREE}, not {degree}")]
    SurfaceDegree { degree: usize },
}
