//! What casts shadows, and the frame that the lamps stand in.

use glam::{DAffine3, DMat3};
use loftsman_core::{Mesh, Model};

use super::occlusion::{Cloud, Occlusion};
use super::placement::Placement;
use super::splines::clearness;
use super::visible::{Body, Visible};

/// Of the bodies that have several instances, about so many triangles are looked at.
const MOST_COPIED: usize = 1 << 22;

pub struct Shadows {
    pub studio: DMat3,
    pub occlusion: Occlusion,
}

impl Visible {
    /// The points of all that is opaque, in the frame of the lamps.
    pub fn cloud(&self, model: &Model, mesh: &Mesh, studio: DMat3) -> Cloud {
        let runs = |body: &Body, takes_glass: bool| -> Vec<_> {
            let runs = body.runs(mesh).enumerate().chain(body.cut.iter().map(|cut| cut.caps.clone()));
            let opaque = runs.filter(|run| takes_glass || clearness(body.colour(mesh, run.0)) == 0);
            opaque.flat_map(|run| run.1).collect()
        };
        // A model that is all glass still needs a floor.
        let is_all_glass = self.bodies.iter().all(|body| runs(body, false).is_empty());
        let copied = self.bodies.iter().map(|body| (body.instances.len() - 1) * body.triangles(mesh).triangles().len());
        let stride = copied.sum::<usize>().div_ceil(MOST_COPIED).max(1);
        let to_studio = DAffine3::from_mat3(studio.transpose()) * Placement::new(model).transform();
        let mut cloud = Cloud::default();
        for body in &self.bodies {
            let (triangles, chosen) = (body.triangles(mesh), runs(body, is_all_glass));
            for (copy, &instance) in body.instances.iter().enumerate() {
                let place = to_studio * model.scene().instances()[instance].transform();
                for &index in chosen.iter().skip(copy % stride).step_by(if copy == 0 { 1 } else { stride }) {
                    let corners = triangles.corners_of(triangles.triangles()[index]);
                    cloud.add(corners.map(|corner| place.transform_point3(corner).as_vec3()));
                }
            }
        }
        cloud
    }
}
