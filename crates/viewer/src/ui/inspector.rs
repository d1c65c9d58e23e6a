//! Tells of the point or the control point that was clicked: in the panel, or in a strip below the picture.

use std::sync::Arc;
use std::time::Duration;

use egui::{Grid, Id, RichText, Ui};
use glam::{DVec2, DVec3};
use loftsman_core::Model;
use loftsman_core::numbers::rounded;
use loftsman_render::internal::Hit;
use loftsman_spline::Direction;

use super::panel::number;
use crate::document::Handle;
use crate::measuring::described;
use crate::pointer::{Along, DOUBLE_CLICK_SECONDS};
use crate::state::{Selection, State};

/// Positions show this many digits of the model's size, however far it is from the origin.
const DIGITS: usize = 5;

pub(super) fn show_card(ui: &mut Ui, state: &mut State) {
    ui.horizontal(|ui| heading(ui, state));
    Grid::new("inspector").min_row_height(15.0).max_col_width(175.0).show(ui, |ui| rows(ui, state, Ui::end_row));
    redraw_if_resized(ui);
}

/// A panel takes its height from the frame before.
fn redraw_if_resized(ui: &Ui) {
    let height = ui.cursor().top() - ui.min_rect().top();
    if ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(Id::unique("inspector height")), height))
        != height
    {
        ui.ctx().request_repaint();
    }
}

pub(super) fn show_strip(ui: &mut Ui, state: &mut State) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.horizontal_wrapped(|ui| {
        heading(ui, state);
        rows(ui, state, |ui| {
            if ui.available_size_before_wrap().x < 260.0 {
                ui.end_row()
            }
        });
    });
    redraw_if_resized(ui);
}

/// The strip takes room from the picture, so it neither comes nor goes in the middle of a drag or a double click.
pub(super) fn is_strip_due(ui: &Ui, state: &State) -> bool {
    let is_soon = state.last_click.is_some_and(|(when, _)| ui.input(|input| input.time) - when < DOUBLE_CLICK_SECONDS);
    if is_soon {
        ui.ctx().request_repaint_after(Duration::from_secs_f64(DOUBLE_CLICK_SECONDS));
    }
    ui.data_mut(|data| {
        let is_shown = data.get_temp_mut_or_default(Id::unique("strip"));
        *is_shown = if is_soon || state.gesture.is_some() { *is_shown } else { state.has_findings() };
        *is_shown
    })
}

fn heading(ui: &mut Ui, state: &mut State) {
    if state.measurement.is_some() {
        state.measurement.take_if(|_| ui.small_button("×").on_hover_text("Stop measuring").clicked());
        ui.label(RichText::new("Measure").size(15.0).strong());
        return;
    }
    let name = if matches!(state.selection, Some(Selection::Handle(_))) { "Control point" } else { "Point" };
    state.selection.take_if(|_| ui.small_button("×").on_hover_text("Close").clicked());
    ui.label(RichText::new(name).size(15.0).strong());
}

fn rows(ui: &mut Ui, state: &mut State, end_row: fn(&mut Ui)) {
    let list = |ui: &mut Ui, lines: &[(&str, String)]| {
        for (name, text) in lines {
            ui.label(*name);
            ui.label(RichText::new(text).strong());
            end_row(ui);
        }
    };
    if let Some(measurement) = &state.measurement {
        let hints = [("Click", "a corner, an edge or a face".into()), ("Ctrl+click", "any point".into())];
        return list(ui, if measurement.findings.is_empty() { &hints } else { &measurement.findings });
    }
    let Some((selection, shown)) = state.selection.clone().zip(state.shown_document()) else { return };
    let model = Arc::clone(&shown.order.model);
    match &selection {
        Selection::Point(hit) => list(ui, &facts(&model, *hit)),
        Selection::Handle(handle) => list(ui, &whereabouts(&model, handle)),
    }
    actions(ui, state, &selection, end_row);
    state.edit_handle(|point, weight| {
        let (step, DVec3 { x, y, z }) = (model.bounds().diagonal() / 500.0, point);
        let weight_field = ("Weight", *weight / 100.0, DIGITS, weight);
        let coordinates = [("x", x), ("y", y), ("z", z)].map(|(name, value)| (name, step, digits(&model), value));
        for (name, speed, digits, value) in coordinates.into_iter().chain([weight_field]) {
            ui.label(name);
            number(ui, value, speed, digits);
            end_row(ui);
        }
    });
}

