//! The inner loops that evaluate a Bézier patch.
//!
//! They are plain loops over short arrays, inlined into [`vectorised`] so that the compiler builds
//! them once for each instruction set. Those that place a mesh's points never fuse a multiply
//! with an add, so every set gives the same bits. WebAssembly has one set, so there the longer ones are calls.

use glam::{DVec2, DVec3, DVec4};
use loftsman_spline::{Patch, bezier};
use pulp::Simd;
use smallvec::SmallVec;

/// How many points are evaluated at once.
pub(super) const LANES: usize = 8;

/// One number for each of several points.
pub(super) type Lanes = [f64; LANES];

/// Runs `work` with the widest vector instructions that this processor has. Only code that is
/// inlined into the closure gains.
#[inline(always)]
pub(super) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// A point of a surface with its first and second derivatives.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jet {
    pub point: DVec3,
    pub du: DVec3,
    pub dv: DVec3,
    pub duu: DVec3,
    pub duv: DVec3,
    pub dvv: DVec3,
}

/// The jet at `local` in the patch, with derivatives multiplied by `scale` for each order.
#[inline(always)]
pub(super) fn jet(patch: &Patch, rational: bool, local: DVec2, scale: DVec2) -> Jet {
    let mut found = [[0.0; 4]; 6];
    match bicubic(patch) {
        Some(net) => sums(net, &cubic_basis(local.x, scale.x), &cubic_basis(local.y, scale.y), &mut found),
        None => sums(
            &patch.net,
            &basis(patch.degree[0], local.x, scale.x),
            &basis(patch.degree[1], local.y, scale.y),
            &mut found,
        ),
    }
    let [value, du, dv, duu, duv, dvv]: [DVec4; 6] = bytemuck::cast(found);
    let xyz = DVec4::truncate;
    if !rational {
        return Jet { point: xyz(value), du: xyz(du), dv: xyz(dv), duu: xyz(duu), duv: xyz(duv), dvv: xyz(dvv) };
    }
    let inverse = 1.0 / value.w;
    let point = xyz(value) * inverse;
    let (su, sv) = ((xyz(du) - point * du.w) * inverse, (xyz(dv) - point * dv.w) * inverse);
    Jet {
        point,
        du: su,
        dv: sv,
        duu: (xyz(duu) - su * (2.0 * du.w) - point * duu.w) * inverse,
        duv: (xyz(duv) - su * dv.w - sv * du.w - point * duv.w) * inverse,
        dvv: (xyz(dvv) - sv * (2.0 * dv.w) - point * dvv.w) * inverse,
    }
}

/// The same for a patch that has only four control points of its own, and no weights.
#[inline(always)]
pub(super) fn bilinear_jet(patch: &Patch, uv: DVec2) -> Jet {
    let [a, b, c, d] = [0, 3, 12, 15].map(|corner| patch.net[corner].truncate());
    let (low, high) = (bezier::mix(a, b, uv.x), bezier::mix(c, d, uv.x));
    Jet {
        point: bezier::mix(low, high, uv.y),
        du: bezier::mix(b - a, d - c, uv.y),
        dv: high - low,
        duu: DVec3::ZERO,
        duv: (d - c) - (b - a),
        dvv: DVec3::ZERO,
    }
}

#[inline(always)]
fn bicubic(patch: &Patch) -> Option<&[DVec4; 16]> {
    if patch.degree == [3, 3] { patch.net.first_chunk() } else { None }
}

/// The shortest loops are written out, since a build for size unrolls none.
#[inline(always)]
fn sums(net: &[DVec4], along_u: &[[f64; 3]], along_v: &[[f64; 3]], found: &mut [[f64; 4]; 6]) {
    // Adding to −0 changes nothing, so the first additions compile away.
    let mut total = [[-0.0; 4]; 6];
    for (row, v) in net.chunks_exact(along_u.len()).zip(along_v) {
        let mut line = [[-0.0; 4]; 3];
        for (point, u) in row.iter().zip(along_u) {
            add_product(&mut line[0], &point.to_array(), u[0]);
            add_product(&mut line[1], &point.to_array(), u[1]);
            add_product(&mut line[2], &point.to_array(), u[2]);
        }
        add_product(&mut total[0], &line[0], v[0]);
        add_product(&mut total[1], &line[1], v[0]);
        add_product(&mut total[2], &line[0], v[1]);
        add_product(&mut total[3], &line[2], v[0]);
        add_product(&mut total[4], &line[1], v[1]);
        add_product(&mut total[5], &line[0], v[2]);
    }
    // Stored whole, each sum stays one vector, where the compiler would otherwise pull them apart.
    *found = total;
    std::hint::black_box(found);
}

/// `sum += values · factor`.
#[inline(always)]
fn add_product(sum: &mut [f64; 4], &[x, y, z, w]: &[f64; 4], factor: f64) {
    *sum = [sum[0] + x * factor, sum[1] + y * factor, sum[2] + z * factor, sum[3] + w * factor];
}

