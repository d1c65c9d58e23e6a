//! What is drawn of a mesh: its instances that are not hidden, gathered into bodies. Nothing is meshed again for that.

use std::ops::Range;

use glam::DVec3;
use loftsman_core::{Colour, Face, Instance, Mesh, Model, Triangles};
use loftsman_space::Bounds;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Section;
use super::cut::Cut;

/// Two planes cut a part alike if they differ by less than about this share of its size.
const SAME_PLANE: f64 = 1e-12;

/// Instances of one part that differ only in their place. It is uploaded once, where the first of them is, and each of
/// them is drawn as a copy of that.
pub struct Body {
    pub first: Instance,
    /// Their places in the scene.
    pub instances: Vec<usize>,
    /// In the table of copies, one for each instance.
    pub(super) copies: Range<u32>,
    /// In the table of splines, which has a slot for each face, and then for each run of polygons.
    pub(super) first_slot: usize,
    pub(super) cut: Option<Cut>,
}

/// Those with one instance come first, since they are all drawn together.
pub struct Visible {
    pub bodies: Vec<Body>,
    /// For each instance; empty if none is.
    hidden: Vec<bool>,
    pub(super) section: Option<Section>,
    /// The first slot that no body has.
    pub(super) slots: usize,
}

/// What a section does to an instance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fate {
    Kept,
    /// By this plane, in the part's coordinates.
    Cut([i64; 4]),
    Removed,
}

impl Fate {
    fn of(section: Section, bounds: &Bounds) -> Self {
        let towards = section.normal.cmpgt(DVec3::ZERO);
        let [highest, lowest] =
            [towards, !towards].map(|side| section.height(DVec3::select(side, bounds.max, bounds.min)));
        if bounds.is_empty() || (lowest <= 0.0 && highest > 0.0) {
            let share = if bounds.is_empty() { section.offset } else { lowest / bounds.diagonal() };
            Self::Cut(section.normal.extend(share).to_array().map(|number| (number / SAME_PLANE).round() as i64))
        } else if highest <= 0.0 {
            Self::Kept
        } else {
            Self::Removed
        }
    }
}

impl Visible {
    /// The parts are placed as `model` has them, which may have moved them since the mesh was made.
    pub fn new(model: &Model, mesh: &Mesh, hidden: &[bool], section: Option<Section>) -> Self {
        let boxes: Vec<_> = section
            .iter()
            .flat_map(|_| mesh.parts().iter().map(|part| Bounds::around(part.positions().iter().copied())))
            .collect();
        let (mut bodies, mut known) = (Vec::<(Fate, Body)>::new(), FxHashMap::default());
        for (index, instance) in model.scene().instances().iter().enumerate() {
            if hidden.get(index) == Some(&true) || instance.part().index() >= mesh.parts().len() {
                continue;
            }
            let fate =
                section.map_or(Fate::Kept, |all| Fate::of(all.seen_by(instance), &boxes[instance.part().index()]));
            let kind = (instance.part(), instance.is_mirrored(), instance.colour().map(Colour::rgba), fate);
            let body = *known.entry(kind).or_insert_with(|| {
                let first = instance.clone();
                bodies.push((fate, Body { first, instances: Vec::new(), copies: 0..0, first_slot: 0, cut: None }));
                bodies.len() - 1
            });
            bodies[body].1.instances.push(index);
        }
        bodies.sort_by_key(|(_, body)| body.instances.len() > 1);
        bodies.par_iter_mut().filter(|(fate, _)| *fate != Fate::Kept).for_each(|(_, body)| {
            let runs = mesh.facts_of(body.first.part()).runs.iter().map(|run| run.0.clone());
            body.cut = section.map(|section| Cut::new(body.whole(mesh), runs, section.seen_by(&body.first)));
        });
        // Both tables start with a blank.
        let (mut slots, mut copies) = (1, 1);
        for (_, body) in &mut bodies {
            (body.first_slot, body.copies) = (slots, copies..copies + body.instances.len() as u32);
            (slots, copies) = (slots + mesh.facts_of(body.first.part()).runs.len(), body.copies.end);
        }
        Self { bodies: bodies.into_iter().map(|(_, body)| body).collect(), hidden: hidden.into(), section, slots }
    }

    pub(super) fn shows(&self, instance: usize) -> bool {
        self.hidden.get(instance) != Some(&true)
    }
}

impl Body {
    /// Its part's, before any cut.
    pub(super) fn whole<'a>(&self, mesh: &'a Mesh) -> &'a Triangles {
        &mesh.parts()[self.first.part().index()]
    }

    /// In its part's coordinates. Those of the caps belong to no face.
    pub fn triangles<'a>(&'a self, mesh: &'a Mesh) -> &'a Triangles {
        self.cut.as_ref().map_or(self.whole(mesh), |cut| &cut.triangles)
    }

    /// For each of its slots, which of [`Self::triangles`] it has.
    pub(super) fn runs<'a>(&'a self, mesh: &'a Mesh) -> impl Iterator<Item = Range<usize>> + 'a {
        let runs = mesh.facts_of(self.first.part()).runs.iter().enumerate();
        runs.map(|(index, run)| self.cut.as_ref().map_or(&run.0, |cut| &cut.runs[index]).clone())
    }

    /// That of one of its runs, in its part's coordinates.
    pub(super) fn face<'a>(&self, model: &'a Model, run: usize) -> Option<&'a Face> {
        model.parts()[self.first.part().index()].faces().get(run)
    }

    pub(super) fn colour(&self, mesh: &Mesh, run: usize) -> Option<Colour> {
        mesh.facts_of(self.first.part()).runs[run].1.colour.or(self.first.colour())
    }

    /// A mirror turns triangles over, which this turns back.
    pub(super) fn winding(&self) -> [usize; 3] {
        if self.first.is_mirrored() { [0, 2, 1] } else { [0, 1, 2] }
    }
}
