//! Areas and volumes by quadrature, which tell a shell's outside from its inside.

use glam::{DVec2, DVec3};

use super::Course;
use super::panel::Stretch;
use crate::spline::bezier::mix;
use crate::spline::{QUADRATURE, Span, Surface};

/// Integrals over a panel, from which the volume behind it follows.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    origin: DVec3,
    pub area: f64,
    /// ∫ n dA.
    normal: DVec3,
    /// ∫ (x − origin)·n dA.
    flux: f64,
    /// The greatest distance across the panel, in its narrower direction.
    pub width: f64,
}

impl Moments {
    /// The signed volume of the cone from `apex` to the panel.
    pub fn volume_from(&self, apex: DVec3) -> f64 {
        (self.flux + (self.origin - apex).dot(self.normal)) / 3.0
    }

    /// Those of the part of this panel inside a border. By Green's theorem each is an integral round
    /// the border, by v, of the integral by u up to it.
    pub fn within(&self, surface: &Surface, ranges: [[f64; 2]; 2], border: &[Stretch]) -> Self {
        let mut sum = Self { origin: self.origin, width: self.width, ..Self::default() };
        let nodes = |span: Span| {
            QUADRATURE.map(|(share, weight)| (mix(span.range[0], span.range[1], share), weight * span.width()))
        };
        for stretch in border {
            let spans: Vec<_> = match &stretch.course {
                Course::Side(side) if side.along() == 0 => continue,
                Course::Side(_) => stretch.curve.knots().spans().collect(),
                Course::Trim(trace) => trace.curve.knots().spans().collect(),
            };
            for (t, weight) in spans.into_iter().flat_map(nodes) {
                let (uv, pace) = match &stretch.course {
                    Course::Side(side) => (DVec2::new(ranges[0][side.end()], t), 1.0),
                    Course::Trim(trace) => (trace.uv(t), trace.curve.point_and_tangent(t).1.y),
                };
                let weight = weight * if stretch.rises { pace } else { -pace };
                for (u, along) in
                    surface.axes()[0].spans_in([ranges[0][0], uv.x]).filter(|_| pace != 0.0).flat_map(nodes)
                {
                    let [point, du, dv] = surface.point_and_tangents(uv.with_x(u));
                    sum.area += du.cross(dv).length() * (weight * along);
                    sum.normal += du.cross(dv) * (weight * along);
                    sum.flux += (point - self.origin).dot(du.cross(dv)) * (weight * along);
                }
            }
        }
        sum
    }

    pub fn of(surface: &Surface, ranges: [[f64; 2]; 2], origin: DVec3) -> Self {
        let [u, v] = surface.axes();
        let mut sum = Self { origin, ..Self::default() };
        for spans in v.spans_in(ranges[1]).flat_map(|v| u.spans_in(ranges[0]).map(move |u| [u, v])) {
            let patch = surface.patch(spans, origin);
            let stretch = [0, 1].map(|axis| (ranges[axis][1] - ranges[axis][0]) / spans[axis].width());
            for (v, v_weight) in QUADRATURE {
                for (u, u_weight) in QUADRATURE {
                    let [point, du, dv] = patch.point_and_tangents(DVec2::new(u, v));
                    let normal = du.cross(dv) * (u_weight * v_weight);
                    sum.area += normal.length();
                    sum.normal += normal;
                    sum.flux += point.dot(normal);
                    let (du, dv) = (du * stretch[0], dv * stretch[1]);
                    sum.width = sum
                        .width
                        .max((du.cross(dv).length_squared() / du.length_squared().max(dv.length_squared())).sqrt());
                }
            }
        }
        sum
    }
}
