//! Circular arcs as rational quadratics, and the exact surfaces that are made by moving a curve.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DAffine3, DVec2, DVec3};
use loftsman_space::Bounds;

use super::bezier::mix;
use super::{Curve, Knots, SplineError, Surface};

/// A surface is closed if two opposite sides are within this share of its size.
const CLOSED: f64 = 1e-5;

/// A range of angles in equal arcs of at most a right angle. The knots are the angles at their ends.
#[derive(Clone, Copy)]
pub struct Arcs {
    range: [f64; 2],
    count: usize,
}

impl Arcs {
    /// The range rises by no more than a full turn.
    pub fn new(range: [f64; 2]) -> Self {
        Self { range, count: ((range[1] - range[0]) / FRAC_PI_2 - 1e-3).ceil().clamp(1.0, 4.0) as usize }
    }

    fn width(&self) -> f64 {
        (self.range[1] - self.range[0]) / self.count as f64
    }

    fn knots(&self) -> Result<Knots, SplineError> {
        let knot = |index: usize| (index.saturating_sub(1) / 2).min(self.count) as f64 / self.count as f64;
        Knots::new(2, (0..2 * self.count + 4).map(|i| mix(self.range[0], self.range[1], knot(i))).collect::<Vec<_>>())
    }

    /// The control points on the unit circle, with their weights.
    fn net(&self) -> impl Iterator<Item = (DVec2, f64)> + Clone {
        let is_full = (self.range[1] - self.range[0] - TAU).abs() < 1e-12;
        let (half, last) = (self.width() / 2.0, 2 * self.count);
        (0..=last).map(move |index| {
            let steps = if is_full && index == last { 0.0 } else { index as f64 };
            let weight = if index % 2 == 1 { half.cos() } else { 1.0 };
            (DVec2::from_angle(self.range[0] + half * steps) / weight, weight)
        })
    }

    /// The parameter at which the curve reaches an angle.
    pub fn parameter(&self, angle: f64) -> f64 {
        if angle <= self.range[0] || self.range[1] <= angle {
            return angle;
        }
        let width = self.width();
        let middle = self.range[0] + width * (((angle - self.range[0]) / width).floor() + 0.5);
        middle + width / 2.0 * ((angle - middle) / 2.0).tan() / (width / 4.0).tan()
    }

    /// The points `centre + x·cos + y·sin`.
    pub fn curve(&self, centre: DVec3, x: DVec3, y: DVec3) -> Result<Curve, SplineError> {
        let (points, weights): (Vec<_>, Vec<_>) = self.net().map(|(at, w)| (centre + x * at.x + y * at.y, w)).unzip();
        Curve::new(self.knots()?, points)?.with_weights(weights)
    }

    /// The profile turned about the frame's z axis. The angle is u, and the profile's parameter v.
    pub fn revolve(&self, profile: &Curve, frame: &DAffine3) -> Result<Surface, SplineError> {
        let (origin, axis) = (frame.translation, frame.z_axis);
        let ring = |(index, &point): (usize, &DVec3)| {
            let centre = origin + axis * (point - origin).dot(axis);
            let (x, weight) = (point - centre, profile.weight(index));
            self.net().map(move |(at, w)| (centre + x * at.x + axis.cross(x) * at.y, w * weight))
        };
        let (points, weights): (Vec<_>, Vec<_>) = profile.points().iter().enumerate().flat_map(ring).unzip();
        Surface::new(self.knots()?, profile.knots().clone(), points)?.with_weights(weights)
    }
}

impl Surface {
    /// The curve moved by v times `step`, for v in `range`.
    #[doc(hidden)]
    pub fn extruded(curve: &Curve, step: DVec3, range: [f64; 2]) -> Result<Self, SplineError> {
        let [from, to] = range.map(|v| curve.mapped(|point| point + step * v));
        Self::between(&from?, &to?, range)
    }

    /// The straight lines from each point of one curve to the point that is as far through the other's domain.
    #[doc(hidden)]
    pub fn ruled(from: &Curve, to: &Curve) -> Result<Self, SplineError> {
        let degree = from.knots().degree().max(to.knots().degree());
        let [from, to] = [from, to].map(|curve| curve.on_interval([0.0, 1.0]).map(|curve| curve.of_degree(degree)));
        let mut sides = [from?, to?];
        for (side, other) in [(0, 1), (1, 0)] {
            for knot in sides[other].knots().values().to_vec() {
                if sides[side].knots().multiplicity(knot) < sides[other].knots().multiplicity(knot) {
                    sides[side] = sides[side].insert_knot(knot)?;
                }
            }
        }
        Self::between(&sides[0], &sides[1], [0.0, 1.0])
    }

