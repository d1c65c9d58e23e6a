//! What a caller can ask of a picture.

use std::str::FromStr;

use glam::DVec3;
use loftsman_core::internal::unknown_choice;
use loftsman_core::{Error, Model};
use strum::{Display, EnumMessage, EnumString, IntoStaticStr, VariantArray};

use super::Section;

/// The longest side of a picture. Every adapter that wgpu runs on can draw 2048, and most this.
const LONGEST_SIDE: u32 = 16_384;

const MOST_STRIPES: u32 = 10_000;
const MOST_EXPLODED: f64 = 1000.0;

/// A side to look at the model from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumMessage, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase", parse_err_ty = Error, parse_err_fn = unknown_choice::<Self>)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumMessage, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase", parse_err_ty = Error, parse_err_fn = unknown_choice::<Self>)]
#[non_exhaustive]
pub enum Shading {
    /// Glazed porcelain under studio light
    #[default]
    Studio,
    /// Each byte is round(255 · (n + 1) / 2), with the normal n in model space
    Normals,
    /// A colour for each face
    Faces,
    /// Mirrored stripes, which break at a G0 join, kink at a G1 join and flow through a G2 join
    Zebra,
    /// Gaussian curvature: red where the surface is a bowl or a dome, blue where it is a saddle
    Gaussian,
    /// Mean curvature: red where the front bulges, blue where it is hollow
    Mean,
    /// The mesh's distance from the surface
    Error,
    /// The draft angle to the up direction: red where the front faces up, blue where it faces down
    Draft,
    /// The least radius of curvature, which limits a cutter or an offset
    Radius,
}

/// Where a pixel's normal comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumMessage, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase", parse_err_ty = Error, parse_err_fn = unknown_choice::<Self>)]
#[non_exhaustive]
pub enum Normals {
    /// From the surface itself, where the pixel's ray meets it
    #[default]
    Exact,
    /// Blended from the mesh's vertices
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
    /// Alpha 0, with no floor, shadow or legend.
    None,
}

/// From `none`, `studio`, a name such as `white`, `#RRGGBB`, or `R,G,B`.
impl FromStr for Background {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let usage = "it must be `none`, a name such as `white`, `#RRGGBB`, or R,G,B from 0 to 255";
        let name = text.to_ascii_lowercase();
        let hex = name.trim_start_matches('#');
        let digits: Option<Vec<u8>> = hex.chars().map(|digit| Some(digit.to_digit(16)? as u8)).collect();
        let bytes: Option<Vec<u8>> = name.split(',').map(|byte| byte.trim().parse().ok()).collect();
        Ok(Self::Colour(match (&name[..], digits.as_deref(), bytes.as_deref()) {
            ("none" | "transparent", ..) => return Ok(Self::None),
            ("studio", ..) => return Ok(Self::Studio),
            ("white", ..) => [255; 3],
            ("black", ..) => [0; 3],
            ("grey" | "gray", ..) => [128; 3],
            ("red", ..) => [255, 0, 0],
            ("green", ..) => [0, 128, 0],
            ("blue", ..) => [0, 0, 255],
            ("cyan", ..) => [0, 255, 255],
            ("magenta", ..) => [255, 0, 255],
            ("yellow", ..) => [255, 255, 0],
            (_, Some(&[r, g, b]), _) => [r, g, b].map(|digit| 17 * digit),
            (_, Some(&[r, r2, g, g2, b, b2]), _) => [16 * r + r2, 16 * g + g2, 16 * b + b2],
            (_, _, Some(&[r, g, b])) => [r, g, b],
            _ => return Err(Error::Options(usage.into())),
        }))
    }
}

