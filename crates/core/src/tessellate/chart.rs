//! A subface as a function on the unit square, ready to be evaluated fast.

use glam::{DVec2, DVec3};
use loftsman_space::Bounds;
use loftsman_spline::bezier::mix;
use loftsman_spline::{Patch, Span, Surface};

use super::analytic::Revolution;
use super::kernel::{self, Jet};
use crate::model::{Analytic, Coedge, Pcurve, Side, Subface};

/// Tangents that span less than this share of the usual area give no reliable normal.
const SINGULAR: f64 = 1e-9;

/// A tangent and a twist that span this share of the squared size give a pole's normal.
const CLEAR_TWIST: f64 = 1e-3;

/// A pole's side is moved this far out of the unit square for triangulating. Edges to it then run
/// along one parameter line, as they do on the surface.
const POLE_DISTANCE: f64 = 1e7;

/// Points are relative to [`Self::origin`], so that a model far away meshes as well as a near one.
pub(super) struct Chart {
    pub origin: DVec3,
    /// The subface's ranges of u and v in its surface.
    pub ranges: [[f64; 2]; 2],
    /// For u and for v, where each span starts in the unit square, and then 1.
    pub breaks: [Vec<f64>; 2],
    /// With u running fastest. Degrees below 3 are raised to it, so that one fast path serves them.
    pub patches: Vec<Patch>,
    pub rational: bool,
    /// The diagonal of the control points' box.
    pub size: f64,
    /// About how long the subface is along u and along v.
    pub extent: DVec2,
    /// An allowance for the rounding of any point, evaluated here and moved back by the origin.
    pub rounding: f64,
    /// Below this, |Su × Sv|² counts as zero.
    pub singular_area: f64,
    /// For u and for v, whether the subface meets itself at a seam after going right across.
    pub wraps: [bool; 2],
    /// For u and for v, whether the degree was 1 before it was raised.
    pub is_linear: [bool; 2],
    /// If the surface has just four control points and no weights, how far it is from a parallelogram.
    pub twist: Option<f64>,
    /// If it is a part of a cylinder, cone, sphere or torus.
    pub revolution: Option<Box<Revolution>>,
    /// For each side, the pole that it is a part of.
    poles: [Pole; 4],
    /// How far the points of a pole's side are from being one point.
    pub pole_spread: f64,
}

/// A set of neighbouring sides that are collapsed to one point; empty anywhere else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pole(u8);

impl Pole {
    pub fn exists(self) -> bool {
        self.0 != 0
    }

    pub fn sides(self) -> impl Iterator<Item = Side> {
        Side::ALL.into_iter().filter(move |&side| self.0 >> side as u8 & 1 == 1)
    }

    /// The sum of the outward directions of the pole's sides that `uv` lies on.
    pub fn outward(self, uv: DVec2) -> DVec2 {
        self.sides().filter(|side| uv[1 - side.along()] == side.end() as f64).map(Side::outward).sum()
    }

    /// A box grown towards all the pole's sides, until all of it has reached one of them.
    pub fn shadow(self, low: DVec2, high: DVec2) -> (DVec2, DVec2) {
        let depth = |side: Side| if side.end() == 0 { high[1 - side.along()] } else { 1.0 - low[1 - side.along()] };
        let depth = self.sides().map(depth).fold(1.0, f64::min);
        let (low, high) = self
            .sides()
            .map(|side| side.outward() * depth)
            .fold((low, high), |(a, b), step| (a.min(low + step), b.max(high + step)));
        (low.max(DVec2::ZERO), high.min(DVec2::ONE))
    }

    /// The point of the pole's sides that is nearest to `uv`.
    pub fn foot(self, uv: DVec2) -> DVec2 {
        let feet = self.sides().map(|side| side.point(uv[side.along()]));
        feet.min_by(|a, b| a.distance_squared(uv).total_cmp(&b.distance_squared(uv))).unwrap_or(uv)
    }
}

