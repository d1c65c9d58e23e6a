use super::{MAX_CONTROL_POINTS, MAX_COORDINATE, MAX_POINTS, MAX_SURFACE_DEGREE};

/// Why some numbers do not make a curve or a surface, or something cannot be done with one. Indices count from 0, messages from 1.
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
    #[error("its weight function reaches zero, where the surface has no finite point")]
    WeightVanishes,
    #[error("a surface may have {MAX_CONTROL_POINTS} control points, not {count}")]
    TooManyControlPoints { count: usize },
    #[error("a basis function of degree {degree} needs {} knots, not {knots}", .degree.saturating_add(2))]
    NoFunction { degree: usize, knots: usize },
    #[error("an interval must run from a lower number to a higher one, not from {} to {}", .interval[0], .interval[1])]
    Interval { interval: [f64; 2] },
    #[error("{t} is not inside the curve's domain, {} to {}", .domain[0], .domain[1])]
    NotInside { t: f64, domain: [f64; 2] },
    #[error("this would make {count:.3e} points, and the limit is {MAX_POINTS}")]
    TooManyPoints { count: f64 },
    #[error("the tolerance must be more than {least:.1e}, the rounding of this curve's coordinates, not {tolerance:e}")]
    Tolerance { tolerance: f64, least: f64 },
    #[error("intersections are found only where all the control points lie in one plane")]
    NotPlanar,
    #[error("the curve before the join is at rest at its end, and has no tangent or curvature to match")]
    NothingToMatch,
    #[error("{expected} points need as many finite parameters; {found} were given")]
    ParameterCount { expected: usize, found: usize },
    #[error("points {} and {} have the same parameter, {parameter}; each needs its own", .points[0] + 1, .points[1] + 1)]
    RepeatedParameter { points: [usize; 2], parameter: f64 },
    #[error(
        "one polynomial through these {points} points swings too widely to be worked with; use fewer, or a B-spline"
    )]
    TooWild { points: usize },
}
