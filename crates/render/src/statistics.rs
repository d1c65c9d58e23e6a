use std::time::Duration;

/// What the last frame took.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// How many were drawn.
    pub triangles: usize,
    /// Whether the mesh was refined for it, which a camera that stood still saves.
    pub was_refined: bool,
    /// The GPU's time for refining, and for drawing, if the device has `Features::TIMESTAMP_QUERY`.
    pub pass_times: Option<[Duration; 2]>,
    /// Where the picture is not as it was asked for, one sentence each.
    pub warnings: Vec<String>,
}