impl Chart {
    pub fn new(surface: &Surface, analytic: Option<&Analytic>, subface: &Subface) -> Self {
        let ranges = subface.ranges;
        let spans = [0, 1].map(|axis| surface.axes()[axis].spans_in(ranges[axis]).collect::<Vec<_>>());
        let origin = surface.point(DVec2::new(ranges[0][0], ranges[1][0]));
        let pairs = spans[1].iter().flat_map(|&v| spans[0].iter().map(move |&u| [u, v]));
        let patches: Vec<_> = pairs.map(|spans| surface.patch(spans, origin).elevated_to(3)).collect();
        loftsman_space::work::count(patches.len());
        let starts = |axis: usize| spans[axis].iter().map(|span: &Span| span.range[0]).chain([ranges[axis][1]]);

        let bounds = Bounds::around(patches.iter().flat_map(Patch::hull));
        let size = bounds.diagonal();
        let extent = DVec2::from([0, 1].map(|axis| {
            patches.iter().map(|patch| polygon_length(patch, axis)).sum::<f64>() / spans[1 - axis].len() as f64
        }));
        let resolution = Bounds::around([origin]).grown(size).resolution();
        let degree = (patches[0].degree[0] + patches[0].degree[1]) as f64;
        let singular_area = (SINGULAR * extent.x * extent.y).max(16.0 * resolution * extent.max_element()).powi(2);
        let mut chart = Self {
            origin,
            ranges,
            breaks: [0, 1].map(|axis| starts(axis).map(|t| unit(ranges[axis], t)).collect()),
            patches,
            rational: surface.weights().is_some_and(|weights| weights.iter().any(|&weight| weight != 1.0)),
            size,
            extent,
            rounding: 2.0 * resolution + 16.0 * degree * f64::EPSILON * size,
            singular_area,
            wraps: [[Side::Left, Side::Right], [Side::Bottom, Side::Top]].map(|sides| meet(subface, sides)),
            is_linear: surface.axes().each_ref().map(|knots| knots.degree() == 1),
            twist: match (surface.points(), surface.weights()) {
                (&[a, b, c, d], None) => Some((b - a).distance(d - c)),
                _ => None,
            },
            revolution: None,
            poles: poles(subface),
            pole_spread: 0.0,
        };
        for side in Side::ALL.into_iter().filter(|&side| chart.poles[side as usize].exists()) {
            let spread = Bounds::around([0.0, 0.3, 0.7, 1.0].map(|t| chart.jet(side.point(t)).point)).diagonal();
            chart.pole_spread = chart.pole_spread.max(spread);
        }
        chart.revolution = analytic.filter(|_| chart.rational).and_then(|analytic| {
            let samples = [DVec2::ZERO, DVec2::new(0.38, 0.72), DVec2::ONE].map(|uv| chart.jet(uv).point);
            let turn = DVec2::new(chart.turn(0), chart.turn(1));
            Revolution::new(analytic, origin, samples, turn, [size, chart.rounding]).map(Box::new)
        });
        chart
    }

    /// On a surface of revolution, the most radians that the lines along an axis turn by in one unit.
    fn turn(&self, axis: usize) -> f64 {
        let of_span = |span: usize| {
            let (patch, _, width) = self.span(if axis == 0 { [span, 0] } else { [0, span] });
            let point = |i: usize, line: usize| patch.at(axis, i, line).truncate() / patch.at(axis, i, line).w;
            let legs = |line| [0, patch.degree[axis] - 1].map(|i| point(i + 1, line) - point(i, line));
            // One of the two sides may be a pole.
            let [a, b] = [legs(0), legs(patch.degree[1 - axis])];
            let [first, last] = if a[0].length_squared() > b[0].length_squared() { a } else { b };
            first.cross(last).length().atan2(first.dot(last)) / width[axis]
        };
        (0..self.span_count(axis)).filter(|_| !self.is_linear[axis]).map(of_span).fold(0.0, f64::max)
    }

    /// Whether it is a parallelogram, but for rounding.
    pub fn is_parallelogram(&self) -> bool {
        self.twist.is_some_and(|twist| twist <= self.rounding)
    }

    pub fn has_pole(&self) -> bool {
        self.poles.iter().any(|pole| pole.exists())
    }

    /// Where the parameter `t` of a coedge lies in the unit square.
    pub fn along(&self, coedge: &Coedge, t: f64) -> DVec2 {
        match &coedge.pcurve {
            Pcurve::Side(side) => side.point(unit(self.ranges[side.along()], t)),
            Pcurve::Trim(trim) => self.unit_uv(trim.uv(t)),
        }
    }

