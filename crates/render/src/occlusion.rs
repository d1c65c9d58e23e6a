//! Soft shadows, worked out once for a scene from a cloud of its points.
//!
//! The cloud's size does not grow with the mesh, and a frame only reads the result. Everything here
//! is in the studio frame and in scene units.

use glam::{IVec2, Mat3, Vec2, Vec3};
use rayon::prelude::*;

/// The direction of the key lamp, as in studio.wgsl, and its half-width as seen from the model.
const KEY: Vec3 = Vec3::new(-0.6, -0.48, 0.64);
const KEY_SPREAD: f32 = 0.3;

/// The surface is shaded by height maps from this many directions, the first of them the key lamp's.
pub(super) const VIEWS: usize = 32;
const KEY_VIEWS: usize = 12;
pub(super) const MAP_SIZE: usize = 144;
pub(super) const MAPS_ACROSS: usize = 4;

/// The floor's shadow is the mean of the silhouettes from this many directions for each light.
const FLOOR_VIEWS: usize = 96;
pub(super) const FLOOR_SIZE: usize = 384;
const FLOOR_REACH: f32 = 2.0;

/// The cloud has one point for each cell of a grid this fine that the surface passes through.
const CLOUD_CELLS: usize = 280;

/// A model that fills its box has more points than its shadows need.
const MOST_POINTS: usize = 600_000;

/// Points of the surfaces, about evenly spread.
#[derive(Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Cloud {
    points: Vec<Vec3>,
    lowest: Option<f32>,
    /// A bit for each cell.
    #[cfg_attr(feature = "serde", serde(skip))]
    is_taken: Vec<u64>,
}

#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Occlusion {
    pub floor_height: f32,
    /// The square roots of how much of the key lamp and of the sky is hidden.
    pub floor: Vec<[u8; 2]>,
    pub views: [Mat3; VIEWS],
    /// The maps, `MAPS_ACROSS` to a row. Each texel has its neighbours to the right, above, and both.
    pub heights: Vec<[f32; 4]>,
}

impl Occlusion {
    /// No shadows at all.
    pub fn none() -> Self {
        Self { floor_height: -FLOOR_REACH, floor: Vec::new(), views: [Mat3::IDENTITY; VIEWS], heights: Vec::new() }
    }

    /// This is the slow part of a scene.
    pub fn of(cloud: Cloud) -> Self {
        let Cloud { points: cloud, lowest: Some(floor_height), .. } = cloud else { return Self::none() };
        let views = std::array::from_fn(|view| {
            let towards = if view < KEY_VIEWS {
                key_direction(view, KEY_VIEWS)
            } else {
                sky_direction(view - KEY_VIEWS, VIEWS - KEY_VIEWS, 1.0)
            };
            // Each map's grid is turned another way, so that their steps do not add up.
            let x = glam::Quat::from_axis_angle(towards, view as f32) * towards.any_orthonormal_vector();
            Mat3::from_cols(x, towards.cross(x), towards)
        });
        let shadow = |direction: &(dyn Fn(usize) -> Vec3 + Sync)| floor_shadow(&cloud, floor_height, direction);
        let (key, sky) = rayon::join(
            || shadow(&|i| key_direction(i, FLOOR_VIEWS)),
            || shadow(&|i| sky_direction(i, FLOOR_VIEWS, 0.97)),
        );
        let maps: Vec<Vec<_>> = views.par_iter().map(|view| height_map(&cloud, view).collect()).collect();
        let lines = maps.chunks(MAPS_ACROSS).flat_map(|maps| {
            (0..MAP_SIZE).flat_map(move |y| maps.iter().map(move |map| &map[y * MAP_SIZE..][..MAP_SIZE]))
        });
        Self {
            floor_height,
            floor: key.into_iter().zip(sky).map(<[u8; 2]>::from).collect(),
            heights: lines.flatten().copied().collect(),
            views,
        }
    }
}

/// The i-th of `count` points spread evenly over the unit disc.
fn sunflower(i: usize, count: usize) -> Vec2 {
    Vec2::from_angle(i as f32 * 2.399_963) * ((i as f32 + 0.5) / count as f32).sqrt()
}

fn key_direction(i: usize, count: usize) -> Vec3 {
    let ((x, y), offset) = (KEY.normalize().any_orthonormal_pair(), sunflower(i, count) * KEY_SPREAD);
    (KEY + x * offset.x + y * offset.y).normalize()
}

/// Directions that each light a floor equally, as far down as `reach` allows.
fn sky_direction(i: usize, count: usize, reach: f32) -> Vec3 {
    let offset = sunflower(i, count) * reach;
    offset.extend((1.0 - offset.length_squared()).sqrt())
}

