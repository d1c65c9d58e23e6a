//! Which copies of a base mesh are refined for a camera. Those that are fine as they are stay instances, so the
//! refined mesh grows with the picture and not with the assembly.

use glam::{Vec3, Vec4};

use super::sight::Sight;

/// One copy of a body's base mesh, in scene units.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    /// A ball that holds its surfaces.
    pub centre: Vec3,
    pub radius: f32,
    pub error: f32,
    pub triangles: u32,
    /// Whether its body has no other, and so is only ever drawn refined.
    pub is_only: bool,
}

pub(super) struct Plan {
    /// For each copy, how many triangles are refined before its own, and whether it is drawn as it is.
    pub texels: Vec<[u32; 2]>,
    /// How many base triangles are refined, and how many are drawn as they are.
    pub refined: u32,
    pub unrefined: u32,
    /// Whether some copies are too coarse, and had no room.
    pub is_short: bool,
}

impl Candidate {
    fn is_in(&self, sight: &Sight) -> bool {
        let place = (self.centre - sight.origin).extend(1.0);
        sight.walls.iter().all(|wall: &Vec4| wall.dot(place) >= -self.radius)
    }

    /// Its error over the one that is allowed at its nearest.
    fn error_ratio(&self, sight: &Sight) -> f32 {
        let near = if sight.eye.w == 0.0 { 1.0 } else { sight.eye.truncate().distance(self.centre) - self.radius };
        self.error / (sight.error * near).max(f32::MIN_POSITIVE)
    }
}

impl Plan {
    /// No more than `room` triangles are refined, those of the coarsest copies first.
    pub fn new(copies: &[Candidate], sight: &Sight, room: u64) -> Self {
        let mut is_plain: Vec<_> = copies.iter().map(|copy| !copy.is_only && copy.is_in(sight)).collect();
        let mut counts: Vec<_> = copies.iter().map(|copy| if copy.is_only { copy.triangles } else { 0 }).collect();
        let ratios = copies.iter().map(|copy| copy.error_ratio(sight)).enumerate();
        let mut coarse: Vec<_> = ratios.filter(|&(index, ratio)| is_plain[index] && ratio > 1.0).collect();
        coarse.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut taken: u64 = counts.iter().copied().map(u64::from).sum();
        for (index, _) in coarse {
            taken += u64::from(copies[index].triangles);
            if taken <= room {
                (counts[index], is_plain[index]) = (copies[index].triangles, false);
            }
        }

        let mut plan = Self { texels: Vec::new(), refined: 0, unrefined: 0, is_short: taken > room };
        for ((copy, count), is_plain) in copies.iter().zip(counts).zip(is_plain) {
            plan.texels.push([plan.refined, is_plain.into()]);
            plan.refined += count;
            plan.unrefined = plan.unrefined.saturating_add(copy.triangles * u32::from(is_plain));
        }
        plan
    }
}
