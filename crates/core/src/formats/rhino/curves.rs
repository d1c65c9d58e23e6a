//! Rhino's curves, with the parameters that edges and trims pick their parts by.

use std::f64::consts::TAU;

use glam::{DVec3, DVec4};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, Knots};

use super::chunks::{Cursor, Flaw, unusable};
use super::classes::{Class, Object};
use crate::formats::assembly::{MAX_NESTING, TOO_DEEP};
use crate::formats::{MAX_CURVE_DEGREE, MAX_CURVE_PARTS};
use crate::model::{Conic, CurveGeometry};

/// A range that overlaps a segment by no more than this share of it does so only by rounding.
const NO_OVERLAP: f64 = 1e-10;

/// What is left of a closed curve's size between its ends.
const CLOSED: f64 = 1e-6;

/// A spline is straight if it is within this share of its length of its chord.
const STRAIGHT: f64 = 1e-10;

/// The cosine of the least turn that Rhino takes for a corner: 1°.
const KINK: f64 = 0.999_847_695;

/// A part of one line, circle or spline.
#[derive(Clone)]
pub(super) struct Segment {
    pub geometry: CurveGeometry,
    /// In the geometry's own parameter.
    pub range: [f64; 2],
    /// In that of the curve which it is a part of. One is linear in the other.
    domain: [f64; 2],
}

impl Segment {
    fn line([from, to]: [DVec3; 2], domain: [f64; 2]) -> Self {
        Self { geometry: CurveGeometry::Line { origin: from, step: to - from }, range: [0.0, 1.0], domain }
    }

    pub fn curve(&self) -> Result<Curve, Flaw> {
        match &self.geometry {
            CurveGeometry::Spline(whole) if self.range == whole.knots().domain() => Ok(whole.clone().into_clamped()),
            geometry => Ok(geometry.part(self.range)?),
        }
    }

    /// Its parts between corners, and between straight and curved spans. Those that are straight become lines.
    pub fn smooth_parts(&self) -> Vec<Self> {
        let CurveGeometry::Spline(curve) = &self.geometry else { return vec![self.clone()] };
        let is_straight = |range: [f64; 2]| {
            let part = curve.clamped(range);
            let [from, to] = part.ends();
            let is_between = |&point: &DVec3| {
                point.distance(
                    from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)),
                ) <= STRAIGHT * from.distance(to)
            };
            part.points().iter().all(is_between)
        };
        let goes_on = |&(before, was_straight): &([f64; 2], bool), &(_, is_straight): &([f64; 2], bool)| {
            let [a, b] = [before[1].next_down(), before[1]].map(|t| curve.point_and_tangent(t).1.normalize_or_zero());
            curve.knots().multiplicity(before[1]) < curve.knots().degree()
                || (was_straight == is_straight && a.dot(b) >= KINK)
        };
        let spans: Vec<_> = curve.knots().spans().map(|span| (span.range, is_straight(span.range))).collect();
        let part = |spans: &[([f64; 2], bool)]| match [spans[0].0[0], spans[spans.len() - 1].0[1]] {
            range if is_straight(range) => Self::line(curve.clamped(range).ends(), range),
            range => Self { geometry: CurveGeometry::Spline(curve.clamped(range)), range, domain: range },
        };
        spans.chunk_by(goes_on).map(part).collect()
    }

    /// Its part within a range of the whole curve's parameter.
    fn within(&self, [from, to]: [f64; 2]) -> Option<Result<Curve, Flaw>> {
        let [start, end] = self.domain;
        let shares = [from, to].map(|t| ((t - start) / (end - start)).clamp(0.0, 1.0));
        let own = |share: f64| match share {
            ..NO_OVERLAP => self.range[0],
            _ if share > 1.0 - NO_OVERLAP => self.range[1],
            _ => mix(self.range[0], self.range[1], share),
        };
        (shares[1] - shares[0] > NO_OVERLAP).then(|| match shares.map(own) {
            range if range == self.range => self.curve(),
            range => Ok(self.geometry.part(range)?),
        })
    }
}

/// Any of Rhino's curves, as segments that follow each other. There is at least one.
#[derive(Clone)]
pub(super) struct Path(pub Vec<Segment>);

impl Path {
    pub fn read(object: Object) -> Result<Self, Flaw> {
        Self::nested(object, 0)
    }

    /// The curves that a polycurve lists, each on its own.
    pub fn read_members(object: Object) -> Result<Vec<Self>, Flaw> {
        if object.class != Class::Polycurve {
            return unusable("several curves are expected, and there is one");
        }
        object.parse(|cursor| Ok(members(cursor, 0)?.into_iter().map(|member| member.0).collect()))
    }

