//! The surfaces that have a closed form.

use glam::{DAffine3, DMat3, DVec2, DVec3};

/// A placement keeps a surface's kind if it is this near to a rotation with a scale. Files round them to
/// about seven digits.
const SIMILAR: f64 = 1e-6;

/// A surface in closed form, with the frame and the parameters that its file gives it.
///
/// The frame's axes are unit vectors at right angles, and left-handed in a mirrored instance. Its z is the
/// normal of a plane, and the axis of the others.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Analytic {
    /// u and v are lengths along x and y.
    #[non_exhaustive]
    Plane {
        /// Where it lies.
        frame: DAffine3,
    },
    /// u is the angle from x, and v the height.
    #[non_exhaustive]
    Cylinder {
        /// Where it lies.
        frame: DAffine3,
        /// From the axis.
        radius: f64,
    },
    /// u is the angle from x, and v the height.
    #[non_exhaustive]
    Cone {
        /// Where it lies.
        frame: DAffine3,
        /// At height 0.
        radius: f64,
        /// Between the axis and the surface, in radians; positive if the radius grows with the height.
        half_angle: f64,
    },
    /// u is the longitude from x, and v the latitude.
    #[non_exhaustive]
    Sphere {
        /// Where it lies.
        frame: DAffine3,
        /// From the centre.
        radius: f64,
    },
    /// u is the angle from x, and v the angle round the tube from its outer equator.
    #[non_exhaustive]
    Torus {
        /// Where it lies.
        frame: DAffine3,
        /// From the axis to the middle of the tube.
        major_radius: f64,
        /// That of the tube.
        minor_radius: f64,
    },
}

impl Analytic {
    /// The point at the file's parameters, with angles in radians. They differ from those of
    /// [`Face::surface`](crate::Face::surface).
    pub fn point(&self, uv: DVec2) -> DVec3 {
        let (frame, distance, height) = match *self {
            Self::Plane { frame } => return frame.transform_point3(uv.extend(0.0)),
            Self::Cylinder { frame, radius } => (frame, radius, uv.y),
            Self::Cone { frame, radius, half_angle } => (frame, radius + uv.y * half_angle.tan(), uv.y),
            Self::Sphere { frame, radius } => (frame, radius * uv.y.cos(), radius * uv.y.sin()),
            Self::Torus { frame, major_radius, minor_radius } => {
                (frame, major_radius + minor_radius * uv.y.cos(), minor_radius * uv.y.sin())
            }
        };
        frame.transform_point3((DVec2::from_angle(uv.x) * distance).extend(height))
    }

    /// `None` if the transform shears it.
    pub(crate) fn transformed(mut self, transform: &DAffine3) -> Option<Self> {
        let scale = transform.x_axis.length();
        let turn = transform.matrix3 * scale.recip();
        let (frame, radii) = match &mut self {
            Self::Plane { frame } => (frame, [None, None]),
            Self::Cylinder { frame, radius } | Self::Cone { frame, radius, .. } | Self::Sphere { frame, radius } => {
                (frame, [Some(radius), None])
            }
            Self::Torus { frame, major_radius, minor_radius } => (frame, [Some(major_radius), Some(minor_radius)]),
        };
        *frame = DAffine3::from_mat3_translation(turn * frame.matrix3, transform.transform_point3(frame.translation));
        radii.into_iter().flatten().for_each(|radius| *radius *= scale);
        (turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, SIMILAR).then_some(self)
    }
}
