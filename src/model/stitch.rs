//! Finds the vertices and edges that loose panels share.

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::panel::{LoosePanel, Stretch};
use super::{Course, Edge, EdgeId, EdgeUse, Panel, Topology, VertexId};
use crate::space::{Bounds, BoxTree, position_key};
use crate::spline::Curve;
use crate::spline::bezier::mix;

/// A stretch of a panel's border, or a part of one, by its rising parameter.
#[derive(Clone, Copy)]
struct Piece {
    panel: usize,
    stretch: usize,
    range: [f64; 2],
    ends: [VertexId; 2],
}

/// How a piece lies on the first piece of its group.
#[derive(Clone, Copy)]
struct Fit {
    same_way: bool,
    same_pace: bool,
    /// Both are whole sides, with equal control points and knots.
    is_exact: bool,
}

impl Fit {
    fn with_itself(piece: &Piece, panels: &[LoosePanel]) -> Self {
        Self {
            same_way: true,
            same_pace: true,
            is_exact: !panels[piece.panel].is_trimmed && piece.range == piece.curve(panels).knots().domain(),
        }
    }
}

/// Pieces that are the same curve in space.
type Group = SmallVec<[(Piece, Fit); 2]>;

pub(super) fn stitch(panels: Vec<LoosePanel>) -> Topology {
    let (vertices, corners) = join_corners(&panels);
    let (poles, sides): (Vec<_>, Vec<_>) = (0..panels.len())
        .flat_map(|panel| (0..panels[panel].border.len()).map(move |stretch| (panel, stretch)))
        .map(|(panel, stretch)| whole_stretch(&panels, &corners[panel], panel, stretch))
        .partition(|piece| panels[piece.panel].is_pole(piece.stretch));

    let (lone, mut groups): (Vec<_>, Vec<_>) = group(&panels, sides).into_iter().partition(|group| group.len() == 1);
    let lone: Vec<Piece> = lone.iter().map(|group| group[0].0).collect();
    groups.extend(group(&panels, split_at_vertices(&panels, &vertices, &lone)));
    assemble(&panels, vertices, &groups, &poles)
}

/// `starts` has the vertex at which each of the panel's stretches starts.
fn whole_stretch(panels: &[LoosePanel], starts: &[VertexId], panel: usize, stretch: usize) -> Piece {
    let Stretch { curve, rises, next, .. } = &panels[panel].border[stretch];
    let ends = if *rises { [starts[stretch], starts[*next]] } else { [starts[*next], starts[stretch]] };
    Piece { panel, stretch, range: curve.knots().domain(), ends }
}

/// The distinct corner points, and for each stretch of each panel which of them it starts at.
fn join_corners(panels: &[LoosePanel]) -> (Vec<DVec3>, Vec<SmallVec<[VertexId; 4]>>) {
    // Each with its reach and its slack.
    let (mut points, mut known) = (Vec::<(DVec3, f64, f64)>::new(), FxHashMap::default());
    let mut start = |panel: &LoosePanel, stretch: &Stretch| {
        let point = stretch.curve.point(stretch.curve.knots().domain()[usize::from(!stretch.rises)]);
        let index = *known.entry(position_key(point)).or_insert_with(|| {
            points.push((point, panel.reach, 0.0));
            points.len() - 1
        });
        points[index] = (point, points[index].1.min(panel.reach), points[index].2.max(panel.slack));
        index
    };
    let corners: Vec<SmallVec<[_; 4]>> =
        panels.iter().map(|panel| panel.border.iter().map(|stretch| start(panel, stretch)).collect()).collect();

    let mut sets = DisjointSets::new(points.len());
    let tree = BoxTree::new(points.iter().map(|point| Bounds::around([point.0])));
    for (index, &(point, reach, slack)) in points.iter().enumerate() {
        tree.overlapping(&Bounds::around([point]).grown(reach + 2.0 * slack), |other| {
            if point.distance(points[other].0) <= reach.min(points[other].1) + slack + points[other].2 {
                sets.join(index, other);
            }
        });
    }
    for (panel, corners) in panels.iter().zip(&corners) {
        for stretch in (0..corners.len()).filter(|&stretch| panel.is_pole(stretch)) {
            sets.join(corners[stretch], corners[panel.border[stretch].next]);
        }
    }

    let (mut vertices, mut ids) = (Vec::new(), Vec::with_capacity(points.len()));
    for (index, point) in points.iter().enumerate() {
        let root = sets.root(index);
        ids.push(if root == index { VertexId(vertices.len() as u32) } else { ids[root] });
        vertices.extend((root == index).then_some(point.0));
    }
    (vertices, corners.iter().map(|corners| corners.iter().map(|&corner| ids[corner]).collect()).collect())
}