impl Cloud {
    pub(super) fn add(&mut self, [a, b, c]: [Vec3; 3]) {
        let per_unit = CLOUD_CELLS as f32 / 2.0;
        self.is_taken.resize(CLOUD_CELLS.pow(3).div_ceil(64), 0);
        self.lowest = Some(self.lowest.unwrap_or(a.z).min(a.z).min(b.z).min(c.z));
        let steps = |from: Vec3, to: Vec3| (from.distance(to) * per_unit * 1.5) as usize + 1;
        // Rows run along the shortest side.
        let turns = [[a, b, c], [b, c, a], [c, a, b]].into_iter().filter(|_| self.points.len() < MOST_POINTS);
        let Some([tip, left, right]) = turns.min_by_key(|[_, b, c]| steps(*b, *c)) else { return };
        let rows = steps(tip, left).max(steps(tip, right));
        for share in (0..rows).map(|row| (row as f32 + 0.5) / rows as f32) {
            let (from, to) = (tip.lerp(left, share), tip.lerp(right, share));
            let count = steps(from, to);
            for point in (0..count).map(|i| from.lerp(to, (i as f32 + 0.5) / count as f32)) {
                let [x, y, z] = ((point + 1.0) * per_unit).to_array().map(|at| (at as usize).min(CLOUD_CELLS - 1));
                let cell = (z * CLOUD_CELLS + y) * CLOUD_CELLS + x;
                if self.is_taken[cell / 64] >> (cell % 64) & 1 == 0 {
                    self.is_taken[cell / 64] |= 1 << (cell % 64);
                    self.points.push(point);
                }
            }
        }
    }
}

/// The index of the texel at `place`, in a square map that covers ±1.
fn texel(place: Vec2, size: usize) -> Option<usize> {
    let at = ((place + 1.0) * (size as f32 / 2.0)).as_ivec2();
    (at.cmpge(IVec2::ZERO) & at.cmplt(IVec2::splat(size as i32))).all().then(|| at.y as usize * size + at.x as usize)
}

fn height_map(cloud: &[Vec3], view: &Mat3) -> impl Iterator<Item = [f32; 4]> + use<> {
    let mut tops = vec![-1.0f32; (MAP_SIZE + 1) * MAP_SIZE + 1];
    for place in cloud.iter().map(|&point| view.transpose_mul_vec3(point)) {
        if let Some(texel) = texel(place.truncate(), MAP_SIZE) {
            tops[texel] = tops[texel].max(place.z);
        }
    }
    (0..MAP_SIZE * MAP_SIZE).map(move |texel| [0, 1, MAP_SIZE, MAP_SIZE + 1].map(|offset| tops[texel + offset]))
}

fn floor_shadow(cloud: &[Vec3], floor_height: f32, direction: impl Fn(usize) -> Vec3) -> Vec<u8> {
    let mut hidden = vec![0.0f32; FLOOR_SIZE * FLOOR_SIZE];
    let mut silhouette = vec![false; hidden.len()];
    for towards in (0..FLOOR_VIEWS).map(direction) {
        let slant = towards.truncate() / towards.z;
        for point in cloud {
            if let Some(texel) = texel((point.truncate() - slant * (point.z - floor_height)) / FLOOR_REACH, FLOOR_SIZE)
            {
                silhouette[texel] = true;
            }
        }
        hidden
            .iter_mut()
            .zip(&mut silhouette)
            .for_each(|(sum, covered)| *sum += f32::from(std::mem::take(covered)) / FLOOR_VIEWS as f32);
    }
    // Deep shade lies by an object and stays crisp. Faint shade is far from it, and shows the steps.
    let near = blurred(&hidden, 1);
    let far = blurred(&blurred(&near, 3), 3);
    let value = |texel: usize| {
        let place = (Vec2::new((texel % FLOOR_SIZE) as f32, (texel / FLOOR_SIZE) as f32) + 0.5)
            / (FLOOR_SIZE as f32 / 2.0)
            - 1.0;
        let (crisp, fade) =
            ((far[texel] * 2.5 - 0.25).clamp(0.0, 1.0), ((0.98 - place.length()) * 2.5).clamp(0.0, 1.0));
        ((far[texel] + (near[texel] - far[texel]) * crisp).sqrt() * fade * 255.0).round() as u8
    };
    (0..hidden.len()).map(value).collect()
}

/// The mean over a square of `2·radius + 1` texels a side. The rim stays 0.
fn blurred(map: &[f32], radius: usize) -> Vec<f32> {
    [1, FLOOR_SIZE].into_iter().fold(map.to_vec(), |map, stride| {
        let mut sums = vec![0.0; map.len()];
        for offset in 0..=2 * radius {
            let inside = &mut sums[radius * stride..map.len() - radius * stride];
            inside
                .iter_mut()
                .zip(&map[offset * stride..])
                .for_each(|(sum, value)| *sum += value / (2 * radius + 1) as f32);
        }
        sums
    })
}
