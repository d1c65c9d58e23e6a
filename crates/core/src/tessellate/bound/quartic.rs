//! Quartics over a triangle: how long one can get, and how far it can be from what it interpolates.
//!
//! Derivatives are taken along vectors in the hexagon that the triangle's sides span.

use std::sync::LazyLock;

use glam::DVec2;
use pulp::Simd;

use super::derivatives::DerivativeBounds;
use crate::tessellate::estimator::{interior_peak, larger};

/// The barycentric coordinates of the nodes, times 4: three along each side (side `k` runs from
/// corner `k` to the next), three inside, and the corners.
#[rustfmt::skip]
pub(super) const NODES: [[usize; 3]; 15] = [
    [3, 1, 0], [2, 2, 0], [1, 3, 0], [0, 3, 1], [0, 2, 2], [0, 1, 3], [1, 0, 3], [2, 0, 2], [3, 0, 1],
    [2, 1, 1], [1, 2, 1], [1, 1, 2],
    [4, 0, 0], [0, 4, 0], [0, 0, 4],
];

/// The x, y and z of a vector at each node, with one lane to spare.
pub(super) type AtNodes = [[f64; 16]; 3];

/// A quartic is evaluated on a lattice with this many steps a side.
const STEPS: usize = 8;
const LATTICE: usize = (STEPS + 1) * (STEPS + 2) / 2;

/// This, times a bound on a function's fifth derivative, bounds its distance from the quartic that
/// interpolates it. Taking off the Taylor quartic at any point c changes nothing, so the distance at
/// x is at most (|x − c|⁵ + Σ |Lₙ(x)|·|xₙ − c|⁵) / 120 times the bound. This is the greatest over x
/// of the least over c, rounded up.
const REMAINDER: f64 = 4.20e-04;

/// Covers the rounding of the sums that are made in `f32`.
const SINGLE_PRECISION: f64 = 1.0 + 1e-4;

/// For each node, its value's share in the quartic's values on the lattice, and then in the 18
/// Bézier points of its second derivatives along the sides.
#[repr(align(64))]
struct Shares([[f32; 64]; 15]);

static SHARES: LazyLock<Shares> = LazyLock::new(|| Shares(NODES.map(shares_of)));

fn lagrange(node: [usize; 3], at: [f64; 3]) -> f64 {
    (0..3).flat_map(|c| (0..node[c]).map(move |m| (4.0 * at[c] - m as f64) / (m + 1) as f64)).product()
}

fn lattice(steps: usize) -> impl Iterator<Item = [f64; 3]> + Clone {
    let points = (0..=steps).flat_map(move |i| (0..=steps - i).map(move |j| [i, j, steps - i - j]));
    points.map(move |point| point.map(|i| i as f64 / steps as f64))
}

fn shares_of(node: [usize; 3]) -> [f32; 64] {
    // The five-point rule is exact for a quartic.
    let second = |at: [f64; 3], side: usize| {
        let along = |t: f64| {
            let mut at = at;
            (at[side], at[(side + 1) % 3]) = (at[side] - t, at[(side + 1) % 3] + t);
            lagrange(node, at)
        };
        (16.0 * (along(-1.0) + along(1.0)) - 30.0 * along(0.0) - along(-2.0) - along(2.0)) / 12.0
    };
    // A quadratic's Bézier point is twice its value there, less the mean of its values at the ends.
    let bezier_point = |at: [f64; 3], side: usize| {
        let corner = |c: usize| std::array::from_fn(|i| f64::from(i == c));
        2.0 * second(at, side) - (0..3).map(|c| at[c] * second(corner(c), side)).sum::<f64>()
    };
    let seconds = (0..3).flat_map(|side| lattice(2).map(move |at| bezier_point(at, side)));
    let mut all = lattice(STEPS).map(|at| lagrange(node, at)).chain(seconds);
    std::array::from_fn(|_| all.next().unwrap_or(0.0) as f32)
}

/// The greatest length that the quartic through `values` is seen to have, and a bound on it.
/// `scale` is a length of the order of the values.
#[inline(always)]
pub(super) fn longest<S: Simd>(simd: S, values: &AtNodes, scale: f64) -> (f64, f64) {
    let (inverse, shares) = (1.0 / scale, &SHARES.0);
    let mut scaled = [[0.0f32; 16]; 3];
    for (scaled, value) in scaled.as_flattened_mut().iter_mut().zip(values.as_flattened()) {
        *scaled = (value * inverse) as f32;
    }
    // Kept in memory, the values are converted together and each is broadcast by its load.
    let scaled = std::hint::black_box(&scaled);
    // Four vectors of each coordinate fit in the registers.
    let mut squares = [0.0f32; 64];
    for (block, squares) in S::as_mut_simd_f32s(&mut squares).0.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let mut sums = [[simd.splat_f32s(0.0); 3]; 4];
        for (node, row) in shares.iter().enumerate() {
            for axis in 0..3 {
                let value = simd.splat_f32s(scaled[axis][node]);
                for (sum, &share) in sums.iter_mut().zip(&S::as_simd_f32s(row).0[4 * block..][..4]) {
                    sum[axis] = simd.mul_add_e_f32s(share, value, sum[axis]);
                }
            }
        }
        for (square, [x, y, z]) in squares.iter_mut().zip(sums) {
            *square = simd.mul_add_e_f32s(x, x, simd.mul_add_e_f32s(y, y, simd.mul_f32s(z, z)));
        }
    }

    // Squares order as their bits do, and that way a NaN comes out on top.
    let greatest = |squares: &[f32]| {
        f64::from(f32::from_bits(squares.iter().fold(0, |most, square| most.max(square.to_bits()))).sqrt())
    };
    let seen = greatest(&squares[..LATTICE]);
    // Between lattice points it rises no more than a quadratic with the greatest second derivatives.
    let sags = [
        greatest(&squares[LATTICE..][..6]),
        greatest(&squares[LATTICE + 6..][..6]),
        greatest(&squares[LATTICE + 12..][..6]),
    ];
    let rise = larger(larger(interior_peak(sags).map_or(0.0, |(height, _)| height), sags[0]), larger(sags[1], sags[2]));
    (seen * scale, (seen + rise / (8 * STEPS * STEPS) as f64) * scale * SINGLE_PRECISION)
}