/// Union–find in which the least member of a set is its root.
pub(super) struct DisjointSets(Vec<usize>);

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b);
    }
}

fn group(panels: &[LoosePanel], pieces: Vec<Piece>) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let mut between: FxHashMap<_, SmallVec<[usize; 2]>> = FxHashMap::default();
    for piece in pieces {
        let [a, b] = piece.ends;
        let candidates = between.entry((a.min(b), a.max(b))).or_default();
        match candidates.iter().find_map(|&group| Some((group, fit(panels, &groups[group][0].0, &piece)?))) {
            Some((group, fit)) => groups[group].push((piece, fit)),
            None => {
                candidates.push(groups.len());
                groups.push(smallvec![(piece, Fit::with_itself(&piece, panels))]);
            }
        }
    }
    groups
}

impl Piece {
    fn curve<'a>(&self, panels: &'a [LoosePanel]) -> &'a Curve {
        &panels[self.panel].border[self.stretch].curve
    }
}

/// Whether two pieces between the same vertices are one curve, and how their parameters relate.
fn fit(panels: &[LoosePanel], first: &Piece, second: &Piece) -> Option<Fit> {
    let reach = panels[first.panel].reach.min(panels[second.panel].reach)
        + panels[first.panel].slack
        + panels[second.panel].slack;
    let keeps_pace = |a: &Piece, b: &Piece, same_way: bool| {
        a.curve(panels).probes(a.range).all(|t| {
            let share = (t - a.range[0]) / (a.range[1] - a.range[0]);
            let other = mix(b.range[0], b.range[1], if same_way { share } else { 1.0 - share });
            a.curve(panels).point(t).distance(b.curve(panels).point(other)) <= reach
        })
    };
    let ways = [true, false].into_iter().filter(|&same_way| first.ends[0] == second.ends[usize::from(!same_way)]);
    let are_whole = [first, second].iter().all(|piece| Fit::with_itself(piece, panels).is_exact);
    if let Some(same_way) =
        ways.clone().find(|&way| are_whole && are_equal(first.curve(panels), second.curve(panels), way))
    {
        return Some(Fit { same_way, same_pace: true, is_exact: true });
    }
    if let Some(same_way) = ways.clone().find(|&way| keeps_pace(first, second, way) && keeps_pace(second, first, way)) {
        return Some(Fit { same_way, same_pace: true, is_exact: false });
    }

    let feet = |a: &Piece, b: &Piece| -> Option<Vec<f64>> {
        let foot = |t| Some(b.curve(panels).nearest(a.curve(panels).point(t), b.range)).filter(|foot| foot.1 <= reach);
        a.curve(panels).probes(a.range).map(|t| Some(foot(t)?.0)).collect()
    };
    let along_second = feet(first, second)?;
    feet(second, first)?;
    let in_order = |&same_way: &bool| along_second.is_sorted_by(|a, b| if same_way { a <= b } else { a >= b });
    ways.into_iter().find(in_order).map(|same_way| Fit { same_way, same_pace: false, is_exact: false })
}

fn are_equal(a: &Curve, b: &Curve, same_way: bool) -> bool {
    fn match_up<T: PartialEq>(a: &[T], b: &[T], same_way: bool) -> bool {
        if same_way { a == b } else { a.iter().eq(b.iter().rev()) }
    }
    let is_bezier = |curve: &Curve| {
        curve.knots().spans().all(|span| span.range == curve.knots().domain() && curve.knots().is_bezier(span))
    };
    match_up(a.points(), b.points(), same_way)
        && match_up(a.weights().unwrap_or_default(), b.weights().unwrap_or_default(), same_way)
        && ((same_way && a.knots() == b.knots()) || (is_bezier(a) && is_bezier(b)))
}

