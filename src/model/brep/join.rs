//! Puts a shell's faces together: cuts its edges once for all of them, and makes the topology.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clip::{Clipped, OWN};
use super::crossing::Cut;
use super::leg::{Leg, cycles};
use super::survey::{Loss, Survey};
use super::{Brep, BrepEdge, BrepFace};
use crate::model::orient::Sides;
use crate::model::{Course, Edge, EdgeId, EdgeUse, Face, FaceId, Loop, Panel, Shell, Side, Topology, VertexId, orient};
use crate::space::Bounds;
use crate::spline::{Curve, Surface};

/// An edge shorter than this share of its shell is a point, and a face thinner than that is an edge.
const FINEST: f64 = 2e-7;

impl Brep {
    /// A face that cannot be made keeps its place, with its fault and its outline.
    pub fn into_shell(mut self) -> Shell {
        let finest = FINEST * self.size();
        self.close_loops(finest);
        self.close_slivers(finest);
        let mut surveys = self.surveys();
        let at_poles: Vec<_> = surveys.iter().flatten().flat_map(|(_, own)| own.edges_at_poles(&self)).collect();
        if !at_poles.is_empty() {
            self.collapse(&at_poles);
            surveys = self.surveys();
        }
        let cuts = surveys.iter().flatten().flat_map(|(cuts, own)| cuts.iter().map(|&cut| (cut, own.carrier.reach)));
        let parts = self.cut_edges(cuts.collect());

        let finish = |(index, (survey, given)): (usize, (Result<(_, Survey), Loss>, &BrepFace))| {
            let made =
                survey.and_then(|(_, survey)| Ok((survey.clip(&self.edges, &parts).map_err(Loss::Fault)?, survey)));
            let (mut face, made) = match made {
                Ok((clipped, survey)) => {
                    let panels = panels(FaceId(index as u32), &survey, &clipped);
                    let reversed = given.reversed.unwrap_or(false) != survey.carrier.is_flipped;
                    let is_whole = panels.len() + 1 == survey.lines[0].len().max(survey.lines[1].len())
                        && survey.lines.iter().any(|lines| lines.len() == 2)
                        && panels.iter().all(|panel| !panel.is_trimmed);
                    let loops = if is_whole { Vec::new() } else { loops(&clipped.legs) };
                    (Face::trimmed(survey.surface, loops), (panels, clipped, reversed))
                }
                Err(loss) => {
                    let edges = given.loops.iter().flatten().flat_map(|used| &self.edges[parts[used.edge].clone()]);
                    let outline: Vec<_> = edges.map(|edge| edge.curve.clone()).collect();
                    let place = outline
                        .first()
                        .map(|curve| curve.ends()[0])
                        .or(self.vertices.first().copied())
                        .unwrap_or_default();
                    let face = match loss {
                        Loss::Fault(cause) => Face::unreadable(cause, place, outline),
                        Loss::Sliver => Face { is_sliver: true, ..Surface::speck(place).into() },
                    };
                    (face, Default::default())
                }
            };
            (face.entity, face.colour) = (Some(given.entity), given.colour);
            (face, made)
        };
        let (faces, made): (Vec<_>, Vec<_>) = surveys.into_par_iter().zip(&self.faces).enumerate().map(finish).unzip();

        let sides = match self.faces.iter().all(|face| face.reversed.is_some()) {
            _ if self.is_void => Sides::Void,
            true => Sides::Given,
            false => Sides::Unknown,
        };
        let mut topology = self.topology(made);
        topology.reversed = orient::of_shell(&topology, &faces, sides);
        Shell { faces, topology }
    }

    /// Each with the cuts that it asks for.
    fn surveys(&self) -> Vec<Result<(Vec<Cut>, Survey), Loss>> {
        let stations: Vec<_> =
            self.edges.par_iter().with_min_len(64).map(|edge| edge.stations(&self.vertices)).collect();
        let survey = |face: &BrepFace| Survey::new(self, face, &stations).map(|mut own| (own.cuts(self), own));
        self.faces.par_iter().map(survey).collect()
    }

