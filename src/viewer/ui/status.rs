//! The status line, and the notices above it.

use std::time::Duration;

use egui::{Align2, Area, Color32, Frame, Id, Label, RichText, ScrollArea, Ui, vec2};

use crate::render::caption;
use crate::viewer::state::{State, Tone};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

pub(super) fn colour(ui: &Ui, tone: Tone) -> Color32 {
    match tone {
        Tone::Plain => ui.visuals().strong_text_color(),
        Tone::Warning => super::ACCENT,
        Tone::Error => Color32::from_rgb(255, 128, 118),
    }
}

pub(super) fn show(ui: &mut Ui, state: &State) {
    let text = match (state.files.activity(), state.meshing(), &state.shown) {
        (Some(activity), ..) => activity.into(),
        (_, Some(progress), _) if !state.document.is_editing() => {
            ui.ctx().request_repaint_after(PROGRESS_INTERVAL);
            format!("Meshing… {:.0}%", 100.0 * progress.fraction())
        }
        (.., Some(shown)) if state.shows_panel != Some(true) && shown.panes.len() == 1 => {
            caption(&shown.panes[0].timed).join(" · ")
        }
        _ if state.picture.control_net => {
            "Drag a control point to move it · click one to set its place and weight · H for help".into()
        }
        _ => "Drag to orbit · Shift-drag to pan · scroll to zoom · click to inspect · C to edit · H for help".into(),
    };
    ui.add(Label::new(text).truncate());
}

/// What is wrong with the picture stays for as long as it is so; the rest until it is closed.
pub(super) fn show_notices(ui: &Ui, state: &mut State) {
    let mut lines = state.notices.clone();
    lines.extend(state.mesh_failure.clone().map(|failure| (Tone::Error, failure)));
    if let Some(shown) = &state.shown {
        let shortfalls = shown.panes.iter().flat_map(|pane| pane.timed.mesh.shortfalls()).map(ToString::to_string);
        let inexact = shown.inexact.clone().filter(|_| state.picture.is_exact());
        lines.extend(shortfalls.chain(inexact).map(|line| (Tone::Warning, line)));
    }
    if lines.is_empty() {
        return;
    }
    let mut room = ui.max_rect();
    room.max.x -= super::legend_width(state);
    let area =
        Area::new(Id::unique("notices")).pivot(Align2::CENTER_BOTTOM).fixed_pos(room.center_bottom() - vec2(0.0, 8.0));
    area.show(ui.ctx(), |ui| {
        ui.set_max_width((room.width() - 32.0).clamp(60.0, 640.0));
        Frame::popup(ui.style()).show(ui, |ui| {
            ui.horizontal_top(|ui| {
                if !state.notices.is_empty() && ui.small_button("×").on_hover_text("Close").clicked() {
                    state.notices.clear();
                }
                let scroll =
                    ScrollArea::vertical().max_height(room.height() / 4.0).min_scrolled_height(room.height() / 4.0);
                scroll.show(ui, |ui| {
                    ui.vertical(|ui| {
                        for (tone, line) in lines {
                            ui.add(Label::new(RichText::new(line).color(colour(ui, tone))).wrap());
                        }
                    });
                });
            });
        });
    });
}
