//! One subface's triangles, ready to be held against another's.

use std::sync::OnceLock;

use glam::{DMat3, DVec3};
use loftsman_space::{Bounds, BoxTree};

use crate::mesh::Triangles;
use crate::tessellate::chart::Chart;

/// A point is in a plane if it is within this share of the subface's size of it, beside rounding.
const IN_PLANE: f64 = 1e-10;

/// Up to this many pairs of triangles are quicker to try than to sort into a tree.
const FEW_PAIRS: usize = 400;

/// A side of one of the triangles passes through the other.
pub(super) struct Piercing {
    pub triangles: [u32; 2],
    pub point: DVec3,
}

pub(super) struct Sheet<'a> {
    mesh: &'a Triangles,
    pub bounds: Bounds,
    /// A point and the unit normal, if it is flat.
    plane: Option<[DVec3; 2]>,
    margin: f64,
    /// The triangles' boxes in a frame of their own, in which those of a slanting cylinder are still slim.
    tree: OnceLock<(DMat3, BoxTree)>,
}

impl<'a> Sheet<'a> {
    pub fn new(mesh: &'a Triangles, chart: &Chart) -> Self {
        let margin = IN_PLANE * chart.size + 4.0 * chart.rounding;
        let plane = mesh.positions.first().zip(mesh.normals.first()).map(|(&point, &normal)| [point, normal]);
        let is_flat = |&[_, normal]: &[DVec3; 2]| {
            chart.twist.is_some_and(|twist| twist <= margin) && mesh.normals.iter().all(|other| other.dot(normal) > 0.0)
        };
        let bounds = Bounds::around(mesh.positions.iter().copied());
        Self { mesh, bounds, plane: plane.filter(is_flat), margin, tree: OnceLock::new() }
    }

    /// Whether some of it faces away from the rest. If not, it is a graph over a plane, and clear of itself.
    pub fn turns_back(&self) -> bool {
        let mean = self.mesh.normals.iter().sum::<DVec3>();
        self.mesh.normals.iter().any(|normal| normal.dot(mean) <= 0.0)
    }

    /// With this one's triangle first. Two planes are not compared: where their chords cross, so do the curved
    /// faces at those.
    pub fn piercings(&self, other: &Self) -> Vec<Piercing> {
        let (is_itself, margin) = (std::ptr::eq(self, other), self.margin.max(other.margin));
        let mut found = Vec::new();
        if self.plane.is_some() && other.plane.is_some() {
            return found;
        }
        let (curved, second) = if self.plane.is_none() { (self, other) } else { (other, self) };
        let near_second = curved.near(second, margin);
        if near_second.is_empty() {
            return found;
        }
        let near_curved = second.near(curved, margin);
        let (mine, theirs) = if self.plane.is_none() { (near_second, near_curved) } else { (near_curved, near_second) };
        let mut try_pair = |triangles: [u32; 2]| {
            if !is_itself || triangles[0] < triangles[1] {
                let point = pierce(self.corners(triangles[0]), other.corners(triangles[1]), margin);
                found.extend(point.map(|point| Piercing { triangles, point }));
            }
        };
        if mine.len() * theirs.len() <= FEW_PAIRS {
            for (a, bounds) in &mine {
                theirs.iter().filter(|(_, other)| other.overlaps(bounds)).for_each(|(b, _)| try_pair([*a, *b]));
            }
        } else if mine.len() < theirs.len() {
            mine.iter().for_each(|&(a, _)| other.around(self.corners(a), |b| try_pair([a, b])));
        } else {
            theirs.iter().for_each(|&(b, _)| self.around(other.corners(b), |a| try_pair([a, b])));
        }
        found
    }

    #[inline]
    fn corners(&self, triangle: u32) -> [DVec3; 3] {
        self.mesh.triangles[triangle as usize].map(|vertex| self.mesh.positions[vertex as usize])
    }

    /// The triangles that reach into the box of `other`, and through its plane if it has one, with their boxes.
    fn near(&self, other: &Self, margin: f64) -> Vec<(u32, Bounds)> {
        let is_near = |triangle: u32| {
            let corners = self.corners(triangle);
            let straddles = |[point, normal]: [DVec3; 2]| straddle(corners.map(|at| (at - point).dot(normal)), margin);
            let bounds = other.plane.is_none_or(straddles).then(|| Bounds::around(corners))?;
            bounds.overlaps(&other.bounds).then_some((triangle, bounds))
        };
        (0..self.mesh.triangles.len() as u32).filter_map(is_near).collect()
    }

    /// Visits the triangles whose boxes meet that of another.
    fn around(&self, corners: [DVec3; 3], mut visit: impl FnMut(u32)) {
        let in_frame =
            |frame: &DMat3, corners: [DVec3; 3]| Bounds::around(corners.map(|at| *frame * (at - self.bounds.min)));
        let (frame, tree) = self.tree.get_or_init(|| {
            let sides = self.mesh.corners().map(|[a, b, _]| b - a);
            let longest = sides.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared())).unwrap_or(DVec3::X);
            let along = longest.normalize_or(DVec3::X);
            let (x, y) = along.any_orthonormal_pair();
            let frame = DMat3::from_cols(x, y, along).transpose();
            (frame, BoxTree::new(self.mesh.corners().map(|corners| in_frame(&frame, corners))))
        });
        tree.overlapping(&in_frame(frame, corners), |triangle| visit(triangle as u32));
    }
}

#[inline]
fn straddle([a, b, c]: [f64; 3], margin: f64) -> bool {
    a.min(b).min(c) < -margin && a.max(b).max(c) > margin
}

/// A point at which a side of either triangle passes through the inside of the other.
fn pierce(one: [DVec3; 3], other: [DVec3; 3], margin: f64) -> Option<DVec3> {
    let heights = |[a, b, c]: [DVec3; 3], corners: [DVec3; 3]| {
        let normal = (b - a).cross(c - a);
        let (heights, margin) = (corners.map(|corner| (corner - a).dot(normal)), margin * normal.length());
        straddle(heights, margin).then_some((normal, heights, margin))
    };
    let (over_one, over_other) = (heights(one, other)?, heights(other, one)?);
    let through = |flat: [DVec3; 3], corners: [DVec3; 3], (normal, heights, least): (DVec3, [f64; 3], f64)| {
        let crossing =
            [(0, 1), (1, 2), (2, 0)].into_iter().filter(|&(i, j)| straddle([heights[i], heights[j], 0.0], least));
        crossing.map(|(i, j)| corners[i].lerp(corners[j], heights[i] / (heights[i] - heights[j]))).find(|&point| {
            (0..3).all(|k| {
                let side = flat[(k + 1) % 3] - flat[k];
                side.cross(point - flat[k]).dot(normal) > least * side.length()
            })
        })
    };
    through(one, other, over_one).or_else(|| through(other, one, over_other))
}
