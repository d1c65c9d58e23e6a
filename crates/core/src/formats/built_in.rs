//! The models that need no file.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DQuat, DVec3};
use loftsman_assets::{TEACUP, TEAPOT, TEASPOON};
use loftsman_spline::{Knots, Surface};

use crate::Model;

impl Model {
    /// The names that [`Self::built_in`] knows.
    pub const BUILT_IN: &[&str] = &["teaset", "teapot", "teacup", "teaspoon", "patch", "bspline"];

    /// Newell's `teapot`, `teacup` or `teaspoon` in its own coordinates, the three arranged as
    /// `teaset`, one Bézier `patch`, or one `bspline` surface.
    pub fn built_in(name: &str) -> Option<Self> {
        let piece = |text: &str| super::parse(text.as_bytes(), name).ok();
        let mut model = match name {
            "teapot" => piece(TEAPOT)?,
            "teacup" => piece(TEACUP)?,
            "teaspoon" => piece(TEASPOON)?,
            "teaset" => tea_set([piece(TEAPOT)?, piece(TEACUP)?, piece(TEASPOON)?]),
            "patch" => Self::new([patch()?]),
            "bspline" => Self::new([bspline()?]),
            _ => return None,
        };
        model.set_up(if name == "teacup" { DVec3::Y } else { DVec3::Z });
        model.format = Some("built-in".into());
        Some(model)
    }
}

/// The pieces come in unrelated scales and frames. The pot stays as it is, and if it is 13 cm tall
/// then the saucer is 15 cm across and the spoon 14 cm long. All three rest on z = 0.
fn tea_set([pot, cup, spoon]: [Model; 3]) -> Model {
    let place = |model: &Model, scale: f64, rotation: DQuat, x: f64, y: f64| {
        let turn = DAffine3::from_scale_rotation_translation(DVec3::splat(scale), rotation, DVec3::new(x, y, 0.0));
        let turned = Model::new(model.surfaces().map(|surface| surface.mapped(|point| turn.transform_point3(point))));
        let lift = DVec3::Z * turned.bounds().min.z;
        turned.surfaces().map(|surface| surface.mapped(|point| point - lift)).collect::<Vec<_>>()
    };
    let cup = place(&cup, 1.8, DQuat::from_rotation_z(3.6) * DQuat::from_rotation_x(FRAC_PI_2), 4.5, -0.7);
    // The spoon is tipped until its handle touches too.
    let spoon = place(&spoon, 2.8, DQuat::from_rotation_z(-1.12) * DQuat::from_rotation_x(0.09), 2.75, -3.0);
    Model::new(pot.surfaces().cloned().chain(cup).chain(spoon))
}

/// A bicubic with a hill, a hollow and a saddle between them.
fn patch() -> Option<Surface> {
    let heights = [[0.0, 0.7, -0.2, 0.3], [0.6, 2.4, -1.2, -0.3], [0.5, 1.2, -0.6, 0.6], [0.0, 0.3, 0.9, 1.1]];
    let points: Vec<_> = (0..16).map(|k| DVec3::new((k % 4) as f64, (k / 4) as f64, heights[k / 4][k % 4])).collect();
    Surface::bezier([3, 3], points).ok()
}

/// A bicubic on uneven knots: a ripple that spreads from near its middle.
fn bspline() -> Option<Surface> {
    let u = Knots::new(3, [0.0, 0.0, 0.0, 0.0, 0.2, 0.4, 0.55, 0.8, 1.0, 1.0, 1.0, 1.0]).ok()?;
    let v = Knots::new(3, [0.0, 0.0, 0.0, 0.0, 0.3, 0.5, 0.75, 1.0, 1.0, 1.0, 1.0]).ok()?;
    let point = |k: usize| {
        let (x, y) = ((k % 8) as f64, (k / 8) as f64);
        // A rational function, so that every platform computes the same numbers.
        let r2 = (x - 3.2) * (x - 3.2) + (y - 3.0) * (y - 3.0);
        DVec3::new(x, y, 2.6 * (1.0 - r2 / 2.0) * (1.0 - r2 / 9.0) / (1.0 + r2 * r2 / 2.5))
    };
    Surface::new(u, v, (0..56).map(point).collect::<Vec<_>>()).ok()
}