/// What can be done with the selection.
fn actions(ui: &mut Ui, state: &mut State, selection: &Selection, end_row: fn(&mut Ui)) {
    let row = |ui: &mut Ui, name: &str, controls: &mut dyn FnMut(&mut Ui)| {
        ui.label(name);
        ui.horizontal(|ui| {
            (ui.spacing_mut().button_padding.x, ui.spacing_mut().item_spacing.x) = (4.0, 2.0);
            controls(ui);
        });
        end_row(ui);
    };
    match *selection {
        Selection::Handle(_) => row(ui, "Move", &mut |ui| {
            Along::ALL.into_iter().for_each(|(along, name)| _ = ui.selectable_value(&mut state.along, along, name));
        }),
        Selection::Point(Hit { on_face: Some((face, uv)), .. }) => {
            row(ui, "Show", &mut |ui| {
                ui.toggle_value(&mut state.shows_construction, "De Casteljau");
                state.shows_construction |= ui.toggle_value(&mut state.is_playing, "Play").clicked();
            });
            if state.picture.control_net {
                row(ui, "New knot", &mut |ui| {
                    for (direction, name) in [(Direction::U, "in u"), (Direction::V, "in v")] {
                        if ui.button(name).clicked() {
                            let outcome = state.document.insert_knot(face, direction, uv[direction as usize]);
                            outcome.unwrap_or_else(|error| state.complain(error));
                        }
                    }
                });
            }
        }
        Selection::Point(_) => {}
    }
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
        shown.collect::<Vec<_>>().join(", ")
    };
    let size = model.bounds().diagonal();
    let position = |point: DVec3| ("Position", list(&point.to_array(), size, digits(model)));
    let Some((face, uv @ DVec2 { x: u, y: v })) = hit.on_face else {
        return vec![("Face", "a polygon or a cut".into()), position(hit.point)];
    };
    let placed = model.face(face);
    let (surface, is_reversed) = (placed.surface(), model.is_reversed(face));
    let (sign, curvature) = (if is_reversed { -1.0 } else { 1.0 }, surface.curvature(uv));
    let or_undefined = |text: Option<String>| text.unwrap_or("undefined".into());
    let principal = |[high, low]: [f64; 2]| if is_reversed { [-low, -high] } else { [high, low] };
    let part = model
        .locate(face)
        .map(|(instance, ..)| &model.scene().nodes()[instance.node().index()])
        .filter(|node| !node.name().is_empty());
    let entity = placed.entity().map(|entity| format!(", entity #{entity}")).unwrap_or_default();
    let rows = [
        ("Face", format!("{face}{entity}{}", if is_reversed { ", reversed" } else { "" })),
        ("u, v", list(&[u, v], 0.0, DIGITS)),
        position(surface.point(uv)),
        ("Normal", or_undefined(surface.normal(uv).map(|normal| list(&(normal * sign).to_array(), 1.0, 4)))),
        ("Gaussian", or_undefined(curvature.map(|c| list(&[c.gaussian], size.powi(-2), DIGITS)))),
        ("Mean", or_undefined(curvature.map(|c| list(&[c.mean * sign], size.recip(), DIGITS)))),
        ("Principal", or_undefined(curvature.map(|c| list(&principal(c.principal), size.recip(), DIGITS)))),
    ];
    let shape = placed.analytic().map(|analytic| ("Surface", described(analytic, model.scene().unit())));
    part.map(|part| ("Part", part.name().to_string())).into_iter().chain(shape).chain(rows).collect()
}

fn whereabouts(model: &Model, handle: &Handle) -> Vec<(&'static str, String)> {
    let width = model.face(handle.face).surface().axes()[0].point_count();
    let place = ("Face", format!("{}, point {}, {}", handle.face, handle.index % width, handle.index / width));
    [place]
        .into_iter()
        .chain((handle.members.len() > 1).then(|| ("Moves with", format!("{} more", handle.members.len() - 1))))
        .collect()
}
