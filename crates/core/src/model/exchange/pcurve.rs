//! Pcurves that share the parameter of their edge's path, as readers expect.

use glam::{DVec2, DVec3};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, SplineError};

use super::elementary::{Elementary, PROBES, parameters, unwrapped};
use super::{ConnectedFace, Path, conforming};
use crate::model::Analytic;
use crate::model::brep::{Coedge, Edge, Pcurve};

/// A pcurve that is given another pace is within this share of its subface's ranges. The builder's own are only
/// half as far from their edges' projections, and to follow them closer would be to follow their errors.
const PRECISION: f64 = 4e-7;

/// From the parameters of a face's spline to those of its cylinder, cone, sphere or torus. Each depends on just one
/// of the others, and so even a pole has a longitude.
pub(crate) struct ParameterMap<'a> {
    face: &'a ConnectedFace<'a>,
    form: Analytic,
    /// The spline's parameter that goes round the axis.
    around: usize,
    /// The image of the middle of the face's ranges, and about how far that moves over all of them.
    middle: DVec2,
    slopes: DVec2,
}

impl<'a> ParameterMap<'a> {
    /// `None` if the spline is not made by turning a profile.
    pub fn new(face: &'a ConnectedFace, &Elementary { form, middle, .. }: &Elementary) -> Option<Self> {
        let at = |shares: DVec2| parameters(&form, face.face.surface().point(face.uv_at(shares)));
        let (half, step) = (DVec2::splat(0.5), PROBES[0]);
        let middle = unwrapped(&form, at(half), middle);
        let slopes = DVec2::AXES.map(|axis| (unwrapped(&form, at(half + axis * step), middle) - middle) / step);
        let around = usize::from(slopes[1].x.abs() > slopes[0].x.abs());
        let map = Self { face, form, around, middle, slopes: DVec2::new(slopes[around].x, slopes[1 - around].y) };
        let tolerance = face.tolerance();
        let holds = |uv: DVec2| form.point(map.at(uv)).distance(face.face.surface().point(uv)) <= tolerance;
        PROBES.iter().all(|&v| PROBES.iter().all(|&u| holds(face.uv_at(DVec2::new(u, v))))).then_some(map)
    }

    pub fn at(&self, uv: DVec2) -> DVec2 {
        let (centre, [low, high]) = (self.face.uv_at(DVec2::splat(0.5)), self.face.corners());
        let coordinate = |(own, axis): (usize, usize)| {
            let (mut on_middle_line, mut near) = (centre, self.middle);
            on_middle_line[axis] = uv[axis];
            near[own] += self.slopes[own] * (uv[axis] - centre[axis]) / (high[axis] - low[axis]);
            unwrapped(&self.form, parameters(&self.form, self.face.face.surface().point(on_middle_line)), near)[own]
        };
        DVec2::from([(0, self.around), (1, 1 - self.around)].map(coordinate))
    }
}

impl ConnectedFace<'_> {
    /// The curve that a coedge has in the uv plane of the spline, or in that which `map` leads to. It runs as its
    /// edge's path does, and at that pace.
    pub fn pcurve(
        &self,
        coedge: &Coedge,
        edge: &Edge,
        path: &Path,
        map: Option<&ParameterMap>,
    ) -> Result<Curve, SplineError> {
        if map.is_none() && path.keeps_pace_with(&edge.curve) && coedge.curve_on_surface.is_none() {
            return self.own_pcurve(coedge)?.on_interval(path.range);
        }
        let mapped = |uv: DVec2| map.map_or(uv, |map| map.at(uv)).extend(0.0);
        let at = |s: f64| mapped(self.subface.uv(coedge, coedge.on_pcurve(edge, path.parameter_on(&edge.curve, s))));
        let ([low, high], breaks) = (self.corners().map(mapped), path.breaks(&edge.curve));
        let slack = (high - low).abs() * PRECISION;
        let line = Curve::bezier(path.range.map(at))?.on_interval(path.range)?;
        let mut probes = breaks.array_windows().flat_map(|&[from, to]| PROBES.map(|share| mix(from, to, share)));
        match probes.all(|s| (at(s) - line.point(s)).abs().cmple(slack).all()) {
            true => Ok(line),
            false => Curve::following(&breaks, |s| (at(s), slack)),
        }
    }

    /// The side that a pole is, as the boundary runs.
    pub fn pcurve_at_pole(&self, coedge: &Coedge, map: Option<&ParameterMap>) -> Result<Curve, SplineError> {
        Curve::bezier(
            coedge.run.map(|s| self.subface.uv(coedge, s)).map(|uv| map.map_or(uv, |map| map.at(uv)).extend(0.0)),
        )
    }

    /// As its edge runs.
    fn own_pcurve(&self, coedge: &Coedge) -> Result<Curve, SplineError> {
        let [from, to] = coedge.run_along_edge();
        let mut curve = match &coedge.pcurve {
            Pcurve::Side(_) => Curve::bezier([DVec3::ZERO; 2])?,
            Pcurve::Trim(trim) if from < to => conforming::curve(&trim.curve.clamped([from, to]))?,
            Pcurve::Trim(trim) => conforming::curve(&trim.curve.clamped([to, from]))?.reversed(),
        };
        for (end, s) in [from, to].into_iter().enumerate() {
            curve.move_end(end, self.subface.uv(coedge, s).extend(0.0));
        }
        Ok(curve)
    }
}
