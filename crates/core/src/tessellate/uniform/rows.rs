//! Evaluates a chart on a grid, from tables of basis values that all its spans share.

use glam::{DVec2, DVec3, DVec4};
use pulp::Simd;

use crate::tessellate::chart::Chart;
use crate::tessellate::kernel::{LANES, Lanes, basis};
use crate::tessellate::piece::Slot;

/// The Bernstein polynomials of one degree and their slopes, at each grid line of a span.
pub(super) struct Table {
    order: usize,
    /// `order` entries for each batch of lines.
    entries: Vec<[Lanes; 2]>,
}

impl Table {
    pub fn new(degree: usize, segments: usize) -> Self {
        let order = degree + 1;
        let mut entries = vec![[[0.0; LANES]; 2]; (segments + 1).div_ceil(LANES) * order];
        // Lanes past the last line repeat it.
        for line in 0..(segments + 1).next_multiple_of(LANES) {
            for (entry, value) in entries[line / LANES * order..].iter_mut().zip(basis(
                degree,
                line.min(segments) as f64 / segments as f64,
                1.0,
            )) {
                (entry[0][line % LANES], entry[1][line % LANES]) = (value[0], value[1]);
            }
        }
        Self { order, entries }
    }

    #[inline(always)]
    fn batch(&self, batch: usize) -> &[[Lanes; 2]] {
        &self.entries[batch * self.order..][..self.order]
    }
}

/// Fills the slot's first vertices, row by row. `lines` are the grid lines in the unit square.
pub(super) fn evaluate(chart: &Chart, lines: &[Vec<f64>; 2], segments: usize, tables: [&Table; 2], slot: &mut Slot) {
    let (width, sign) = (lines[0].len(), slot.sign());
    let us: Vec<f64> = lines[0].iter().map(|&u| chart.surface_uv(DVec2::new(u, 0.0)).x).collect();
    let mut curve = vec![[DVec4::ZERO; 2]; tables[0].order];
    for (row, &v) in lines[1].iter().enumerate() {
        let span_v = (row / segments).min(chart.span_count(1) - 1);
        let own_v = chart.surface_uv(DVec2::new(0.0, v)).y;
        slot.uvs[row * width..].iter_mut().zip(&us).for_each(|(uv, &u)| *uv = DVec2::new(u, own_v));
        for span_u in 0..chart.span_count(0) {
            let first = row * width + span_u * segments;
            let (positions, normals) =
                (&mut slot.positions[first..=first + segments], &mut slot.normals[first..=first + segments]);
            let run = Run {
                chart,
                span: [span_u, span_v],
                line: row - span_v * segments,
                tables,
                sign,
                curve: &mut curve,
                positions,
                normals,
            };
            if !pulp::Arch::new().dispatch(run) {
                let missing = normals
                    .iter_mut()
                    .zip(&lines[0][span_u * segments..])
                    .filter(|(normal, _)| **normal == DVec3::ZERO);
                missing.for_each(|(normal, &u)| *normal = chart.limit_normal(DVec2::new(u, v)) * sign);
            }
        }
    }
}

/// One row of one span.
struct Run<'a> {
    chart: &'a Chart,
    span: [usize; 2],
    line: usize,
    tables: [&'a Table; 2],
    sign: f64,
    /// Room for the row's control points and their slopes across it.
    curve: &'a mut [[DVec4; 2]],
    positions: &'a mut [DVec3],
    normals: &'a mut [DVec3],
}

impl pulp::WithSimd for Run<'_> {
    /// Whether the tangents gave a normal at every point. Where they gave none, it is left zero.
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        match (self.chart.rational, self.curve.len()) {
            (false, 4) => self.evaluate::<S, 3>(simd, 4),
            (_, order) => self.evaluate::<S, 4>(simd, order),
        }
    }
}

