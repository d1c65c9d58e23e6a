//! The statements that make Bézier and B-spline curves and surfaces.

use glam::DVec4;

use super::{index, references};
use crate::Model;
use crate::formats::text::{Fault, Word};
use crate::spline::{Curve, Knots, MAX_SURFACE_DEGREE, SplineError, Surface};

/// A `surf` range may pass its knots by this share of their range, since files round the two apart.
const RANGE_ROUNDING: f64 = 1e-5;

#[derive(Clone, Copy)]
struct Kind {
    is_bezier: bool,
    is_rational: bool,
}

/// A `surf` or a `curv` that has not met its `end`. A curve uses the first of each pair.
struct Body {
    line: usize,
    kind: Kind,
    degrees: [usize; 2],
    ranges: [[f64; 2]; 2],
    points: Vec<DVec4>,
    /// Each with its line.
    parameters: [Option<(usize, Vec<f64>)>; 2],
}

enum Open {
    Surface(Body),
    /// `Err` for one that cannot be read.
    Curve(Result<Body, Fault>),
    Other,
}

/// `cstype` and `deg` hold until they are given again.
#[derive(Default)]
pub(super) struct FreeForm {
    /// `Err` for a type that is not read, which matters only if a surface uses it.
    kind: Option<Result<Kind, String>>,
    degrees: Vec<usize>,
    open: Option<Open>,
    surfaces: Vec<Surface>,
    curves: Vec<Curve>,
    warnings: Vec<String>,
}

