/// How the points of a mesh are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Method {
    /// By curvature: close to the fewest triangles that meet the limits.
    #[default]
    Adaptive,
    /// On a grid with the same number of cells in every Bézier patch or knot span.
    Uniform,
    /// For drawing: a coarse mesh, which the renderer refines on the GPU for each camera.
    Gpu,
}
