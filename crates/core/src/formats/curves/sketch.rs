use glam::DVec3;
use loftsman_spline::{Curve, Interpolant, Knots, Parameters, SplineError};

/// A point costs the square of the degree, so a list this long was surely meant as a B-spline.
const MOST_POINTS_OF_ONE_POLYNOMIAL: usize = 5000;

/// How points make a curve.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// They are the control points of one polynomial.
    Bezier,
    /// Without knots of its own it has even, clamped ones, and no higher a degree than its points allow.
    BSpline {
        /// That of each piece.
        degree: usize,
        /// As many as the points and the degree together, and one more.
        knots: Option<Vec<f64>>,
    },
    /// One polynomial passes through them.
    Interpolating(Parameters),
}

/// A curve as a person gave it.
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    /// What the points mean.
    pub kind: Kind,
    /// In order.
    pub points: Vec<DVec3>,
    /// They do not act on an interpolating curve.
    pub weights: Option<Vec<f64>>,
    /// The parameter's range, where it is not the kind's own.
    pub domain: Option<[f64; 2]>,
    /// Whether the points were given with a z.
    pub is_spatial: bool,
}

impl Sketch {
    /// A Bézier curve.
    pub fn new(points: Vec<DVec3>, is_spatial: bool) -> Self {
        Self { kind: Kind::Bezier, points, weights: None, domain: None, is_spatial }
    }

    /// The control points, knots and weights of a curve.
    pub fn of(curve: &Curve) -> Self {
        let (knots, is_bezier) = (curve.knots(), curve.is_bezier());
        let whole =
            if is_bezier { [0.0, 1.0] } else { [knots.values()[knots.degree()], knots.values()[knots.point_count()]] };
        Self {
            kind: if is_bezier {
                Kind::Bezier
            } else {
                Kind::BSpline { degree: knots.degree(), knots: Some(knots.values().into()) }
            },
            points: curve.points().into(),
            weights: curve.weights().map(Into::into),
            domain: Some(knots.domain()).filter(|&domain| domain != whole),
            is_spatial: curve.points().iter().any(|point| point.z != 0.0),
        }
    }

    /// The curve that it stands for.
    ///
    /// # Errors
    ///
    /// If its points, knots and weights do not fit each other. The text names the cause.
    pub fn curve(&self) -> Result<Curve, String> {
        let degree = if let Kind::BSpline { degree, .. } = self.kind { degree } else { self.points.len() };
        if degree.min(self.points.len()) > MOST_POINTS_OF_ONE_POLYNOMIAL {
            return Err(format!(
                "one polynomial may have {MOST_POINTS_OF_ONE_POLYNOMIAL} points, not {}; make it a B-spline, as with --degree 3",
                self.points.len()
            ));
        }
        if let Kind::BSpline { knots: Some(knots), .. } = &self.kind
            && knots.len() != degree.saturating_add(self.points.len() + 1)
        {
            let (found, count) = (knots.len(), self.points.len());
            return Err(format!(
                "there are {found} knots; degree {degree} with {count} control points needs {}",
                degree.saturating_add(count + 1)
            ));
        }
        self.checked_curve().map_err(|error| error.to_string())
    }

    fn checked_curve(&self) -> Result<Curve, SplineError> {
        let (points, count) = (&self.points[..], self.points.len());
        let curve = match &self.kind {
            Kind::Interpolating(parameters) => return Interpolant::new(points, parameters)?.to_curve(),
            Kind::BSpline { degree, knots: Some(knots) } => {
                let knots = Knots::new(*degree, &knots[..])?;
                Curve::new(knots.clone().restricted(self.domain.unwrap_or(knots.domain()))?, points)?
            }
            Kind::BSpline { degree, knots: None } if count > 0 => {
                Curve::new(Knots::clamped((*degree).min(count - 1), count)?, points)?
            }
            _ => Curve::bezier(points)?,
        };
        let curve = match self.domain.filter(|&domain| domain != curve.knots().domain()) {
            Some(domain) => curve.on_interval(domain)?,
            None => curve,
        };
        self.weights.clone().map_or(Ok(curve.clone()), |weights| curve.with_weights(weights))
    }
}
