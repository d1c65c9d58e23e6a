//! The adaptive mesher: divides the edges, then fills each panel on its own.
//!
//! A panel may find that an edge needs another point. It adds it at once, and its neighbours take
//! it in a further round. Rounds go on until all panels agree.

mod clash;
mod divide;
mod finish;
mod fit;
mod front;
mod plane;
mod repair;
mod rim;
mod sheet;
mod status;
mod triangulation;
mod trimmed;

use rayon::prelude::*;

use self::clash::Suspect;
use self::divide::Divider;
use self::sheet::{Front, Layout, Sheet};
pub(super) use self::trimmed::Gridded;
use super::border::{Border, Divisions, least_segments};
use super::budget::{Budget, Halt};
use super::gauge::Gauge;
use super::job::Job;
use super::limits::Limits;
use super::piece::assemble;
use crate::mesh::Mesh;
use crate::model::EdgeId;

/// New triangles are made for this load, and kept up to the next. What is left below 1 is for the
/// estimate's error and the proof's slack.
const AIM: f64 = 0.965;
const PASS: f64 = 0.975;

/// Panels that lie on top of each other clash however often they are split.
const CLASH_ROUNDS: usize = 12;

/// A trimmed panel that still has to start again after this many rounds is given up.
const RESTART_ROUNDS: usize = 60;

/// A panel between rounds.
#[derive(Default)]
struct Filled {
    layout: Option<Layout>,
    mesh: Mesh,
    bound: f64,
    edge_splits: Vec<(EdgeId, f64)>,
    suspects: Vec<Suspect>,
    has_clashed: bool,
    /// Whether its border has points that its mesh had no room for.
    must_restart: bool,
    /// How many triangles it has thrown away since the last round.
    scrapped: usize,
}

pub(super) fn tessellate(
    job: &Job,
    limits: &Limits,
    expected: &[f64],
    budget: &Budget,
) -> Result<(Mesh, Vec<f64>), Halt> {
    let topology = job.topology;
    let divide = |(edge, least): (&crate::model::Edge, usize)| {
        let is_plane =
            |at: &(usize, usize)| job.charts[at.0].twist.is_some_and(|twist| twist < 1e-3 * limits.tolerance);
        if least == 1
            && edge.curve.points().len() == 2
            && limits.edge.is_infinite()
            && limits.tolerance.is_finite()
            && edge.uses.iter().all(is_plane)
        {
            return Ok(Vec::new());
        }
        let uses = edge
            .uses
            .iter()
            .map(|&at| (topology.edge_use(at), Gauge::new(&job.charts[at.0], &job.attainable_on_border(at.0, limits))))
            .collect();
        Divider { edge, uses, budget }.divide(least)
    };
    let mut divisions: Divisions =
        topology.edges.par_iter().zip(least_segments(topology)).map(divide).collect::<Result<_, _>>()?;

    let mut panels: Vec<Filled> = topology.panels.iter().map(|_| Filled::default()).collect();
    let mut stale = vec![true; panels.len()];
    let mut clashes = vec![Vec::new(); panels.len()];
    for round in 0.. {
        // The largest panels go first, so that no thread is left alone with one at the end.
        let mut work: Vec<_> = panels.iter_mut().enumerate().filter(|(index, _)| stale[*index]).collect();
        if work.is_empty() {
            break;
        }
        work.sort_by(|a, b| expected[b.0].total_cmp(&expected[a.0]));
        work.into_iter().par_bridge().try_for_each(|(index, panel)| {
            panel.fill(
                job.border(index),
                &job.attainable(index, limits),
                &divisions,
                &clashes[index],
                expected[index] as usize,
                budget,
            )
        })?;

        stale.fill(false);
        for (index, panel) in panels.iter_mut().enumerate() {
            budget.refund(std::mem::take(&mut panel.scrapped));
            stale[index] |= panel.must_restart;
            if panel.must_restart && round >= RESTART_ROUNDS {
                *panel = Filled { bound: f64::INFINITY, ..Filled::default() };
                stale[index] = false;
            }
            for (edge, t) in panel.edge_splits.drain(..) {
                divisions[edge.index()].push(t);
                let others = topology.edges[edge.index()].uses.iter().map(|at| at.0);
                let is_seam = others.clone().filter(|&other| other == index).count() > 1;
                others.for_each(|other| stale[other] |= other != index || is_seam);
            }
        }
        for points in divisions.iter_mut().filter(|points| !points.is_sorted_by(|a, b| a < b)) {
            points.sort_by(f64::total_cmp);
            points.dedup();
        }
        clashes.iter_mut().for_each(Vec::clear);
        if round < CLASH_ROUNDS {
            clashes = clash::clashes(panels.iter().map(|panel| &panel.suspects[..]));
            stale.iter_mut().zip(&clashes).for_each(|(stale, clashes)| *stale |= !clashes.is_empty());
        }
    }
    panels.iter_mut().for_each(|panel| panel.layout = None);
    let meshes: Vec<_> = panels.iter().map(|panel| &panel.mesh).collect();
    let mesh = Mesh { divisions: limits.leaves_room.then_some(divisions), ..assemble(topology, &meshes, budget)? };
    Ok((mesh, panels.iter().map(|panel| panel.bound).collect()))
}

impl Filled {
    fn fill(
        &mut self,
        border: Border,
        limits: &Limits,
        divisions: &Divisions,
        clashes: &[[u32; 2]],
        expected: usize,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let gauge = Gauge::new(border.chart, limits);
        let mut before = self.layout.as_ref().map_or(0, |layout| layout.mesh.triangle_count());
        let is_new = self.layout.is_none();
        let mut sheet = self.layout.take().map(|layout| Sheet::resume(border, &gauge, layout)).and_then(|mut sheet| {
            self.has_clashed |= !clashes.is_empty();
            sheet.allows_chords = !self.has_clashed;
            let agrees = sheet.catch_up(divisions);
            clashes.iter().for_each(|&ends| sheet.separate(ends));
            agrees.then_some(sheet)
        });
        if sheet.is_none() && (is_new || border.panel.is_trimmed) {
            self.scrapped += std::mem::take(&mut before);
            sheet = Sheet::start(border, &gauge, divisions, expected);
            sheet.iter_mut().for_each(|sheet| sheet.front.extend((0..sheet.vertices.len() as u32).map(Front::Border)));
        }
        let Some(mut sheet) = sheet else {
            *self = Self { bound: f64::INFINITY, ..Self::default() };
            return Ok(());
        };
        budget.spend(sheet.mesh.triangle_count() - before)?;
        self.bound = sheet.refine(limits, budget)?;
        self.mesh = sheet.to_mesh();
        self.suspects = sheet.suspects();
        self.edge_splits = std::mem::take(&mut sheet.edge_splits);
        self.must_restart = sheet.must_restart;
        if sheet.must_restart {
            self.scrapped += sheet.mesh.triangle_count();
        } else {
            self.layout = Some(sheet.suspend());
        }
        Ok(())
    }
}
