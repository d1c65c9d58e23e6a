//! One knot span of a surface in Bézier form: the unit that all numerical work is done on.

use glam::{DVec2, DVec3, DVec4};

use super::{Local, bezier};

/// A rational Bézier patch over the unit square.
#[derive(Clone, Debug)]
pub struct Patch {
    /// In u and in v.
    pub degree: [usize; 2],
    /// Homogeneous points about some nearby origin; u runs fastest.
    pub net: Vec<DVec4>,
}

/// The partial derivatives of a surface at a point, up to some total order.
pub struct Partials {
    order: usize,
    values: smallvec::SmallVec<[DVec3; 9]>,
}

impl Partials {
    /// Divides out the weight by Leibniz's rule; `homogeneous(a, b)` is ∂ᵃ⁺ᵇ(w·S, w)/∂uᵃ∂vᵇ.
    pub fn of_quotient(order: usize, mut homogeneous: impl FnMut(usize, usize) -> DVec4) -> Self {
        let size = (order + 1) * (order + 1);
        let mut weights = smallvec::SmallVec::<[f64; 9]>::from_elem(0.0, size);
        let mut partials = Self { order, values: smallvec::smallvec![DVec3::ZERO; size] };
        for b in 0..=order {
            for a in 0..=order - b {
                let h = homogeneous(a, b);
                weights[b * (order + 1) + a] = h.w;
                let mut rest = h.truncate();
                for (i, j) in (0..=b).flat_map(|j| (0..=a).map(move |i| (i, j))).skip(1) {
                    let count = bezier::binomial(a, i) * bezier::binomial(b, j);
                    rest -= partials.get(a - i, b - j) * (count * weights[j * (order + 1) + i]);
                }
                partials.values[b * (order + 1) + a] = rest / weights[0];
            }
        }
        partials
    }

    pub fn get(&self, along_u: usize, along_v: usize) -> DVec3 {
        self.values[along_v * (self.order + 1) + along_u]
    }
}

impl Patch {
    /// The rows of the net, each of which runs along u.
    pub fn rows(&self) -> impl Iterator<Item = &[DVec4]> {
        self.net.chunks_exact(self.degree[0] + 1)
    }

    /// The point `across` steps along `axis` and `along` steps along the other axis.
    pub fn at(&self, axis: usize, across: usize, along: usize) -> DVec4 {
        let (i, j) = if axis == 0 { (across, along) } else { (along, across) };
        self.net[j * (self.degree[0] + 1) + i]
    }