    /// One whose data is not wrapped as an object.
    pub fn read_polycurve(cursor: &mut Cursor) -> Result<Self, Flaw> {
        Self::new(polycurve(cursor, 0)?)
    }

    fn nested(object: Object, depth: usize) -> Result<Self, Flaw> {
        Self::new(object.parse(|cursor| match object.class {
            Class::NurbsCurve => nurbs(cursor),
            Class::Line => line(cursor),
            Class::Arc => arc(cursor),
            Class::Polyline => polyline(cursor),
            Class::Polycurve if depth < MAX_NESTING => polycurve(cursor, depth),
            Class::Polycurve => unusable(TOO_DEEP),
            _ => unusable("a curve is of a class that is not read"),
        })?)
    }

    fn new(segments: Vec<Segment>) -> Result<Self, Flaw> {
        let rises = |segment: &Segment| segment.domain[0] <= segment.domain[1];
        match segments.len() {
            0 => unusable("a curve has no segment"),
            _ if !segments.iter().all(rises) => unusable("a curve's parameters decrease"),
            _ => Ok(Self(segments)),
        }
    }

    pub fn domain(&self) -> [f64; 2] {
        [self.0[0].domain[0], self.0[self.0.len() - 1].domain[1]]
    }

    pub fn ends(&self) -> [DVec3; 2] {
        let (first, last) = (&self.0[0], &self.0[self.0.len() - 1]);
        [first.geometry.point(first.range[0]), last.geometry.point(last.range[1])]
    }

    /// The one segment, if there is no other.
    pub fn only(&self) -> Option<&Segment> {
        if let [only] = &self.0[..] { Some(only) } else { None }
    }

    /// What it costs to take a part of it.
    pub fn point_count(&self) -> usize {
        let count = |segment: &Segment| match &segment.geometry {
            CurveGeometry::Spline(curve) => curve.points().len(),
            _ => 2,
        };
        self.0.iter().map(count).sum()
    }

    pub fn is_closed(&self) -> Result<bool, Flaw> {
        let whole = self.whole()?;
        let [start, end] = whole.ends();
        Ok(start.distance(end) <= CLOSED * whole.control_bounds().diagonal())
    }

    /// As one clamped spline, which need not have the file's parameter.
    pub fn whole(&self) -> Result<Curve, Flaw> {
        joined(self.0.iter().map(Segment::curve).collect::<Result<_, _>>()?)
    }

    /// The same for a range of that parameter.
    pub fn part(&self, range: [f64; 2]) -> Result<Curve, Flaw> {
        joined(self.0.iter().filter_map(|segment| segment.within(range)).collect::<Result<_, _>>()?)
    }
}

/// At about an even pace, whatever the segments' own were.
fn joined(mut curves: Vec<Curve>) -> Result<Curve, Flaw> {
    let length = |curve: &Curve| curve.points().array_windows().map(|[a, b]| a.distance(*b)).sum::<f64>();
    let least = NO_OVERLAP * curves.iter().map(length).sum::<f64>();
    if curves.iter().any(|curve| length(curve) > least) {
        curves.retain(|curve| length(curve) > least);
    } else {
        curves.truncate(1);
    }
    match curves.len() {
        0 => unusable("a curve is used over a range that it does not have"),
        1 => Ok(curves.swap_remove(0)),
        _ => {
            let paced = curves.iter().map(|curve| curve.on_interval([0.0, length(curve)]));
            Ok(Curve::joined(&paced.collect::<Result<Vec<_>, _>>()?)?)
        }
    }
}

/// Rhino leaves out the first and the last knot, which act on nothing.
pub(super) fn knots(order: usize, mut values: Vec<f64>) -> Result<Knots, Flaw> {
    let (Some(&first), Some(&last), 2..) = (values.first(), values.last(), order) else {
        return unusable("a spline has no knots, or a degree of 0");
    };
    values.insert(0, first);
    values.push(last);
    Ok(Knots::tidied(order - 1, values)?)
}

/// Each multiplied by its weight, which follows it.
pub(super) fn control_points(cursor: &mut Cursor, dimension: usize, is_rational: bool) -> Result<Vec<DVec4>, Flaw> {
    if !(2..=3).contains(&dimension) {
        return unusable(format!("a spline has {dimension} dimensions"));
    }
    cursor.list(|cursor| {
        let (x, y, z) = (cursor.number()?, cursor.number()?, if dimension == 3 { cursor.number()? } else { 0.0 });
        Ok(DVec4::new(x, y, z, if is_rational { cursor.number()? } else { 1.0 }))
    })
}

