//! A turntable camera, in `f64` and the model's own coordinates.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use glam::{DMat3, DVec2, DVec3};
use loftsman_core::{Instance, Mesh, Model};
use loftsman_space::Bounds;

use super::{Picture, View};

/// The yaw and pitch that a model is shown from, unless another view is asked for: from the
/// front, or from the side if it is this many times deeper than it is wide.
const OPENING_VIEWS: [[f64; 2]; 2] = [[0.3, 0.36], [1.1, 0.5]];
const END_ON: f64 = 2.0;

/// The share of the picture's width or height that a framed model takes.
const FILL: f64 = 0.84;

/// Framing looks at no more of a mesh's vertices than about this many.
const FRAMING_POINTS: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub target: DVec3,
    pub distance: f64,
    /// The columns are the model's right, its back and its up.
    world: DMat3,
    /// Round the up direction, from the front towards the right.
    pub yaw: f64,
    /// Above the horizon.
    pub pitch: f64,
    /// Half the picture's height at a distance of 1.
    pub slope: f64,
    pub orthographic: bool,
}

impl View {
    pub fn yaw_and_pitch(self) -> [f64; 2] {
        match self {
            Self::Front => [0.0, 0.0],
            Self::Back => [PI, 0.0],
            Self::Left => [-FRAC_PI_2, 0.0],
            Self::Right => [FRAC_PI_2, 0.0],
            Self::Top => [0.0, FRAC_PI_2],
            Self::Bottom => [0.0, -FRAC_PI_2],
            Self::Iso => [FRAC_PI_4, 0.5f64.sqrt().atan()],
        }
    }
}

/// Some of the points of each instance, in their places.
fn sampled<'a>(lists: impl Iterator<Item = (&'a Instance, &'a [DVec3])> + Clone) -> impl Iterator<Item = DVec3> {
    let stride = lists.clone().map(|list| list.1.len()).sum::<usize>().div_ceil(FRAMING_POINTS).max(1);
    let mut passed: usize = 0;
    lists.flat_map(move |(instance, points)| {
        let skipped = passed.next_multiple_of(stride) - passed;
        passed += points.len();
        points.iter().skip(skipped).step_by(stride).map(|&point| instance.place(point))
    })
}

impl Camera {
    /// See [`Self::frame`] for `covered`.
    pub fn new(picture: &Picture, covered: DVec2, model: &Model, mesh: &Mesh) -> Self {
        let up = picture.up.unwrap_or(model.scene().up()).normalize();
        let right = if up.x.abs() > 0.99 { DVec3::Y } else { DVec3::X }.reject_from_normalized(up).normalize();
        let extent = model.bounds().max - model.bounds().min;
        let is_end_on = extent.dot(up.cross(right).abs()) > END_ON * extent.dot(right.abs());
        // A drawing in a plane is best seen square on.
        let is_drawing = mesh.triangle_count() == 0 && extent.dot(up.abs()) == 0.0;
        let [yaw, pitch] = picture
            .view
            .or(is_drawing.then_some(View::Top))
            .map_or(OPENING_VIEWS[usize::from(is_end_on)], View::yaw_and_pitch);
        let mut camera = Self {
            target: picture.target.unwrap_or(model.bounds().centre()),
            distance: 1.0,
            world: DMat3::from_cols(right, up.cross(right), up),
            yaw,
            pitch,
            slope: (picture.field_of_view / 2.0).to_radians().tan(),
            orthographic: picture.orthographic,
        };
        if picture.eye.is_some_and(|eye| eye != camera.target) {
            return camera.aimed(picture);
        }
        camera.frame(picture, covered, model, mesh);
        camera
    }

    /// With the picture's lens, and from its eye if it has one.
    pub fn aimed(&self, picture: &Picture) -> Self {
        let slope = (picture.field_of_view / 2.0).to_radians().tan();
        let mut camera =
            Self { target: picture.target.unwrap_or(self.target), slope, orthographic: picture.orthographic, ..*self };
        if let Some(eye) = picture.eye.filter(|&eye| eye != camera.target) {
            let offset = camera.world.transpose() * (eye - camera.target);
            let level = offset.truncate().length();
            camera.yaw = if level > 1e-12 * offset.z.abs() { offset.x.atan2(-offset.y) } else { 0.0 };
            (camera.pitch, camera.distance) = (offset.z.atan2(level), offset.length());
        }
        camera
    }

    /// Stands back until all that is drawn fits, and centres it unless the picture sets a target.
    /// `covered` is the share of the picture that has labels on it: on its right, and at its top.
    pub fn frame(&mut self, picture: &Picture, covered: DVec2, model: &Model, mesh: &Mesh) {
        let to_view = self.axes().transpose();
        let vertices =
            model.scene().instances().iter().filter_map(|at| Some((at, mesh.parts().get(at.part().index())?)));
        let sample = sampled(vertices.map(|(instance, part)| (instance, part.positions())));
        let nets = model.instances().filter(|_| picture.control_net);
        let nets = nets.flat_map(|(at, part)| part.faces().iter().map(move |face| (at, face.surface().points())));
        let of_curves = model.curves().iter().flat_map(|curve| curve.points()).filter(|_| picture.control_net);
        let net = sampled(nets).chain(of_curves.copied());
        let curves = super::lines::polylines(model, 1e-3).flatten();
        let centre = picture.target.unwrap_or(model.bounds().centre());
        let points: Vec<DVec3> = sample.chain(net).chain(curves).map(|point| to_view * (point - centre)).collect();
        let half = DVec2::new(f64::from(picture.size[0]) / f64::from(picture.size[1]), 1.0) * self.slope;
        let (below, above) = (half * FILL, half * (1.0 - 2.0 * covered).map(|share| share.clamp(FILL / 4.0, FILL)));
        // Each point needs the eye inside a wedge; these are the wedges' two walls, in x and in y.
        let wall = |point: &DVec3, room: DVec2| point.truncate() + room * if self.orthographic { 0.0 } else { point.z };
        let high = points.iter().fold(DVec2::NEG_INFINITY, |most, point| most.max(wall(point, above)));
        let low = points.iter().fold(DVec2::INFINITY, |least, point| least.min(wall(point, -below)));
        let nearest = Bounds::around(points).max.z.max(0.0) + 0.01 * model.bounds().diagonal();
        let distance =
            if picture.target.is_some() { (high / above).max(-low / below) } else { (high - low) / (above + below) };
        self.distance = distance.max_element().max(if self.orthographic { f64::MIN_POSITIVE } else { nearest });
        let shift =
            if picture.target.is_some() { DVec2::ZERO } else { (high + low + (below - above) * self.distance) / 2.0 };
        self.target = centre + self.axes() * shift.extend(0.0);
    }

    /// The columns are the picture's right, its up, and the direction towards the eye.
    pub fn axes(&self) -> DMat3 {
        self.studio() * DMat3::from_rotation_x(FRAC_PI_2 - self.pitch)
    }

    /// The same for a camera that stands level: its right, the way it looks, and up.
    pub fn studio(&self) -> DMat3 {
        self.world * DMat3::from_rotation_z(self.yaw)
    }

    /// Half of what the picture's height shows at the target.
    pub fn half_height(&self) -> f64 {
        self.distance * self.slope
    }
}
