//! What is marked over a pane: the selection, the section's handle and what is measured.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use glam::{DVec2, DVec3};
use loftsman_render::internal::Camera;
use loftsman_spline::bezier::mix;

use super::marks::{self, from_egui};
use super::{ACCENT, construction};
use crate::measuring::Measurement;
use crate::state::{Selection, State};

/// The length of a normal or a tangent, in heights of the pane.
const ARROW: f64 = 0.09;

/// A measured edge is drawn in so many lines, if no more edges than this are.
const STEPS: usize = 64;
const MOST_EDGES: usize = 500;

pub(super) struct Markings<'a> {
    pub painter: &'a Painter,
    pub pane: Rect,
    pub camera: &'a Camera,
}

impl Markings<'_> {
    pub fn show(&self, state: &State) {
        self.section(state);
        self.selection(state);
        state.measurement.iter().for_each(|measurement| self.measurement(measurement));
    }

    fn place(&self, point: DVec3) -> Option<Pos2> {
        self.camera.project(point).map(|at| self.pane.center() + vec2(at.x as f32, at.y as f32) * self.pane.height())
    }

    fn line(&self, points: impl IntoIterator<Item = DVec3>) {
        let places: Vec<_> =
            points.into_iter().map(|point| self.place(point)).collect::<Option<_>>().unwrap_or_default();
        for stroke in [Stroke::new(4.0, Color32::BLACK), Stroke::new(2.0, ACCENT)] {
            self.painter.line(places.clone(), stroke);
        }
    }

    fn dot(&self, point: DVec3, radius: f32) {
        self.place(point)
            .into_iter()
            .for_each(|at| _ = self.painter.circle(at, radius, ACCENT, Stroke::new(1.5, Color32::BLACK)));
    }

    fn arrow_length(&self, point: DVec3) -> f64 {
        self.camera.step(point, DVec2::X * ARROW).length()
    }

    fn selection(&self, state: &State) -> Option<()> {
        let model = &state.shown_document()?.model;
        match *state.selection.as_ref()? {
            Selection::Handle(ref handle) => {
                handle.points(&state.document.model).for_each(|point| self.dot(point, 5.0))
            }
            Selection::Point(hit) => {
                let Some((face, uv)) = hit.on_face else {
                    self.dot(hit.point, 5.0);
                    return None;
                };
                let placed = model.face(face);
                let (surface, sign) = (placed.surface(), if model.is_reversed(face) { -1.0 } else { 1.0 });
                let (point, length) = (surface.point(uv), self.arrow_length(surface.point(uv)));
                if state.shows_construction {
                    let figure =
                        construction::draw(surface, uv, 1.5 * length, |point| self.place(point).map(from_egui));
                    marks::paint(self.painter, Pos2::ZERO, 1.0, figure);
                } else if let Some(normal) = surface.normal(uv) {
                    self.line([point, point + normal * sign * length]);
                }
                self.dot(point, 5.0);
            }
        }
        Some(())
    }

    fn section(&self, state: &State) -> Option<()> {
        let (normal, (handle, outline)) = (state.picture.section?.normal, state.section_outline()?);
        let places = outline.into_iter().cycle().take(5).map(|corner| self.place(corner)).collect::<Option<_>>();
        self.painter.line(places.unwrap_or_default(), Stroke::new(1.0, ACCENT));
        self.line([-0.4, 0.4].map(|share| handle + normal * share * self.arrow_length(handle)));
        self.dot(handle, 7.0);
        Some(())
    }

    fn measurement(&self, measurement: &Measurement) {
        for feature in &measurement.features {
            for curve in feature.curves.iter().filter(|_| feature.curves.len() <= MOST_EDGES) {
                let [low, high] = curve.knots().domain();
                self.line((0..=STEPS).map(|step| curve.point(mix(low, high, step as f64 / STEPS as f64))));
            }
            self.dot(feature.picked, 3.5);
        }
        let Some(ends @ [from, to]) = measurement.between else { return };
        self.line(ends);
        ends.into_iter().for_each(|end| self.dot(end, 4.5));
        let distance = measurement.findings.iter().find(|finding| finding.0 == "Distance");
        if let Some(((_, text), at)) = distance.zip(self.place(from.midpoint(to))) {
            let text = self.painter.layout_no_wrap(text.clone(), FontId::proportional(14.0), Color32::BLACK);
            let plate = Align2::CENTER_BOTTOM.anchor_size(at - vec2(0.0, 10.0), text.size());
            self.painter.rect_filled(plate.expand(3.0), 3.0, ACCENT);
            self.painter.galley(plate.min, text, Color32::BLACK);
        }
    }
}
