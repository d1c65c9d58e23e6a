use super::{Knots, SplineError};

/// The B-spline basis functions of a knot vector, over all of its range.
///
/// Unlike [`Knots`], it needs no stretch on which they add up to 1, so it may be a single function.
///
/// ```
/// # mod loftsman { pub use {glam::*, loftsman_spline as spline}; }
/// let quadratic = loftsman::spline::Basis::new(2, [0.0, 3.0, 4.0, 6.0])?;
/// assert_eq!(quadratic.values(3.0), [0.75]);
/// # Ok::<(), loftsman::spline::SplineError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Basis {
    /// With each end repeated `degree` times more, which adds functions and changes none.
    padded: Knots,
}

impl Basis {
    /// Checks that there are at least `degree + 2` knots, finite, never decreasing and not all the same.
    pub fn new(degree: usize, knots: impl Into<Vec<f64>>) -> Result<Self, SplineError> {
        let knots = knots.into();
        if knots.len().saturating_sub(1) <= degree {
            return Err(SplineError::NoFunction { degree, knots: knots.len() });
        }
        let [start, end] = Knots::new(0, &knots[..])?.domain().map(|knot| std::iter::repeat_n(knot, degree));
        Ok(Self { padded: Knots::new(degree, start.chain(knots).chain(end).collect::<Vec<_>>())? })
    }

    /// The degree of the functions.
    pub fn degree(&self) -> usize {
        self.padded.degree()
    }

    /// The knots as they were given.
    pub fn knots(&self) -> &[f64] {
        &self.padded.values()[self.degree()..self.padded.values().len() - self.degree()]
    }

    /// For each function, the range outside which it is 0.
    pub fn supports(&self) -> impl ExactSizeIterator<Item = [f64; 2]> {
        self.knots().windows(self.degree() + 2).map(|knots| [knots[0], knots[knots.len() - 1]])
    }

    /// Each function's value at `x`. Where one jumps, the value after the jump; but at the last knot, before it.
    pub fn values(&self, x: f64) -> Vec<f64> {
        let mut values = vec![0.0; self.supports().len()];
        self.acting(x).for_each(|(function, value)| values[function] = value);
        values
    }

    /// The functions that may be other than 0 at `x`, with their values.
    #[doc(hidden)]
    pub fn acting(&self, x: f64) -> impl Iterator<Item = (usize, f64)> {
        let ([start, end], span, count) = (self.padded.domain(), self.padded.span_at(x), self.supports().len());
        let values = (span.first..).zip(self.padded.basis(span, x, 0)).filter(move |_| (start..=end).contains(&x));
        values.filter_map(move |(padded, value)| {
            Some((padded.checked_sub(self.degree()).filter(|&index| index < count)?, value))
        })
    }
}
