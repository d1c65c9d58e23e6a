//! The view cube. A click on a side of it looks from that side.

use std::f64::consts::FRAC_PI_2;

use egui::{Align2, Area, Color32, FontId, Id, Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2, vec2};
use glam::{DMat3, DVec3};
use loftsman_render::View;
use loftsman_render::internal::Camera;

const ROOM: f32 = 92.0;
const HALF_SIDE: f64 = 25.0;

/// A side that faces the eye by less than this has no room for its name.
const LEGIBLE: f64 = 0.28;

const SIDES: [(View, &str, DVec3); 6] = [
    (View::Front, "Front", DVec3::NEG_Y),
    (View::Back, "Back", DVec3::Y),
    (View::Left, "Left", DVec3::NEG_X),
    (View::Right, "Right", DVec3::X),
    (View::Top, "Top", DVec3::Z),
    (View::Bottom, "Bottom", DVec3::NEG_Z),
];

/// In the top right corner of a pane. A click on the side that is already in view goes to the isometric one.
pub(super) fn show(ui: &Ui, pane: Rect, camera: &Camera) -> Option<View> {
    let seen = (DMat3::from_rotation_z(camera.yaw) * DMat3::from_rotation_x(FRAC_PI_2 - camera.pitch)).transpose();
    let area = Area::new(Id::unique("view cube"))
        .fixed_pos(pane.right_top() + vec2(-ROOM - 4.0, 4.0))
        .movable(false)
        .fade_in(false);
    let cube = |ui: &mut Ui| {
        let (response, painter) = ui.allocate_painter(Vec2::splat(ROOM), Sense::CLICK);
        let place = |point: DVec3| {
            let at = (seen * point * HALF_SIDE).as_vec3();
            response.rect.center() + vec2(at.x, -at.y)
        };
        let mut aimed = None;
        for (view, name, normal) in SIDES.into_iter().filter(|side| (seen * side.2).z > 1e-6) {
            let (x, facing) = (DVec3::new(normal.y, normal.z, normal.x), (seen * normal).z);
            let corners = [x + normal.cross(x), -x + normal.cross(x), -x - normal.cross(x), x - normal.cross(x)];
            let corners = corners.map(|corner| place(normal + corner));
            let is_aimed = response.hover_pos().is_some_and(|at| is_inside(at, corners));
            aimed = aimed.or(is_aimed.then_some(if facing > 0.9999 { View::Iso } else { view }));
            let fill = if is_aimed { super::ACCENT } else { Color32::from_gray((150.0 + 85.0 * facing) as u8) };
            painter.add(Shape::convex_polygon(corners.into(), fill, Stroke::NONE));
            (0..4).for_each(|k| {
                _ = painter.line_segment([corners[k], corners[(k + 1) % 4]], (1.0, Color32::from_gray(70)))
            });
            if facing > LEGIBLE {
                painter.text(
                    place(normal),
                    Align2::CENTER_CENTER,
                    name,
                    FontId::proportional(11.0),
                    Color32::from_gray(20),
                );
            }
        }
        aimed.filter(|_| response.clicked())
    };
    area.show(ui.ctx(), cube).inner
}

/// The corners run anticlockwise as they are seen.
fn is_inside(point: Pos2, corners: [Pos2; 4]) -> bool {
    (0..4).all(|k| (corners[(k + 1) % 4] - corners[k]).rot90().dot(point - corners[k]) >= 0.0)
}
