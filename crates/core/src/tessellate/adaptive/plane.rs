//! The plane that a subface is triangulated in: the unit square, with its poles far away.

use glam::DVec2;

use crate::tessellate::form::Form;
use crate::tessellate::sample::SurfacePoint;
use crate::tessellate::vertex::Vertex;

/// Where a vertex seems to be from `viewer`: for a pole, where the edge to it leaves the unit square.
pub(super) fn as_seen_from(sample: &SurfacePoint, viewer: DVec2) -> DVec2 {
    let outward = sample.pole.outward(sample.uv);
    if sample.pole.exists() { viewer + outward * distance_to_boundary(viewer, outward) } else { sample.uv }
}

/// How far from `start` a ray leaves the unit square, in steps of `direction`.
pub(super) fn distance_to_boundary(start: DVec2, direction: DVec2) -> f64 {
    let along = |start: f64, step: f64| if step > 0.0 { 1.0 - start } else { start } / step.abs();
    along(start.x, direction.x).min(along(start.y, direction.y))
}

/// Places and a metric for some vertices of which not all are regular. A pole stands opposite the
/// middle of the others.
#[cold]
pub(super) fn flattened<const N: usize>(vertices: &[&Vertex; N]) -> ([DVec2; N], Form) {
    let others = || vertices.iter().filter(|vertex| !vertex.sample.pole.exists());
    let middle = others().map(|vertex| vertex.sample.uv).sum::<DVec2>() / others().count().max(1) as f64;
    let any_regular = vertices.iter().any(|vertex| vertex.sample.regular);
    let trusted = vertices.iter().filter(|vertex| vertex.sample.regular || !any_regular);
    let metric =
        trusted.clone().fold(Form::default(), |sum, vertex| sum + vertex.metric) * (1.0 / trusted.count() as f64);
    (vertices.map(|vertex| as_seen_from(&vertex.sample, middle)), metric)
}

pub(super) fn is_inside_square(uv: DVec2) -> bool {
    uv.cmpgt(DVec2::ZERO).all() && uv.cmplt(DVec2::ONE).all()
}
