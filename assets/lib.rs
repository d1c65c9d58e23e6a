//! Martin Newell's tea set, as Bézier patches in the `.bpt` format. `README.md` has the credit.

/// 32 patches, with +z up.
pub const TEAPOT: &str = include_str!("teapot.bpt");
/// 26 patches with the saucer, and +y up.
pub const TEACUP: &str = include_str!("teacup.bpt");
/// 16 patches, with +z up.
pub const TEASPOON: &str = include_str!("teaspoon.bpt");