    /// The way that the parameter of a coedge rises, in the unit square.
    pub fn direction(&self, coedge: &Coedge, t: f64) -> DVec2 {
        match &coedge.pcurve {
            Pcurve::Side(side) => DVec2::AXES[side.along()],
            Pcurve::Trim(trim) => {
                trim.curve.point_and_tangent(t).1.truncate() / DVec2::from(self.ranges.map(|[low, high]| high - low))
            }
        }
    }

    /// Where a point is in the plane that the subface is triangulated in, which has its poles far away.
    pub fn in_plane(&self, uv: DVec2) -> DVec2 {
        if self.has_pole() { uv + self.pole_at(uv).outward(uv) * POLE_DISTANCE } else { uv }
    }

    /// The surface's own parameters at a point of the unit square.
    #[inline]
    pub fn surface_uv(&self, uv: DVec2) -> DVec2 {
        let [u, v] = self.ranges;
        DVec2::new(mix(u[0], u[1], uv.x).clamp(u[0], u[1]), mix(v[0], v[1], uv.y).clamp(v[0], v[1]))
    }

    /// The inverse of [`Self::surface_uv`].
    pub fn unit_uv(&self, uv: DVec2) -> DVec2 {
        DVec2::new(unit(self.ranges[0], uv.x), unit(self.ranges[1], uv.y))
    }

    /// About how far a point moves when its parameters in the surface are rounded.
    pub fn parameter_rounding(&self) -> f64 {
        let share = |[low, high]: [f64; 2]| 8.0 * f64::EPSILON * low.abs().max(high.abs()) / (high - low);
        DVec2::from(self.ranges.map(share)).dot(self.extent)
    }

    pub fn pole_at(&self, uv: DVec2) -> Pole {
        if !self.has_pole() {
            return Pole::default();
        }
        let touched = Side::ALL.into_iter().filter(|side| uv[1 - side.along()] == side.end() as f64);
        Pole(touched.fold(0, |all, side| all | self.poles[side as usize].0))
    }

    pub fn span_count(&self, axis: usize) -> usize {
        self.breaks[axis].len() - 1
    }

    /// The span that holds `t`: at a break, the one after it.
    #[inline(always)]
    pub fn span_at(&self, axis: usize, t: f64) -> usize {
        let inner = &self.breaks[axis][1..self.breaks[axis].len() - 1];
        inner.partition_point(|&start| start <= t)
    }

    /// Where a point of the unit square is, counted in knot spans.
    pub fn in_spans(&self, uv: DVec2) -> DVec2 {
        let spans = [0, 1].map(|axis| self.span_at(axis, uv[axis]));
        let (_, low, width) = self.span(spans);
        DVec2::from(spans.map(|span| span as f64)) + (uv - low) / width
    }

    /// The spans that the inside of an interval touches.
    #[inline(always)]
    pub fn spans_between(&self, axis: usize, low: f64, high: f64) -> std::ops::Range<usize> {
        let first = self.span_at(axis, low);
        let inner = &self.breaks[axis][first + 1..self.breaks[axis].len() - 1];
        first..first + 1 + inner.iter().take_while(|&&start| start < high).count()
    }

    /// The breaks from the last one at or before two values to the first one at or after them.
    #[inline(always)]
    pub fn breaks_around(&self, axis: usize, a: f64, b: f64) -> &[f64] {
        let breaks = &self.breaks[axis];
        let first = breaks[1..].partition_point(|&start| start <= a.min(b));
        &breaks[first..=first + breaks[first..breaks.len() - 1].partition_point(|&start| start < a.max(b))]
    }

    /// A span's patch, its first corner in the unit square, and its width.
    #[inline(always)]
    pub fn span(&self, [i, j]: [usize; 2]) -> (&Patch, DVec2, DVec2) {
        let [u, v] = &self.breaks;
        let low = DVec2::new(u[i], v[j]);
        (&self.patches[j * (u.len() - 1) + i], low, DVec2::new(u[i + 1], v[j + 1]) - low)
    }

    /// The patch at `uv`, the place in it, and the derivative of that place by `uv`.
    #[inline(always)]
    pub fn locate(&self, uv: DVec2) -> (&Patch, DVec2, DVec2) {
        if let [patch] = &self.patches[..] {
            return (patch, uv, DVec2::ONE);
        }
        let (patch, low, width) = self.span([self.span_at(0, uv.x), self.span_at(1, uv.y)]);
        (patch, (uv - low) / width, width.recip())
    }

