//! A point of a mesh, with what the surface is like there.

use glam::{DVec2, DVec3};
use loftsman_spline::{Descent, Probe};

use super::chart::{Chart, Pole};
use super::kernel::Jet;

/// How far into its span a singular point is moved to find a usable frame.
const NUDGE: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub(super) struct SurfacePoint {
    pub uv: DVec2,
    /// The point of the mesh, relative to the chart's origin.
    pub point: DVec3,
    /// From that point to the surface's point at `uv`.
    pub residual: DVec3,
    pub normal: DVec3,
    /// The gradients of u and of v along the surface.
    pub gradients: [DVec3; 2],
    /// If not, the tangents span no plane here, and the frame is that of a point nearby.
    pub regular: bool,
    pub pole: Pole,
    /// How far along the normal the mesh's vertex will be moved from `point`, as a share of the tolerance.
    pub lift: f32,
}

impl SurfacePoint {
    /// The point of the surface at `uv`.
    pub fn at(chart: &Chart, uv: DVec2) -> Self {
        Self::with_jet(
            chart,
            uv,
            #[inline(always)]
            |sample, _| sample,
        )
    }

    /// Runs `then` on the surface point at `uv` and the jet that its frame was taken from.
    #[inline(always)]
    pub fn with_jet<T>(chart: &Chart, uv: DVec2, then: impl FnOnce(Self, &Jet) -> T) -> T {
        let on_boundary = uv.x == 0.0 || uv.x == 1.0 || uv.y == 0.0 || uv.y == 1.0;
        let pole = if on_boundary { chart.pole_at(uv) } else { Pole::default() };
        chart.with_jet(
            uv,
            #[inline(always)]
            |jet| {
                if !pole.exists() && jet.du.cross(jet.dv).length_squared() > chart.singular_area {
                    return then(Self::framed(uv, jet), jet);
                }
                let (sample, jet) = Self::singular(chart, uv, jet.point, pole);
                then(sample, &jet)
            },
        )
    }

    #[cold]
    fn singular(chart: &Chart, uv: DVec2, point: DVec3, pole: Pole) -> (Self, Jet) {
        let (_, local, scale) = chart.locate(uv);
        let inward = local.map(|t| if t <= 0.5 { NUDGE } else { -NUDGE }) / scale;
        let mut jet = chart.jet(uv + inward);
        if !jet.du.cross(jet.dv).length_squared().is_normal() {
            let (du, dv) = chart.limit_normal(uv).any_orthonormal_pair();
            let (du, dv) = (du * chart.extent.x, dv * chart.extent.y);
            jet = Jet { point, du, dv, duu: DVec3::ZERO, duv: DVec3::ZERO, dvv: DVec3::ZERO };
        }
        (Self { point, regular: false, pole, ..Self::framed(uv, &jet) }, jet)
    }

    #[inline(always)]
    fn framed(uv: DVec2, jet: &Jet) -> Self {
        let cross = jet.du.cross(jet.dv);
        let inverse_area = cross.length_recip();
        let normal = cross * inverse_area;
        let gradients = [jet.dv.cross(normal) * inverse_area, normal.cross(jet.du) * inverse_area];
        Self {
            uv,
            point: jet.point,
            residual: DVec3::ZERO,
            normal,
            gradients,
            regular: true,
            pole: Pole::default(),
            lift: 0.0,
        }
    }

    /// The same place on the surface, standing for another point of the mesh.
    pub fn paired_with(self, point: DVec3) -> Self {
        Self { point, residual: self.point + self.residual - point, ..self }
    }

    /// Moves it over the surface towards the point of the mesh that it stands for.
    #[inline]
    pub fn projected(self, chart: &Chart, descent: &Descent) -> Self {
        descent.run(self, |uv| Self::at(chart, uv).paired_with(self.point))
    }

    /// The step in uv that best matches a step in space.
    #[inline(always)]
    pub fn pull_back(&self, step: DVec3) -> DVec2 {
        DVec2::new(self.gradients[0].dot(step), self.gradients[1].dot(step))
    }

    /// As [`Self::pull_back`], when the parameter `fixed` may not change.
    #[inline(always)]
    pub fn pull_back_along(&self, step: DVec3, fixed: Option<usize>) -> DVec2 {
        let mut pulled = self.pull_back(step);
        if let Some(axis) = fixed {
            let skew = self.gradients[0].dot(self.gradients[1]) / self.gradients[axis].length_squared();
            pulled[1 - axis] -= pulled[axis] * skew;
            pulled[axis] = 0.0;
        }
        pulled
    }

    /// The surface's own normal, for the finished mesh.
    pub fn exact_normal(&self, chart: &Chart) -> DVec3 {
        if self.regular { self.normal } else { chart.limit_normal(self.uv) }
    }
}

impl Probe for SurfacePoint {
    #[inline(always)]
    fn uv(&self) -> DVec2 {
        self.uv
    }

    #[inline(always)]
    fn offset(&self) -> DVec3 {
        self.residual
    }

    /// The basis that is dual to the gradients.
    #[inline(always)]
    fn tangents(&self) -> [DVec3; 2] {
        let (du, dv) = (self.gradients[1].cross(self.normal), self.normal.cross(self.gradients[0]));
        let area = du.dot(self.gradients[0]).recip();
        [du * area, dv * area]
    }
}

/// The parameter that stays at 0 or 1 between two points on one side of the unit square.
#[inline(always)]
pub(super) fn shared_side(a: DVec2, b: DVec2) -> Option<usize> {
    let fixed = |a: f64, b: f64| a == b && (a == 0.0 || a == 1.0);
    if fixed(a.x, b.x) { Some(0) } else { fixed(a.y, b.y).then_some(1) }
}
