//! How the pointer moves the camera. Distances on the screen are in heights of the window.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::DVec2;

use crate::render::Camera;

/// One notch of the wheel scales the distance by this.
const ZOOM_STEP: f64 = 0.88;

/// The camera's distance stays within these multiples of the model's size. `f32` shows nothing closer.
const DISTANCE_RANGE: [f64; 2] = [1e-5, 1e3];

impl Camera {
    /// A drag across the window's height is half a turn; y is down.
    pub(super) fn orbit(&mut self, drag: DVec2) {
        self.yaw -= drag.x * PI;
        self.pitch = (self.pitch + drag.y * PI).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// What is at the target's depth follows the pointer.
    pub(super) fn pan(&mut self, drag: DVec2) {
        let axes = self.axes();
        self.target += (axes.y_axis * drag.y - axes.x_axis * drag.x) * (2.0 * self.half_height());
    }

    /// What is at the target's depth under `pointer`, counted from the middle, stays under it.
    pub(super) fn zoom(&mut self, notches: f64, pointer: DVec2, model_size: f64) {
        let [nearest, farthest] = DISTANCE_RANGE.map(|share| share * model_size);
        self.pan(-pointer);
        self.distance =
            (self.distance * ZOOM_STEP.powf(notches)).clamp(nearest.min(self.distance), farthest.max(self.distance));
        self.pan(pointer);
    }
}
