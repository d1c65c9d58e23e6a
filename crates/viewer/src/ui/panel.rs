//! The settings and the figures, beside the picture.

use egui::{ComboBox, DragValue, Grid, RichText, Slider, SliderClamping, Ui};
use glam::DVec3;
use loftsman_core::numbers::{grouped, rounded};
use loftsman_core::{MassProperties, Method, Model, Scene, Tolerance, Unit};
use loftsman_render::{Normals, Section, Shading};
use strum::VariantArray;

use super::{menu, names};
use crate::command::{Command, SHOW};
use crate::measuring::quantity;
use crate::settings::{MOST_SEGMENTS, PIXEL_ERRORS, TOLERANCES};
use crate::source::Source;
use crate::state::State;

const LABEL_WIDTH: f32 = 66.0;
const CONTROL_WIDTH: f32 = 150.0;

pub(super) fn set_widths(ui: &mut Ui) {
    (ui.spacing_mut().combo_width, ui.spacing_mut().slider_width) = (CONTROL_WIDTH, 84.0);
}

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    set_widths(ui);
    section(ui, "Model", |ui| model(ui, state));
    section(ui, "Mesh", |ui| mesh(ui, state));
    let is_late = state.meshing().is_some() && !state.document.is_editing();
    let heading = if state.settings.is_on_gpu() { "Base mesh" } else { "Result" };
    section(ui, &format!("{heading}{}", if is_late { ", out of date" } else { "" }), |ui| figures(ui, state));
    section(ui, if state.parts.chosen.is_some() { "The part" } else { "The whole" }, |ui| sizes(ui, state));
    section(ui, "Surface", |ui| shading(ui, state));
    section(ui, "Section", |ui| section_plane(ui, state));
    section(ui, "Overlays", |ui| overlays(ui, state));
}

/// A heading over rows of a label and a control.
pub(super) fn section(ui: &mut Ui, heading: &str, rows: impl FnOnce(&mut Ui)) {
    ui.add_space(6.0);
    ui.label(RichText::new(heading).size(15.0).strong());
    Grid::new(heading.split(',').next()).min_col_width(LABEL_WIDTH).show(ui, rows);
    ui.add_space(2.0);
}

pub(super) fn row<T>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> T) -> T {
    ui.label(label);
    let result = ui.horizontal(control).inner;
    ui.end_row();
    result
}

/// Whether the value was changed.
pub(super) fn choice<T: PartialEq + Copy>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    all: &[T],
    name: fn(T) -> &'static str,
) -> bool {
    let before = *value;
    row(ui, label, |ui| {
        ComboBox::from_id_salt(label).selected_text(name(before)).show_ui(ui, |ui| {
            all.iter().for_each(|&option| _ = ui.selectable_value(value, option, name(option)));
        })
    });
    *value != before
}

/// A field for a number of any size, shown to `digits` digits. It changes the value only when asked to.
pub(super) fn number(ui: &mut Ui, value: &mut f64, speed: f64, digits: usize) -> bool {
    let mut edited = *value;
    let field = DragValue::new(&mut edited).speed(speed).max_decimals(15).update_while_editing(false);
    let response = ui.add(field.custom_formatter(move |value, _| rounded(value, digits)));
    // Leaving the field reads its rounded text back, which is no edit.
    let is_changed = response.changed() && edited.is_finite() && Ok(edited) != rounded(*value, digits).parse();
    if is_changed {
        *value = edited;
    }
    is_changed
}

fn model(ui: &mut Ui, state: &mut State) {
    row(ui, "Showing", |ui| {
        ui.set_max_width(CONTROL_WIDTH);
        let (name, mut chosen) = (state.document.name(), None);
        ComboBox::from_id_salt("model").selected_text(&name).truncate().show_ui(ui, |ui| {
            chosen =
                Model::BUILT_IN.iter().filter(|&&other| ui.selectable_label(name == other, other).clicked()).last();
            if ui.selectable_label(false, "A file…").clicked() {
                state.run(Command::Open);
            }
        });
        chosen.into_iter().for_each(|&name| state.open(vec![Source::BuiltIn(name.into())]));
    });
    row(ui, "Faces", |ui| ui.label(grouped(state.document.model.face_count())));
}