    /// Whether it is the same at both ends of this parameter.
    #[doc(hidden)]
    pub fn is_closed(&self, axis: usize) -> bool {
        let (knots, across) = (&self.axes()[axis], self.axes()[1 - axis].domain());
        let [start, end] = knots.domain();
        let [a, b] = [(start, start), (end.next_down(), end)]
            .map(|(inside, t)| self.iso_curve(axis, knots.span_at(inside), t, across));
        let near = CLOSED * Bounds::around(self.points().iter().copied()).diagonal();
        a.probes(across).all(|t| a.point(t).distance(b.point(t)) <= near)
    }

    /// The part over rising ranges of u and v. One that passes the domain's end goes on from its start.
    #[doc(hidden)]
    pub fn part(&self, ranges: [[f64; 2]; 2]) -> Result<Self, SplineError> {
        (0..2).try_fold(self.clone(), |surface, axis| surface.part_along(axis, ranges[axis]))
    }

    fn part_along(self, axis: usize, [from, to]: [f64; 2]) -> Result<Self, SplineError> {
        let (knots, counts) = (&self.axes()[axis], self.axes().each_ref().map(Knots::point_count));
        let [start, end] = knots.domain();
        let ranges = [[from, to.min(end)], [start, start + (to - end)]].map(|range| range.map(|t| knots.snapped(t)));
        if ranges[0] == [start, end] {
            return Ok(self);
        }
        let line = |across: usize| {
            let index = |along: usize| if axis == 0 { across * counts[0] + along } else { along * counts[0] + across };
            let indices = || (0..counts[axis]).map(index);
            let mut curve = Curve::new(knots.clone(), indices().map(|at| self.points()[at]).collect::<Vec<_>>())?;
            if let Some(weights) = self.weights() {
                curve = curve.with_weights(indices().map(|at| weights[at]).collect::<Vec<_>>())?;
            }
            let parts = ranges.iter().filter(|[from, to]| from < to).map(|&range| curve.clamped(range));
            match &parts.collect::<Vec<_>>()[..] {
                [only] => Ok(only.clone()),
                parts => Curve::joined(parts),
            }
        };
        let lines = (0..counts[1 - axis]).map(line).collect::<Result<Vec<_>, _>>()?;
        let mut axes = self.axes().clone();
        axes[axis] = lines[0].knots().clone();
        let [width, height] = axes.each_ref().map(Knots::point_count);
        let places = (0..height).flat_map(|j| (0..width).map(move |i| [i, j]));
        let control = |at: [usize; 2]| (lines[at[1 - axis]].points()[at[axis]], lines[at[1 - axis]].weight(at[axis]));
        let ((points, weights), [u, v]): ((Vec<_>, Vec<_>), _) = (places.map(control).unzip(), axes);
        let part = Self::new(u, v, points)?;
        if self.weights().is_some() { part.with_weights(weights) } else { Ok(part) }
    }

    /// The curves have the same knots.
    fn between(from: &Curve, to: &Curve, [low, high]: [f64; 2]) -> Result<Self, SplineError> {
        let across = Knots::new(1, [low, low, high, high])?;
        let surface = Self::new(from.knots().clone(), across, [from.points(), to.points()].concat())?;
        if from.weights().or(to.weights()).is_none() {
            return Ok(surface);
        }
        let weights = [from, to].into_iter().flat_map(|side| (0..side.points().len()).map(|index| side.weight(index)));
        surface.with_weights(weights.collect::<Vec<_>>())
    }
}

impl Curve {
    fn weight(&self, index: usize) -> f64 {
        self.weights().map_or(1.0, |weights| weights[index])
    }

    /// Clamped, and raised to at least this degree.
    fn of_degree(&self, degree: usize) -> Self {
        (self.knots().degree()..degree).fold(self.clamped(self.knots().domain()), |curve, _| curve.elevate())
    }

    /// One curve that follows each in turn, from 0 and at its own pace. Each should end where the next starts.
    #[doc(hidden)]
    pub fn joined(curves: &[Self]) -> Result<Self, SplineError> {
        let degree = curves.iter().map(|curve| curve.knots().degree().max(1)).max().ok_or(SplineError::NoPoints)?;
        let (mut knots, mut points, mut weights, mut reached) = (vec![0.0], Vec::new(), Vec::<f64>::new(), 0.0);
        for curve in curves.iter().map(|curve| curve.of_degree(degree)) {
            let ([start, end], skipped) = (curve.knots().domain(), points.len().min(1));
            let scale = weights.last().map_or(1.0, |last| last / curve.weight(0));
            knots.extend(curve.knots().values()[1..curve.points().len()].iter().map(|knot| reached + (knot - start)));
            points.extend(&curve.points()[skipped..]);
            weights.extend((skipped..curve.points().len()).map(|index| scale * curve.weight(index)));
            reached += end - start;
        }
        knots.extend(std::iter::repeat_n(reached, degree + 1));
        let joined = Self::new(Knots::new(degree, knots)?, points)?;
        if weights.iter().all(|&weight| weight == 1.0) { Ok(joined) } else { joined.with_weights(weights) }
    }
}