/// The points themselves, and their weights unless those are all alike.
pub(super) fn projected(net: &[DVec4]) -> (Vec<DVec3>, Option<Vec<f64>>) {
    let is_rational = net.iter().any(|point| point.w != net[0].w);
    let weights = is_rational.then(|| net.iter().map(|point| point.w * net[0].w.signum()).collect());
    (net.iter().map(|point| point.truncate() / point.w).collect(), weights)
}

/// Its origin, and its x and y.
pub(super) fn plane(cursor: &mut Cursor) -> Result<[DVec3; 3], Flaw> {
    let frame = [cursor.point()?, cursor.point()?, cursor.point()?];
    // The normal and the equation.
    cursor.skip(56).map(|()| frame)
}

fn nurbs(cursor: &mut Cursor) -> Result<Vec<Segment>, Flaw> {
    cursor.minor_version()?;
    let (dimension, is_rational, order) = (cursor.index()?, cursor.integer()? != 0, cursor.index()?);
    // The count of points, which comes again, and two spare integers.
    cursor.skip(12)?;
    cursor.skip_box()?;
    let (values, net) = (cursor.list(Cursor::number)?, control_points(cursor, dimension, is_rational)?);
    if order > MAX_CURVE_DEGREE + 1 {
        return unusable(format!("a curve has degree {}, and the limit is {MAX_CURVE_DEGREE}", order - 1));
    }
    let (points, weights) = projected(&net);
    let mut curve = Curve::new(knots(order, values)?, points)?;
    if let Some(weights) = weights {
        curve = curve.with_weights(weights)?;
    }
    let domain = curve.knots().domain();
    if order == 2 && curve.weights().is_none() {
        let values = curve.knots().values();
        return Ok(sides(curve.points(), &values[1..values.len() - 1]));
    }
    Ok(vec![Segment { geometry: CurveGeometry::Spline(curve), range: domain, domain }])
}

fn line(cursor: &mut Cursor) -> Result<Vec<Segment>, Flaw> {
    cursor.minor_version()?;
    Ok(vec![Segment::line([cursor.point()?, cursor.point()?], cursor.interval()?)])
}

fn arc(cursor: &mut Cursor) -> Result<Vec<Segment>, Flaw> {
    cursor.minor_version()?;
    let ([centre, x, y], radius) = (plane(cursor)?, cursor.number()?);
    // Three points of the circle.
    cursor.skip(72)?;
    let ([from, to], domain) = (cursor.interval()?, cursor.interval()?);
    let geometry = CurveGeometry::Conic { kind: Conic::Ellipse, centre, x: x * radius, y: y * radius };
    Ok(vec![Segment { geometry, range: [from, to.min(from + TAU)], domain }])
}

fn polyline(cursor: &mut Cursor) -> Result<Vec<Segment>, Flaw> {
    cursor.minor_version()?;
    let (points, stops) = (cursor.list(Cursor::point)?, cursor.list(Cursor::number)?);
    if points.len() == stops.len() { Ok(sides(&points, &stops)) } else { unusable("a polyline lacks parameters") }
}

fn sides(points: &[DVec3], stops: &[f64]) -> Vec<Segment> {
    points.array_windows().zip(stops.array_windows()).map(|(&ends, &domain)| Segment::line(ends, domain)).collect()
}

/// Each with its range in the polycurve's parameter.
fn members(cursor: &mut Cursor, depth: usize) -> Result<Vec<(Path, [f64; 2])>, Flaw> {
    let (_version, count, _spare) = (cursor.version()?, cursor.index()?, cursor.bytes(8)?);
    cursor.skip_box()?;
    let stops = cursor.list(Cursor::number)?;
    if count > MAX_CURVE_PARTS {
        return unusable(format!("a polycurve has {count} parts, and the limit is {MAX_CURVE_PARTS}"));
    } else if stops.len() != count + 1 {
        return unusable("a polycurve lacks parameters");
    }
    stops.array_windows().map(|&range| Ok((Path::nested(Object::read(cursor)?, depth + 1)?, range))).collect()
}

fn polycurve(cursor: &mut Cursor, depth: usize) -> Result<Vec<Segment>, Flaw> {
    let placed = |(member, [from, to]): (Path, [f64; 2])| {
        let [start, end] = member.domain();
        let moved = move |t: f64| if t == start { from } else { from + (to - from) * ((t - start) / (end - start)) };
        member.0.into_iter().map(move |segment| Segment { domain: segment.domain.map(moved), ..segment })
    };
    Ok(members(cursor, depth)?.into_iter().flat_map(placed).collect())
}
