//! Counts what a CAD file holds that may be a shape and is no part of the model.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::{Code, Diagnostic};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unused {
    Faces,
    Surfaces,
    Solids,
    Triangles,
    Instances,
    Definitions,
    Curves,
    SubDs,
    Cages,
    BrokenInstances,
    BlockMembers,
    UnreadableCurves,
    Points,
    Annotations,
    Hatches,
    ClippingPlanes,
    Layouts,
    Unknown,
}

impl Unused {
    fn words(self) -> &'static str {
        match self {
            Self::Faces => "faces that are in no part's shape",
            Self::Surfaces => "surfaces that make no face",
            Self::Solids => "solids that have no faces",
            Self::Triangles => "ready-made meshes",
            Self::Instances => "arrays and replicas that are not read",
            Self::Definitions => "subfigures that are never placed",
            Self::Curves => "curves and points that bound no face",
            Self::SubDs => "SubD objects",
            Self::Cages => "cages and morph controls",
            Self::BrokenInstances => "instances whose block is missing or empty, or whose transform is degenerate,",
            Self::BlockMembers => "objects in blocks that are never placed",
            Self::UnreadableCurves => "curves that cannot be read",
            Self::Points => "points and point clouds",
            Self::Annotations => "annotations",
            Self::Hatches => "hatches",
            Self::ClippingPlanes => "clipping planes",
            Self::Layouts => "objects on layout pages",
            Self::Unknown => "objects of an unknown class",
        }
    }
}

/// The entities of each kind.
#[derive(Default)]
pub(super) struct LeftOut(BTreeMap<Unused, BTreeSet<u64>>);

impl LeftOut {
    pub fn add(&mut self, kind: Unused, entity: u64) {
        self.0.entry(kind).or_default().insert(entity);
    }

    /// One for each kind, with its count and its first entity.
    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        self.0.iter().map(|(kind, entities)| {
            Diagnostic::new(Code::LeftOut, format!("{} are left out ({})", kind.words(), entities.len()))
                .of_entity(entities.first().copied())
        })
    }
}
