//! Triangles that fill polygons: one constrained Delaunay triangulation, from which they are chosen by winding number.
//!
//! What differs is how sides that cross are treated. [`Triangulated::new`] refuses them, [`Layers`] swaps their ends
//! so as to need no new point, and [`fill`] cuts them where they cross.

mod layers;
mod mesh;
#[cfg(test)]
mod tests;

use glam::DVec2;
use rustc_hash::FxHashMap;

pub use self::layers::Layers;
use self::mesh::{Mesh, NONE, Reach, enclosing_triangle};
use crate::{position_key, turn};

/// A point is on a side if it is within this fraction of their coordinates of it, which covers rounding.
const ON_SIDE: f64 = 1e-12;

/// The triangles on the left of some loops. Half-edge `3t + k` runs from corner `k` of triangle `t` to the next.
#[derive(Default)]
pub struct Triangulated {
    /// The point at which each half-edge starts, anticlockwise round each triangle.
    pub corners: Vec<u32>,
    /// For each half-edge, the same edge in the triangle beside it, or [`Self::NO_TWIN`].
    pub twins: Vec<u32>,
    /// Whether some points are at the same place.
    pub has_repeats: bool,
}

impl Triangulated {
    /// The twin of a half-edge that is a side.
    pub const NO_TWIN: u32 = u32::MAX;

    /// `next` has the successor of each of the first points, and the others are used if they lie inside. Where loops
    /// touch at a point, each triangle there gets the corner whose side it follows anticlockwise.
    ///
    /// `None` if a side has no length, or meets another or a point anywhere but at its ends, or if the loops go round
    /// any place clockwise or twice.
    pub fn new(points: &[DVec2], next: &[usize]) -> Option<Self> {
        let (mut mesh, mut sides) = (Mesh::delaunay(points)?, Vec::with_capacity(next.len()));
        mesh.point_spokes_at(next);
        for (from, &to) in next.iter().enumerate() {
            let (from, to) = (mesh.vertex_of[from], mesh.vertex_of[to]);
            match (from != to).then(|| mesh.reach(from, to))?? {
                Reach::Vertex(half) if mesh.ends(half)[1] == to && mesh.halves[half].count == 0 => {
                    mesh.fix(half, 1);
                    sides.push(half);
                }
                _ => return None,
            }
        }
        let (kept, mut numbers) = (mesh.left_of(sides.clone())?, vec![Self::NO_TWIN; mesh.halves.len()]);
        kept.iter().zip(0..).for_each(|(&half, number)| numbers[half] = number);
        let mut corners: Vec<_> = kept.iter().map(|&half| mesh.halves[half].from as u32).collect();
        let twins = kept.iter().map(|&half| mesh.halves[half].twin);
        let twins = twins.map(|twin| if twin == NONE { Self::NO_TWIN } else { numbers[twin] }).collect();

        let has_repeats = mesh.vertex_of.iter().enumerate().any(|(point, &vertex)| point != vertex);
        for (point, &side) in (0..).zip(&sides).filter(|_| has_repeats) {
            let wedge = mesh.star(side).take_while(|&half| numbers[half] != Self::NO_TWIN);
            wedge.for_each(|half| corners[numbers[half] as usize] = point);
        }
        Some(Self { corners, twins, has_repeats })
    }

    /// The two ends of each side. Where loops touch, the second may be another point than its successor.
    pub fn sides(&self) -> impl Iterator<Item = [usize; 2]> {
        let halves = (0..self.twins.len()).filter(|&half| self.twins[half] == Self::NO_TWIN);
        halves.map(|half| [half, delaunator::next_halfedge(half)].map(|half| self.corners[half] as usize))
    }
}

/// Anticlockwise triangles that cover once all that the sides wind round, in either direction. The sides may come in
/// any order, and may touch, overlap and cross. `None` unless they make closed loops of finite points.
pub fn fill(sides: impl IntoIterator<Item = [DVec2; 2]>) -> Option<Vec<[DVec2; 3]>> {
    let (mut points, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |point: DVec2| {
        *numbers.entry(position_key(point.extend(0.0))).or_insert_with(|| {
            points.push(point);
            points.len() - 1
        })
    };
    let sides: Vec<_> = sides.into_iter().map(|ends| ends.map(&mut number)).collect();
    // So that no side is on the hull, and no crossing is rounded to outside it.
    points.extend(enclosing_triangle(&points));
    let mut mesh = Mesh::delaunay(&points)?;
    mesh.released = sides.iter().map(|ends| (ends.map(|end| mesh.vertex_of[end]), 1)).collect();
    while let Some(([from, to], count)) = mesh.released.pop() {
        if from == to {
            continue;
        }
        match mesh.reach(from, to)? {
            Reach::Vertex(half) => {
                mesh.released.push(([mesh.ends(half)[1], to], count));
                mesh.fix(half, count);
            }
            Reach::Side(half) => {
                let both = [([from, to], count), (mesh.ends(half), mesh.release(half))];
                let middle = mesh.vertex_at(crossing(both.map(|side| side.0.map(|end| mesh.points[end]))), from);
                for ([from, to], count) in both {
                    mesh.released.extend([([from, middle], count), ([middle, to], count)]);
                }
            }
        }
    }
    let windings = mesh.winding_numbers()?;
    Some(mesh.enclosed(&windings).map(|rim| rim.map(|half| mesh.points[mesh.halves[half].from])).collect())
}

/// Where to cut two sides that cross. It is in the boxes of both, so the pieces' boxes shrink and cutting comes to an
/// end. An end that is on the other side is preferred, or sides that all but coincide would be cut again and again.
fn crossing([[a, b], [c, d]]: [[DVec2; 2]; 2]) -> DVec2 {
    let (low, high) = (a.min(b).max(c.min(d)), a.max(b).min(c.max(d)));
    let near = ON_SIDE * [a, b, c, d].iter().map(|end| end.abs().max_element()).fold(0.0, f64::max);
    let heights = [(a, c, d), (b, c, d), (c, a, b), (d, a, b)]
        .map(|(end, from, to)| (end, turn(from, to, end).abs() / from.distance(to)));
    let touching = heights.iter().find(|&&(end, height)| height <= near && end == end.clamp(low, high));
    touching.map_or_else(|| a.lerp(b, heights[0].1 / (heights[0].1 + heights[1].1)).clamp(low, high), |found| found.0)
}