/// Bounds on the first and second derivative of a quadratic in the plane, for u and for v.
pub(super) struct MapDerivatives {
    first: DVec2,
    second: DVec2,
}

impl MapDerivatives {
    /// `net` has the Bézier points at the corners, and then on the sides.
    #[inline(always)]
    pub fn of(&[a, b, c, ab, bc, ca]: &[DVec2; 6]) -> Self {
        let widest = |p: DVec2, q: DVec2, r: DVec2| p.max(q).max(r) - p.min(q).min(r);
        let (x, y, z) = (a - 2.0 * ab + b, b - 2.0 * bc + c, c - 2.0 * ca + a);
        // The mixed second differences, which follow from those along the sides.
        let mixed = (x - y - z).abs().max((y - z - x).abs()).max((z - x - y).abs());
        Self {
            first: 2.0 * widest(a, ab, ca).max(widest(b, bc, ab)).max(widest(c, ca, bc)),
            second: (2.0 * x.abs().max(y.abs()).max(z.abs())).max(mixed),
        }
    }

    /// How far the surface along this quadratic can be from the quartic that interpolates it. The
    /// fifth derivative is bounded by the chain rule.
    #[inline(always)]
    pub fn remainder(&self, DerivativeBounds(m): &DerivativeBounds) -> f64 {
        let (a, b) = (self.first, self.second);
        // Each step contracts a symmetric tensor, listed by its count of u, with a vector.
        #[inline(always)]
        fn along<const IN: usize, const OUT: usize>(tensor: [f64; IN], by: DVec2) -> [f64; OUT] {
            std::array::from_fn(|i| tensor[i + 1] * by.x + tensor[i] * by.y)
        }
        let fifth: [f64; 4] = along::<5, 4>(along::<6, 5>(std::array::from_fn(|i| m[i][5 - i]), a), a);
        let fourth: [f64; 4] = along::<5, 4>(std::array::from_fn(|i| m[i][4 - i]), b);
        let third: [f64; 2] = along::<3, 2>(along::<4, 3>(std::array::from_fn(|i| m[i][3 - i]), b), b);
        let higher: [f64; 2] = along::<3, 2>(along::<4, 3>(std::array::from_fn(|i| fifth[i] + 10.0 * fourth[i]), a), a);
        REMAINDER * ((higher[1] + 15.0 * third[1]) * a.x + (higher[0] + 15.0 * third[0]) * a.y)
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    #[test]
    fn the_remainder_constant_covers_its_definition() {
        let fifth = |a: [f64; 3], b: [f64; 3]| (0..3).map(|c| (a[c] - b[c]).abs()).fold(0.0, f64::max).powi(5);
        let centres: Vec<_> =
            lattice(120).map(|c| (c, NODES.map(|node| fifth(node.map(|i| i as f64 / 4.0), c)))).collect();
        let at = |x: [f64; 3]| {
            let shares = NODES.map(|node| lagrange(node, x).abs());
            let about = |(c, nodes): &([f64; 3], [f64; 15])| {
                fifth(x, *c) + shares.iter().zip(nodes).map(|(share, node)| share * node).sum::<f64>()
            };
            centres.iter().map(about).fold(f64::INFINITY, f64::min) / 120.0
        };
        let most = lattice(150).filter(|x| x[0] >= x[1] && x[1] >= x[2]).map(at).fold(0.0, f64::max);
        assert!((1.02 * most..1.06 * most).contains(&REMAINDER), "{most}");
    }

    #[test]
    fn no_quartic_is_longer_than_its_bound() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let values: AtNodes = [(); 3].map(|()| [(); 16].map(|()| rng.f64() - 0.5));
            let at = |x| {
                (0..15).map(|n| DVec3::from(values.map(|axis| axis[n])) * lagrange(NODES[n], x)).sum::<DVec3>().length()
            };
            let most = lattice(56).map(at).fold(0.0, f64::max);
            let (seen, bound) = longest(pulp::Scalar::new(), &values, 1.0);
            assert!(seen <= most * 1.0001 && most <= bound, "{seen} {most} {bound}");
        }
    }

    #[test]
    fn the_remainder_is_the_fifth_derivative_by_the_chain_rule() {
        // With S = u⁵ and u = λ², F = λ¹⁰, whose fifth derivative at 1 is 10·9·8·7·6.
        let mut derivatives = DerivativeBounds::default();
        (derivatives.0[3][0], derivatives.0[4][0], derivatives.0[5][0]) = (60.0, 120.0, 120.0);
        let map = MapDerivatives::of(&[0.0, 1.0, 0.0, 0.0, 0.0, 0.0].map(|u| DVec2::new(u, 0.0)));
        assert!((map.remainder(&derivatives) / REMAINDER - 30_240.0).abs() < 1e-9);
    }
}
