//! A plane that cuts a model, and the caps where it passes through solids.

use std::str::FromStr;

use glam::{DVec2, DVec3};
use loftsman_core::numbers::finite;
use loftsman_core::{Error, Instance};

/// Cuts away what lies on the side of a plane that its normal points to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// Of unit length.
    pub normal: DVec3,
    /// The plane's distance from the origin, along the normal.
    pub offset: f64,
}

/// From an axis and a place on it, as in `z=22`. `-z=22` cuts away the other side.
impl FromStr for Section {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let usage = || Error::Options("it needs an axis and a place on it, as in z=22 or -x=0".into());
        let (axis, place) = text.split_once('=').ok_or_else(usage)?;
        let (sign, axis) = axis.strip_prefix('-').map_or((1.0, axis.trim_start_matches('+')), |axis| (-1.0, axis));
        let axis = ["x", "y", "z"].iter().position(|name| axis.eq_ignore_ascii_case(name)).ok_or_else(usage)?;
        Ok(Self::new(DVec3::AXES[axis] * finite(place)?, DVec3::AXES[axis] * sign))
    }
}

impl Section {
    /// The plane through `point`.
    pub fn new(point: DVec3, normal: DVec3) -> Self {
        let normal = normal.normalize_or_zero();
        Self { normal, offset: normal.dot(point) }
    }

    /// The same plane in the coordinates of an instance's part.
    pub(super) fn seen_by(&self, instance: &Instance) -> Self {
        let normal = instance.transform().matrix3.transpose() * self.normal;
        Self { normal: normal.normalize(), offset: -self.height(instance.transform().translation) / normal.length() }
    }

    /// Positive for what is cut away.
    pub(super) fn height(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// How far from a point that is kept to one that is not the plane lies.
    pub(super) fn share(&self, kept: DVec3, lost: DVec3) -> f64 {
        self.height(kept) / (self.height(kept) - self.height(lost))
    }

    /// What is left of a line.
    pub(super) fn clip(&self, [a, b]: [DVec3; 2]) -> Option<[DVec3; 2]> {
        match [a, b].map(|end| self.height(end) <= 0.0) {
            [true, true] => Some([a, b]),
            [true, false] => Some([a, a.lerp(b, self.share(a, b))]),
            [false, true] => Some([b.lerp(a, self.share(b, a)), b]),
            [false, false] => None,
        }
    }

    /// Triangles that fill closed outlines in the plane, whose lines may come in any order, and may touch or cross.
    pub(super) fn cap(&self, outline: &[[DVec3; 2]]) -> Vec<[DVec3; 3]> {
        let Some(&[origin, _]) = outline.first() else { return Vec::new() };
        let x = self.normal.any_orthonormal_vector();
        let y = self.normal.cross(x);
        let lines = outline.iter().map(|ends| ends.map(|end| DVec2::new((end - origin).dot(x), (end - origin).dot(y))));
        let triangles = loftsman_space::fill(lines).unwrap_or_default();
        triangles.into_iter().map(|corners| corners.map(|at| origin + x * at.x + y * at.y)).collect()
    }
}
