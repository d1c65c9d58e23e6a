//! Chooses each face's front, so that neighbours agree and shells face outward.

use glam::DVec3;
use rayon::prelude::*;

use super::moments::{Moments, Rule};
use super::{Face, Panel, Topology};

/// The volume, over area to the power 3/2, from which an open shell has a clear outside. A
/// hemisphere has 0.13 and the teapot's lid 0.05.
const CLEAR_BULGE: f64 = 0.015;

/// The same from which a rough integral confirms that a closed shell faces the way that its file says.
const CLEAR_VOLUME: f64 = 0.005;

/// As [`reversed_faces`], for a shell of a CAD file. If it `is_oriented`, the fronts that the topology
/// has are kept unless they are wrong.
pub(super) fn checked(topology: &Topology, faces: &[Face], is_oriented: bool, is_void: bool) -> Vec<bool> {
    let origin = topology.panels.first().map_or(DVec3::ZERO, |panel| topology.vertices[panel.border[0].start.index()]);
    let moments = |rule: Rule| -> Vec<_> {
        let of = |panel: &Panel| {
            let border = panel.border.iter().map(|stretch| (&stretch.course, stretch.run));
            Moments::about(origin).within(faces[panel.face.index()].surface(), panel.ranges, border, rule)
        };
        topology.panels.par_iter().with_min_len(8).map(of).collect()
    };
    let is_reversed = |panel: usize| topology.reversed[topology.panels[panel].face.index()];
    let way = |at: (usize, usize)| topology.edge_use(at).forward != is_reversed(at.0);
    let agree = topology.edges.iter().all(|edge| !matches!(edge.uses[..], [a, b] if way(a) == way(b)));
    let is_closed = topology.edges.iter().all(|edge| edge.uses.len() > 1);
    let faces_out = || {
        let (mut volume, mut area) = (0.0, 0.0);
        for (panel, own) in moments(Rule::Rough).iter().enumerate() {
            volume += own.volume_from(origin) * if is_reversed(panel) != is_void { -1.0 } else { 1.0 };
            area += own.area.abs();
        }
        volume > CLEAR_VOLUME * area * area.sqrt()
    };
    if is_oriented && agree && (!is_closed || faces_out()) {
        return topology.reversed.clone();
    }
    let found = reversed_faces(topology, &moments(Rule::BySpan), topology.reversed.clone());
    found.into_iter().map(|reversed| reversed != (is_void && is_closed)).collect()
}

/// For each face, whether its front is opposite to its surface's normal.
///
/// Closed shells face outward, and so do open shells of several faces that clearly bulge. Any other
/// shell follows its first face, as `reversed` has that.
pub(super) fn reversed_faces(topology: &Topology, moments: &[Moments], mut reversed: Vec<bool>) -> Vec<bool> {
    let faces = reversed.len();
    let panels_of = |face: usize| {
        let from = |face: usize| topology.panels.partition_point(|panel| panel.face.index() < face);
        from(face)..from(face + 1)
    };
    let mut seen = vec![false; faces];
    for first in 0..faces {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let (mut shell, mut next) = (vec![first], 0);
        let mut rim = Vec::new();
        while let Some(&face) = shell.get(next) {
            next += 1;
            let stretches = panels_of(face).flat_map(|panel| &topology.panels[panel].border);
            for edge in stretches.filter_map(|stretch| Some(&topology.edges[stretch.edge?.index()])) {
                match edge.uses[..] {
                    [_] => rim.extend(edge.curve.probes(edge.range).map(|t| edge.curve.point(t))),
                    [a, b] => {
                        let other =
                            [a, b].map(|at| topology.panels[at.0].face.index()).into_iter().find(|&other| !seen[other]);
                        if let Some(other) = other {
                            let clash = topology.edge_use(a).forward == topology.edge_use(b).forward;
                            (seen[other], reversed[other]) = (true, reversed[face] != clash);
                            shell.push(other);
                        }
                    }
                    _ => {}
                }
            }
        }

        let Some(anchor) =
            panels_of(first).next().map(|panel| topology.vertices[topology.panels[panel].border[0].start.index()])
        else {
            continue;
        };
        let apex = anchor + rim.iter().map(|&point| point - anchor).sum::<DVec3>() / rim.len().max(1) as f64;
        let (mut volume, mut area) = (0.0, 0.0);
        for (&face, panel) in shell.iter().flat_map(|face| panels_of(*face).map(move |panel| (face, panel))) {
            volume += moments[panel].volume_from(apex) * if reversed[face] { -1.0 } else { 1.0 };
            area += moments[panel].area;
        }
        let has_outside = rim.is_empty() || (shell.len() > 1 && volume.abs() > CLEAR_BULGE * area * area.sqrt());
        if has_outside && volume < 0.0 {
            shell.iter().for_each(|&face| reversed[face] ^= true);
        }
    }
    reversed
}
