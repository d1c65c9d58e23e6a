//! Triangulates loops that touch or cross, by winding number.
//!
//! The points are moved a little, so that none lies on a side. Two sides that cross then swap their ends, and two
//! triangles make up the difference. That shortens the loops, so it comes to an end. Each of the simple loops that
//! are left has one winding number on its left, and those with the same number bound one layer. The layers' and the
//! crossings' triangles together have exactly the given loops as their boundary.

use std::collections::BTreeMap;

use glam::DVec2;
use loftsman_space::{Bounds, BoxTree, turn};

use super::constrained;
use super::segment::cross;

/// How far a point is moved, in the unit square: far more than rounding, and far less than any tolerance.
const NUDGE: f64 = 1e-10;

/// The search for crossings is given up after this many pairs of sides, and the second number for each side.
const MOST_PAIRS: [usize; 2] = [20_000_000, 1000];

pub(super) struct Layers {
    /// For each point, the next one round its simple loop.
    pub next: Vec<usize>,
    /// The points round the layer of winding number 1.
    pub plain: Vec<usize>,
    /// Where those were moved to, and then the nodes.
    pub plane: Vec<DVec2>,
    /// Of that layer's triangles, as indices into `plane`.
    pub corners: Vec<u32>,
    /// All other triangles, each with whether it is turned over or covers another.
    pub others: Vec<([usize; 3], bool)>,
}

/// `given` has, for each point, the next one round its loop.
pub(super) fn layers(points: &[DVec2], given: &[usize], nodes: &[DVec2], scale: DVec2) -> Option<Layers> {
    let (points, mut next) = (nudged(points, given), given.to_vec());
    let others = uncross(&points, &mut next)?;
    let mut before = vec![0; next.len()];
    (0..next.len()).for_each(|point| before[next[point]] = point);

    let mut layers = Layers { next, plain: Vec::new(), plane: Vec::new(), corners: Vec::new(), others };
    for (winding, members) in by_winding(&points, &layers.next) {
        let (ahead, nodes) = (if winding > 0 { &layers.next } else { &before }, if winding == 1 { nodes } else { &[] });
        let ends: Vec<_> = members.iter().map(|&point| points[ahead[point]]).collect();
        let plane: Vec<_> = members.iter().map(|&point| points[point]).chain(nodes.iter().copied()).collect();
        let corners = constrained::triangulate(&plane, &ends, scale, |_, _| true)?;
        if winding == 1 {
            (layers.plain, layers.plane, layers.corners) = (members, plane, corners);
            continue;
        }
        let triangles = corners.as_chunks().0.iter().map(|&[a, b, c]| if winding > 0 { [a, b, c] } else { [a, c, b] });
        layers.others.extend(triangles.map(|triangle| (triangle.map(|corner| members[corner as usize]), true)));
    }
    Some(layers)
}

/// Each point goes towards the inside, which opens a slit, and by an amount of its own, which takes it off any line.
fn nudged(points: &[DVec2], next: &[usize]) -> Vec<DVec2> {
    let mut inward = vec![DVec2::ZERO; points.len()];
    for (from, &to) in next.iter().enumerate() {
        let left = (points[to] - points[from]).normalize_or_zero().perp();
        inward[from] += left;
        inward[to] += left;
    }
    let nudge = |(index, (&point, inward)): (usize, (&DVec2, DVec2))| {
        // Multiples of the golden angle never repeat.
        let own = DVec2::from_angle(2.399_963_229_728_653 * index as f64);
        point + (inward + own / 4.0) * NUDGE * point.abs().max_element().max(1.0)
    };
    points.iter().zip(inward).enumerate().map(nudge).collect()
}

fn sides(points: &[DVec2], next: &[usize]) -> BoxTree {
    BoxTree::new(
        next.iter().enumerate().map(|(from, &to)| Bounds::around([from, to].map(|end| points[end].extend(0.0)))),
    )
}