    /// Gives, for each edge as it was, the edges that it became. Each cut comes with the distance
    /// within which it is the same as another.
    fn cut_edges(&mut self, mut cuts: Vec<(Cut, f64)>) -> Vec<Range<usize>> {
        let mut parts: Vec<_> = (0..self.edges.len()).map(|edge| edge..edge + 1).collect();
        cuts.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for cuts in cuts.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            let (index, mut stops) = (cuts[0].0.0, Vec::<(f64, usize)>::new());
            let (edge, reach) = (&self.edges[index], cuts.iter().map(|cut| cut.1).fold(f64::INFINITY, f64::min) / 4.0);
            let [start, end] = edge.curve.knots().domain();
            for &((_, t), _) in cuts {
                let (point, before) = (edge.curve.point(t), stops.last().map_or(start, |stop| stop.0));
                let is_apart = |other: f64| {
                    [other, other.midpoint(t)].iter().any(|&s| edge.curve.point(s).distance(point) > reach)
                };
                if before < t && t < end && is_apart(before) && is_apart(end) {
                    self.vertices.push(point);
                    stops.push((t, self.vertices.len() - 1));
                }
            }
            let (new, first) = (edge.parts(stops), self.edges.len());
            self.edges.extend(new);
            parts[index] = first..self.edges.len();
        }
        parts
    }

    /// From each face's panels, which have no borders yet, its legs, and whether it is reversed.
    fn topology(self, made: Vec<(Vec<Panel>, Clipped, bool)>) -> Topology {
        let mut topology = Topology { vertices: self.vertices, ..Topology::default() };
        let (mut shared, mut numbers): (Vec<_>, _) = (self.edges.into_iter().map(Some).collect(), FxHashMap::default());
        for (face, (panels, Clipped { legs, vertices, edges }, reversed)) in made.into_iter().enumerate() {
            let (first, mut own): (_, Vec<_>) = (topology.vertices.len(), edges.into_iter().map(Some).collect());
            let vertex = |index: usize| VertexId(index.checked_sub(OWN).map_or(index, |own| first + own) as u32);
            topology.vertices.extend(vertices);
            topology.reversed.push(reversed);
            for (mut panel, legs) in panels.into_iter().zip(legs.chunk_by(|a, b| a.cell == b.cell)) {
                let mut legs: Vec<_> = legs.iter().collect();
                if !panel.is_trimmed {
                    legs.sort_by(|a, b| Course::order((&a.course, a.run), (&b.course, b.run)));
                }
                for leg in legs {
                    let edge = leg.edge.map(|index| {
                        let given = if index < OWN { &mut shared[index] } else { &mut own[index - OWN] };
                        let key = (index, if index < OWN { 0 } else { face });
                        if let Some(BrepEdge { curve, ends }) = given.take() {
                            numbers.insert(key, topology.edges.len());
                            let (range, ends) = (curve.knots().domain(), ends.map(vertex));
                            topology.edges.push(Edge { curve, range, ends, is_exact: false, uses: SmallVec::new() });
                        }
                        topology.edges[numbers[&key]].uses.push((topology.panels.len(), panel.border.len()));
                        EdgeId(numbers[&key] as u32)
                    });
                    let (course, start) = (leg.course.clone(), vertex(leg.nodes[0].vertex));
                    panel.border.push(EdgeUse {
                        course,
                        run: leg.run,
                        start,
                        edge,
                        forward: leg.forward,
                        own_curve: None,
                    });
                }
                topology.panels.push(panel);
            }
        }
        topology
    }
}

/// With no borders yet.
fn panels(face: FaceId, survey: &Survey, clipped: &Clipped) -> Vec<Panel> {
    let panel = |legs: &[Leg]| {
        let mut ranges = survey.cell_ranges(legs[0].cell);
        let is_trimmed = legs.iter().any(|leg| matches!(leg.course, Course::Trim(_)));
        // A small face on a large surface needs only the knot spans that it lies in.
        let used = Bounds::around(legs.iter().flat_map(|leg| match &leg.course {
            Course::Trim(trace) => trace.curve.points().to_vec(),
            Course::Side(_) => leg.nodes.map(|node| node.uv.extend(0.0)).into(),
        }));
        for (axis, [low, high]) in ranges.iter_mut().enumerate() {
            let knots = &survey.surface.axes()[axis];
            *low = knots.span_at(used.min[axis]).range[0].max(*low);
            *high = knots.span_at(used.max[axis].next_down().max(*low)).range[1].min(*high);
        }
        let poles = Side::ALL.map(|side| survey.is_pole(ranges, side));
        Panel { face, ranges, border: Vec::new(), is_trimmed, poles, reach: survey.carrier.reach, shell: Some(0) }
    };
    clipped.legs.chunk_by(|a, b| a.cell == b.cell).map(panel).collect()
}

/// The borders of the panels, which together keep just what the face does.
fn loops(legs: &[Leg]) -> Vec<Loop> {
    let curve = |leg: &Leg| match &leg.course {
        Course::Side(_) => Curve::bezier(leg.nodes.map(|node| DVec3::from((node.uv, 0.0)))).ok(),
        Course::Trim(trace) => Some(if leg.forward { trace.curve.clone() } else { trace.curve.reversed() }),
    };
    let of = |(own, area): (Vec<&Leg>, f64)| {
        let curves = own.into_iter().filter_map(curve);
        if area > 0.0 { Loop::outer(curves) } else { Loop::hole(curves) }
    };
    cycles(legs).into_iter().map(of).collect()
}
