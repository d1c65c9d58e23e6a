//! Opens the places where a closed shell touches itself, such as a slit of no width.
//!
//! Its file keeps two vertices or edges apart there, but they are at one place. Whoever joins a mesh's points by
//! their positions, as every reader of STL must, would find it non-manifold. So each is moved into its own material,
//! by just enough for `f32` to tell.

use glam::DVec3;
use loftsman_space::{Bounds, DisjointSets, position_key};
use rustc_hash::FxHashMap;

use crate::model::{Brep, Face, Subface};

/// The move is this many times what `f32` resolves there, and no more than this share of the tolerance.
const RESOLUTIONS: f64 = 2.0;
const SHARE_OF_TOLERANCE: f64 = 0.01;

/// `None` if it has no such place.
pub(super) fn opened(brep: &Brep, faces: &[Face], tolerance: f64) -> Option<Brep> {
    let mut shells = DisjointSets::new(brep.vertices.len());
    for subface in &brep.subfaces {
        subface.boundary.array_windows().for_each(|[a, b]| shells.join(a.start.index(), b.start.index()));
    }
    let shells: Vec<_> = (0..brep.vertices.len()).map(|vertex| shells.root(vertex)).collect();
    let place = |vertex: usize| (shells[vertex], position_key(brep.vertices[vertex]));
    let mut vertices = repeated((0..brep.vertices.len()).map(place));
    let middle = |edge: usize| brep.edges[edge].range[0].midpoint(brep.edges[edge].range[1]);
    let course = |index: usize| {
        let (edge, ends) = (&brep.edges[index], brep.edges[index].ends.map(|end| place(end.index())));
        (
            ends[0].min(ends[1]),
            ends[0].max(ends[1]),
            edge.curve.control_bounds().centre().as_vec3().to_array().map(f32::to_bits),
        )
    };
    let mut edges = repeated((0..brep.edges.len()).map(course));
    if vertices.is_empty() && edges.is_empty() {
        return None;
    }

    // An open shell may be closed by just such points.
    let mut is_open = vec![false; brep.vertices.len()];
    brep.free_edges().for_each(|edge| is_open[shells[edge.ends[0].index()]] = true);
    for subface in brep.subfaces.iter().filter(|subface| !is_chained(brep, subface)) {
        is_open[shells[subface.boundary[0].start.index()]] = true;
    }
    vertices.retain(|&vertex| !is_open[shells[vertex]]);
    edges.retain(|&edge| !is_open[shells[brep.edges[edge].ends[0].index()]]);

    let bounds = Bounds::around(brep.vertices.iter().copied());
    let reach = bounds.min.abs().max(bounds.max.abs()).max_element();
    let step = (RESOLUTIONS * f64::from(f32::EPSILON) * reach).min(SHARE_OF_TOLERANCE * tolerance);
    let inward = |at: (usize, usize), s: f64| {
        let (subface, face) = (&brep.subfaces[at.0], brep.subfaces[at.0].face.index());
        let normal = faces[face].surface().normal(subface.uv(brep.coedge(at), s)).unwrap_or_default();
        if brep.reversed[face] { normal } else { -normal }
    };
    let mut moves: FxHashMap<_, _> = vertices.into_iter().map(|vertex| (vertex, DVec3::ZERO)).collect();
    for (index, subface) in brep.subfaces.iter().enumerate() {
        for (place, coedge) in subface.boundary.iter().enumerate() {
            moves.entry(coedge.start.index()).and_modify(|sum| *sum += inward((index, place), coedge.run[0]));
        }
    }
    let mut opened = (!moves.is_empty() || !edges.is_empty()).then(|| brep.clone())?;
    moves.into_iter().for_each(|(vertex, sum)| opened.vertices[vertex] += sum.normalize_or_zero() * step);
    for index in edges {
        let edge = &brep.edges[index];
        let sum: DVec3 = edge.uses.iter().map(|&at| inward(at, brep.coedge(at).on_pcurve(edge, middle(index)))).sum();
        opened.edges[index].curve.points_mut().iter_mut().for_each(|point| *point += sum.normalize_or_zero() * step);
        opened.edges[index].is_exact = false;
    }
    Some(opened)
}

/// The indices of the keys that come more than once.
fn repeated<K: Eq + std::hash::Hash>(keys: impl ExactSizeIterator<Item = K>) -> Vec<usize> {
    let (mut first, mut found) = (FxHashMap::with_capacity_and_hasher(keys.len(), Default::default()), Vec::new());
    for (index, key) in keys.enumerate() {
        found.extend(first.insert(key, index).into_iter().flat_map(|other| [other, index]));
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// Whether a coedge starts at each vertex at which one ends.
fn is_chained(brep: &Brep, subface: &Subface) -> bool {
    let ends = subface.boundary.iter().map(|coedge| {
        coedge.edge.map_or(coedge.start, |edge| brep.edges[edge.index()].ends[usize::from(coedge.forward)])
    });
    let (mut starts, mut ends): (Vec<_>, Vec<_>) = subface.boundary.iter().map(|coedge| coedge.start).zip(ends).unzip();
    starts.sort_unstable();
    ends.sort_unstable();
    starts == ends
}
