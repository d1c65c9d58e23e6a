//! Points and normals of one surface at many parameters, keeping what one shares with the next.

use glam::{DVec2, DVec3, DVec4};

use super::{Knots, Span, Surface};

/// Tangents are trusted if their cross product is at least this share of their lengths, and of the span's size.
const WELL_APART: f64 = 1e-6;

/// And if they are this many spacings of `f64` long, which is above the noise of any degree.
const ABOVE_ROUNDING: f64 = 1e3;

/// Evaluates a surface with no allocation. It is quickest along a line of constant u, and gives the same in any order.
pub struct Evaluator<'a> {
    surface: &'a Surface,
    axes: [Axis<'a>; 2],
    /// The first control point of the present spans.
    origin: DVec3,
    /// About that, the homogeneous control points of the isocurve at the present u, and their derivatives by u.
    line: Vec<[DVec4; 2]>,
}

/// The basis functions of one parameter where they were last asked for.
struct Axis<'a> {
    knots: &'a Knots,
    t: f64,
    span: Span,
    /// Each one's value and slope.
    basis: Vec<[f64; 2]>,
}

impl<'a> Axis<'a> {
    fn new(knots: &'a Knots) -> Self {
        Self { knots, t: f64::NAN, span: knots.span_at(knots.domain()[0]), basis: vec![[0.0; 2]; knots.degree() + 1] }
    }

    #[inline(always)]
    fn move_to(&mut self, t: f64) {
        if t == self.t {
            return;
        }
        if !(self.span.range[0] <= t && t < self.span.range[1]) {
            self.span = self.knots.span_at(t);
        }
        self.t = t;
        let knots = &self.knots.values()[self.span.first + 1..];
        // A length that is known lets the loops unroll.
        match self.basis.len() {
            3 => cox_de_boor(knots, t, &mut self.basis[..3]),
            4 => cox_de_boor(knots, t, &mut self.basis[..4]),
            _ => cox_de_boor(knots, t, &mut self.basis),
        }
    }
}

/// `knots` starts at the second knot of the first function.
#[inline(always)]
fn cox_de_boor(knots: &[f64], t: f64, basis: &mut [[f64; 2]]) {
    let degree = basis.len() - 1;
    let knots = &knots[..2 * degree];
    basis[0][0] = 1.0;
    for level in 1..=degree {
        let mut carried = [0.0; 2];
        for i in 0..level {
            let (low, high, value) = (knots[degree + i - level], knots[degree + i], basis[i][0]);
            let share = (t - low) / (high - low);
            let slope = if level == degree { value * (degree as f64 / (high - low)) } else { 0.0 };
            basis[i] = [carried[0] + value * (1.0 - share), carried[1] - slope];
            carried = [value * share, slope];
        }
        basis[level] = carried;
    }
}

impl<'a> Evaluator<'a> {
    /// It costs next to nothing to make, so each thread can have its own.
    pub fn new(surface: &'a Surface) -> Self {
        let axes = surface.knots.each_ref().map(Axis::new);
        Self { surface, line: vec![[DVec4::ZERO; 2]; axes[1].basis.len()], axes, origin: DVec3::ZERO }
    }

    /// As [`Surface::point_and_tangents`].
    #[inline]
    pub fn point_and_tangents(&mut self, uv: DVec2) -> [DVec3; 3] {
        let [offset, du, dv] = self.about_origin(uv);
        [self.origin + offset, du, dv]
    }

    /// As [`Surface::point`] and [`Surface::normal`].
    #[inline]
    pub fn point_and_normal(&mut self, uv: DVec2) -> (DVec3, Option<DVec3>) {
        let [offset, du, dv] = self.about_origin(uv);
        let (du, dv) = (du * self.axes[0].span.width(), dv * self.axes[1].span.width());
        let (cross, speed) = (du.cross(dv), du.length_squared() + dv.length_squared());
        let noise = WELL_APART * WELL_APART * (speed + offset.length_squared())
            + (ABOVE_ROUNDING * f64::EPSILON).powi(2) * self.origin.length_squared();
        let area = cross.length_squared();
        let normal = if area > noise * speed { Some(cross * area.sqrt().recip()) } else { self.surface.normal(uv) };
        (self.origin + offset, normal)
    }

    #[inline(always)]
    fn about_origin(&mut self, uv: DVec2) -> [DVec3; 3] {
        let before = (self.axes[0].t, self.axes[1].span.first);
        self.axes[0].move_to(uv.x);
        self.axes[1].move_to(uv.y);
        if before != (uv.x, self.axes[1].span.first) {
            self.make_line();
        }
        let [mut value, mut du, mut dv] = [DVec4::ZERO; 3];
        for (&[point, by_u], &[share, slope]) in self.line.iter().zip(&self.axes[1].basis) {
            (value, du, dv) = (value + point * share, du + by_u * share, dv + point * slope);
        }
        if self.surface.weights().is_none() {
            return [value.truncate(), du.truncate(), dv.truncate()];
        }
        let scale = value.w.recip();
        let point = value.truncate() * scale;
        [point, (du.truncate() - point * du.w) * scale, (dv.truncate() - point * dv.w) * scale]
    }

    fn make_line(&mut self) {
        let ([u, v], control) = (&self.axes, &self.surface.control);
        let width = u.knots.point_count();
        let first = v.span.first * width + u.span.first;
        self.origin = control.points[first];
        for (row, sums) in self.line.iter_mut().enumerate() {
            let [mut sum, mut by_u] = [DVec4::ZERO; 2];
            for (column, &[share, slope]) in u.basis.iter().enumerate() {
                let point = control.homogeneous(first + row * width + column, self.origin);
                (sum, by_u) = (sum + point * share, by_u + point * slope);
            }
            *sums = [sum, by_u];
        }
    }
}
