//! Moves inner vertices to widen the angles round them.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::ACCEPTED_RATIO;
use super::mesher::SubfaceMesher;
use super::plane::is_inside_square;
use super::repair::WIDEST_STAR;
use super::status::{State, Status};
use super::triangulation::{HalfEdges, next};
use crate::mesh::least_sine_squared;
use crate::tessellate::vertex::Vertex;

/// A search tries so many directions at each of these shares of the distance to the neighbours.
const DIRECTIONS: usize = 7;
const STRIDES: [f64; 6] = [0.3, 0.2, 0.1, 0.05, 0.05, 0.02];

impl SubfaceMesher<'_> {
    /// Moves a vertex towards the middle of its neighbours, if the squared sine of each angle is then above `least`.
    pub fn centre_vertex(&mut self, vertex: u32, least: f64) -> bool {
        let Some(star) = self.movable_star(vertex) else { return false };
        let middle = star.iter().map(|&half| self.sample(self.mesh.to(half)).point).sum::<DVec3>() / star.len() as f64;
        let sample = self.sample(vertex);
        let step = sample.pull_back(middle - sample.point);
        let found = [1.0, 0.5].into_iter().find_map(|share| self.trial(&star, sample.uv + step * share, least));
        found.map(|(moved, _)| self.move_vertex(vertex, &star, moved)).is_some()
    }

    /// Moves a vertex to where its least angle is widest, by a compass search. Whether that gained anything.
    pub fn optimise_vertex(&mut self, vertex: u32) -> bool {
        let Some(star) = self.movable_star(vertex) else { return false };
        let mut worst = star.iter().map(|&half| self.sine_squared(self.mesh.around(half))).fold(1.0, f64::min);
        let reach = star.iter().map(|&half| self.length(half)).sum::<f64>() / star.len() as f64;
        let (mut best, start) = (None::<Vertex>, *self.sample(vertex));
        let (across, along) = start.normal.any_orthonormal_pair();
        for (turn, stride) in STRIDES.into_iter().enumerate() {
            let from = best.map_or(start, |best| best.sample);
            for direction in
                (0..DIRECTIONS).map(|k| DVec2::from_angle(turn as f64 + TAU * k as f64 / DIRECTIONS as f64))
            {
                let step = from.pull_back((across * direction.x + along * direction.y) * (stride * reach));
                if let Some((moved, sine)) = self.trial(&star, from.uv + step, worst) {
                    (best, worst) = (Some(moved), sine);
                }
            }
        }
        best.map(|moved| self.move_vertex(vertex, &star, moved)).is_some()
    }

    fn movable_star(&self, vertex: u32) -> Option<HalfEdges> {
        let is_free = !self.mesh.is_on_boundary(vertex) && !self.grounded.contains(&vertex);
        let star: HalfEdges = is_free.then(|| self.mesh.star(vertex).take(WIDEST_STAR + 1).collect())?;
        (star.len() <= WIDEST_STAR).then_some(star)
    }

    /// The vertex at `uv` and the least squared sine round it, if that is above `least` and all its triangles pass.
    fn trial(&self, star: &[u32], uv: DVec2, least: f64) -> Option<(Vertex, f64)> {
        if !(is_inside_square(uv) && star.iter().all(|&half| self.mesh.faces(next(half), uv))) {
            return None;
        }
        let (moved, mut worst) = (self.estimator.vertex(uv), 1f64);
        let is_good = |&half: &u32| {
            let ([_, a, b], status) = (self.samples(self.mesh.around(half)), self.status[half as usize / 3]);
            worst = worst.min(least_sine_squared([moved.sample.point, a.point, b.point]));
            worst > least * (1.0 + 1e-9)
                && self.estimator.ratio(&moved.sample, a, b) + f64::from(status.penalty) < ACCEPTED_RATIO - 1e-9
                && !self.estimator.is_tilted(&moved.sample, a, b)
        };
        (moved.sample.regular && star.iter().all(is_good)).then_some((moved, worst))
    }

    fn move_vertex(&mut self, vertex: u32, star: &[u32], moved: Vertex) {
        self.vertices[vertex as usize] = Vertex { generation: self.vertex(vertex).generation, ..moved };
        self.mesh.points[vertex as usize] = moved.sample.uv;
        for triangle in star.iter().map(|half| half / 3) {
            let status = self.classify(self.mesh.triangle(triangle), self.status[triangle as usize].penalty);
            // Rounding may differ with the order of the corners, and the move must count.
            self.status[triangle as usize] = Status { state: State::Passing, ..status };
            self.changed.push(triangle);
        }
    }
}
