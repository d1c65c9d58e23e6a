//! The panes that show the model, what is marked on them, and the pointer's events in them.

use egui::{Color32, CursorIcon, Event, MouseWheelUnit, PointerButton, Pos2, Rect, Sense, Ui, pos2, vec2};
use glam::{DVec2, Vec2};
use loftsman_render::figure::{Anchor, Figure, Pen};
use loftsman_render::internal::{Camera, annotations, covered};

use super::markings::Markings;
use super::{cube, marks, menu, uv_plane};
use crate::command::{Command, IN_PICTURE};
use crate::painter::PANE_TEXTURES;
use crate::pointer::{Aim, Drag};
use crate::state::State;

/// A touchpad scrolls in points; this many count as a notch of a wheel.
const POINTS_PER_NOTCH: f64 = 50.0;

/// A pinch that changes the size by a factor of e counts as this many notches.
const NOTCHES_PER_PINCH: f64 = 8.0;

/// A pane has the view cube if it is this wide.
const ROOM_FOR_CUBE: f32 = 480.0;

/// In less room than this, labels shrink, down to this share of their size, and the axes are left out.
const ROOM_FOR_LABELS: Vec2 = Vec2::new(380.0, 240.0);
const SMALLEST_LABELS: f32 = 0.7;

/// With `is_covered`, a menu or a dialog has the pointer.
pub(super) fn show(ui: &mut Ui, state: &mut State, is_covered: bool) {
    let (count, scale) = (state.shown.as_ref().map_or(1, |shown| shown.panes.len()), ui.pixels_per_point());
    // The uv plane goes beside one pane, and below two.
    let grid = match (state.shows_uv_plane, count) {
        (false, _) => vec2(count as f32, 1.0),
        (true, _) => vec2(2.0, count as f32),
    };
    // Whole pixels, so that a pane's texture is shown as it was drawn.
    let corner = (ui.max_rect().min.to_vec2() * scale).round();
    let pixels = (((ui.max_rect().max.to_vec2() * scale).round() - corner) / grid).floor().max(vec2(1.0, 1.0));
    let cell = |index: usize| {
        let offset = vec2(index as f32 % grid.x, (index as f32 / grid.x).floor()) * pixels;
        Rect::from_min_size(((corner + offset) / scale).to_pos2(), pixels / scale)
    };
    let room = Vec2::new(pixels.x * count as f32, pixels.y) / scale;
    let label_scale = (room / ROOM_FOR_LABELS).min_element().clamp(SMALLEST_LABELS, 1.0);
    let covered = covered(Vec2::new(pixels.x, pixels.y) / scale / label_scale, state.scale().is_some(), count > 1);
    state.resize([pixels.x as u32, pixels.y as u32], covered);
    let panes: Vec<Rect> = (0..count).map(cell).collect();
    if !is_covered && ui.ctx().current_pass_index() == 0 {
        follow_pointer(ui, state, &panes);
    }

    let Some(camera) = state.camera.filter(|_| state.shown.is_some()) else { return };
    for (&pane, texture) in panes.iter().zip(PANE_TEXTURES) {
        let painter = ui.painter_at(pane);
        painter.image(texture, pane, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
        Markings { painter: &painter, pane, camera: &camera }.show(state);
    }
    let all = panes[0].union(panes[count - 1]);
    let painter = ui.painter_at(all);
    marks::paint(
        &painter,
        all.min,
        label_scale,
        annotations(room / label_scale, &state.captions(), state.scale(), state.picture.joins),
    );
    if label_scale == 1.0 {
        marks::paint(&painter, all.left_bottom() + vec2(40.0, -40.0), 1.0, triad(&camera));
    }
    let response = ui.interact(all, egui::Id::unique("panes"), Sense::CLICK);
    // The first of two fingers may rest as long as a long touch does.
    let is_touch = |event: &Event| matches!(event, Event::Touch { .. });
    let has_second_finger = ui.input(|input| input.multi_touch().is_some() || input.events.iter().any(is_touch));
    if !(response.long_touched() && (has_second_finger || state.gesture.is_none())) {
        if response.long_touched() {
            state.release_for_menu();
        }
        response.context_menu(|ui| menu::items(ui, state, IN_PICTURE));
    }
    if let Some(view) = (count == 1 && all.width() >= ROOM_FOR_CUBE).then(|| cube::show(ui, all, &camera)).flatten() {
        state.run(Command::Look(view));
    }
    if state.shows_uv_plane {
        (0..count).for_each(|pane| uv_plane::show(ui, state, pane, cell(count + pane)));
    }
}

/// How far an event asks to zoom in.
pub(super) fn notches(event: &Event) -> Option<f64> {
    match *event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => Some(f64::from(delta.y) / POINTS_PER_NOTCH),
        Event::MouseWheel { delta, .. } => Some(delta.y.into()),
        Event::Zoom(factor) => Some(f64::from(factor).ln() * NOTCHES_PER_PINCH),
        _ => None,
    }
}

