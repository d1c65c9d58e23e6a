//! The basis of a B-spline in the curve editor, above its knots, which can be dragged.

use egui::{Color32, CursorIcon, Id, Pos2, Rect, Sense, Ui, pos2};
use glam::{DVec2, Vec2};
use loftsman_core::curves::Kind;
use loftsman_core::numbers::rounded;
use loftsman_render::figure::{Anchor, Axes, Colour, Figure, Pen};
use loftsman_render::plot::{colour_of, graphs};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Basis, Knots};

use super::marks::{self, from_egui};
use crate::editor::Editor;

pub(super) const HEIGHT: f32 = 140.0;
const INK: Colour = [60, 66, 76, 255];

/// In points: the size of a knot's handle, and how near to its neighbour it snaps onto that.
const HANDLE: f32 = 14.0;
const SNAP: f64 = 4.0;

/// With more knots than this, their values are not written.
const MOST_LABELLED: usize = 24;

/// Those of the active curve, if it is a B-spline.
pub(super) fn of(editor: &Editor) -> Option<Knots> {
    let sketch = &editor.sketches[editor.active];
    (matches!(sketch.kind, Kind::BSpline { .. }) && sketch.points.len() > 1)
        .then(|| sketch.curve().ok())?
        .map(|curve| curve.knots().clone())
}

pub(super) fn show(ui: &mut Ui, editor: &mut Editor, knots: &Knots) -> Result<(), String> {
    let (rect, degree, values, [low, high]) = (ui.max_rect(), knots.degree(), knots.values(), knots.domain());
    let frame = [from_egui(rect.min) + Vec2::new(64.0, 22.0), from_egui(rect.max) - Vec2::new(18.0, 34.0)];
    let (axes, mut figure) =
        (Axes::stretched(frame, [DVec2::new(low, 0.0), DVec2::new(high, 1.0)], 0.98), Figure::default());
    let basis = Basis::new(degree, values).map_err(|error| error.to_string())?;
    for (function, graph) in graphs(&basis).iter().enumerate() {
        let width = if editor.selected == Some(function) { 3.5 } else { 1.5 };
        axes.line(&mut figure, graph, Pen { colour: colour_of(function), width });
    }
    let t = mix(low, high, editor.shows.share);
    axes.line(&mut figure, &[DVec2::new(t, 0.0), DVec2::new(t, 1.0)], Pen { colour: INK, width: 1.0 });
    figure.text("The basis. Drag a knot.", frame[0] - Vec2::Y * 11.0, Anchor::Start, 12.0, INK);

    let mut outcome = Ok(());
    for (index, &knot) in values.iter().enumerate().filter(|(_, knot)| (low..=high).contains(*knot)) {
        let (at, count) = (axes.place(DVec2::new(knot, 0.0)) + Vec2::Y * 8.0, knots.multiplicity(knot));
        let is_inner = low < knot && knot < high;
        figure.dot(at, if is_inner { 5.0 } else { 3.0 }, INK);
        if values.len() <= MOST_LABELLED && (index == 0 || values[index - 1] < knot) {
            let text = rounded(knot, 3) + &if count > 1 { format!(" ×{count}") } else { String::new() };
            figure.text(text, at + Vec2::Y * 15.0, Anchor::Middle, 11.0, INK);
        }
        let handle = Rect::from_center_size(pos2(at.x, at.y), egui::Vec2::splat(HANDLE));
        let response = is_inner.then(|| ui.interact(handle, Id::unique(("knot", index)), Sense::DRAG));
        let response = response.map(|response| response.on_hover_cursor(CursorIcon::ResizeHorizontal));
        if let Some(to) =
            response.filter(|response| response.dragged()).and_then(|response| response.interact_pointer_pos())
        {
            let moved = moved(knots, index, axes.point(from_egui(to)).x, SNAP / axes.scale.x);
            outcome = editor.edit(|all, active| all[active].kind = Kind::BSpline { degree, knots: Some(moved) });
        }
    }
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 0.0, Color32::from_gray(246));
    marks::paint(&painter, Pos2::ZERO, 1.0, figure);
    outcome
}

/// A knot stays inside the domain and pushes those that it passes. It joins no more of them than the degree, which
/// makes a corner.
fn moved(knots: &Knots, index: usize, to: f64, snap: f64) -> Vec<f64> {
    let ([low, high], old) = (knots.domain(), knots.values());
    let near = [old[index - 1], old[index + 1]].into_iter().find(|other| (other - to).abs() <= snap);
    let to = near.unwrap_or(to).max(low + snap).min(high - snap);
    let mut values = old.to_vec();
    values[index] = to;
    values[..index].iter_mut().for_each(|knot| *knot = knot.min(to));
    values[index..].iter_mut().for_each(|knot| *knot = knot.max(to));
    if values.iter().filter(|&&knot| knot == to).count() > knots.degree() { old.to_vec() } else { values }
}