/// The size, camera and look of a picture. Whatever of the camera is not set is chosen to frame the
/// model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// Width and height in pixels; 1280 × 720 by default.
    pub size: [u32; 2],
    /// Whether each pixel has four samples, as by default, or one.
    ///
    /// [`Shading::Error`] always takes one sample.
    pub multisample: bool,
    /// Where the camera stands. Give either this or [`Self::view`].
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
    /// Exact by default.
    pub normals: Normals,
    /// Draws the triangles' edges.
    pub wireframe: bool,
    /// Draws the control points and the lines between them.
    pub control_net: bool,
    /// Draws the lines at which faces end.
    pub face_borders: bool,
    /// Draws in red the borders that have no neighbour.
    pub free_edges: bool,
    /// Draws a short line along the normal at the vertices.
    pub normal_lines: bool,
    /// Draws lines of constant u and of constant v on each face.
    pub isocurves: bool,
    /// Colours each edge by how smoothly its faces meet: with a gap, G0, G1 or G2.
    pub joins: bool,
    /// Where solids are cut, they get caps in their own colours.
    pub section: Option<Section>,
    /// Each instance moves away from the model's middle, by this many times its distance from there.
    pub explode: f64,
    /// The values at the ends of the colour scale, in the model's units or in degrees. By default they are found
    /// from the model.
    pub range: Option<[f64; 2]>,
    /// How many dark stripes the zebra's room has from floor to ceiling; 12 by default.
    pub stripes: u32,
    /// How far the stripes are turned from level, in degrees. The default, 30, shows joins that run
    /// across the picture as well as those that run up it.
    pub stripe_angle: f64,
    /// How near to the surface a mesh made by [`Method::Gpu`](loftsman_core::Method::Gpu) is drawn, in pixels; 0.5 by default.
    pub pixel_error: f64,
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
            face_borders: false,
            free_edges: false,
            normal_lines: false,
            isocurves: false,
            joins: false,
            section: None,
            explode: 0.0,
            range: None,
            stripes: 12,
            stripe_angle: 30.0,
            pixel_error: 0.5,
        }
    }
}

impl Picture {
    /// Drivers do not keep a centroid or a sample on its triangle, which would show as an error that is not there.
    pub(super) fn samples(&self) -> u32 {
        if self.multisample && self.shading != Shading::Error { 4 } else { 1 }
    }

    /// Whether the surfaces are evaluated at each pixel.
    #[doc(hidden)]
    pub fn is_exact(&self) -> bool {
        self.normals == Normals::Exact
            || matches!(self.shading, Shading::Gaussian | Shading::Mean | Shading::Error | Shading::Radius)
    }

    /// Whether the command would set [`Self::face_borders`] unasked. It does so for a CAD file, unless the picture is data
    /// or is to be pasted into another.
    pub fn suits_face_borders(&self, model: &Model) -> bool {
        self.shading == Shading::Studio && self.background != Background::None && model.is_cad()
    }

    /// Drawing checks this too. Call it to find out before meshing.
    ///
    /// # Errors
    ///
    /// If a setting is out of its range, or two contradict each other.
    pub fn check(&self) -> Result<(), Error> {
        let complaint = if self.size.iter().any(|side| !(1..=LONGEST_SIDE).contains(side)) {
            format!("each side of a picture must be from 1 to {LONGEST_SIDE} pixels")
        } else if !(self.field_of_view > 0.0 && self.field_of_view < 180.0) {
            "the field of view must be between 0 and 180 degrees".into()
        } else if [self.eye, self.target, self.up].iter().flatten().any(|vector| !vector.length().is_finite()) {
            "the eye, the target and the up direction must be finite".into()
        } else if self.up.is_some_and(|up| up.try_normalize().is_none()) {
            "the up direction must not be zero".into()
        } else if self.eye.is_some() && self.view.is_some() {
            "a view takes the place of the eye, so give only one".into()
        } else if self.eye.is_some() && self.eye == self.target {
            "the eye and the target must differ".into()
        } else if self.range.is_some_and(|[low, high]| !(low < high && (high - low).is_finite())) {
            "the range must run from a lower number to a higher one".into()
        } else if !(1..=MOST_STRIPES).contains(&self.stripes) || !self.stripe_angle.is_finite() {
            format!("there must be from 1 to {MOST_STRIPES} stripes, at a finite angle")
        } else if !(self.pixel_error > 0.0 && self.pixel_error.is_finite()) {
            "the pixel error must be a number greater than 0".into()
        } else if self.section.is_some_and(|section| !(section.normal.is_normalized() && section.offset.is_finite())) {
            "a section needs a normal of unit length and a finite offset".into()
        } else if !(0.0..=MOST_EXPLODED).contains(&self.explode) {
            format!("parts can be moved apart by a factor from 0 to {MOST_EXPLODED}")
        } else {
            return Ok(());
        };
        Err(Error::Options(complaint))
    }
}
