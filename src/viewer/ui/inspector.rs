//! The card that tells of the point or the control point that was clicked.

use egui::{Align2, Area, Frame, Grid, Id, RichText, Ui, vec2};
use glam::{DVec2, DVec3};

use super::panel::{number, row};
use crate::Model;
use crate::figure::numbers::rounded;
use crate::viewer::document::Handle;
use crate::viewer::pick::Hit;
use crate::viewer::state::{Selection, State};

/// Positions show this many digits of the model's size, however far it is from the origin.
const DIGITS: usize = 5;

/// In a picture lower than this the card stands beside the legend.
const ROOM_ABOVE_LEGEND: f32 = 450.0;

pub(super) fn show(ui: &Ui, state: &mut State) {
    let Some((selection, shown)) = state.selection.clone().zip(state.shown_document()) else { return };
    let model = std::sync::Arc::clone(&shown.order.model);
    let is_low = ui.max_rect().height() < ROOM_ABOVE_LEGEND * if state.shows_uv_plane { 2.0 } else { 1.0 };
    let corner = ui.max_rect().right_top() + vec2(-8.0 - if is_low { super::legend_width(state) } else { 0.0 }, 8.0);
    let area = Area::new(Id::unique("inspector")).pivot(Align2::RIGHT_TOP).fixed_pos(corner);
    area.show(ui.ctx(), |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        Frame::popup(ui.style()).show(ui, |ui| {
            let heading = if matches!(selection, Selection::Point(_)) { "Point" } else { "Control point" };
            ui.horizontal(|ui| {
                if ui.small_button("×").on_hover_text("Close").clicked() {
                    state.selection = None;
                }
                ui.label(RichText::new(heading).size(15.0).strong());
            });
            Grid::new(heading).min_row_height(15.0).show(ui, |ui| match &selection {
                Selection::Point(hit) => {
                    facts(&model, *hit).into_iter().for_each(|(name, text)| _ = row(ui, name, |ui| ui.label(text)))
                }
                Selection::Handle(handle) => control_point(ui, state, &model, handle),
            });
        });
    });
}

fn digits(model: &Model) -> usize {
    let bounds = model.bounds();
    (DIGITS + (bounds.centre().length() / bounds.diagonal()).log10().ceil() as usize).min(15)
}

/// The normal is on the face's front, and the curvatures are signed by it, as in the picture.
fn facts(model: &Model, hit: Hit) -> Vec<(&'static str, String)> {
    // What is only rounding, beside the size of its kind, shows as 0.
    let list = |values: &[f64], size: f64, digits: usize| {
        let shown = values.iter().map(|&value| rounded(if value.abs() < 1e-9 * size { 0.0 } else { value }, digits));
        shown.collect::<Vec<_>>().join(",  ")
    };
    let size = model.bounds().diagonal();
    let position = |point: DVec3| ("Position", list(&point.to_array(), size, digits(model)));
    let Some((face, uv @ DVec2 { x: u, y: v })) = hit.on_face else {
        return vec![("Face", "a polygon".into()), position(hit.point)];
    };
    let (surface, is_reversed) = (model.faces()[face].surface(), model.topology().reversed[face]);
    let (sign, curvature) = (if is_reversed { -1.0 } else { 1.0 }, surface.curvature(uv));
    let or_undefined = |text: Option<String>| text.unwrap_or("undefined".into());
    let principal = |[high, low]: [f64; 2]| if is_reversed { [-low, -high] } else { [high, low] };
    vec![
        ("Face", format!("{face}{}", if is_reversed { ", facing against du × dv" } else { "" })),
        ("u, v", list(&[u, v], 0.0, DIGITS)),
        position(surface.point(uv)),
        ("Normal", or_undefined(surface.normal(uv).map(|normal| list(&(normal * sign).to_array(), 1.0, 4)))),
        ("Gaussian", or_undefined(curvature.map(|c| list(&[c.gaussian], size.powi(-2), DIGITS)))),
        ("Mean", or_undefined(curvature.map(|c| list(&[c.mean * sign], size.recip(), DIGITS)))),
        ("Principal", or_undefined(curvature.map(|c| list(&principal(c.principal), size.recip(), DIGITS)))),
    ]
}

fn control_point(ui: &mut Ui, state: &mut State, model: &Model, handle: &Handle) {
    let width = model.faces()[handle.face].surface().axes()[0].point_count();
    row(ui, "Face", |ui| {
        ui.label(format!("{}, point {}, {}", handle.face, handle.index % width, handle.index / width))
    });
    if handle.members.len() > 1 {
        row(ui, "Joined to", |ui| ui.label(format!("{} more", handle.members.len() - 1)));
    }
    state.edit_handle(|point, weight| {
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            row(ui, name, |ui| number(ui, &mut point[axis], model.bounds().diagonal() / 500.0, digits(model)));
        }
        row(ui, "Weight", |ui| number(ui, weight, *weight / 100.0, DIGITS));
    });
}
