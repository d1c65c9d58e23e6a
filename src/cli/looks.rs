//! The flags of the commands that draw.

use clap::Args;
use glam::DVec3;

use super::values::{self, Parsed};
use crate::render::{Background, Normals, Picture, Section, Shading, View};
use crate::{Error, Model};

#[derive(Args)]
#[command(next_help_heading = "Picture")]
pub(super) struct Looks {
    /// In pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[u32; 2]>,
    /// Samples for each pixel
    #[arg(long, value_name = "N", value_parser = ["1", "4"], default_value = "4")]
    msaa: String,
    /// Where the camera stands [default: so that the model is framed]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true, conflicts_with = "view")]
    eye: Option<DVec3>,
    /// The point in the middle of the picture [default: the model's middle]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    target: Option<DVec3>,
    /// The direction shown as up [default: 0,0,1; 0,1,0 for the teacup and polygon files]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    up: Option<DVec3>,
    /// The vertical field of view
    #[arg(long, value_name = "DEG", value_parser = values::positive, allow_hyphen_values = true, default_value_t = Picture::default().field_of_view)]
    fov: f64,
    /// The side to look from
    #[arg(long, value_name = "SIDE")]
    view: Option<View>,
    /// Use a parallel projection
    #[arg(long)]
    orthographic: bool,
    /// `none` for alpha 0, a name such as `white`, `#RRGGBB`, or R,G,B [default: the studio]
    #[arg(long, value_name = "COLOR", value_parser = background)]
    background: Option<Background>,
    /// What colours the surface
    #[arg(long, value_enum, default_value_t)]
    shading: Shading,
    /// Where a pixel's normal comes from
    #[arg(long, value_enum, default_value_t)]
    normals: Normals,
    /// Draw the triangles' edges
    #[arg(long)]
    wireframe: bool,
    /// Draw the control points and the lines between them
    #[arg(long)]
    control_net: bool,
    /// Draw the lines at which faces end [default: for CAD files in the studio]
    #[arg(long)]
    face_borders: bool,
    /// Leave them out of a CAD file's picture
    #[arg(long, conflicts_with = "face_borders")]
    no_face_borders: bool,
    /// Draw lines of constant u and v
    #[arg(long)]
    isocurves: bool,
    /// Colour each edge by how smoothly its faces meet
    #[arg(long)]
    joins: bool,
    /// Cut away what lies beyond a plane, as in z=22; -z=22 cuts away the other side
    #[arg(long, value_name = "AXIS=AT", value_parser = section, allow_hyphen_values = true)]
    section: Option<Section>,
    /// Move the parts apart, each by F times its distance from the middle
    #[arg(long, value_name = "F", value_parser = values::number, allow_hyphen_values = true, default_value_t = 0.0)]
    explode: f64,
    /// Draw in red the edges that have only one face
    #[arg(long)]
    free_edges: bool,
    /// Draw a short line along the normal at the vertices
    #[arg(long)]
    normal_lines: bool,
    /// The ends of the colour scale [default: from the model]
    #[arg(long, value_name = "LOW,HIGH", value_parser = values::numbers::<2>, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// How many zebra stripes
    #[arg(long, value_name = "N", default_value_t = Picture::default().stripes)]
    stripes: u32,
    /// How far the zebra stripes are turned from level
    #[arg(long, value_name = "DEG", value_parser = values::number, allow_hyphen_values = true, default_value_t = Picture::default().stripe_angle)]
    stripe_angle: f64,
    /// For --method gpu: how near to the surface the picture is
    #[arg(long, value_name = "PX", value_parser = values::positive, allow_hyphen_values = true, default_value_t = Picture::default().pixel_error)]
    pixel_error: f64,
}

impl Looks {
    pub fn picture(&self) -> Result<Picture, Error> {
        let picture = Picture {
            size: self.size.unwrap_or(Picture::default().size),
            multisample: self.msaa == "4",
            eye: self.eye,
            target: self.target,
            up: self.up,
            field_of_view: self.fov,
            view: self.view,
            orthographic: self.orthographic,
            background: self.background.unwrap_or_default(),
            shading: self.shading,
            normals: self.normals,
            wireframe: self.wireframe,
            control_net: self.control_net,
            face_borders: self.face_borders,
            free_edges: self.free_edges,
            normal_lines: self.normal_lines,
            isocurves: self.isocurves,
            joins: self.joins,
            section: self.section,
            explode: self.explode,
            range: self.range,
            stripes: self.stripes,
            stripe_angle: self.stripe_angle,
            pixel_error: self.pixel_error,
        };
        picture.check().map(|()| picture)
    }

    /// The same with a CAD file's edges, unless the picture is data or is to be pasted into another.
    pub fn picture_of(&self, model: &Model) -> Result<Picture, Error> {
        let mut picture = self.picture()?;
        let is_plain = picture.shading == Shading::Studio && picture.background != Background::None;
        picture.face_borders |= is_plain && model.is_cad() && !self.no_face_borders;
        Ok(picture)
    }
}

pub(super) fn size(text: &str) -> Parsed<[u32; 2]> {
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or_else(|| "it needs a width and a height in pixels, as in 1280x720".into())
}

pub(super) fn section(text: &str) -> Parsed<Section> {
    let usage = "it needs an axis and a place on it, as in z=22 or -x=0";
    let (axis, place) = text.split_once('=').ok_or(usage)?;
    let (sign, axis) = axis.strip_prefix('-').map_or((1.0, axis.trim_start_matches('+')), |axis| (-1.0, axis));
    let axis = DVec3::AXES[["x", "y", "z"].iter().position(|name| axis.eq_ignore_ascii_case(name)).ok_or(usage)?];
    Ok(Section::new(axis * values::number(place)?, axis * sign))
}

pub(super) fn background(text: &str) -> Parsed<Background> {
    let name = text.to_ascii_lowercase();
    let hex = name.trim_start_matches('#');
    let digits: Option<Vec<u8>> = hex.chars().map(|digit| Some(digit.to_digit(16)? as u8)).collect();
    let bytes: Option<Vec<u8>> = name.split(',').map(|byte| byte.trim().parse().ok()).collect();
    Ok(Background::Colour(match (&name[..], digits.as_deref(), bytes.as_deref()) {
        ("none" | "transparent", ..) => return Ok(Background::None),
        ("studio", ..) => return Ok(Background::Studio),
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
        _ => return Err("it must be `none`, a name such as `white`, `#RRGGBB`, or R,G,B from 0 to 255".into()),
    }))
}
