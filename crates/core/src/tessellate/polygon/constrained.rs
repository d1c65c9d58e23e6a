//! The constrained Delaunay triangulation of loops that do not cross.

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::recovery;

/// The corners of the triangles on the left of the loops, anticlockwise. `plane` has their points and then any
/// others to be used, `ends` has where each of their sides ends, and the triangulation is Delaunay where the axes
/// are stretched by `scale`. Where several points are at one place, `may_end` says whether a side may end at one of
/// them. `None` if they do not bound a region so.
pub(super) fn triangulate(
    plane: &[DVec2],
    ends: &[DVec2],
    scale: DVec2,
    may_end: impl Fn(usize, usize) -> bool,
) -> Option<Vec<u32>> {
    // Powers of two, which round nothing and so leave every predicate as it was.
    let scale = scale.map(|factor| factor.log2().round().exp2());
    let quick = successors(plane, ends)
        .and_then(|ahead| recovery::triangulate(&plane.iter().map(|&point| point * scale).collect::<Vec<_>>(), &ahead));
    quick.or_else(|| with_exact_circles(plane, ends, scale, may_end))
}

fn key(point: DVec2) -> [u64; 2] {
    (point + 0.0).to_array().map(f64::to_bits)
}

/// For each side, the point that it ends at.
fn successors(plane: &[DVec2], ends: &[DVec2]) -> Option<Vec<usize>> {
    let follows = |point: usize| (1..ends.len()).contains(&point) && plane[point] == ends[point - 1];
    let mut starts: FxHashMap<_, _> =
        (0..ends.len()).filter(|&point| !follows(point)).map(|point| (key(plane[point]), point)).collect();
    (0..ends.len())
        .map(|side| if follows(side + 1) { Some(side + 1) } else { starts.remove(&key(ends[side])) })
        .collect()
}

/// Slower, but it takes any points.
fn with_exact_circles(
    plane: &[DVec2],
    ends: &[DVec2],
    scale: DVec2,
    may_end: impl Fn(usize, usize) -> bool,
) -> Option<Vec<u32>> {
    // Where loops touch, two points of the boundary are at one place.
    let (mut numbers, mut first_at, mut places) = (FxHashMap::default(), Vec::new(), Vec::new());
    for (vertex, &point) in (0..).zip(plane) {
        numbers.entry(key(point)).or_insert_with(|| {
            places.push(spade::mitigate_underflow(Point2::new(point.x * scale.x, point.y * scale.y)));
            first_at.push(vertex);
            places.len() - 1
        });
    }
    let sides: Vec<_> = plane
        .iter()
        .zip(ends)
        .map(|(&from, &to)| Some([numbers[&key(from)], *numbers.get(&key(to))?]))
        .collect::<Option<_>>()?;
    let mut is_sound = sides.iter().all(|[from, to]| from != to);
    let found = is_sound.then(|| {
        ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(places, sides.clone(), |_| is_sound = false)
    });
    let found = found?.ok().filter(|found| is_sound && found.num_vertices() == first_at.len())?;
    let side = |ends: &[usize; 2]| {
        found.get_edge_from_neighbors(FixedVertexHandle::from_index(ends[0]), FixedVertexHandle::from_index(ends[1]))
    };
    let sides: Vec<_> = sides.iter().map(side).collect::<Option<_>>()?;

    // Each point of the boundary owns the corners from its side round to the next side.
    let mut owner = FxHashMap::default();
    for (vertex, &side) in (0u32..).zip(&sides) {
        let wedge =
            std::iter::successors(Some(side), |edge| Some(edge.ccw()).filter(|edge| !edge.is_constraint_edge()));
        owner.extend(wedge.map(|edge| (edge.fix(), vertex)));
    }
    let end_of = |side: usize| owner.get(&sides[side].next().fix()).map(|&vertex| vertex as usize);
    if first_at.len() < plane.len() && !(0..sides.len()).all(|side| end_of(side).is_none_or(|end| may_end(side, end))) {
        return None;
    }
    let (constraints, mut seen): (FxHashSet<_>, _) =
        (sides.iter().map(|side| side.fix()).collect(), FxHashSet::default());
    let (mut open, mut corners) = (sides, Vec::new());
    while let Some(entry) = open.pop() {
        let triangle = entry.face().as_inner()?;
        for edge in seen.insert(triangle.fix()).then(|| triangle.adjacent_edges()).into_iter().flatten() {
            corners.push(owner.get(&edge.fix()).copied().unwrap_or(first_at[edge.from().fix().index()]));
            if !edge.is_constraint_edge() {
                open.push(edge.rev());
            } else if !constraints.contains(&edge.fix()) || constraints.contains(&edge.rev().fix()) {
                return None;
            }
        }
    }
    Some(corners).filter(|_| constraints.len() == ends.len())
}
