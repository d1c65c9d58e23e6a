use egui::{Button, Context, MenuBar, ScrollArea, Ui};

use crate::viewer::command::Entry;
use crate::viewer::state::State;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    MenuBar::new().ui(ui, |ui| {
        for (name, entries) in state.menus() {
            ui.menu_button(*name, |ui| {
                let room = ui.ctx().content_rect().height() - 45.0;
                ScrollArea::vertical()
                    .max_height(room)
                    .show(ui, |ui| entries.iter().for_each(|entry| item(ui, state, entry)));
            });
        }
    });
}

fn item(ui: &mut Ui, state: &mut State, entry: &Entry) {
    let button = Button::new(entry.label).shortcut_text(keys(ui.ctx(), entry));
    if ui.add_enabled(state.allows(entry.command), button).clicked() {
        state.run(entry.command);
    }
}

pub(super) fn keys(context: &Context, entry: &Entry) -> String {
    let names = entry.keys.iter().map(|shortcut| match shortcut.logical_key.symbol_or_name() {
        sign if sign.chars().count() == 1 && shortcut.modifiers.is_none() => sign.into(),
        _ => context.format_shortcut(shortcut),
    });
    names.collect::<Vec<String>>().join(", ")
}