    pub fn jet(&self, uv: DVec2) -> Jet {
        self.with_jet(
            uv,
            #[inline(always)]
            |jet| *jet,
        )
    }

    /// Runs `then` on the jet while that is still in registers.
    #[inline(always)]
    pub fn with_jet<T>(&self, uv: DVec2, then: impl FnOnce(&Jet) -> T) -> T {
        let (patch, local, scale) = self.locate(uv);
        kernel::vectorised(
            #[inline(always)]
            || {
                then(&match self.twist {
                    Some(_) => kernel::bilinear_jet(patch, uv),
                    None => kernel::jet(patch, self.rational, local, scale),
                })
            },
        )
    }

    /// The normal where the tangents give none: their limit, or else that of the nearest place that
    /// has one.
    pub fn limit_normal(&self, uv: DVec2) -> DVec3 {
        let pole = self.pole_at(uv);
        // At most poles the tangent along the side grows as the twist does, which is quick to find.
        if let Some(side) = pole.sides().next().filter(|_| pole.0.is_power_of_two()) {
            let jet = self.jet(uv);
            let twist = if side.end() == 0 { jet.duv } else { -jet.duv };
            let normal = if side.along() == 0 { twist.cross(jet.dv) } else { jet.du.cross(twist) };
            if normal.length() > CLEAR_TWIST * self.size * self.size {
                return normal.normalize();
            }
        }
        let blur = self.rounding.max(if pole.exists() { self.pole_spread } else { 0.0 });
        let at = |uv: DVec2, blur: f64| {
            let (patch, local, _) = self.locate(uv);
            patch.normal(local, blur)
        };
        let inward = |share: f64| at(uv.lerp(DVec2::new(0.47, 0.52), share), 0.0);
        at(uv, blur).or_else(|| [1e-6, 1e-4, 1e-2, 0.1, 0.5, 1.0].into_iter().find_map(inward)).unwrap_or(DVec3::Z)
    }

    /// The farthest that the surface over a box of the unit square can be from `point`.
    pub fn farthest_from(&self, point: DVec3, low: DVec2, high: DVec2) -> f64 {
        let mut farthest = 0.0f64;
        for j in self.spans_between(1, low.y, high.y) {
            for i in self.spans_between(0, low.x, high.x) {
                let (patch, corner, width) = self.span([i, j]);
                let local = |uv: DVec2| ((uv - corner) / width).clamp(DVec2::ZERO, DVec2::ONE);
                farthest =
                    patch.part(local(low), local(high)).hull().fold(farthest, |far, p| far.max(p.distance(point)));
            }
        }
        farthest
    }
}

fn unit([low, high]: [f64; 2], t: f64) -> f64 {
    ((t - low) / (high - low)).clamp(0.0, 1.0)
}

/// The mean length of the control polygons that run along `axis`.
fn polygon_length(patch: &Patch, axis: usize) -> f64 {
    let point = |i, j| patch.at(axis, i, j).truncate() * patch.at(axis, i, j).w.recip();
    let mut length = 0.0;
    for j in 0..=patch.degree[1 - axis] {
        let mut last = point(0, j);
        for i in 1..=patch.degree[axis] {
            length += std::mem::replace(&mut last, point(i, j)).distance(last);
        }
    }
    length / (patch.degree[1 - axis] + 1) as f64
}

fn meet(subface: &Subface, sides: [Side; 2]) -> bool {
    let edges = |side: Side| {
        subface.boundary.iter().filter(move |coedge| coedge.side() == Some(side)).filter_map(|coedge| coedge.edge)
    };
    edges(sides[0]).any(|edge| edges(sides[1]).any(|other| other == edge))
}

fn poles(subface: &Subface) -> [Pole; 4] {
    let mut masks = Side::ALL.map(|side| u8::from(subface.poles[side as usize]) << side as u8);
    // Twice round the square carries each side's bit to every side that it is chained to.
    for (a, b) in (0..8).map(|side| (side % 4, (side + 1) % 4)) {
        if masks[a] != 0 && masks[b] != 0 {
            masks[a] |= masks[b];
            masks[b] = masks[a];
        }
    }
    masks.map(Pole)
}
