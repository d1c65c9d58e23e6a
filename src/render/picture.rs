//! What a caller can ask of a picture.

use glam::DVec3;

use crate::Error;

/// The longest side of a picture. Every adapter that wgpu runs on can draw 2048, and most this.
const LONGEST_SIDE: u32 = 16_384;

/// A side to look at the model from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum View {
    /// With +x to the right
    Front,
    /// With +x to the left
    Back,
    /// From −x
    Left,
    /// From +x
    Right,
    /// From above, with +x to the right
    Top,
    /// From below, with +x to the right
    Bottom,
    /// From the front, the right and above alike
    Iso,
}

/// What colours the surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Shading {
    /// Glazed porcelain under studio light
    #[default]
    Studio,
    /// Each byte is round(255 · (n + 1) / 2), with the normal n in model space
    Normals,
    /// A colour for each face
    Faces,
}

/// Where a pixel's normal comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Normals {
    /// Blended from the mesh's vertices
    #[default]
    Vertex,
    /// From the mesh's triangles
    Flat,
}

/// What is behind the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// A lit wall and floor.
    #[default]
    Studio,
    /// One sRGB colour, with the model's shadow on it.
    Colour([u8; 3]),
    /// Alpha 0, with no floor and no shadow.
    None,
}

/// The size, camera and look of a picture. Whatever of the camera is not set is chosen to frame the
/// model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// Width and height in pixels; 1280 × 720 by default.
    pub size: [u32; 2],
    /// Whether each pixel has four samples, as by default, or one.
    pub multisample: bool,
    /// Where the camera stands. It takes the place of [`Self::view`].
    pub eye: Option<DVec3>,
    /// The point in the middle of the picture.
    pub target: Option<DVec3>,
    /// The direction shown as up: by default +z, but +y for the teacup and for polygon files.
    pub up: Option<DVec3>,
    /// The vertical field of view in degrees; 26 by default.
    pub field_of_view: f64,
    /// By default, from the front and a little above and to the side.
    pub view: Option<View>,
    /// A parallel projection, which shows as much at the target as the perspective would.
    pub orthographic: bool,
    /// The studio's by default.
    pub background: Background,
    /// Porcelain by default.
    pub shading: Shading,
    /// The smoothest by default.
    pub normals: Normals,
    /// Draws the triangles' edges.
    pub wireframe: bool,
    /// Draws the control points and the lines between them.
    pub control_net: bool,
}

impl Default for Picture {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            multisample: true,
            eye: None,
            target: None,
            up: None,
            field_of_view: 26.0,
            view: None,
            orthographic: false,
            background: Background::default(),
            shading: Shading::default(),
            normals: Normals::default(),
            wireframe: false,
            control_net: false,
        }
    }
}

impl Picture {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let complaint = if self.size.iter().any(|side| !(1..=LONGEST_SIDE).contains(side)) {
            format!("each side of a picture must be from 1 to {LONGEST_SIDE} pixels")
        } else if !(self.field_of_view > 0.0 && self.field_of_view < 180.0) {
            "the field of view must be between 0 and 180 degrees".into()
        } else if [self.eye, self.target, self.up].iter().flatten().any(|vector| !vector.length().is_finite()) {
            "the eye, the target and the up direction must be finite".into()
        } else if self.up.is_some_and(|up| up.try_normalize().is_none()) {
            "the up direction must not be zero".into()
        } else if self.eye.is_some() && self.eye == self.target {
            "the eye and the target must differ".into()
        } else {
            return Ok(());
        };
        Err(Error::Options(complaint))
    }
}
