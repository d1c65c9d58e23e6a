//! Upper bounds on a patch's derivatives, from its control net.

use glam::{DVec2, DVec3, DVec4};
use loftsman_spline::{Local, Patch, bezier};

/// The highest order of derivative that is bounded.
const ORDER: usize = 5;

const BINOMIALS: [[f64; ORDER + 1]; ORDER + 1] = [
    [1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [1.0, 1.0, 0.0, 0.0, 0.0, 0.0],
    [1.0, 2.0, 1.0, 0.0, 0.0, 0.0],
    [1.0, 3.0, 3.0, 1.0, 0.0, 0.0],
    [1.0, 4.0, 6.0, 4.0, 1.0, 0.0],
    [1.0, 5.0, 10.0, 10.0, 5.0, 1.0],
];

/// Multiplying out the tangents costs the square of the net's size, so it is done up to this size.
const LARGEST_PRODUCT: usize = 64;

/// `self.0[a][b]` bounds the length of the derivative taken a times by u and b times by v.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DerivativeBounds(pub [[f64; ORDER + 1]; ORDER + 1]);

fn orders(most: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..=most).flat_map(move |a| (0..=most - a).map(move |b| (a, b)))
}

impl DerivativeBounds {
    /// `width` is the patch's size in the parameters that the derivatives are taken by.
    pub fn of(mut patch: Patch, rational: bool, width: DVec2) -> Self {
        if rational {
            let centre = patch.hull().sum::<DVec3>() / patch.net.len() as f64;
            let unit = 1.0 / patch.net[0].w;
            patch.net.iter_mut().for_each(|h| *h = (h.truncate() - centre * h.w).extend(h.w) * unit);
        }
        let mut derivatives = of_quotient(patch.clone(), rational, ORDER);
        // Those bounds grow with the patch's size in both directions. The tangents' own do not, which
        // matters for a long cylinder or a thin torus.
        if rational && patch.net.len() <= LARGEST_PRODUCT {
            for axis in 0..2 {
                let by_tangent = of_quotient(tangent(&patch, axis), true, ORDER - 1);
                for (a, b) in orders(ORDER - 1) {
                    let known = &mut derivatives.0[a + 1 - axis][b + axis];
                    *known = known.min(by_tangent.0[a][b]);
                }
            }
        }
        let mut by_u = 1.0;
        for row in &mut derivatives.0 {
            let mut scale = by_u;
            row.iter_mut().for_each(|slope| (*slope, scale) = (*slope * scale, scale / width.y));
            by_u /= width.x;
        }
        derivatives
    }

    #[inline]
    pub fn raise(&mut self, other: &Self) {
        for (bound, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            *bound = if *other > *bound { *other } else { *bound };
        }
    }
}

/// The bounds over the unit square, up to `order`. The weights must be positive.
fn of_quotient(patch: Patch, rational: bool, order: usize) -> DerivativeBounds {
    let least_weight = patch.net.iter().map(|h| h.w).fold(f64::INFINITY, f64::min);
    let ([p, q], stride) = (patch.degree, patch.degree[0] + 1);
    let (mut by_u, mut net) = (patch.net, Vec::new());

    // A derivative lies in the hull of the net's differences.
    let (mut derivatives, mut weights) = (DerivativeBounds::default(), DerivativeBounds::default());
    let mut factor_u = 1.0 / least_weight;
    for a in 0..=order.min(p) {
        net.clone_from(&by_u);
        let mut factor = factor_u;
        for b in 0..=(order - a).min(q) {
            let (mut longest, mut heaviest) = (0.0, 0.0);
            for h in net.chunks_exact(stride).flat_map(|row| &row[..=p - a]) {
                let (length, weight) = (h.truncate().length_squared(), h.w.abs());
                (longest, heaviest) = (
                    if length > longest { length } else { longest },
                    if weight > heaviest { weight } else { heaviest },
                );
            }
            (derivatives.0[a][b], weights.0[a][b]) = (longest.sqrt() * factor, heaviest * factor);
            difference(&mut net, stride);
            net.truncate(net.len() - stride);
            factor *= (q - b) as f64;
        }
        difference(&mut by_u, 1);
        factor_u *= (p - a) as f64;
    }

    // Leibniz's rule for w·S, solved for each derivative of S in turn.
    for (a, b) in orders(order).filter(|_| rational) {
        for (i, count) in BINOMIALS[a][..=a].iter().enumerate() {
            let terms =
                (usize::from(i == 0)..=b).map(|j| BINOMIALS[b][j] * weights.0[i][j] * derivatives.0[a - i][b - j]);
            derivatives.0[a][b] += count * terms.sum::<f64>();
        }
    }
    derivatives
}

fn difference(net: &mut [DVec4], step: usize) {
    for index in 0..net.len() - step {
        net[index] = net[index + step] - net[index];
    }
}

/// The tangent along `axis` as a rational patch: (A′·w − A·w′) / w², of twice the degree.
fn tangent(patch: &Patch, axis: usize) -> Patch {
    let ([p, q], degree) = (patch.degree, patch.degree.map(|degree| 2 * degree));
    let binomials = |degree: usize| (0..=degree).map(|k| bezier::binomial(degree, k)).collect::<Local<_>>();
    let (counts, totals) = (patch.degree.map(binomials), degree.map(binomials));
    // Each point with its slope, in the same degree, and times its binomials, so that products add up.
    let terms: Vec<_> = (0..patch.net.len())
        .map(|index| {
            let at = [index % (p + 1), index / (p + 1)];
            let point = |i: usize| patch.at(axis, i.min(patch.degree[axis]), at[1 - axis]);
            let (i, count) = (at[axis], counts[0][at[0]] * counts[1][at[1]]);
            let slope = (point(i) - point(i.saturating_sub(1))) * i as f64
                + (point(i + 1) - point(i)) * (patch.degree[axis] - i) as f64;
            (at[1] * (2 * p + 1) + at[0], point(i) * count, slope * count)
        })
        .collect();
    let mut net = vec![DVec4::ZERO; (2 * p + 1) * (2 * q + 1)];
    for &(first, point, slope) in &terms {
        let (left, right) = (slope.truncate().extend(point.w), point.truncate().extend(0.0));
        for &(second, other, other_slope) in &terms {
            net[first + second] += left * other.w - right * other_slope.w;
        }
    }
    for (row, total) in net.chunks_exact_mut(2 * p + 1).zip(&totals[1]) {
        row.iter_mut().zip(&totals[0]).for_each(|(h, count)| *h *= 1.0 / (count * total));
    }
    Patch { degree, net }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_derivative_of_a_rational_patch_passes_its_bound() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..60 {
            let degree = [rng.usize(1..9), rng.usize(1..9)];
            let mut point = || DVec4::new(rng.f64(), rng.f64(), rng.f64(), 1.0) * (0.5 + rng.f64());
            let patch = Patch { degree, net: (0..(degree[0] + 1) * (degree[1] + 1)).map(|_| point()).collect() };
            let (low, width) = (DVec2::new(0.25, 0.5), DVec2::new(0.5, 0.125));
            let derivatives = DerivativeBounds::of(patch.part(low, low + width), true, width);
            for place in (0..25).map(|k| DVec2::new(f64::from(k % 5), f64::from(k / 5)) / 4.0) {
                let partials = patch.partials(low + place * width, ORDER);
                for (a, b) in orders(ORDER).skip(1) {
                    assert!(partials.get(a, b).length() <= derivatives.0[a][b] * (1.0 + 1e-9), "{degree:?} {a} {b}");
                }
            }
        }
    }
}
