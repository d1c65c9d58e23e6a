//! A part of a mesh triangle, with the quadratic that pairs its points with points of one span.

use glam::{DVec2, DVec3};
use pulp::Simd;

use super::path::Path;
use super::quartic::{AtNodes, NODES};
use crate::tessellate::chart::Chart;
use crate::tessellate::kernel;
use crate::tessellate::sample::{SurfacePoint, shared_side};

/// The nodes that are not corners.
const EVALUATED: usize = 12;

/// Each corner's barycentric coordinate at each node.
const LINEAR: [[f64; 16]; 3] = {
    let (mut table, mut node) = ([[0.0; 16]; 3], 0);
    while node < NODES.len() {
        let [a, b, c] = NODES[node];
        (table[0][node], table[1][node], table[2][node]) = (a as f64 / 4.0, b as f64 / 4.0, c as f64 / 4.0);
        node += 1;
    }
    table
};

/// Side `k` runs from corner `k` to the next.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub corners: [&'a SurfacePoint; 3],
    pub sides: [Path; 3],
}

impl<'a> Cell<'a> {
    #[inline(always)]
    pub fn new(chart: &Chart, corners @ [a, b, c]: [&'a SurfacePoint; 3]) -> Self {
        Self {
            corners,
            sides: [Path::between(chart, a, b, 0), Path::between(chart, b, c, 0), Path::between(chart, c, a, 0)],
        }
    }

    /// The span that holds the cell, once none of its sides crosses a knot line.
    #[inline(always)]
    pub fn span(&self, chart: &Chart) -> [usize; 2] {
        let low = self.corners[0].uv.min(self.corners[1].uv).min(self.corners[2].uv);
        if chart.patches.len() == 1 { [0, 0] } else { [chart.span_at(0, low.x), chart.span_at(1, low.y)] }
    }

    /// The quadratic's Bézier points at the corners and on the sides, with the span as the unit
    /// square. All lie in it, and so does the quadratic.
    #[inline(always)]
    pub fn net(&self, chart: &Chart, span: [usize; 2]) -> [DVec2; 6] {
        let ([a, b, c], [ab, bc, ca]) = (self.corners, &self.sides);
        let mut net = [a.uv, b.uv, c.uv, ab.control, bc.control, ca.control];
        if chart.patches.len() > 1 {
            let (_, low, width) = chart.span(span);
            net.iter_mut().for_each(|uv| *uv = (*uv - low) / width);
        }
        net
    }

    /// From the mesh to the surface at each node, and about the square of the part of that which is
    /// not along the normal.
    ///
    /// At a node on a side, each sum has only that side's terms, in an order that reversing the
    /// side does not change. So the two cells there get the same bits.
    #[inline(always)]
    pub fn residuals<S: Simd>(
        &self,
        simd: S,
        chart: &Chart,
        span: [usize; 2],
        net: &[DVec2; 6],
    ) -> (AtNodes, [f64; 16]) {
        let patch = chart.span(span).0;
        let (mut residuals, mut sideways, [first, second, third]) = ([[0.0; 16]; 3], [0.0; 16], self.corners);
        for part in 0..EVALUATED.div_ceil(S::F64_LANES) {
            let linear @ [a, b, c] = [
                S::as_simd_f64s(&LINEAR[0]).0[part],
                S::as_simd_f64s(&LINEAR[1]).0[part],
                S::as_simd_f64s(&LINEAR[2]).0[part],
            ];
            let squares = [simd.mul_f64s(a, a), simd.mul_f64s(b, b), simd.mul_f64s(c, c)];
            let products = [simd.mul_f64s(a, b), simd.mul_f64s(b, c), simd.mul_f64s(c, a)];
            let mut uv = [a; 2];
            for axis in 0..2 {
                let corners = blend(simd, squares, [net[0][axis], net[1][axis], net[2][axis]]);
                uv[axis] = simd.add_f64s(
                    corners,
                    blend(simd, products, [2.0 * net[3][axis], 2.0 * net[4][axis], 2.0 * net[5][axis]]),
                );
            }
            let on_surface = kernel::points(simd, patch, chart.rational, uv);
            let [mut residual_squared, mut normal_squared, mut along] = [simd.splat_f64s(-0.0); 3];
            for axis in 0..3 {
                let residual = simd.sub_f64s(
                    on_surface[axis],
                    blend(simd, linear, [first.point[axis], second.point[axis], third.point[axis]]),
                );
                let normal = blend(simd, linear, [first.normal[axis], second.normal[axis], third.normal[axis]]);
                S::as_mut_simd_f64s(&mut residuals[axis]).0[part] = residual;
                residual_squared = simd.add_f64s(residual_squared, simd.mul_f64s(residual, residual));
                normal_squared = simd.add_f64s(normal_squared, simd.mul_f64s(normal, normal));
                along = simd.add_f64s(along, simd.mul_f64s(residual, normal));
            }
            S::as_mut_simd_f64s(&mut sideways).0[part] =
                simd.sub_f64s(residual_squared, simd.div_f64s(simd.mul_f64s(along, along), normal_squared));
        }
        for (axis, residuals) in residuals.iter_mut().enumerate() {
            residuals[EVALUATED..].copy_from_slice(&[
                first.residual[axis],
                second.residual[axis],
                third.residual[axis],
                0.0,
            ]);
        }
        (residuals, sideways)
    }

    /// Whether side `k` slides so much that a better path is worth finding. The square of a slide
    /// may be `allowed`, and anything where that of the whole residual is below `room`.
    pub fn slides(&self, k: usize, residuals: &AtNodes, allowed: f64, room: f64) -> bool {
        let (from, to) = (self.corners[k], self.corners[(k + 1) % 3]);
        let on_boundary = shared_side(from.uv, to.uv).is_some();
        let slides_at = |step: usize| {
            let (near, far) = (0.75 - 0.25 * step as f64, 0.25 + 0.25 * step as f64);
            let residual = at_node(residuals, 3 * k + step);
            // Subtract the endpoint residuals.
            let sliding = residual - (from.residual * near + to.residual * far);
            if residual.length_squared() <= room {
                return false;
            }
            if on_boundary {
                let chord = to.point - from.point;
                return sliding.dot(chord).powi(2) > allowed * chord.length_squared();
            }
            let normal = from.normal * near + to.normal * far;
            sliding.dot(normal).powi(2) < (sliding.length_squared() - allowed) * normal.length_squared()
        };
        (0..3).any(slides_at)
    }
}

#[inline(always)]
fn blend<S: Simd>(simd: S, shares: [S::f64s; 3], [a, b, c]: [f64; 3]) -> S::f64s {
    let first_two =
        simd.add_f64s(simd.mul_f64s(shares[0], simd.splat_f64s(a)), simd.mul_f64s(shares[1], simd.splat_f64s(b)));
    simd.add_f64s(first_two, simd.mul_f64s(shares[2], simd.splat_f64s(c)))
}

#[inline(always)]
pub(super) fn at_node([x, y, z]: &AtNodes, node: usize) -> DVec3 {
    DVec3::new(x[node], y[node], z[node])
}
