//! Proves a sheet's triangles, sends back those that fail, and reads off the result.

use super::PASS;
use super::sheet::Sheet;
use super::status::{Standing, Status};
use crate::mesh::Mesh;
use crate::tessellate::bound::{Prover, Verdict};
use crate::tessellate::budget::{Budget, Halt};
use crate::tessellate::limits::Limits;

/// Proofs are reported as progress in batches of this many.
const BATCH: usize = 1024;

/// A triangle that fails its proof is taken to be this much worse than it was seen to be.
const CAUTION: f64 = 0.02;

/// One that fails with a load past this hides a feature from its corners, and is split at once.
const HIDDEN_FEATURE: f64 = 1.3;

impl Sheet<'_> {
    /// Refines until every triangle is proved or stuck, and gives the error bound.
    pub fn refine(&mut self, limits: &Limits, budget: &Budget) -> Result<f64, Halt> {
        self.advance(budget)?;
        if self.live_triangles().next().is_none() {
            return Ok(f64::INFINITY);
        }
        let mut prover = Prover::new(self.gauge.chart, limits.tolerance);
        if limits.tolerance.is_infinite() {
            let corners = |triangle| self.mesh.triangle(triangle).map(|vertex| *self.site(vertex));
            return Ok(prover.survey(self.live_triangles().map(corners), budget)?.max(self.rim_error()));
        }
        let rim_error = loop {
            let is_open = self.prove(&mut prover, limits.tolerance, budget)?
                || (limits.leaves_room && self.make_room(limits.tolerance, budget)?);
            if !is_open && let Some(error) = self.tighten_rim(limits.tolerance, budget)? {
                break error;
            }
            self.advance(budget)?;
        };
        let bound = |triangle: u32| match self.status[triangle as usize] {
            Status { standing: Standing::Proved, load, .. } => {
                (f64::from(load) * limits.tolerance).min(limits.tolerance)
            }
            _ => prover.bound_anyway(self.sites(self.mesh.triangle(triangle))),
        };
        Ok(self.live_triangles().map(bound).fold(rim_error, f64::max))
    }

    /// Whether any triangle failed.
    fn prove(&mut self, prover: &mut Prover, tolerance: f64, budget: &Budget) -> Result<bool, Halt> {
        let (mut any_failed, mut tried) = (false, 0);
        for triangle in 0..self.mesh.triangle_count() as u32 {
            let mut status = self.status[triangle as usize];
            if status.standing != Standing::Passing {
                continue;
            }
            match prover.prove(self.sites(self.mesh.triangle(triangle))) {
                Verdict::Within(bound) => {
                    (status.standing, status.load) = (Standing::Proved, ((bound / tolerance) as f32).next_up())
                }
                Verdict::Unproved(seen) => {
                    let load = (seen / tolerance).max(PASS) + CAUTION;
                    let hides = !(seen > 0.0 && load < HIDDEN_FEATURE && load - f64::from(status.load) < 0.5);
                    status.penalty += if hides { Status::MUST_SPLIT } else { load as f32 - status.load };
                    (status.standing, status.load) =
                        (Standing::Failing, if hides { f32::INFINITY } else { load as f32 });
                    any_failed = true;
                }
            }
            self.status[triangle as usize] = status;
            if status.is_open() {
                self.queue_edges(triangle);
            }
            tried += 1;
            if tried % BATCH == 0 {
                budget.advance(BATCH)?;
            }
        }
        budget.advance(tried % BATCH)?;
        Ok(any_failed)
    }

    pub fn live_triangles(&self) -> impl Iterator<Item = u32> + Clone + '_ {
        (0..self.mesh.triangle_count() as u32)
            .filter(|&triangle| self.status[triangle as usize].standing != Standing::Collapsed)
    }

    /// Each triangle at a pole gets a vertex of its own there, with the normal of its own direction.
    pub fn to_mesh(&self) -> Mesh {
        let chart = self.gauge.chart;
        let mut mesh = Mesh::with_capacity(self.vertices.len(), self.mesh.triangle_count());
        let mut numbers = Vec::with_capacity(self.vertices.len());
        for (index, vertex) in (0..).zip(&self.vertices) {
            numbers.push(mesh.positions.len() as u32);
            if !vertex.site.pole.exists() {
                mesh.push_vertex(
                    self.position(index),
                    vertex.site.exact_normal(chart),
                    chart.surface_uv(vertex.site.uv),
                );
            }
        }
        for corners in self.live_triangles().map(|triangle| self.mesh.triangle(triangle)) {
            let mut triangle = corners.map(|vertex| numbers[vertex as usize]);
            for k in (0..3).filter(|&k| self.site(corners[k]).pole.exists()) {
                let opposite = (self.site(corners[(k + 1) % 3]).uv + self.site(corners[(k + 2) % 3]).uv) / 2.0;
                let uv = self.site(corners[k]).pole.foot(opposite);
                triangle[k] = mesh.push_vertex(self.position(corners[k]), chart.limit_normal(uv), chart.surface_uv(uv));
            }
            mesh.triangles.push(triangle);
        }
        mesh
    }
}
