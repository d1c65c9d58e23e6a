//! The change to scene units, in which a model of any size and place suits `f32`.

use glam::{DAffine3, DVec3, Vec3};
use loftsman_core::Model;

#[derive(Clone, Copy)]
pub(super) struct Placement {
    centre: DVec3,
    pub radius: f64,
}

impl Placement {
    pub fn new(model: &Model) -> Self {
        let bounds = model.bounds();
        Self { centre: bounds.centre(), radius: (bounds.diagonal() / 2.0).max(f64::MIN_POSITIVE) }
    }

    pub fn exact(&self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.radius
    }

    pub fn transform(&self) -> DAffine3 {
        DAffine3::from_scale(DVec3::splat(self.radius.recip())) * DAffine3::from_translation(-self.centre)
    }

    /// What a transform of the model does in scene units.
    pub fn of_motion(&self, motion: DAffine3) -> DAffine3 {
        DAffine3 { translation: self.exact(motion.transform_point3(self.centre)), ..motion }
    }

    pub fn of(&self, point: DVec3) -> Vec3 {
        self.exact(point).as_vec3()
    }
}
