//! Triangulates loops that touch or cross, by winding number.
//!
//! The points are moved a little, so that none lies on a side. Two sides that cross then swap their ends, and two
//! triangles make up the difference. That shortens the loops, so it comes to an end. Each of the simple loops that
//! are left has one winding number on its left, and those with the same number bound one layer. The layers' and the
//! crossings' triangles together have exactly the given loops as their boundary.

use std::collections::BTreeMap;

use glam::DVec2;

use super::Triangulated;
use crate::{Bounds, BoxTree, segments_cross, turn};

/// How far a point is moved, in the unit square: far more than rounding, and far less than any tolerance.
const NUDGE: f64 = 1e-10;

/// The search for crossings is given up after this many pairs of sides, and the second number for each side.
const MOST_PAIRS: [usize; 2] = [20_000_000, 1000];

/// Triangles whose boundary is just the given loops, whatever those are like.
pub struct Layers {
    /// For each point, the next one round its simple loop.
    pub next: Vec<usize>,
    /// The points round the layer of winding number 1.
    pub plain: Vec<usize>,
    /// Where those were moved to, and then the nodes.
    pub plane: Vec<DVec2>,
    /// That layer's triangles, whose corners are indices into `plane`.
    pub triangles: Triangulated,
    /// All other triangles, each with whether it is turned over or covers another.
    pub others: Vec<([usize; 3], bool)>,
}

impl Layers {
    /// `given` has, for each point, the next one round its loop, and the loops are about as large as the unit square.
    /// The layer of winding number 1 also uses the `nodes` that lie in it. The triangles are Delaunay where the axes
    /// are stretched by `scale`, which must be powers of two. `None` if the loops lie on each other so often that it
    /// would take too long.
    pub fn new(points: &[DVec2], given: &[usize], nodes: &[DVec2], scale: DVec2) -> Option<Self> {
        let (points, mut next) = (nudged(points, given), given.to_vec());
        let others = uncross(&points, &mut next)?;
        let mut before = vec![0; next.len()];
        (0..next.len()).for_each(|point| before[next[point]] = point);

        let mut layers =
            Self { next, plain: Vec::new(), plane: Vec::new(), triangles: Triangulated::default(), others };
        for (winding, members) in by_winding(&points, &layers.next) {
            let (ahead, nodes) =
                (if winding > 0 { &layers.next } else { &before }, if winding == 1 { nodes } else { &[] });
            let ahead: Vec<_> = members.iter().map(|&point| members.partition_point(|&at| at < ahead[point])).collect();
            let plane: Vec<_> = members.iter().map(|&point| points[point]).chain(nodes.iter().copied()).collect();
            let found = Triangulated::new(&plane.iter().map(|&point| point * scale).collect::<Vec<_>>(), &ahead)?;
            if winding == 1 {
                (layers.plain, layers.plane, layers.triangles) = (members, plane, found);
                continue;
            }
            let triangles =
                found.corners.as_chunks().0.iter().map(|&[a, b, c]| if winding > 0 { [a, b, c] } else { [a, c, b] });
            layers.others.extend(triangles.map(|triangle| (triangle.map(|corner| members[corner as usize]), true)));
        }
        Some(layers)
    }

    /// As indices into the given points, if there were no nodes.
    pub fn all_triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        let plain = self.triangles.corners.as_chunks::<3>().0.iter();
        plain.map(|corners| corners.map(|at| self.plain[at as usize])).chain(self.others.iter().map(|other| other.0))
    }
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
                if found.is_none() && !is_changed[c] && segments_cross(chord, [points[c], points[next[c]]]) {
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