/// Of the chosen part, or else of the whole.
fn sizes(ui: &mut Ui, state: &mut State) {
    let bounds = state.chosen_bounds();
    let Some(shown) = state.shown_document() else { return };
    let (unit, chosen) = (shown.model.scene().unit(), state.parts.chosen);
    let bounds = bounds.unwrap_or(shown.order.model.bounds());
    let sides = (bounds.max - bounds.min).max(DVec3::ZERO).to_array().map(|side| rounded(side, 4)).join(" × ");
    row(ui, "Size", |ui| ui.label(format!("{sides} {}", unit.map_or("", Unit::symbol))));
    let instances = state.parts.instances_of(chosen.unwrap_or(Scene::ROOT));
    let masses = state.masses.as_ref().and_then(|all| all.get(instances));
    let mass = masses.map(|masses| masses.iter().copied().sum::<MassProperties>());
    row(ui, "Area", |ui| ui.label(mass.map_or("…".into(), |mass| quantity(mass.area, unit, "²"))));
    let volume = |mass: MassProperties| mass.volume.map_or("not closed".into(), |volume| quantity(volume, unit, "³"));
    row(ui, "Volume", |ui| ui.label(mass.map_or("…".into(), volume)));
}

fn mesh(ui: &mut Ui, state: &mut State) {
    let settings = &mut state.settings;
    row(ui, "Method", |ui| {
        (ui.spacing_mut().button_padding.x, ui.spacing_mut().item_spacing.x) = (3.0, 1.0);
        ui.selectable_value(&mut settings.method, Method::Adaptive, "Adaptive");
        ui.selectable_value(&mut settings.method, Method::Uniform, "Uniform");
        ui.selectable_value(&mut settings.method, Method::Gpu, "GPU")
            .on_hover_text("Refined for the camera, at any zoom");
    });
    if settings.is_on_gpu() {
        let slider = Slider::new(&mut state.picture.pixel_error, PIXEL_ERRORS[0]..=PIXEL_ERRORS[1]).logarithmic(true);
        row(ui, "Pixel error", |ui| ui.add(slider.clamping(SliderClamping::Edits).max_decimals(2)));
        row(ui, "Triangles", |ui| ui.label(state.refined.triangles.map_or("…".into(), grouped)));
        return;
    }
    if let Some(shown) = &state.shown {
        // The slider that does not rule shows what has come of the other.
        let (size, mesh) = (shown.order.model.bounds().diagonal(), &shown.panes[0].timed.mesh);
        let asked = settings
            .tolerance
            .or((!settings.options().has_limit() && settings.segments().is_none()).then_some(Tolerance::DEFAULT));
        let before = asked.map_or(mesh.error_bound(), |tolerance| tolerance.distance(size));
        let mut tolerance = before;
        row(ui, "Tolerance", |ui| {
            let slider = Slider::new(&mut tolerance, TOLERANCES[0] * size..=TOLERANCES[1] * size).logarithmic(true);
            let hint = format!(
                "The largest distance between mesh and surface: {}% of the model's size",
                rounded(100.0 * before / size, 2)
            );
            ui.add(slider.clamping(SliderClamping::Edits).show_value(false)).on_hover_text(hint);
            number(ui, &mut tolerance, before / 100.0, 3);
        });
        if tolerance != before && tolerance > 0.0 {
            settings.set_tolerance(Tolerance::Absolute(tolerance));
        }
        let mut segments = settings.segments().or(mesh.segments()).unwrap_or(1);
        let slider = Slider::new(&mut segments, 1..=MOST_SEGMENTS).logarithmic(true).clamping(SliderClamping::Edits);
        let slider = slider.update_while_editing(false).show_value(settings.has_grid());
        let response = row(ui, "Segments", |ui| ui.add_enabled(settings.has_grid(), slider));
        if response
            .on_hover_text("Cells along each knot span")
            .on_disabled_hover_text("For the uniform method")
            .changed()
        {
            settings.set_segments(segments);
        }
    }
    for (label, limit) in [("Max angle", &mut settings.max_angle), ("Max edge", &mut settings.max_edge)] {
        limit.take_if(|value| row(ui, label, |ui| ui.label(rounded(*value, 3)) | ui.small_button("Remove")).clicked());
    }
    let mut comparison = settings.comparison;
    if choice(ui, "Compare", &mut comparison, &names::COMPARISONS, names::comparison) {
        state.compare(comparison);
    }
    row(ui, "uv plane", |ui| {
        ui.checkbox(&mut state.shows_uv_plane, "of face");
        let last = state.document.model.face_count().saturating_sub(1);
        ui.add_enabled(state.shows_uv_plane, DragValue::new(&mut state.face).range(0..=last).speed(0.1));
    });
}

