//! What the menus and the panel call each choice.

use loftsman_core::{Equal, Method};
use loftsman_render::{Normals, Shading};

pub(super) const COMPARISONS: [Option<Equal>; 3] = [None, Some(Equal::Error), Some(Equal::Triangles)];

pub(super) fn method(method: Method) -> &'static str {
    match method {
        Method::Adaptive => "Adaptive, by curvature",
        Method::Uniform => "A uniform grid",
        Method::Gpu => "On the GPU, for the camera",
        other => other.into(),
    }
}

pub(super) fn comparison(comparison: Option<Equal>) -> &'static str {
    match comparison {
        None => "Off",
        Some(Equal::Error) => "At equal error",
        Some(Equal::Triangles) => "At equal triangles",
    }
}

pub(super) fn shading(shading: Shading) -> &'static str {
    match shading {
        Shading::Studio => "Porcelain",
        Shading::Normals => "Normals as colours",
        Shading::Faces => "A colour for each face",
        Shading::Zebra => "Zebra stripes",
        Shading::Gaussian => "Gaussian curvature",
        Shading::Mean => "Mean curvature",
        Shading::Error => "The mesh's error",
        Shading::Draft => "Draft angle",
        Shading::Radius => "The least radius",
        other => other.into(),
    }
}

pub(super) fn normals(normals: Normals) -> &'static str {
    match normals {
        Normals::Exact => "Exact",
        Normals::Vertex => "From vertices",
        Normals::Flat => "From triangles",
        other => other.into(),
    }
}
