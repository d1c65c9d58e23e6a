//! The same splines on knots that STEP and IGES allow: clamped, and with none inside more often than the degree.

use loftsman_spline::{Curve, Knots, SplineError, Surface};

/// The parts of a curve between the knots at which it may tear, less those that are a single point.
pub(crate) fn continuous_pieces(curve: &Curve) -> Vec<Curve> {
    let knots = curve.knots();
    let mut breaks = knots.breaks();
    breaks.retain(|t| knots.domain().contains(t) || knots.multiplicity(*t) > knots.degree());
    let pieces = breaks.array_windows().filter(|_| knots.degree() > 0).map(|&range| curve.clamped(range));
    pieces.filter(|piece| piece.control_bounds().diagonal() > 0.0).collect()
}

/// For one that does not tear.
pub(super) fn curve(curve: &Curve) -> Result<Curve, SplineError> {
    let curve = curve.clone().into_clamped();
    let (knots, kept) = without_surplus(curve.knots())?;
    let fewer = Curve::new(knots, Vec::from_iter(kept.iter().map(|&index| curve.points()[index])))?;
    let Some(weights) = curve.weights() else { return Ok(fewer) };
    let factors = factors(&kept, |index| weights[index]);
    fewer.with_weights(Vec::from_iter(kept.iter().zip(factors).map(|(&index, factor)| weights[index] * factor)))
}

/// For one that does not tear.
pub(super) fn surface(surface: &Surface) -> Result<Surface, SplineError> {
    let surface = surface.clamped();
    let [(u, columns), (v, rows)] = [without_surplus(&surface.axes()[0])?, without_surplus(&surface.axes()[1])?];
    let width = surface.axes()[0].point_count();
    let indices = || rows.iter().flat_map(|row| columns.iter().map(move |column| row * width + column));
    let fewer = Surface::new(u, v, Vec::from_iter(indices().map(|index| surface.points()[index])))?;
    let Some(weights) = surface.weights() else { return Ok(fewer) };
    let (by_column, by_row) = (factors(&columns, |column| weights[column]), factors(&rows, |row| weights[row * width]));
    let factors = by_row.iter().flat_map(|row| by_column.iter().map(move |column| row * column));
    fewer.with_weights(Vec::from_iter(indices().zip(factors).map(|(index, factor)| weights[index] * factor)))
}

/// With the control points that are kept. Each that goes repeats the one before it, or acts on nothing.
fn without_surplus(knots: &Knots) -> Result<(Knots, Vec<usize>), SplineError> {
    let (degree, values, count) = (knots.degree(), knots.values(), knots.point_count());
    let is_kept = |&index: &usize| index == 0 || index >= count || values[index] < values[index + degree];
    let fewer: Vec<_> = (0..values.len()).filter(is_kept).map(|index| values[index]).collect();
    Ok((Knots::new(degree, fewer)?, (0..count).filter(is_kept).collect()))
}

/// What the weights are multiplied by, so that the two sides agree where a control point was taken out.
fn factors(kept: &[usize], weight: impl Fn(usize) -> f64) -> Vec<f64> {
    let steps = kept.array_windows().map(|&[before, next]| weight(before) / weight(next - 1));
    let later = steps.scan(1.0, |factor, step| {
        *factor *= step;
        Some(*factor)
    });
    [1.0].into_iter().chain(later).collect()
}
