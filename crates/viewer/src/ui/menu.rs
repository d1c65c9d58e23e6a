//! The menu bar.

use egui::{Align, Button, Context, Layout, MenuBar, ScrollArea, TextWrapMode, Ui};
use strum::VariantArray;

use super::names;
use crate::command::{Command, Entry};
use crate::state::{Mode, State};

/// The bar has room for the way to the other mode if this many points are left.
const ROOM_FOR_SWITCH: f32 = 110.0;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    MenuBar::new().ui(ui, |ui| {
        for (name, entries) in state.menus() {
            ui.menu_button(*name, |ui| {
                let room = ui.ctx().content_rect().height() - 45.0;
                ScrollArea::vertical()
                    .max_height(room)
                    .min_scrolled_height(room)
                    .show(ui, |ui| items(ui, state, entries));
            });
        }
        if ui.available_width() >= ROOM_FOR_SWITCH {
            let label = if state.mode == Mode::Curves { "Back to surfaces" } else { "Draw curves" };
            if ui
                .with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(Button::new(label).frame(true)))
                .inner
                .clicked()
            {
                state.run(Command::OtherMode);
            }
        }
    });
}

pub(super) fn items(ui: &mut Ui, state: &mut State, entries: &[Entry]) {
    ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
    entries.iter().for_each(|entry| item(ui, state, entry));
}

/// A key steps through the choices that its menu lists.
fn item(ui: &mut Ui, state: &mut State, entry: &Entry) {
    match entry.command {
        Command::Method => _ = choices(ui, entry, &mut state.settings.method, VariantArray::VARIANTS, names::method),
        Command::Normals => _ = choices(ui, entry, &mut state.picture.normals, VariantArray::VARIANTS, names::normals),
        Command::Shading => {
            let is_changed = choices(ui, entry, &mut state.picture.shading, VariantArray::VARIANTS, names::shading);
            state.picture.range.take_if(|_| is_changed);
        }
        Command::Compare => {
            let mut comparison = state.settings.comparison;
            if choices(ui, entry, &mut comparison, &names::COMPARISONS, names::comparison) {
                state.compare(comparison);
            }
        }
        command => {
            let button = Button::new(entry.label).shortcut_text(keys(ui.ctx(), entry));
            if ui.add_enabled(state.allows(command), button).clicked() {
                state.run(command);
            }
        }
    }
}

/// Whether the value was changed.
fn choices<T: PartialEq + Copy>(
    ui: &mut Ui,
    entry: &Entry,
    value: &mut T,
    all: &[T],
    name: fn(T) -> &'static str,
) -> bool {
    let before = *value;
    ui.menu_button(entry.label, |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        all.iter().for_each(|&option| _ = ui.radio_value(value, option, name(option)));
        ui.weak(format!("{} takes the next", keys(ui.ctx(), entry)));
    });
    *value != before
}

pub(super) fn keys(context: &Context, entry: &Entry) -> String {
    let names = entry.keys.iter().map(|shortcut| match shortcut.logical_key.symbol_or_name() {
        sign if sign.chars().count() == 1 && shortcut.modifiers.is_none() => sign.into(),
        _ => context.format_shortcut(shortcut),
    });
    names.collect::<Vec<String>>().join(", ")
}