/// Splits each piece where the end of another lies on it, so that a side can meet two half sides.
fn split_at_vertices(panels: &[LoosePanel], vertices: &[DVec3], pieces: &[Piece]) -> Vec<Piece> {
    let mut ends: Vec<VertexId> = pieces.iter().flat_map(|piece| piece.ends).collect();
    ends.sort_unstable();
    ends.dedup();
    let tree = BoxTree::new(ends.iter().map(|end| Bounds::around([vertices[end.index()]])));

    let mut parts = Vec::new();
    for piece in pieces {
        let (curve, reach) = (piece.curve(panels), panels[piece.panel].reach + 2.0 * panels[piece.panel].slack);
        let mut stops = Vec::new();
        tree.overlapping(&Bounds::around(curve.points().iter().copied()).grown(reach), |end| {
            let point = vertices[ends[end].index()];
            if piece.ends.iter().all(|own| vertices[own.index()].distance(point) > 2.0 * reach) {
                let (t, distance) = curve.nearest(point, piece.range);
                stops.extend((distance <= reach && piece.range[0] < t && t < piece.range[1]).then_some((t, ends[end])));
            }
        });
        stops.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        stops.dedup_by(|a, b| vertices[a.1.index()].distance(vertices[b.1.index()]) <= 2.0 * reach || a.0 == b.0);
        let mut from = (piece.range[0], piece.ends[0]);
        for to in stops.into_iter().chain([(piece.range[1], piece.ends[1])]) {
            parts.push(Piece { range: [from.0, to.0], ends: [from.1, to.1], ..*piece });
            from = to;
        }
    }
    parts
}

fn assemble(loose: &[LoosePanel], vertices: Vec<DVec3>, groups: &[Group], poles: &[Piece]) -> Topology {
    let empty = |panel: &LoosePanel| Panel {
        face: panel.face,
        ranges: panel.ranges,
        border: Vec::with_capacity(4),
        is_trimmed: panel.is_trimmed,
        poles: panel.poles,
        reach: panel.reach,
        shell: None,
    };
    let mut panels: Vec<Panel> = loose.iter().map(empty).collect();
    let shared = groups
        .iter()
        .zip(0..)
        .flat_map(|(group, edge)| group.iter().map(move |&(piece, fit)| (piece, Some(EdgeId(edge)), fit)));
    let collapsed = poles.iter().map(|&piece| (piece, None, Fit::with_itself(&piece, loose)));
    for (piece, edge, fit) in shared.chain(collapsed) {
        let stretch = &loose[piece.panel].border[piece.stretch];
        let start = usize::from(!stretch.rises);
        panels[piece.panel].border.push(EdgeUse {
            course: stretch.course.clone(),
            run: [piece.range[start], piece.range[1 - start]],
            start: piece.ends[start],
            edge,
            forward: stretch.rises == fit.same_way,
            own_curve: (!fit.same_pace).then(|| Box::new(piece.curve(loose).clone())),
        });
    }

    let unused = |group: &Group| {
        let (piece, is_exact) = (group[0].0, group.iter().all(|member| member.1.is_exact));
        Edge {
            curve: piece.curve(loose).clone(),
            range: piece.range,
            ends: piece.ends,
            is_exact,
            uses: SmallVec::new(),
        }
    };
    let mut edges: Vec<Edge> = groups.iter().map(unused).collect();
    for (index, panel) in panels.iter_mut().enumerate() {
        panel.border.sort_by(|a, b| Course::order((&a.course, a.run), (&b.course, b.run)));
        for (place, stretch) in panel.border.iter().enumerate() {
            if let Some(edge) = stretch.edge {
                edges[edge.index()].uses.push((index, place));
            }
        }
    }
    Topology { vertices, edges, panels, ..Topology::default() }
}
