//! The measuring tool: one or two features that were clicked, and what is found of them.

use glam::DVec3;
use loftsman_core::internal::{Feature, FeatureKind};
use loftsman_core::numbers::{rounded, to_digits_of};
use loftsman_core::{Analytic, Model, Unit};
use loftsman_render::internal::Hit;

const DIGITS: usize = 6;

#[derive(Default)]
pub(super) struct Measurement {
    pub features: Vec<Feature>,
    /// Where two are nearest.
    pub between: Option<[DVec3; 2]>,
    pub findings: Vec<(&'static str, String)>,
}

/// With the unit, if there is one, to this power.
pub(super) fn quantity(value: f64, unit: Option<Unit>, power: &str) -> String {
    rounded(value, DIGITS) + &unit.map(|unit| format!(" {}{power}", unit.symbol())).unwrap_or_default()
}

pub(super) fn described(analytic: &Analytic, unit: Option<Unit>) -> String {
    let length = |length: f64| quantity(length, unit, "");
    match *analytic {
        Analytic::Plane { .. } => "plane".into(),
        Analytic::Cylinder { radius, .. } => format!("cylinder, Ø{}", length(2.0 * radius)),
        Analytic::Cone { half_angle, .. } => {
            format!("cone of {}°", rounded(2.0 * half_angle.abs().to_degrees(), DIGITS))
        }
        Analytic::Sphere { radius, .. } => format!("sphere, Ø{}", length(2.0 * radius)),
        Analytic::Torus { major_radius, minor_radius, .. } => {
            format!("torus, R{} on Ø{}", rounded(minor_radius, DIGITS), length(2.0 * major_radius))
        }
        _ => "surface".into(),
    }
}

fn is_same_face(a: &Feature, b: &Feature) -> bool {
    matches!((&a.kind, &b.kind), (FeatureKind::Face(a), FeatureKind::Face(b)) if a == b)
}

impl Measurement {
    /// It snaps to what is within `reach`, or without that takes just the point, as do two clicks on one face. A
    /// third click starts anew.
    pub fn add(&mut self, model: &Model, hit: Hit, reach: Option<f64>) {
        if self.features.len() == 2 {
            *self = Self::default();
        }
        let snapped = hit.on_face.zip(reach).map(|((face, _), reach)| model.snap(face, hit.point, reach));
        let feature = snapped.unwrap_or(Feature::point(hit.point));
        if let Some(first) = self.features.first().filter(|first| is_same_face(first, &feature)) {
            let points = [first.picked, hit.point];
            *self = Self::default();
            return points.into_iter().for_each(|point| self.add(model, Hit { point, on_face: None, ..hit }, None));
        }
        let (unit, size) = (model.scene().unit(), model.bounds().diagonal());
        let without_rounding = |value: f64| if value.abs() < 1e-9 * size { 0.0 } else { value };
        let length = |value: f64| quantity(without_rounding(value), unit, "");
        let listed = |vector: DVec3| vector.to_array().map(|value| rounded(without_rounding(value), DIGITS)).join(", ");
        match &feature.kind {
            FeatureKind::Point => self.findings.push(("Point", listed(feature.picked))),
            FeatureKind::Edge => {
                self.findings.push(("Edge", length(feature.length())));
                self.findings.extend(feature.circle().map(|(_, radius)| ("Radius", length(radius))));
            }
            FeatureKind::Face(face) => {
                self.findings
                    .push(("Face", face.analytic().map_or("spline".into(), |analytic| described(analytic, unit))));
                self.findings
                    .push(("Area", quantity(Model::of_faces([(**face).clone()]).mass_properties().area, unit, "²")));
            }
        }
        if let Some(first) = self.features.first() {
            let [from, to] = *self.between.insert(first.nearest_points(&feature));
            let distance = from.distance(to);
            // The search finds the two places to half as many digits as their distance.
            let offset = (to - from).abs().map(|part| to_digits_of(part, distance, DIGITS));
            self.findings.extend([("Distance", length(distance)), ("In x, y, z", listed(offset))]);
            let centres = first.circle().zip(feature.circle());
            self.findings.extend(centres.map(|(a, b)| ("Centres", length(a.0.distance(b.0)))));
            self.findings
                .extend(first.angle_to(&feature).map(|angle| ("Angle", format!("{}°", (1e4 * angle).round() / 1e4))));
        }
        self.features.push(feature);
    }
}