impl Run<'_> {
    /// With 3 coordinates, or 4 if there are weights.
    #[inline(always)]
    fn evaluate<S: Simd, const COORDINATES: usize>(self, simd: S, order: usize) -> bool {
        let ((patch, _, width), curve) = (self.chart.span(self.span), &mut self.curve[..order]);
        curve.fill([DVec4::ZERO; 2]);
        for (row, [value, slope]) in patch.net.chunks_exact(order).zip(self.tables[1].batch(self.line / LANES)) {
            for (sum, &point) in curve.iter_mut().zip(row) {
                *sum = [sum[0] + point * value[self.line % LANES], sum[1] + point * slope[self.line % LANES]];
            }
        }

        let singular = self.chart.singular_area * (width.x * width.y).powi(2);
        let mut least_area = simd.splat_f64s(f64::INFINITY);
        for (batch, (positions, normals)) in
            self.positions.chunks_mut(LANES).zip(self.normals.chunks_mut(LANES)).enumerate()
        {
            let mut found = [[[0.0; LANES]; 3]; 2];
            for part in 0..LANES / S::F64_LANES {
                let [mut p, mut du, mut dv] = [[simd.splat_f64s(-0.0); 4]; 3];
                for ([point, across], [value, slope]) in curve.iter().zip(&self.tables[0].batch(batch)[..order]) {
                    let (value, slope) = (S::as_simd_f64s(value).0[part], S::as_simd_f64s(slope).0[part]);
                    for c in 0..COORDINATES {
                        p[c] = simd.add_f64s(p[c], simd.mul_f64s(value, simd.splat_f64s(point[c])));
                        du[c] = simd.add_f64s(du[c], simd.mul_f64s(slope, simd.splat_f64s(point[c])));
                        dv[c] = simd.add_f64s(dv[c], simd.mul_f64s(value, simd.splat_f64s(across[c])));
                    }
                }
                if COORDINATES == 4 {
                    let inverse = simd.div_f64s(simd.splat_f64s(1.0), p[3]);
                    for c in 0..3 {
                        p[c] = simd.mul_f64s(p[c], inverse);
                        du[c] = simd.mul_f64s(simd.sub_f64s(du[c], simd.mul_f64s(p[c], du[3])), inverse);
                        dv[c] = simd.mul_f64s(simd.sub_f64s(dv[c], simd.mul_f64s(p[c], dv[3])), inverse);
                    }
                }
                let (mut cross, mut area) = ([p[0]; 3], simd.splat_f64s(-0.0));
                for c in 0..3 {
                    cross[c] = simd.sub_f64s(
                        simd.mul_f64s(du[(c + 1) % 3], dv[(c + 2) % 3]),
                        simd.mul_f64s(du[(c + 2) % 3], dv[(c + 1) % 3]),
                    );
                    area = simd.add_f64s(area, simd.mul_f64s(cross[c], cross[c]));
                }
                least_area = simd.min_f64s(least_area, area);
                let scale = simd.div_f64s(simd.splat_f64s(self.sign), simd.sqrt_f64s(area));
                let scale = simd.select_f64s(
                    simd.greater_than_f64s(area, simd.splat_f64s(singular)),
                    scale,
                    simd.splat_f64s(0.0),
                );
                for c in 0..3 {
                    S::as_mut_simd_f64s(&mut found[0][c]).0[part] =
                        simd.add_f64s(p[c], simd.splat_f64s(self.chart.origin[c]));
                    S::as_mut_simd_f64s(&mut found[1][c]).0[part] = simd.mul_f64s(cross[c], scale);
                }
            }
            interleave(&found[0], positions);
            interleave(&found[1], normals);
        }
        simd.reduce_min_f64s(least_area) > singular
    }
}

#[inline(always)]
fn interleave([x, y, z]: &[Lanes; 3], vectors: &mut [DVec3]) {
    match vectors.first_chunk_mut::<LANES>() {
        Some(whole) => (0..LANES).for_each(|i| whole[i] = DVec3::new(x[i], y[i], z[i])),
        None => vectors.iter_mut().zip(0..LANES).for_each(|(vector, i)| *vector = DVec3::new(x[i], y[i], z[i])),
    }
}
