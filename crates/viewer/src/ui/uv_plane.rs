//! One face's triangles in its uv plane.

use egui::{Id, Rect, Sense, Stroke, Ui};
use glam::{DVec2, Vec2};
use loftsman_core::Triangles;
use loftsman_core::numbers::grouped;
use loftsman_render::figure::{Anchor, Axes, Colour, Figure, Pen, text_width};
use loftsman_render::internal::Hit;
use loftsman_spline::Surface;

use super::marks::{self, from_egui};
use super::{ACCENT, viewport};
use crate::state::{Selection, State};

/// More triangles than this in view would be a solid blot, and slow to draw.
const MOST_TRIANGLES: usize = 20_000;

const INK: Colour = [215, 220, 226, 255];
const EDGE: Pen = Pen { colour: [140, 190, 240, 255], width: 0.8 };
const KNOT_LINE: Pen = Pen { colour: [255, 150, 60, 150], width: 1.5 };

pub(super) fn show(ui: &Ui, state: &mut State, pane: usize, rect: Rect) {
    let Some(shown) = state.shown.clone() else { return };
    let (painter, mut figure, face) = (ui.painter_at(rect), Figure::default(), state.face);
    let found = shown.order.model.locate(face).and_then(|(instance, _, own)| {
        let mesh = shown.panes[pane].mesh().parts().get(instance.part().index())?;
        Some((mesh, mesh.face_triangles(own)?, shown.order.model.face(face)))
    });
    let Some((mesh, triangles, placed)) = found else {
        figure.text("Polygons have no uv plane", from_egui(rect.center()), Anchor::Middle, 14.0, INK);
        return marks::paint(&painter, egui::Pos2::ZERO, 1.0, figure);
    };

    let surface = placed.surface();
    let (low, high) = (from_egui(rect.min) + Vec2::new(62.0, 30.0), from_egui(rect.max) - Vec2::new(16.0, 40.0));
    let half = ((high - low).min_element() / 2.0).max(8.0);
    let frame = [low.midpoint(high) - half, low.midpoint(high) + half];
    let mut axes = match state.uv_view.filter(|view| view.0 == face) {
        Some((_, view)) => Axes::stretched(frame, view.visible(), 1.0),
        None => Axes::stretched(frame, surface.domain(), 0.94),
    };
    let (response, before) = (ui.interact(rect, Id::unique("uv plane").with(pane), Sense::click_and_drag()), axes);
    if let Some(at) = response.hover_pos().map(from_egui) {
        let notches: f64 = ui.input(|input| input.events.iter().filter_map(viewport::notches).sum());
        axes.zoom(1.15f64.powf(notches), at);
        axes.centre -= axes.point(at + from_egui(response.drag_delta().to_pos2())) - axes.point(at);
        let ([low, high], uv) = (surface.domain(), axes.point(at));
        if response.clicked() && uv.clamp(low, high) == uv && state.shown_document().is_some() {
            state.selection =
                Some(Selection::Point(Hit { point: surface.point(uv), on_face: Some((face, uv)), instance: None }));
        }
    }
    if axes != before {
        state.uv_view = Some((face, axes));
    }

    axes.draw(&mut figure, ["u", "v"], INK, [0; 4]);
    let has_knots = knot_lines(&mut figure, &axes, surface);
    let is_drawn = edges(&mut figure, &axes, mesh, &mesh.triangles()[triangles.clone()]);
    let title = format!(
        "Face {face}: {} triangles{}",
        grouped(triangles.len()),
        if has_knots { "; knots in orange" } else { "" }
    );
    let size = ((rect.width() - 12.0) / text_width(&title, 1.0)).clamp(1.0, 14.0);
    figure.text(title, Vec2::new(rect.center().x, frame[0].y - 14.0), Anchor::Middle, size, INK);
    if !is_drawn {
        figure.text("Scroll in to see them", frame[0].midpoint(frame[1]), Anchor::Middle, 14.0, INK);
    }
    marks::paint(&painter, egui::Pos2::ZERO, 1.0, figure);
    if let Some(Selection::Point(Hit { on_face: Some((on, uv)), .. })) = state.selection
        && on == face
        && axes.shows(uv)
    {
        painter.circle(axes.place(uv).to_array().into(), 4.5, ACCENT, Stroke::new(1.5, egui::Color32::BLACK));
    }
}

/// Whether there are any.
fn knot_lines(figure: &mut Figure, axes: &Axes, surface: &Surface) -> bool {
    let mut any = false;
    for (axis, knots) in surface.axes().iter().enumerate() {
        for span in knots.spans().skip(1) {
            let mut ends = surface.domain();
            ends.iter_mut().for_each(|end| end[axis] = span.range[0]);
            axes.line(figure, &ends, KNOT_LINE);
            any = true;
        }
    }
    any
}

/// Whether they were few enough to draw.
fn edges(figure: &mut Figure, axes: &Axes, mesh: &Triangles, triangles: &[[u32; 3]]) -> bool {
    let ([low, high], uv) = (axes.visible(), |vertex: u32| -> DVec2 { mesh.uvs()[vertex as usize] });
    let is_in_view = |triangle: &&[u32; 3]| {
        let [a, b, c] = triangle.map(uv);
        a.min(b).min(c).cmple(high).all() && a.max(b).max(c).cmpge(low).all()
    };
    let in_view = triangles.iter().filter(is_in_view).take(MOST_TRIANGLES + 1);
    let mut edges: Vec<_> =
        in_view.flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).map(|(a, b)| [a.min(b), a.max(b)]).collect();
    if edges.len() > 3 * MOST_TRIANGLES {
        return false;
    }
    edges.sort_unstable();
    edges.dedup();
    edges.into_iter().for_each(|ends| axes.line(figure, &ends.map(uv), EDGE));
    true
}
