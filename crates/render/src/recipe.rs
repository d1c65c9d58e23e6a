//! What a pass says of the pipeline that it needs.

/// The entry point of a fragment stage.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entry {
    Fragment,
    /// The two of once.wgsl.
    Keep,
    Spread,
}

impl Entry {
    pub fn name(self) -> &'static str {
        ["fragment", "keep", "spread"][self as usize]
    }
}

/// What sets one pipeline apart from the others.
pub(super) struct Recipe {
    /// Recipes with the same name have the same shader, and differ only in `entry`, `side` or `constants`.
    pub name: &'static str,
    /// WGSL with the entry point `vertex`.
    pub shader: &'static str,
    pub entry: Entry,
    pub vertices: Option<wgpu::VertexBufferLayout<'static>>,
    /// Whether it reads a texture of integers in a third group.
    pub has_own_table: bool,
    /// The one side of its triangles that it draws, if not both.
    pub side: Option<wgpu::Face>,
    /// Depth is reversed: nearer is greater.
    pub depth: wgpu::CompareFunction,
    /// Whether it writes depth and covers what is behind, or blends with it.
    pub is_solid: bool,
    pub constants: Vec<(&'static str, f64)>,
}