fn figures(ui: &mut Ui, state: &State) {
    let panes = state.shown.as_ref().map_or(&[][..], |shown| &shown.panes);
    let mut line = |label: &str, figure: fn(&loftsman_core::Timed) -> String| {
        ui.label(label);
        panes.iter().for_each(|pane| _ = ui.label(figure(&pane.timed)));
        ui.end_row();
    };
    if panes.len() > 1 {
        line("", |timed| if timed.mesh.segments().is_some() { "Uniform" } else { "Adaptive" }.into());
    }
    line("Triangles", |timed| grouped(timed.mesh.triangle_count()));
    line("Error bound", |timed| rounded(timed.mesh.error_bound(), 3));
    line("Time", |timed| format!("{:.1} ms", 1e3 * timed.seconds));
}

fn shading(ui: &mut Ui, state: &mut State) {
    let (scale, picture) = (state.scale(), &mut state.picture);
    if choice(ui, "Shading", &mut picture.shading, Shading::VARIANTS, names::shading) {
        picture.range = None;
    }
    choice(ui, "Normals", &mut picture.normals, Normals::VARIANTS, names::normals);
    if picture.shading == Shading::Zebra {
        let stripes = Slider::new(&mut picture.stripes, 2..=200).logarithmic(true).clamping(SliderClamping::Edits);
        row(ui, "Stripes", |ui| ui.add(stripes));
        row(ui, "Angle", |ui| ui.add(Slider::new(&mut picture.stripe_angle, -90.0..=90.0).integer().suffix("°")));
    }
    if let Some([low, high]) = scale.map(|scale| scale.range) {
        row(ui, "Scale up to", |ui| {
            let mut top = high;
            if number(ui, &mut top, (high - low) / 200.0, 3) && top > low.max(0.0) {
                picture.range = Some([if low == -high { -top } else { low }, top]);
            }
            if ui.add_enabled(picture.range.is_some(), egui::Button::new("Automatic")).clicked() {
                picture.range = None;
            }
        });
    }
}

fn section_plane(ui: &mut Ui, state: &mut State) {
    let Some(bounds) = state.shown_document().map(|shown| shown.model.bounds()) else { return };
    let (section, towards_eye) = (&mut state.picture.section, state.camera.map_or(DVec3::ONE, |at| at.axes().z_axis));
    let axis = section.map(|section| section.normal.abs().max_position());
    row(ui, "Plane", |ui| {
        if ui.selectable_label(axis.is_none(), "None").clicked() {
            *section = None;
        }
        for (index, name) in ["X", "Y", "Z"].into_iter().enumerate() {
            if ui.selectable_label(axis == Some(index), name).clicked() {
                *section = Some(Section::new(bounds.centre(), DVec3::AXES[index] * towards_eye[index].signum()));
            }
        }
    });
    let Some(section) = section else { return };
    let axis = section.normal.abs().max_position();
    let (sign, mut place) = (section.normal[axis].signum(), section.offset * section.normal[axis].signum());
    row(ui, "At", |ui| {
        let slider = Slider::new(&mut place, bounds.min[axis]..=bounds.max[axis]);
        ui.add(slider.clamping(SliderClamping::Edits).show_value(false));
        number(ui, &mut place, bounds.diagonal() / 500.0, 4);
    });
    section.offset = place * sign;
    if row(ui, "", |ui| ui.button("Keep the other side")).clicked() {
        (section.normal, section.offset) = (-section.normal, -section.offset);
    }
}

fn overlays(ui: &mut Ui, state: &mut State) {
    let overlays = SHOW
        .iter()
        .filter_map(|entry| if let Command::Toggle(overlay) = entry.command { Some((entry, overlay)) } else { None });
    for (index, (entry, overlay)) in overlays.enumerate() {
        let hint = format!("Key: {}", menu::keys(ui.ctx(), entry));
        ui.checkbox(overlay.switch(&mut state.picture), entry.label).on_hover_text(hint);
        if index % 2 == 1 {
            ui.end_row();
        }
    }
}
