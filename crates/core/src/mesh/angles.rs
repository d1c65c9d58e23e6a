//! The sharpest angle of a triangle, and of a mesh.

use std::f64::consts::FRAC_PI_3;
use std::ops::Range;

use glam::DVec3;

use super::{Mesh, Triangles};
use crate::scene::Instance;

/// In radians.
pub(crate) fn least_angle(corners: [DVec3; 3]) -> f64 {
    let opposite = |k: usize| corners[(k + 1) % 3].distance_squared(corners[(k + 2) % 3]);
    let k = (1..3).fold(0, |best, k| if opposite(k) < opposite(best) { k } else { best });
    let [a, b] = [1, 2].map(|step| corners[(k + step) % 3] - corners[k]);
    a.cross(b).length().atan2(a.dot(b))
}

/// The square of the sine of its least angle, which is opposite its shortest side.
#[inline]
pub(crate) fn least_sine_squared([a, b, c]: [DVec3; 3]) -> f64 {
    let [x, y, z] = [b - a, c - b, a - c].map(DVec3::length_squared);
    (b - a).cross(c - a).length_squared() / ((x * y).max(y * z).max(z * x) + f64::MIN_POSITIVE)
}

impl Mesh {
    /// The least angle of any triangle, in degrees.
    pub fn min_angle(&self) -> f64 {
        self.least_angle_of(|part| 0..part.triangles.len()).to_degrees()
    }

    /// In radians, over some triangles of each part.
    pub(crate) fn least_angle_of(&self, chosen: impl Fn(&Triangles) -> Range<usize>) -> f64 {
        let least = |part: &Triangles, place: &dyn Fn(DVec3) -> DVec3| {
            let corners = part.triangles[chosen(part)].iter().map(|&triangle| part.corners_of(triangle).map(place));
            let sharpest =
                corners.map(|corners| (least_sine_squared(corners), corners)).min_by(|a, b| a.0.total_cmp(&b.0));
            sharpest.map_or(FRAC_PI_3, |(_, corners)| least_angle(corners).min(FRAC_PI_3))
        };
        let of_parts: Vec<_> = self.parts.iter().map(|part| least(part, &|point| point)).collect();
        let of_instance = |(instance, part): (&Instance, &Triangles)| match instance.keeps_angles() {
            true => of_parts[instance.part.index()],
            false => least(part, &|point| instance.place(point)),
        };
        self.instances().map(of_instance).fold(std::f64::consts::FRAC_PI_3, f64::min)
    }
}
