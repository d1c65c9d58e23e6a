//! One `surf`, `curv` or `curv2` with its `parm` lines, and the spline that it stands for.

use glam::DVec4;
use loftsman_spline::{Curve, Knots, Surface};

use crate::diagnostic::{Code, Diagnostic};
use crate::formats::faces;
use crate::formats::text::Fault;

/// A range may pass its knots by this share of their range, since files round the two apart.
const RANGE_ROUNDING: f64 = 1e-5;

#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub is_bezier: bool,
    pub is_rational: bool,
}

/// A curve uses the first of each pair.
pub(super) struct Body {
    pub line: usize,
    pub kind: Kind,
    pub degrees: [usize; 2],
    /// A `curv2` has none.
    pub ranges: [Option<[f64; 2]>; 2],
    pub points: Vec<DVec4>,
    /// Each with its line.
    pub parameters: [Option<(usize, Vec<f64>)>; 2],
}

/// A rising range, with each end that is meant to be the domain's made so.
pub(super) fn within(knots: &Knots, range: [f64; 2]) -> [f64; 2] {
    let (domain, values) = (knots.domain(), knots.values());
    // Some programs give the range of all the knots, where they mean as much as can be evaluated.
    let (slack, outer) = (RANGE_ROUNDING * (domain[1] - domain[0]), [values[0], values[values.len() - 1]]);
    [0, 1].map(|end| {
        if (range[end] - domain[end]).abs() <= slack || range[end] == outer[end] { domain[end] } else { range[end] }
    })
}

impl Body {
    pub fn curve(mut self, warnings: &mut Vec<Diagnostic>) -> Result<Curve, Fault> {
        let (count, degree) = (self.points.len(), self.degrees[0]);
        // Blender writes as many knots as a cubic would have, whatever the degree.
        if let Some((line, values)) = &mut self.parameters[0]
            && !self.kind.is_bezier
            && self.ranges[0].is_some()
            && degree != 3
            && degree < count
            && values.len() == count + 4
        {
            let even = || (0..=count + degree).map(|knot| knot as f64 / (count + degree) as f64).collect();
            let clamped = Knots::clamped(degree, count).ok().filter(|_| values[0] == values[1]);
            (*values, self.ranges[0]) = (clamped.map_or_else(even, |knots| knots.values().into()), None);
            let detail =
                format!("these knots would suit degree 3, not {degree}, as Blender writes them; even ones are used");
            warnings.push(Diagnostic::new(Code::Assumed, detail).on_line(*line));
        }
        let curve = Curve::new(
            self.restrict(0, self.knots(0)?)?,
            self.points.iter().map(|point| point.truncate()).collect::<Vec<_>>(),
        );
        let weights: Vec<_> = self.points.iter().map(|point| point.w).collect();
        if self.kind.is_rational { curve.and_then(|curve| curve.with_weights(weights)) } else { curve }
            .map_err(|error| Fault::at(self.line, error))
    }

    pub fn surface(&self) -> Result<Surface, Fault> {
        let (u, v) = (self.knots(0)?, self.knots(1)?);
        if u.point_count().checked_mul(v.point_count()) != Some(self.points.len()) {
            return Err(self.miscount([&u, &v]));
        }
        let points: Vec<_> = self.points.iter().map(|point| point.truncate()).collect();
        let weights: Vec<_> = self.points.iter().map(|point| point.w).collect();
        let (u, v) = (self.restrict(0, u)?, self.restrict(1, v)?);
        let surface = if self.kind.is_rational {
            faces::weighted(u, v, points, weights)
        } else {
            Surface::new(u, v, points).map_err(|error| error.to_string())
        };
        surface.map_err(|error| Fault::at(self.line, error))
    }

    fn knots(&self, axis: usize) -> Result<Knots, Fault> {
        let (name, degree) = (["u", "v"][axis], self.degrees[axis]);
        let (line, mut values) = match &self.parameters[axis] {
            Some(given) => given.clone(),
            None if self.kind.is_bezier => (self.line, self.ranges[axis].unwrap_or([0.0, 1.0]).to_vec()),
            None => return Err(Fault::at(self.line, format!("it has no `parm {name}`"))),
        };
        if self.kind.is_bezier {
            if values.len() < 2 || !values.is_sorted_by(|a, b| a < b) {
                return Err(Fault::at(
                    line,
                    format!("`parm {name}` of a Bézier curve or surface needs two or more rising values"),
                ));
            }
            let inner = values.iter().flat_map(|&value| std::iter::repeat_n(value, degree));
            values = values[..1].iter().copied().chain(inner).chain(values.last().copied()).collect();
        }
        Knots::new(degree, values).map_err(|error| Fault::at(line, format!("`parm {name}`: {error}")))
    }

    fn restrict(&self, axis: usize, knots: Knots) -> Result<Knots, Fault> {
        let range = self.ranges[axis].map_or(knots.domain(), |range| within(&knots, range));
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