    /// The control points with their weights divided out. The patch lies in their convex hull.
    pub fn hull(&self) -> impl Iterator<Item = DVec3> + Clone + '_ {
        self.net.iter().map(|h| h.truncate() / h.w)
    }

    /// The point and both tangents.
    pub fn point_and_tangents(&self, uv: DVec2) -> [DVec3; 3] {
        match self.degree {
            [..4, ..4] => self.through_rows(uv, &mut [DVec4::ZERO; 4], &mut [DVec4::ZERO; 4]),
            [..16, ..16] => self.by_basis(uv, [&mut [0.0; 32], &mut [0.0; 32]]),
            [p, q] => self.by_basis(uv, [&mut vec![0.0; 2 * p + 2], &mut vec![0.0; 2 * q + 2]]),
        }
    }

    /// De Casteljau's algorithm would take the square of the degree for each row. There is `room` for each axis's
    /// Bernstein polynomials and their slopes.
    #[inline(always)]
    fn by_basis(&self, uv: DVec2, room: [&mut [f64]; 2]) -> [DVec3; 3] {
        let mut axis = 0;
        let [(along_u, by_u), (along_v, by_v)] = room.map(|room| {
            let (degree, t) = (self.degree[axis], uv[axis]);
            let (values, slopes) = room[..2 * degree + 2].split_at_mut(degree + 1);
            bezier::basis(t, &mut values[..degree]);
            for index in 0..degree {
                (slopes[index], slopes[index + 1]) =
                    (slopes[index] - degree as f64 * values[index], degree as f64 * values[index]);
            }
            bezier::raise_basis(t, values);
            axis += 1;
            (&*values, &*slopes)
        });
        let [mut value, mut du, mut dv] = [DVec4::ZERO; 3];
        for ((row, &share), &slope) in self.rows().zip(along_v).zip(by_v) {
            let [mut sum, mut sum_by_u] = [DVec4::ZERO; 2];
            for ((&point, &share), &slope) in row.iter().zip(along_u).zip(by_u) {
                (sum, sum_by_u) = (sum + point * share, sum_by_u + point * slope);
            }
            (value, du, dv) = (value + sum * share, du + sum_by_u * share, dv + sum * slope);
        }
        let point = value.truncate() / value.w;
        [point, (du.truncate() - point * du.w) / value.w, (dv.truncate() - point * dv.w) / value.w]
    }

    /// `values` and `slopes` have room for one of each row.
    #[inline(always)]
    fn through_rows(&self, uv: DVec2, values: &mut [DVec4], slopes: &mut [DVec4]) -> [DVec3; 3] {
        let (values, slopes) = (&mut values[..=self.degree[1]], &mut slopes[..=self.degree[1]]);
        for ((value, slope), row) in values.iter_mut().zip(slopes.iter_mut()).zip(self.rows()) {
            (*value, *slope) = bezier::value_and_slope(row, uv.x);
        }
        let (value, along_v) = bezier::value_and_slope(values, uv.y);
        let along_u = bezier::value_and_slope(slopes, uv.y).0;
        let point = value.truncate() / value.w;
        let tangent = |slope: DVec4| (slope.truncate() - point * slope.w) / value.w;
        [point, tangent(along_u), tangent(along_v)]
    }

    /// The derivatives at a point, up to a total order.
    pub fn partials(&self, uv: DVec2, order: usize) -> Partials {
        let rows: Local<_> = self.rows().map(|row| bezier::derivatives(row, uv.x, order)).collect();
        let columns: Local<_> = (0..=order)
            .map(|a| bezier::derivatives(&rows.iter().map(|row| row[a]).collect::<Local<_>>(), uv.y, order - a))
            .collect();
        Partials::of_quotient(order, |a, b| columns[a][b])
    }

    /// Applies `change` to each line of control points that runs along `axis`.
    pub fn change_lines(&mut self, axis: usize, mut change: impl FnMut(&mut [DVec4])) {
        let width = self.degree[0] + 1;
        if axis == 0 {
            self.net.chunks_exact_mut(width).for_each(change);
            return;
        }
        for i in 0..width {
            let mut column: Local<DVec4> = self.net[i..].iter().step_by(width).copied().collect();
            change(&mut column);
            self.net[i..].iter_mut().step_by(width).zip(column).for_each(|(old, new)| *old = new);
        }
    }

    /// The part between two corners of the unit square.
    pub fn part(&self, low: DVec2, high: DVec2) -> Self {
        let mut part = self.clone();
        let width = self.degree[0] + 1;
        part.net.chunks_exact_mut(width).for_each(|row| bezier::restrict(row, 1, low.x, high.x));
        bezier::restrict(&mut part.net, width, low.y, high.y);
        part
    }

    /// The same patch with degree 1 along each axis along which it is linear.
    pub fn lowered(&self, is_linear: [bool; 2]) -> Self {
        let [across, up] = [0, 1].map(|axis| if is_linear[axis] { self.degree[axis] } else { 1 });
        let net = self.rows().step_by(up).flat_map(|row| row.iter().step_by(across)).copied().collect();
        Self { degree: [self.degree[0] / across, self.degree[1] / up], net }
    }

    /// The same patch with each degree raised to at least `degree`.
    pub fn elevated_to(self, least: usize) -> Self {
        let ([p, q], degree) = (self.degree, self.degree.map(|degree| degree.max(least)));
        if degree == self.degree {
            return self;
        }
        let (width, mut net) = (degree[0] + 1, vec![DVec4::ZERO; (degree[0] + 1) * (degree[1] + 1)]);
        for (old, new) in self.rows().zip(net.chunks_exact_mut(width)) {
            new[..=p].copy_from_slice(old);
            (p..degree[0]).for_each(|from| bezier::elevate(&mut new[..from + 2], 1));
        }
        (q..degree[1]).for_each(|from| bezier::elevate(&mut net[..(from + 2) * width], width));
        Self { degree, net }
    }
}
