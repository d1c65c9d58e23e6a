//! The flags of the commands that draw.

use clap::Args;
use loftsman_core::{DVec3, Error, Model};
use loftsman_render::{Background, Normals, Picture, Section, Shading, View};

use super::choices;
use super::values::{self, Parsed};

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
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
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
    #[arg(long, value_name = "SIDE", value_parser = choices::any::<View>())]
    view: Option<View>,
    /// Use a parallel projection
    #[arg(long)]
    orthographic: bool,
    /// `none` for alpha 0, a name such as `white`, `#RRGGBB`, or R,G,B [default: the studio]
    #[arg(long, value_name = "COLOR")]
    background: Option<Background>,
    /// What colours the surface
    #[arg(long, value_parser = choices::any::<Shading>(), default_value_t)]
    shading: Shading,
    /// Where a pixel's normal comes from
    #[arg(long, value_parser = choices::any::<Normals>(), default_value_t)]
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
    #[arg(long, value_name = "AXIS=AT", allow_hyphen_values = true)]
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
        let mut picture = Picture::default();
        (picture.size, picture.multisample) = (self.size.unwrap_or(picture.size), self.msaa == "4");
        (picture.eye, picture.target, picture.up) = (self.eye, self.target, self.up);
        (picture.field_of_view, picture.view, picture.orthographic) = (self.fov, self.view, self.orthographic);
        picture.background = self.background.unwrap_or_default();
        (picture.shading, picture.normals, picture.range) = (self.shading, self.normals, self.range);
        (picture.wireframe, picture.control_net) = (self.wireframe, self.control_net);
        (picture.face_borders, picture.free_edges) = (self.face_borders, self.free_edges);
        (picture.normal_lines, picture.isocurves, picture.joins) = (self.normal_lines, self.isocurves, self.joins);
        (picture.section, picture.explode) = (self.section, self.explode);
        (picture.stripes, picture.stripe_angle) = (self.stripes, self.stripe_angle);
        picture.pixel_error = self.pixel_error;
        picture.check().map(|()| picture)
    }

    /// The same, with the face borders that suit a model.
    pub fn picture_of(&self, model: &Model) -> Result<Picture, Error> {
        let mut picture = self.picture()?;
        picture.face_borders |= !self.no_face_borders && picture.suits_face_borders(model);
        Ok(picture)
    }
}

pub(super) fn size(text: &str) -> Parsed<[u32; 2]> {
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or_else(|| "it needs a width and a height in pixels, as in 1280x720".into())
}
