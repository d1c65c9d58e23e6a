//! How the pointer moves the camera. A place on the screen is counted from the picture's middle, in
//! heights of the picture, with y down.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DVec2, DVec3};

use super::pick::Ray;
use crate::camera::Camera;

/// One notch of the wheel scales the distance by this.
const ZOOM_STEP: f64 = 0.88;

/// The camera's distance stays within these multiples of the model's size. `f32` shows nothing closer.
const DISTANCE_RANGE: [f64; 2] = [3e-5, 1e3];

/// The near plane and the pace of a pan go by the target, so it is kept within this factor of the
/// depth of what is zoomed towards.
const TARGET_SLACK: f64 = 4.0;

/// A direction points at the eye if the sine of its angle to the view is below this.
const END_ON: f64 = 0.15;

impl Camera {
    /// How far in front of the eye a point is. In a parallel view, all count as being at the target.
    fn depth(&self, point: DVec3) -> f64 {
        self.distance - if self.orthographic { 0.0 } else { (point - self.target).dot(self.axes().z_axis) }
    }

    /// `None` behind the eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let (seen, depth) = (self.axes().transpose() * (point - self.target), self.depth(point));
        (depth > 0.0).then(|| DVec2::new(seen.x, -seen.y) / (2.0 * self.slope * depth))
    }

    /// The step in space that moves `point` by `drag` on the screen and no nearer.
    pub fn step(&self, point: DVec3, drag: DVec2) -> DVec3 {
        self.axes() * DVec3::new(drag.x, -drag.y, 0.0) * (2.0 * self.slope * self.depth(point))
    }

    /// How far `point` has to go along a direction to follow a drag. One that points at the eye follows a drag upward.
    pub fn travel(&self, point: DVec3, way: DVec3, drag: DVec2) -> f64 {
        let (Some(place), step) = (self.project(point), self.step(point, drag)) else { return 0.0 };
        let ray = self.ray(place + drag);
        let across = way.reject_from_normalized(ray.direction);
        if across.length() < END_ON { step.dot(self.axes().y_axis) } else { step.dot(across) / across.length_squared() }
    }

    pub fn ray(&self, place: DVec2) -> Ray {
        let (aside, ahead) = (self.step(self.target, place), -self.axes().z_axis);
        let (direction, start) = if self.orthographic {
            (ahead, f64::NEG_INFINITY)
        } else {
            ((ahead + aside / self.distance).normalize(), -aside.length().hypot(self.distance))
        };
        Ray { origin: self.target + aside, direction, start }
    }

    /// A drag across the picture's height is half a turn.
    pub fn orbit(&mut self, drag: DVec2) {
        self.yaw -= drag.x * PI;
        self.pitch = (self.pitch + drag.y * PI).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// What is at the target's depth follows the pointer.
    pub fn pan(&mut self, drag: DVec2) {
        self.target -= self.step(self.target, drag);
    }

    /// Scales the view about `anchor`, which so stays where it is on the screen and is never passed.
    pub fn zoom(&mut self, notches: f64, anchor: DVec3, model_size: f64) {
        let depth = self.depth(anchor);
        let distance = self.distance.clamp(depth / TARGET_SLACK, depth * TARGET_SLACK);
        self.target += self.axes().z_axis * (self.distance - distance);
        let [nearest, farthest] = DISTANCE_RANGE.map(|share| share * model_size);
        self.distance = (distance * ZOOM_STEP.powf(notches)).clamp(nearest.min(distance), farthest.max(distance));
        self.target = anchor + (self.target - anchor) * (self.distance / distance);
    }

    /// Brings `pivot` to the middle at the size that it has.
    pub fn pivot_on(&mut self, pivot: DVec3) {
        (self.distance, self.target) = (self.depth(pivot), pivot);
    }
}
