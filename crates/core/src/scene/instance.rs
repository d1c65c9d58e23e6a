//! One use of a part, and what its transform does to points, normals and lengths.

use glam::{DAffine3, DMat3, DVec3};
use loftsman_space::Bounds;
use loftsman_spline::MAX_COORDINATE;

use super::{Colour, NodeId, PartId};

/// A matrix this near to a rotation with a scale keeps angles, for all that a mesh can tell.
const SIMILAR: f64 = 1e-12;

/// A leaf of a [`Scene`](super::Scene), with all that the nodes above it do to its part.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub struct Instance {
    pub(crate) node: NodeId,
    pub(crate) part: PartId,
    pub(crate) transform: DAffine3,
    pub(crate) colour: Option<Colour>,
}

/// Whether a part with this box can be placed so. The error says why not.
pub(crate) fn check_placement(transform: &DAffine3, hull: Bounds) -> Result<(), String> {
    if !transform.matrix3.determinant().is_normal() {
        return Err("a placement leaves a part no size".into());
    }
    let range = Bounds::around([DVec3::ZERO]).grown(MAX_COORDINATE);
    if !(transform.is_finite() && range.contains(&hull) && range.contains(&hull.transformed(transform))) {
        return Err(format!("a part is placed beyond the largest coordinate, {MAX_COORDINATE:e}"));
    }
    Ok(())
}

impl Instance {
    /// The leaf.
    pub fn node(&self) -> NodeId {
        self.node
    }

    /// What it places.
    pub fn part(&self) -> PartId {
        self.part
    }

    /// From the part's coordinates to the model's. It may scale or mirror.
    pub fn transform(&self) -> DAffine3 {
        self.transform
    }

    /// The colour of the faces that have none of their own: this use's, or else the part's, or else an assembly's.
    pub fn colour(&self) -> Option<Colour> {
        self.colour
    }

    #[doc(hidden)]
    pub fn is_in_place(&self) -> bool {
        self.transform == DAffine3::IDENTITY
    }

    /// Whether its transform mirrors, so that its triangles must be turned round to face outward.
    pub fn is_mirrored(&self) -> bool {
        self.transform.matrix3.determinant() < 0.0
    }

    /// A point of the part, in the model's coordinates.
    pub fn place(&self, point: DVec3) -> DVec3 {
        self.transform.transform_point3(point)
    }

    /// What normals are multiplied by, before they are given unit length again.
    pub fn normal_matrix(&self) -> DMat3 {
        self.transform.matrix3.inverse().transpose()
    }

    /// No length grows by more than this: Gershgorin's bound, which is exact if angles are kept.
    pub fn scale(&self) -> f64 {
        let gram = self.gram();
        (0..3).map(|axis| gram.col(axis).abs().element_sum()).fold(0.0, f64::max).sqrt()
    }

    pub(crate) fn keeps_angles(&self) -> bool {
        (self.gram() * self.scale().powi(-2)).abs_diff_eq(DMat3::IDENTITY, SIMILAR)
    }

    fn gram(&self) -> DMat3 {
        self.transform.matrix3.transpose() * self.transform.matrix3
    }
}