/// Gives the triangles that make up for it.
fn uncross(points: &[DVec2], next: &mut [usize]) -> Option<Vec<([usize; 3], bool)>> {
    let (mut triangles, mut pairs) = (Vec::new(), 0);
    let area = |[a, b, c]: [usize; 3]| turn(points[a], points[b], points[c]);
    loop {
        let (tree, mut is_changed) = (sides(points, next), vec![false; next.len()]);
        for a in 0..next.len() {
            let (chord, mut found) = ([points[a], points[next[a]]], None);
            tree.overlapping(&Bounds::around(chord.map(|end| end.extend(0.0))), |c| {
                pairs += 1;
                if found.is_none() && !is_changed[c] && cross(chord, [points[c], points[next[c]]]) {
                    found = Some(c);
                }
            });
            if pairs > MOST_PAIRS[0] + MOST_PAIRS[1] * next.len() {
                return None;
            }
            let Some(c) = found.filter(|_| !is_changed[a]) else { continue };
            let (b, d) = (next[a], next[c]);
            (next[a], next[c], is_changed[a], is_changed[c]) = (d, b, true, true);
            let (one, other) = ([[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]);
            let turned_over = |pair: [[usize; 3]; 2]| -area(pair[0]).min(area(pair[1]));
            let best = if turned_over(one) <= turned_over(other) { one } else { other };
            triangles.extend(best.map(|triangle| (triangle, area(triangle) < 0.0)));
        }
        if !is_changed.contains(&true) {
            return Some(triangles);
        }
    }
}

/// The points of the simple loops, in their order, by the winding number on their left. A loop of two encloses nothing.
fn by_winding(points: &[DVec2], next: &[usize]) -> BTreeMap<i32, Vec<usize>> {
    let (tree, mut is_seen, mut layers) = (sides(points, next), vec![false; next.len()], BTreeMap::<_, Vec<_>>::new());
    for first in 0..next.len() {
        let unseen = |point: &usize| !std::mem::replace(&mut is_seen[*point], true);
        let round: Vec<_> = std::iter::successors(Some(first), |&point| Some(next[point])).take_while(unseen).collect();
        let order = |a: DVec2, b: DVec2| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y));
        let leftmost = (0..round.len()).min_by(|&a, &b| order(points[round[a]], points[round[b]]));
        let Some(leftmost) = leftmost.filter(|_| round.len() > 2) else { continue };
        let [before, point, after] = [round.len() - 1, 0, 1].map(|step| points[round[(leftmost + step) % round.len()]]);
        let mut winding = i32::from(turn(before, point, after) > 0.0);
        tree.overlapping(&Bounds::around([point, point.with_x(f64::MIN)].map(|end| end.extend(0.0))), |side| {
            let (from, to) = (points[side], points[next[side]]);
            let side_of_point = turn(from, to, point);
            winding += i32::from(to.y <= point.y && point.y < from.y && side_of_point > 0.0);
            winding -= i32::from(from.y <= point.y && point.y < to.y && side_of_point < 0.0);
        });
        layers.entry(winding).or_default().extend(round);
    }
    layers.values_mut().for_each(|members| members.sort_unstable());
    layers
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashMap;

    use super::*;

    #[test]
    fn the_triangles_of_any_loops_have_just_those_as_their_boundary() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            // On a coarse grid, points repeat and sides overlap.
            let (mut points, mut next) = (Vec::new(), Vec::new());
            for _ in 0..rng.usize(1..4) {
                let (first, count) = (points.len(), rng.usize(2..9));
                points.extend((0..count).map(|_| DVec2::new(rng.u8(0..5).into(), rng.u8(0..5).into()) / 4.0));
                next.extend((0..count).map(|index| first + (index + 1) % count));
            }
            let found = layers(&points, &next, &[], DVec2::ONE).unwrap();
            let plain =
                found.corners.as_chunks::<3>().0.iter().map(|corners| corners.map(|at| found.plain[at as usize]));
            let mut net = FxHashMap::<_, i32>::default();
            let mut add = |from: usize, to: usize, count: i32| {
                *net.entry([from.min(to), from.max(to)]).or_default() += if from < to { count } else { -count }
            };
            for [a, b, c] in plain.chain(found.others.iter().map(|other| other.0)) {
                [[a, b], [b, c], [c, a]].into_iter().for_each(|[from, to]| add(from, to, 1));
            }
            next.iter().enumerate().for_each(|(from, &to)| add(from, to, -1));
            assert!(net.values().all(|&count| count == 0), "{points:?} {next:?}");
        }
    }
}