impl FreeForm {
    /// Whether `name` is one of these statements.
    pub fn statement(&mut self, name: &str, keyword: &Word, rest: &[Word], points: &[DVec4]) -> Result<bool, Fault> {
        if let (Some(Open::Surface(body)), "surf" | "curv" | "curv2") = (&self.open, name) {
            return Err(keyword.fault(&format!("comes before the `end` of the surface on line {}", body.line)));
        }
        match name {
            "cstype" => self.kind = Some(kind(rest)),
            "deg" => self.degrees = rest.iter().map(|word| word.count("a degree")).collect::<Result<_, _>>()?,
            "surf" => self.open = Some(Open::Surface(self.surface(keyword, rest, points)?)),
            "curv" => self.open = Some(Open::Curve(self.curve(keyword, rest, points))),
            "curv2" => self.open = Some(Open::Other),
            "parm" => self.parameters(keyword, rest)?,
            "trim" | "hole" => {
                return Err(keyword.fault("makes a trimmed surface, and only untrimmed ones can be read"));
            }
            "end" => {
                if let Some(Open::Curve(body)) = self.open.take_if(|open| matches!(open, Open::Curve(_))) {
                    match body.and_then(|body| body.curve(&mut self.warnings)) {
                        Ok(curve) => self.curves.push(curve),
                        Err(fault) => self.warnings.push(format!(
                            "line {}: a curve is left out: {}",
                            fault.line.unwrap_or(keyword.line),
                            fault.cause
                        )),
                    }
                }
                if let Some(Open::Surface(body)) = self.open.take() {
                    if !body.kind.is_rational
                        && body.points.iter().any(|point| point.w != 1.0)
                        && self.warnings.is_empty()
                    {
                        self.warnings
                            .push(format!("line {}: the weights are not used, since `cstype` lacks `rat`", body.line));
                    }
                    self.surfaces.push(body.surface()?);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn surface(&self, keyword: &Word, rest: &[Word], points: &[DVec4]) -> Result<Body, Fault> {
        let kind = self.kind.clone().ok_or_else(|| keyword.fault("needs a `cstype` before it"))?;
        let kind =
            kind.map_err(|name| keyword.fault(&format!("is of type {name}; only `bezier` and `bspline` can be read")))?;
        let degrees: [usize; 2] =
            self.degrees[..].try_into().map_err(|_| keyword.fault("needs a `deg` with two degrees before it"))?;
        if let Some(degree) = degrees.into_iter().find(|degree| !(1..=MAX_SURFACE_DEGREE).contains(degree)) {
            return Err(Fault::at(keyword.line, SplineError::SurfaceDegree { degree }));
        }
        let [u0, u1, v0, v1, indices @ ..] = rest else {
            return Err(keyword.fault("needs the ranges of u and v, then its control points"));
        };
        let point = |&word: &Word| Ok(points[index(references(word)[0], points.len(), "points")?]);
        Ok(Body {
            line: keyword.line,
            kind,
            degrees,
            ranges: [[u0.number()?, u1.number()?], [v0.number()?, v1.number()?]],
            points: indices.iter().map(point).collect::<Result<_, _>>()?,
            parameters: [None, None],
        })
    }

    fn curve(&self, keyword: &Word, rest: &[Word], points: &[DVec4]) -> Result<Body, Fault> {
        let kind = self.kind.clone().ok_or_else(|| keyword.fault("needs a `cstype` before it"))?;
        let kind =
            kind.map_err(|name| keyword.fault(&format!("is of type {name}; only `bezier` and `bspline` can be read")))?;
        let degree = self
            .degrees
            .first()
            .filter(|&&degree| (1..=5000).contains(&degree))
            .ok_or_else(|| keyword.fault("needs a `deg` before it"))?;
        let [from, to, indices @ ..] = rest else {
            return Err(keyword.fault("needs its range, then its control points"));
        };
        let point = |&word: &Word| Ok(points[index(references(word)[0], points.len(), "points")?]);
        Ok(Body {
            line: keyword.line,
            kind,
            degrees: [*degree; 2],
            ranges: [[from.number()?, to.number()?]; 2],
            points: indices.iter().map(point).collect::<Result<_, _>>()?,
            parameters: [None, None],
        })
    }

    fn parameters(&mut self, keyword: &Word, rest: &[Word]) -> Result<(), Fault> {
        let body = match &mut self.open {
            Some(Open::Surface(body) | Open::Curve(Ok(body))) => body,
            Some(_) => return Ok(()),
            None => return Err(keyword.fault("is outside any surface or curve")),
        };
        let axis =
            rest.first().and_then(|word| ["u", "v"].iter().position(|name| word.text.eq_ignore_ascii_case(name)));
        let axis = axis.ok_or_else(|| keyword.fault("needs `u` or `v` after it"))?;
        let values = rest[1..].iter().map(|word| word.number()).collect::<Result<_, _>>()?;
        match body.parameters[axis].replace((keyword.line, values)) {
            Some((first, _)) => Err(keyword.fault(&format!("repeats the one on line {first}"))),
            None => Ok(()),
        }
    }

    pub fn finish(self) -> Result<Model, Fault> {
        if let Some(Open::Surface(body)) = self.open {
            return Err(Fault::at(body.line, "the file ends before this surface's `end`"));
        }
        let mut model = Model::new(self.surfaces);
        (model.curves, model.warnings) = (self.curves, self.warnings);
        Ok(model)
    }
}

fn kind(words: &[Word]) -> Result<Kind, String> {
    let name = words.iter().map(|word| word.text.to_ascii_lowercase()).collect::<Vec<_>>().join(" ");
    match name.strip_prefix("rat ").unwrap_or(&name) {
        basis @ ("bezier" | "bspline") => {
            Ok(Kind { is_bezier: basis == "bezier", is_rational: name.starts_with("rat ") })
        }
        _ => Err(crate::formats::text::quoted(&name)),
    }
}

impl Body {
    fn curve(mut self, warnings: &mut Vec<String>) -> Result<Curve, Fault> {
        let (count, degree) = (self.points.len(), self.degrees[0]);
        // Blender writes as many knots as a cubic would have, whatever the degree.
        if let Some((line, values)) = &mut self.parameters[0]
            && !self.kind.is_bezier
            && degree != 3
            && degree < count
            && values.len() == count + 4
        {
            let even = || (0..=count + degree).map(|knot| knot as f64 / (count + degree) as f64).collect();
            let clamped = Knots::clamped(degree, count).ok().filter(|_| values[0] == values[1]);
            (*values, self.ranges[0]) = (clamped.map_or_else(even, |knots| knots.values().into()), [0.0, 1.0]);
            warnings.push(format!(
                "line {line}: these knots would suit degree 3, not {degree}, as Blender writes them; even ones are used"
            ));
        }
        let curve = Curve::new(
            self.restrict(0, self.knots(0)?)?,
            self.points.iter().map(|point| point.truncate()).collect::<Vec<_>>(),
        );
        let weights: Vec<_> = self.points.iter().map(|point| point.w).collect();
        if self.kind.is_rational { curve.and_then(|curve| curve.with_weights(weights)) } else { curve }
            .map_err(|error| Fault::at(self.line, error))
    }

    fn surface(self) -> Result<Surface, Fault> {
        let (u, v) = (self.knots(0)?, self.knots(1)?);
        if u.point_count().checked_mul(v.point_count()) != Some(self.points.len()) {
            return Err(self.miscount([&u, &v]));
        }
        let points: Vec<_> = self.points.iter().map(|point| point.truncate()).collect();
        let weights: Vec<_> = self.points.iter().map(|point| point.w).collect();
        let surface = Surface::new(self.restrict(0, u)?, self.restrict(1, v)?, points);
        let surface =
            if self.kind.is_rational { surface.and_then(|surface| surface.with_weights(weights)) } else { surface };
        surface.map_err(|error| Fault::at(self.line, error))
    }

    fn knots(&self, axis: usize) -> Result<Knots, Fault> {
        let (name, degree) = (["u", "v"][axis], self.degrees[axis]);
        let (line, mut values) = match &self.parameters[axis] {
            Some(given) => given.clone(),
            None if self.kind.is_bezier => (self.line, self.ranges[axis].to_vec()),
            None => return Err(Fault::at(self.line, format!("this surface has no `parm {name}`"))),
        };
        if self.kind.is_bezier {
            if values.len() < 2 || !values.is_sorted_by(|a, b| a < b) {
                return Err(Fault::at(
                    line,
                    format!("`parm {name}` of a Bézier surface needs two or more rising values"),
                ));
            }
            let inner = values.iter().flat_map(|&value| std::iter::repeat_n(value, degree));
            values = values[..1].iter().copied().chain(inner).chain(values.last().copied()).collect();
        }
        Knots::new(degree, values).map_err(|error| Fault::at(line, format!("`parm {name}`: {error}")))
    }

    fn restrict(&self, axis: usize, knots: Knots) -> Result<Knots, Fault> {
        let (domain, values) = (knots.domain(), knots.values());
        let slack = RANGE_ROUNDING * (domain[1] - domain[0]);
        let mut range = self.ranges[axis];
        // Some programs give the range of all the knots, where they mean as much as can be evaluated.
        let outer = [values[0], values[values.len() - 1]];
        for end in 0..2 {
            if (range[end] - domain[end]).abs() <= slack || range[end] == outer[end] {
                range[end] = domain[end];
            }
        }
        knots.restricted(range).map_err(|error| Fault::at(self.line, format!("in {}, {error}", ["u", "v"][axis])))
    }

    /// Blames one `parm` line if the other alone fits the control points.
    fn miscount(&self, knots: [&Knots; 2]) -> Fault {
        let total = self.points.len();
        let fits = |axis: usize| total.is_multiple_of(knots[axis].point_count());
        for axis in (0..2).filter(|&axis| fits(1 - axis) && !fits(axis) && !self.kind.is_bezier) {
            let (count, degree) = (total / knots[1 - axis].point_count(), self.degrees[axis]);
            if let Some((line, values)) = self.parameters[axis].as_ref().filter(|_| count > degree) {
                let (name, found, needed) = (["u", "v"][axis], values.len(), count + degree + 1);
                return Fault::at(
                    *line,
                    format!(
                        "`parm {name}` has {found} knots; degree {degree} with {count} control points needs {needed}"
                    ),
                );
            }
        }
        let [u, v] = knots.map(Knots::point_count);
        Fault::at(
            self.line,
            format!("`surf` lists {total} control points; its degrees and `parm` lines call for {u} × {v}"),
        )
    }
}
