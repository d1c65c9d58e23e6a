//! Knot removal for a surface with far more control points than its shape needs.
//!
//! Each line of the net is fitted by least squares on some of its knots. Put back on all of them, the fit differs from the
//! line by a spline, which is nowhere longer than its longest control point. So the error is proved.

use glam::DVec3;

use super::{Fit, Knots, Local, Surface};

/// A control point on the fine knots as a blend of those on the coarse ones, from the first that acts on it.
type Blend = (usize, Local<f64>);

impl Surface {
    /// One within `precision` that has the same parameters and at most half of the control points, if there is one.
    /// Repeated knots stay, and with them any crease.
    #[doc(hidden)]
    pub fn reduced(&self, precision: f64) -> Option<Fit> {
        let is_clamped =
            |knots: &Knots| [knots.values()[0], knots.values()[knots.values().len() - 1]] == knots.domain();
        if self.weights().is_some_and(|weights| weights.iter().any(|&weight| weight != weights[0])) {
            return None;
        }
        if !self.axes().iter().all(is_clamped) {
            let clamped = self.clamped();
            return clamped.axes().iter().all(is_clamped).then(|| clamped.reduced(precision))?;
        }
        let (origin, mut error) = (self.points()[0], 0.0);
        let (mut axes, mut net): (_, Vec<_>) =
            (self.axes().clone(), self.points().iter().map(|point| point - origin).collect());
        for (knots, share) in axes.iter_mut().zip([0.5, 1.0]) {
            if let Some((fewer, lines, off)) = reduced_lines(knots, &net, share * precision - error) {
                (*knots, net, error) = (fewer, lines, error + off);
            }
            let width = knots.point_count();
            net = (0..width).flat_map(|column| net[column..].iter().step_by(width).copied()).collect();
        }
        let ([u, v], is_worth_it) = (axes, 2 * net.len() <= self.points().len());
        let surface =
            is_worth_it.then(|| Self::new(u, v, net.iter().map(|point| origin + point).collect::<Vec<_>>()).ok())??;
        Some(Fit { surface, error })
    }
}

/// The knots, the lines on them and the error. It starts from the repeated knots, and halves the spans that miss.
fn reduced_lines(knots: &Knots, lines: &[DVec3], precision: f64) -> Option<(Knots, Vec<DVec3>, f64)> {
    let (values, degree, count) = (knots.values(), knots.degree(), knots.point_count());
    let mut kept: Vec<_> = (0..values.len()).filter(|&index| knots.multiplicity(values[index]) > 1).collect();
    while 4 * (kept.len() - degree - 1) <= 3 * count {
        let coarse = Knots::new(degree, kept.iter().map(|&index| values[index]).collect::<Vec<_>>()).ok()?;
        let blends: Vec<_> = (0..count).map(|index| blend(&coarse, &values[index..=index + degree])).collect();
        let (factor, mut misses) =
            (normal_factor(&blends, coarse.point_count(), degree), vec![0.0f64; coarse.point_count()]);
        let mut fitted = Vec::new();
        for line in lines.chunks_exact(count) {
            let fit = least_squares(&blends, &factor, line);
            for ((first, shares), point) in blends.iter().zip(line) {
                let back: DVec3 = shares.iter().zip(&fit[*first..]).map(|(&share, &point)| point * share).sum();
                let miss = back.distance_squared(*point);
                misses[*first] = if miss.is_nan() { f64::INFINITY } else { misses[*first].max(miss) };
            }
            fitted.extend(fit);
        }
        let error = misses.iter().copied().fold(0.0, f64::max).sqrt();
        if error <= precision {
            return Some((coarse, fitted, error));
        }
        // A span that has all its knots already can only be helped by its neighbours'.
        let middle = |first: usize| {
            kept.get(first + degree..first + degree + 2)
                .filter(|ends| ends[1] > ends[0] + 1)
                .map(|ends| ends[0].midpoint(ends[1]))
        };
        let helpers = |first: usize| {
            let reach = if middle(first).is_some() { 0 } else { degree };
            (first.saturating_sub(reach)..=first + reach).filter_map(middle)
        };
        let new: Vec<_> =
            (0..misses.len()).filter(|&first| misses[first] > precision * precision).flat_map(helpers).collect();
        if new.is_empty() {
            return None;
        }
        kept.extend(new);
        kept.sort_unstable();
        kept.dedup();
    }
    None
}

/// By the Oslo algorithm, for the fine control point whose knots start with these.
fn blend(coarse: &Knots, fine: &[f64]) -> Blend {
    let span = coarse.span_at(fine[0]);
    let share = |index: usize| {
        let mut unit: Local<f64> = (0..=coarse.degree()).map(|other| f64::from(other == index)).collect();
        coarse.blossom(span, &mut unit, fine[1..].iter().copied())
    };
    (span.first, (0..=coarse.degree()).map(share).collect())
}

/// Cholesky's factor of the normal equations. Each row has its entries from the diagonal leftward.
fn normal_factor(blends: &[Blend], count: usize, degree: usize) -> Vec<Local<f64>> {
    let mut rows = vec![Local::from_elem(0.0, degree + 1); count];
    for (first, shares) in blends {
        for (i, j) in (0..=degree).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            rows[first + i][i - j] += shares[i] * shares[j];
        }
    }
    for i in 0..count {
        for j in i.saturating_sub(degree)..=i {
            let rest =
                rows[i][i - j] - (i.saturating_sub(degree)..j).map(|k| rows[i][i - k] * rows[j][j - k]).sum::<f64>();
            rows[i][i - j] = if i == j { rest.sqrt() } else { rest / rows[j][0] };
        }
    }
    rows
}

fn least_squares(blends: &[Blend], factor: &[Local<f64>], line: &[DVec3]) -> Vec<DVec3> {
    let (mut fit, degree) = (vec![DVec3::ZERO; factor.len()], factor[0].len() - 1);
    for ((first, shares), &point) in blends.iter().zip(line) {
        fit[*first..].iter_mut().zip(shares).for_each(|(sum, &share)| *sum += point * share);
    }
    for i in 0..fit.len() {
        fit[i] =
            (fit[i] - (i.saturating_sub(degree)..i).map(|k| fit[k] * factor[i][i - k]).sum::<DVec3>()) / factor[i][0];
    }
    for i in (0..fit.len()).rev() {
        fit[i] = (fit[i] - (i + 1..fit.len().min(i + degree + 1)).map(|k| fit[k] * factor[k][k - i]).sum::<DVec3>())
            / factor[i][0];
    }
    fit
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;

    #[test]
    fn a_reduced_surface_is_within_its_error_and_keeps_a_lone_bump() {
        for degrees in [[3, 3], [2, 5], [1, 3]] {
            let point = |index: usize| {
                let [x, y] = [index % 90, index / 90].map(|step| step as f64);
                DVec3::new(x, y, (x / 60.0).sin() * (y / 20.0).cos() + f64::from(index == 2750))
            };
            let (u, v) = (Knots::clamped(degrees[0], 90).unwrap(), Knots::clamped(degrees[1], 70).unwrap());
            let surface = Surface::new(u, v, (0..90 * 70).map(point).collect::<Vec<_>>()).unwrap();
            let fit = surface.reduced(0.05).unwrap();
            let places = (0..200 * 200).map(|k| DVec2::new(f64::from(k % 200), f64::from(k / 200)) / 199.0);
            let farthest = places.map(|uv| fit.surface.point(uv).distance(surface.point(uv))).fold(0.0, f64::max);
            assert!(farthest <= fit.error && fit.error <= 0.05, "{farthest} {}", fit.error);
        }
    }
}
