//! The curve editor's drawing board.

use egui::{Color32, CursorIcon, Event, Id, PointerButton, Pos2, Ui};
use glam::{DVec2, Vec2};
use loftsman_render::figure::{Anchor, Axes, Colour, Figure};
use loftsman_render::plot::colour_of;

use super::marks::{self, from_egui};
use super::viewport;
use crate::editor::Editor;
use crate::state::State;

const INK: Colour = [60, 66, 76, 255];
const GRID: Colour = [228, 231, 236, 255];

/// Framed curves take this share of the board, which leaves room to add to them.
const FILL: f64 = 0.75;

/// A press moves a point only once the pointer has gone this many points.
const SLIP: f32 = 3.0;

/// What the pointer has hold of.
#[derive(Clone, Copy)]
enum Hold {
    /// The selected point, which was pressed here and may have been moved since.
    Point(Vec2, bool),
    /// This point of the plane.
    Board(DVec2),
}

/// With `is_covered`, a menu or a dialog has the pointer.
pub(super) fn show(ui: &Ui, state: &mut State, is_covered: bool) {
    let (rect, editor) = (ui.max_rect(), &mut state.editor);
    let corner = from_egui(rect.min) + Vec2::new(64.0, 10.0);
    let frame = [corner, (from_egui(rect.max) - Vec2::new(18.0, 38.0)).max(corner + 10.0)];
    editor.analyse();
    // A board that shrinks, as it does for a basis, must not lose points from sight.
    let loses_points = |view: &Axes| {
        let mut points = editor.sketches.iter().flat_map(|sketch| &sketch.points).map(|point| point.truncate());
        view.frame != frame && points.any(|point| view.shows(point) && !Axes { frame, ..*view }.shows(point))
    };
    let kept = editor.view.filter(|view| !loses_points(view));
    editor.view = Some(kept.map_or_else(|| Axes::fitted(frame, extent(editor), FILL), |view| Axes { frame, ..view }));
    if !is_covered
        && ui.ctx().current_pass_index() == 0
        && let Err(problem) = follow_pointer(ui, editor)
    {
        state.complain(problem);
    }

    let (editor, mut figure) = (&mut state.editor, Figure::default());
    editor.analyse();
    let Some(axes) = editor.view else { return };
    axes.draw(&mut figure, ["x", "y"], INK, GRID);
    editor.analysis.drawing.draw(&mut figure, &axes);
    for (curve, sketch) in editor.sketches.iter().enumerate() {
        for (index, point) in sketch.points.iter().enumerate() {
            if curve == editor.active && editor.selected == Some(index) {
                axes.dot(&mut figure, point.truncate(), 8.0, INK);
                axes.dot(&mut figure, point.truncate(), 6.5, [255; 4]);
            }
            axes.dot(&mut figure, point.truncate(), if curve == editor.active { 5.0 } else { 3.5 }, colour_of(curve));
        }
    }
    if editor.sketches.iter().all(|sketch| sketch.points.is_empty()) {
        figure.text("Click to add control points", frame[0].midpoint(frame[1]), Anchor::Middle, 16.0, INK);
    }
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 0.0, Color32::WHITE);
    marks::paint(&painter, Pos2::ZERO, 1.0, figure);
}

/// The least and the greatest corner of the points and the curves.
fn extent(editor: &Editor) -> [DVec2; 2] {
    let points = editor.sketches.iter().flat_map(|sketch| sketch.points.iter().map(|point| point.truncate()));
    points.fold(editor.analysis.drawing.bounds(), |[low, high], point| [low.min(point), high.max(point)])
}

/// Takes the events one by one, so that a whole drag within one slow frame still counts.
fn follow_pointer(ui: &Ui, editor: &mut Editor) -> Result<(), String> {
    let id = Id::unique("hold");
    let mut hold: Option<Hold> = ui.data_mut(|data| data.remove_temp(id)).flatten();
    let (events, hover) = ui.input(|input| (input.events.clone(), input.pointer.hover_pos().map(from_egui)));
    if let (Some(fingers), Some(view)) = (ui.input(|input| input.multi_touch()), &mut editor.view) {
        let middle = from_egui(fingers.center_pos);
        view.centre += view.point(from_egui(fingers.center_pos - fingers.translation_delta)) - view.point(middle);
        view.zoom(fingers.zoom_delta.into(), middle);
        return Ok(());
    }
    for event in &events {
        let Some(mut view) = editor.view else { break };
        let is_on_board = |place: &Vec2| place.clamp(view.frame[0], view.frame[1]) == *place;
        match (event, hold) {
            (&Event::PointerButton { pos, button, pressed: true, modifiers }, _) if is_on_board(&from_egui(pos)) => {
                let place = from_egui(pos);
                hold = Some(Hold::Board(view.point(place)));
                if button == PointerButton::Primary && !modifiers.shift {
                    editor.press(place, modifiers.command)?;
                    hold = Some(Hold::Point(place, false));
                } else if let Some((curve, index)) =
                    editor.point_at(place).filter(|_| button == PointerButton::Secondary)
                {
                    (editor.active, editor.selected) = (curve, Some(index));
                    editor.delete_point()?;
                }
            }
            (Event::PointerButton { pressed: false, .. } | Event::WindowFocused(false), Some(_)) => {
                hold = None;
                editor.end_edit();
            }
            (&Event::PointerMoved(to), Some(Hold::Point(from, has_moved)))
                if has_moved || from.distance(from_egui(to)) > SLIP =>
            {
                editor.move_selected(from_egui(to).clamp(view.frame[0] + 0.5, view.frame[1] - 0.5))?;
                hold = Some(Hold::Point(from, true));
            }
            (&Event::PointerMoved(to), Some(Hold::Board(held))) => view.centre += held - view.point(from_egui(to)),
            _ => viewport::notches(event)
                .zip(hover.filter(is_on_board))
                .into_iter()
                .for_each(|(notches, at)| view.zoom(1.15f64.powf(notches), at)),
        }
        editor.view = Some(view);
    }
    if hover.and_then(|place| editor.point_at(place)).is_some() {
        ui.ctx().set_cursor_icon(if hold.is_some() { CursorIcon::Grabbing } else { CursorIcon::Grab });
    }
    ui.data_mut(|data| data.insert_temp(id, hold));
    Ok(())
}
