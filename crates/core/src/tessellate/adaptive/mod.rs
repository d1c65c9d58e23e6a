//! The adaptive mesher: divides the edges, then fills each subface on its own.

mod boundary_vertices;
mod divide;
mod edges;
mod fan;
mod finish;
mod fit;
mod front;
mod lifted;
mod mesher;
mod non_manifold;
mod off_surface;
mod offsets;
mod plane;
mod repair;
mod rounds;
mod shaping;
mod skew;
mod smoothing;
mod status;
mod subface_state;
mod tangle;
mod triangulation;
mod trimmed;

use self::rounds::Rounds;
pub(super) use self::trimmed::Gridded;
use super::budget::{Abort, Budget};
use super::job::{Job, PartMesh};
use super::limits::Limits;

/// New triangles are made for this error ratio, and kept up to the next. What is left below 1 is for the
/// estimate's error and the proof's slack.
const TARGET_RATIO: f64 = 0.965;
const ACCEPTED_RATIO: f64 = 0.975;

/// `expected` has, for each subface, about how many triangles it will have.
pub(super) fn tessellate(job: &Job, limits: &Limits, expected: &[f64], budget: &Budget) -> Result<PartMesh, Abort> {
    if limits.is_off_surface
        && let Some(mesh) = off_surface::tessellate(job, limits, expected, budget)?
    {
        return Ok(mesh);
    }
    let mut rounds = Rounds::new(job, limits, None, expected, budget)?;
    rounds.settle()?;
    let intersecting = if limits.allows_intersections { Vec::new() } else { rounds.part_walls()? };
    rounds.finish(intersecting)
}