/// Takes the events one by one, so that a whole drag within one slow frame still counts.
fn follow_pointer(ui: &Ui, state: &mut State, panes: &[Rect]) {
    let aim_in = |pane: usize, at: Pos2| {
        let rect = panes[pane.min(panes.len() - 1)];
        let offset = (at - rect.center()) / rect.height();
        Aim { pane, place: DVec2::new(offset.x.into(), offset.y.into()), height: rect.height().into() }
    };
    let aim_at = |at: Pos2| {
        let is_bare = ui.ctx().layer_id_at(at).is_none_or(|layer| layer == ui.layer_id());
        panes.iter().position(|pane| is_bare && pane.contains(at)).map(|pane| aim_in(pane, at))
    };
    let (events, time, hover) = ui.input(|input| (input.events.clone(), input.time, input.pointer.hover_pos()));
    let (hover, before) = (hover.and_then(aim_at), state.camera);
    for event in &events {
        match *event {
            Event::PointerButton { pos, button, pressed: true, modifiers } => {
                let drag = if button == PointerButton::Primary && !modifiers.shift { Drag::Orbit } else { Drag::Pan };
                aim_at(pos).into_iter().for_each(|aim| state.press(drag, aim, modifiers.command));
            }
            Event::PointerButton { button: PointerButton::Secondary, .. } => state.release_for_menu(),
            Event::PointerButton { .. } => state.release(time),
            Event::WindowFocused(false) => state.gesture = None,
            // The first finger acts as the pointer until a second one comes.
            Event::PointerMoved(_) if ui.input(|input| input.multi_touch().is_some()) => state.gesture = None,
            Event::PointerMoved(at) => {
                state.gesture.into_iter().for_each(|gesture| state.drag_to(aim_in(gesture.start.pane, at).place))
            }
            _ => notches(event).zip(hover).into_iter().for_each(|(notches, aim)| state.zoom(notches, aim)),
        }
    }
    let fingers = ui.input(|input| input.multi_touch());
    if let Some((fingers, aim)) = fingers.and_then(|fingers| Some((fingers, aim_at(fingers.center_pos)?))) {
        let step = aim.place - aim_in(aim.pane, fingers.center_pos - fingers.translation_delta).place;
        state.pinch(step, f64::from(fingers.zoom_delta).ln() * NOTCHES_PER_PINCH, aim);
    }
    if state.camera != before {
        state.moved_at = time;
    }
    match state.gesture.map(|gesture| gesture.drag) {
        Some(Drag::Handle(_) | Drag::Section(_)) => ui.ctx().set_cursor_icon(CursorIcon::Grabbing),
        None if hover.is_some_and(|aim| state.control_point_at(aim).is_some() || state.is_on_section_handle(aim)) => {
            ui.ctx().set_cursor_icon(CursorIcon::Grab)
        }
        _ => {}
    }
}

/// The model's axes as the camera sees them, about the origin.
fn triad(camera: &Camera) -> Figure {
    let (mut figure, seen) = (Figure::default(), camera.axes().transpose().as_mat3());
    let axes = [("x", [255, 130, 110, 255]), ("y", [130, 220, 140, 255]), ("z", [125, 180, 255, 255])];
    for (index, (name, colour)) in axes.into_iter().enumerate() {
        let direction = seen.col(index).truncate() * Vec2::new(1.0, -1.0);
        if direction.length() > 0.15 {
            figure.line([Vec2::ZERO, direction * 22.0], Pen { colour, width: 2.0 });
            figure.text(name, direction * 22.0 + direction.normalize() * 8.0, Anchor::Middle, 13.0, colour);
        }
    }
    figure
}
