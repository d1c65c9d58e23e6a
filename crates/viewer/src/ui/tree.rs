//! The panel for an assembly: its tree, and how it is taken apart.

use std::sync::Arc;

use egui::collapsing_header::paint_default_icon;
use egui::{Button, Checkbox, RichText, ScrollArea, Sense, Slider, TextEdit, Ui};
use loftsman_core::{Node, Scene};

use super::menu;
use crate::command::PARTS;
use crate::parts::Row;
use crate::state::State;

const ROW_HEIGHT: f32 = 18.0;
const INDENT: f32 = 12.0;

/// Deeper nodes are indented no further.
const DEEPEST: usize = 8;

const MOST_EXPLODED: f64 = 3.0;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let model = Arc::clone(&state.document.model);
    let scene = model.scene();
    ui.add_space(6.0);
    ui.label(RichText::new("Parts").size(15.0).strong());
    ui.horizontal(|ui| {
        ui.label("Explode");
        ui.add(
            Slider::new(&mut state.picture.explode, 0.0..=MOST_EXPLODED)
                .clamping(egui::SliderClamping::Edits)
                .max_decimals(2),
        );
    });
    ui.add(TextEdit::singleline(&mut state.parts.search).hint_text("Search").desired_width(f32::INFINITY));
    let rows = state.parts.rows(scene);
    ui.horizontal(|ui| {
        (ui.spacing_mut().button_padding.x, ui.spacing_mut().item_spacing.x) = (4.0, 3.0);
        let has_finds = !state.parts.search.trim().is_empty() && !rows.is_empty();
        if ui.add_enabled(has_finds, Button::new("Only these")).clicked() {
            state.parts.isolate(rows.iter().map(|row| row.node));
        }
        if ui.add_enabled(has_finds, Button::new("Hide these")).clicked() {
            rows.iter().for_each(|row| state.parts.set_shown(row.node, false));
        }
        if ui.add_enabled(state.parts.hidden.contains(&true), Button::new("Show all")).clicked() {
            state.parts.set_shown(Scene::ROOT, true);
        }
    });
    ui.separator();

    let mut list = ScrollArea::vertical().auto_shrink(false);
    let is_due = std::mem::take(&mut state.parts.is_due_to_show);
    if let Some(place) = rows.iter().position(|row| is_due && Some(row.node) == state.parts.chosen) {
        let top = place as f32 * (ROW_HEIGHT + ui.spacing().item_spacing.y);
        list = list.vertical_scroll_offset((top - ui.available_height() / 2.0).max(0.0));
    }
    list.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, seen| {
        for &row in &rows[seen] {
            ui.horizontal(|ui| line(ui, state, row, &scene.nodes()[row.node.index()]));
        }
    });
}

fn line(ui: &mut Ui, state: &mut State, Row { node: id, depth }: Row, node: &Node) {
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.add_space(INDENT * depth.min(DEEPEST) as f32);
    let (is_unfolded, may_unfold) =
        (state.parts.is_unfolded[id.index()], !node.children().is_empty() && state.parts.search.is_empty());
    let (room, arrow) = ui.allocate_exact_size([INDENT, ROW_HEIGHT].into(), Sense::CLICK);
    if may_unfold {
        paint_default_icon(ui, f32::from(is_unfolded), &arrow.clone().with_new_rect(room.shrink2([0.0, 3.0].into())));
        state.parts.is_unfolded[id.index()] ^= arrow.clicked();
    }
    let mut is_shown = state.parts.shows(id);
    if ui.add(Checkbox::without_text(&mut is_shown)).on_hover_text("Shown").changed() {
        state.parts.set_shown(id, is_shown);
    }
    let name = match (node.name(), node.instance_name()) {
        ("", "") => format!("Part {}", state.parts.instances_of(id).start + 1),
        ("", only) | (only, "") => only.into(),
        (name, instance) if name.eq_ignore_ascii_case(instance) => name.into(),
        (name, instance) => format!("{name} ({instance})"),
    };
    let response = ui.add(Button::selectable(state.parts.chosen == Some(id), name).truncate());
    if response.clicked() || response.secondary_clicked() {
        (state.parts.chosen, state.selection) = (Some(id), None);
    }
    if response.double_clicked() {
        state.zoom_to_part();
    }
    response.context_menu(|ui| menu::items(ui, state, PARTS));
}