#[inline(always)]
fn cubic_basis(t: f64, scale: f64) -> [[f64; 3]; 4] {
    let s = 1.0 - t;
    let (first, second) = (3.0 * scale, 6.0 * scale * scale);
    [
        [s * s * s, -first * s * s, second * s],
        [3.0 * s * s * t, first * s * (s - 2.0 * t), second * (t - 2.0 * s)],
        [3.0 * s * t * t, first * t * (2.0 * s - t), second * (s - 2.0 * t)],
        [t * t * t, first * t * t, second * t],
    ]
}

/// Each Bernstein polynomial of a degree of 2 or more, with its first two derivatives.
pub(super) fn basis(degree: usize, t: f64, scale: f64) -> SmallVec<[[f64; 3]; 16]> {
    // Two zeros at each end stand for the polynomials whose index is out of range.
    let mut lower = SmallVec::<[f64; 20]>::from_elem(0.0, degree + 3);
    bezier::basis(t, &mut lower[2..=degree]);
    let (s, first) = (1.0 - t, degree as f64 * scale);
    let second = first * (degree - 1) as f64 * scale;
    let raise = |below: &[f64]| {
        let (left, right) = (t * below[0] + s * below[1], t * below[1] + s * below[2]);
        [t * left + s * right, first * (left - right), second * (below[0] - 2.0 * below[1] + below[2])]
    };
    lower.windows(3).map(raise).collect()
}

/// The x, y and z of the patch at several places.
#[inline(always)]
pub(super) fn points<S: Simd>(simd: S, patch: &Patch, rational: bool, [u, v]: [S::f64s; 2]) -> [S::f64s; 3] {
    let [x, y, z, w] = match bicubic(patch) {
        Some(net) if rational => lane_sums(simd, net, &cubic_lanes(simd, u), &cubic_lanes(simd, v)),
        Some(net) => return lane_sums(simd, net, &cubic_lanes(simd, u), &cubic_lanes(simd, v)),
        None => {
            lane_sums(simd, &patch.net, &basis_lanes(simd, patch.degree[0], u), &basis_lanes(simd, patch.degree[1], v))
        }
    };
    let inverse = simd.div_f64s(simd.splat_f64s(1.0), w);
    [simd.mul_f64s(x, inverse), simd.mul_f64s(y, inverse), simd.mul_f64s(z, inverse)]
}

#[inline(always)]
fn lane_sums<S: Simd, const COORDINATES: usize>(
    simd: S,
    net: &[DVec4],
    along_u: &[S::f64s],
    along_v: &[S::f64s],
) -> [S::f64s; COORDINATES] {
    let mut total = [simd.splat_f64s(-0.0); COORDINATES];
    for (row, &v) in net.chunks_exact(along_u.len()).zip(along_v) {
        let mut line = [simd.splat_f64s(-0.0); COORDINATES];
        for (point, &u) in row.iter().zip(along_u) {
            let [x, y, z, w] = point.to_array();
            let point = [simd.splat_f64s(x), simd.splat_f64s(y), simd.splat_f64s(z), simd.splat_f64s(w)];
            add_lanes(simd, &mut line, &point, u);
        }
        add_lanes(simd, &mut total, &line, v);
    }
    total
}

/// `sum += values · factor`, for three coordinates or four.
#[inline(always)]
fn add_lanes<S: Simd>(simd: S, sum: &mut [S::f64s], values: &[S::f64s], factor: S::f64s) {
    sum[0] = simd.mul_add_e_f64s(values[0], factor, sum[0]);
    sum[1] = simd.mul_add_e_f64s(values[1], factor, sum[1]);
    sum[2] = simd.mul_add_e_f64s(values[2], factor, sum[2]);
    if let Some(weight) = sum.get_mut(3) {
        *weight = simd.mul_add_e_f64s(values[3], factor, *weight);
    }
}

#[inline(always)]
fn cubic_lanes<S: Simd>(simd: S, t: S::f64s) -> [S::f64s; 4] {
    let s = simd.sub_f64s(simd.splat_f64s(1.0), t);
    let middle = simd.mul_f64s(simd.mul_f64s(s, t), simd.splat_f64s(3.0));
    [
        simd.mul_f64s(simd.mul_f64s(s, s), s),
        simd.mul_f64s(middle, s),
        simd.mul_f64s(middle, t),
        simd.mul_f64s(simd.mul_f64s(t, t), t),
    ]
}

#[inline(always)]
fn basis_lanes<S: Simd>(simd: S, degree: usize, t: S::f64s) -> SmallVec<[S::f64s; 16]> {
    let mut values = SmallVec::<[S::f64s; 16]>::new();
    let (mut rising, mut falling, mut count) = (simd.splat_f64s(1.0), simd.splat_f64s(1.0), 1.0);
    for k in 0..=degree {
        values.push(simd.mul_f64s(rising, simd.splat_f64s(count)));
        rising = simd.mul_f64s(rising, t);
        count = count * (degree - k) as f64 / (k + 1) as f64;
    }
    for value in values.iter_mut().rev() {
        *value = simd.mul_f64s(*value, falling);
        falling = simd.mul_f64s(falling, simd.sub_f64s(simd.splat_f64s(1.0), t));
    }
    values
}
