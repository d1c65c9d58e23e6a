//! The table of copies.wgsl, which moves each body to the places of its instances, and the draws that use it.

use std::ops::Range;

use glam::{DAffine3, Vec4};
use loftsman_core::Model;

use super::placement::Placement;
use super::visible::Visible;

/// The copy of what belongs to no body, and is drawn where it is.
pub(super) const LOOSE: Range<u32> = 0..1;

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Record {
    /// Of the transform from its body's first instance, in scene units.
    pub rows: [Vec4; 3],
    /// Its body's first slot, and the number of that face in this instance.
    first_slot: u32,
    first_face: u32,
    instance: u32,
    /// Its body's first in the base mesh, if there is one.
    pub first_triangle: u32,
}

pub(super) fn table(model: &Model, visible: &Visible, placement: Placement) -> Vec<Record> {
    let (instances, rows) = (model.scene().instances(), [Vec4::X, Vec4::Y, Vec4::Z]);
    let mut first_faces = vec![0; instances.len()];
    for (_, run) in model.scene().runs().filter(|(_, run)| run.faces.start == 0) {
        first_faces[run.instance] = run.first as u32;
    }
    let blank = Record { rows, first_slot: 0, first_face: 0, instance: u32::MAX, first_triangle: 0 };
    let mut records = vec![blank];
    for body in &visible.bodies {
        let back = body.first.transform().inverse();
        records.extend(body.instances.iter().enumerate().map(|(copy, &instance)| {
            let DAffine3 { matrix3, translation } = placement.of_motion(instances[instance].transform() * back);
            let moved = [0, 1, 2].map(|axis| matrix3.row(axis).extend(translation[axis]).as_vec4());
            Record {
                rows: if copy == 0 { rows } else { moved },
                first_slot: body.first_slot as u32,
                first_face: first_faces[instance],
                instance: instance as u32,
                first_triangle: 0,
            }
        }));
    }
    records
}

/// Some corners or lines of a buffer, and the copies that are drawn of them. Each knows its own first copy, so all
/// bodies that have only one can share a draw.
#[derive(Clone)]
pub(super) struct Draw {
    pub items: Range<u32>,
    pub copies: Range<u32>,
}

impl Draw {
    /// Has the draws take in so many more items.
    pub fn extend(draws: &mut Vec<Self>, count: u32, copies: &Range<u32>) {
        let end = draws.last().map_or(0, |last| last.items.end);
        match draws.last_mut() {
            Some(last) if last.copies == *copies || (last.copies.len(), copies.len()) == (1, 1) => {
                last.items.end += count;
            }
            _ => draws.push(Self { items: end..end + count, copies: copies.clone() }),
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::{DAffine3, DQuat, DVec3};
    use loftsman_core::{Method, Model, Node, Options, Scene, SceneBuilder, Split};

    use crate::{Background, Picture, Renderer, Shading};

    #[test]
    fn turned_stretched_and_mirrored_copies_look_as_parts_of_their_own_do() {
        let pins = loftsman_core::parse(include_bytes!("../../../tests/cases/cad/pins.step"), "pins").unwrap();
        let (mut scene, mut apart) = (SceneBuilder::default(), Model::new([]));
        let pin = scene.add_part(pins.parts()[0].clone());
        for (index, scale) in [[1.0; 3], [1.6, 0.7, 1.0], [-1.0, 1.0, 1.0], [0.8, -1.5, 0.9]].into_iter().enumerate() {
            let turn = DQuat::from_axis_angle(DVec3::ONE.normalize(), index as f64);
            let place = 130.0 * DVec3::new((index % 2) as f64, 0.0, (index / 2) as f64);
            let transform = DAffine3::from_scale_rotation_translation(scale.into(), turn, place);
            scene.add_instance(Scene::ROOT, Node::default().with_transform(transform), pin);
        }
        let shared = scene.build().unwrap();
        shared.split(Split::Instances).for_each(|(_, instance)| apart.append(instance));

        let mut renderer = Renderer::new().unwrap();
        let plain = Picture { size: [320, 240], background: Background::None, ..Picture::default() };
        for method in [Method::Adaptive, Method::Gpu] {
            for shading in [Shading::Normals, Shading::Mean] {
                let picture = Picture { shading, range: Some([-0.06, 0.06]), pixel_error: 0.1, ..plain.clone() };
                let [found, expected] = [&shared, &apart].map(|model| {
                    let mut options = Options::tolerance(if method == Method::Gpu { 0.5 } else { 0.02 });
                    options.method = method;
                    let mesh = model.tessellate(&options).unwrap();
                    let centre = shared.bounds().centre();
                    let (target, eye) = (Some(centre), Some(centre - 700.0 * DVec3::Y));
                    renderer.draw(model, &mesh, &Picture { target, eye, ..picture.clone() }).unwrap()
                });
                let pairs = found.pixels().iter().zip(expected.pixels());
                let inside: Vec<_> = pairs.filter(|(a, b)| a[3].max(b[3]) == u8::MAX).collect();
                let unlike = inside.iter().filter(|(a, b)| (0..3).any(|k| a[k].abs_diff(b[k]) > 8)).count();
                assert!(inside.len() > 5000 && unlike < inside.len() / 100, "{method:?}, {shading:?}: {unlike}");
            }
        }
    }
}
