//! Makes products of IGES groups, solids and instances.

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::sections::{Parameters, Pointer};
use super::{FACES, INCH, Reader};
use crate::formats::assembly::{Body, MAX_NESTING, Occurrence, Product, Reference};
use crate::formats::left_out::Unused;
use crate::model::{Builder, ShellKind};
use crate::scene::Looks;

/// What is being put into one product.
struct Filling<'m> {
    node: usize,
    /// In rising order.
    members: &'m [Pointer],
    /// The product of each of its groups that has one.
    nodes: FxHashMap<Pointer, usize>,
    /// What each of its groups gives its members.
    known: FxHashMap<Pointer, Membership>,
}

#[derive(Clone, Default)]
struct Membership {
    /// The product to go into.
    node: usize,
    looks: Looks,
    is_hidden: bool,
}

impl Reader<'_, '_> {
    /// Puts some entities, in rising order, into a product or into those of their groups.
    pub(super) fn fill(&mut self, node: usize, members: &[Pointer]) -> Result<(), String> {
        let (file, mut sheets) = (self.file, std::collections::BTreeMap::<_, Vec<_>>::new());
        let mut filling = Filling { node, members, nodes: FxHashMap::default(), known: FxHashMap::default() };
        for &pointer in members {
            let entry = file.entry(pointer)?;
            match entry.kind {
                108 if !file.is_bounded_plane(pointer) => {}
                // A hole in no plane.
                108 if entry.form == -1 => self.left_out.add(Unused::Surfaces, pointer as u64),
                kind if FACES.contains(&kind) => {
                    let Membership { node, looks, is_hidden } = self.membership(pointer, &mut filling)?;
                    let group = self.groups.get(&pointer).copied().unwrap_or(0);
                    sheets.entry((node, is_hidden || entry.is_blanked)).or_default().push((pointer, group, looks));
                }
                186 | 408 | 416 | 420 | 430 | 514 => {
                    let Membership { node, looks, is_hidden } = self.membership(pointer, &mut filling)?;
                    let child = self.occurrence(pointer)?;
                    let (colour, is_hidden) = (child.colour.or(looks.colour), is_hidden || entry.is_blanked);
                    self.place(node, Occurrence { colour, is_hidden, ..child });
                }
                _ => {}
            }
        }
        for ((node, is_hidden), faces) in sheets {
            let builder = file.unsewn_faces(&faces, &self.holes);
            let runs = builder.faces.chunk_by(|a, b| a.group == b.group);
            let groups = runs.map(|run| (run.len(), file.name(run[0].group).unwrap_or_default())).collect();
            self.add(node, Body { shells: vec![builder], groups, is_hidden, ..Body::default() });
        }
        Ok(())
    }

    /// A group is a product if it moves its members, or if it has a name and more than faces. Faces of other groups
    /// are sewn to each other, since those may only be the inlet and the walls of one solid.
    fn membership(&mut self, member: Pointer, filling: &mut Filling) -> Result<Membership, String> {
        let (file, mut found) = (self.file, Membership { node: filling.node, ..Membership::default() });
        let is_here = |group: &Pointer| filling.node == 0 || filling.members.binary_search(group).is_ok();
        let above = |member: &Pointer| self.groups.get(member).copied().filter(is_here);
        let chain: Vec<_> = std::iter::successors(above(&member), above).take(MAX_NESTING).collect();
        let Some(&innermost) = chain.first() else { return Ok(found) };
        if let Some(known) = filling.known.get(&innermost) {
            return Ok(known.clone());
        }
        // Groups that hold each other count once.
        for (_, &group) in chain.iter().enumerate().rev().filter(|(index, group)| !chain[..*index].contains(group)) {
            let (looks, placement) = (file.looks(group), file.transform(group)?);
            let is_node = placement != DAffine3::IDENTITY || (looks.name.is_some() && self.structured.contains(&group));
            if is_node && !filling.nodes.contains_key(&group) {
                let product = self.add_product(looks.name.as_deref().unwrap_or_default().into());
                self.place(found.node, Occurrence { product, placement, ..Occurrence::default() });
                filling.nodes.insert(group, product);
            }
            found = Membership {
                node: filling.nodes.get(&group).copied().unwrap_or(found.node),
                looks: Looks { name: looks.name.filter(|_| !is_node), ..looks }.or(&found.looks),
                is_hidden: found.is_hidden || file.entry(group)?.is_blanked,
            };
        }
        Ok(filling.known.entry(innermost).or_insert(found).clone())
    }

    /// Of a solid, a shell, another file, or an instance of one of those or of a subfigure. It is in the file's unit.
    fn occurrence(&mut self, pointer: Pointer) -> Result<Occurrence, String> {
        let (file, fields) = (self.file, self.file.parameters(pointer)?);
        let is_instance = matches!(fields.kind, 408 | 420 | 430);
        let definition = if is_instance { fields.count(0)? } else { pointer };
        let scale = |index: usize| fields.number(index).ok().filter(|&scale| scale != 0.0);
        let along_x = scale(4).unwrap_or(1.0);
        let scale = match fields.kind {
            420 => DVec3::new(along_x, scale(5).unwrap_or(along_x), scale(6).unwrap_or(along_x)),
            _ => DVec3::splat(along_x),
        };
        let own = match fields.kind {
            408 | 420 => DAffine3::from_translation(fields.point(1).unwrap_or_default()) * DAffine3::from_scale(scale),
            _ => DAffine3::IDENTITY,
        };
        let outer = if is_instance { file.transform(pointer)? * own } else { DAffine3::IDENTITY };
        Ok(Occurrence {
            product: self
                .product(definition)?
                .ok_or_else(|| fields.complaint("is an instance of what is no subfigure"))?,
            placement: outer * file.transform(definition)?,
            name: file.name(pointer).or(fields.texts.first().cloned()).filter(|_| is_instance).unwrap_or_default(),
            colour: file.colour(pointer).or(file.colour(definition)),
            ..Occurrence::default()
        })
    }

    /// `None` if the entity is none.
    fn product(&mut self, pointer: Pointer) -> Result<Option<usize>, String> {
        if let Some(&known) = self.figures.get(&pointer).or(self.solids.get(&pointer)) {
            return Ok(Some(known));
        }
        let (file, fields) = (self.file, self.file.parameters(pointer)?);
        let product = match fields.kind {
            186 | 514 => {
                let product = self.add_product(file.name_or_label(pointer));
                let body = Body { shells: self.shells_of(&fields)?, colour: file.colour(pointer), ..Body::default() };
                self.add(product, body);
                product
            }
            416 => {
                let mut texts = fields.texts.iter().cloned();
                let (path, member) = (texts.next().unwrap_or_default(), texts.next());
                let product = self.add_product(member.clone().unwrap_or_default());
                self.assembly.references.push(Reference { product, paths: vec![path], member });
                product
            }
            _ => return Ok(None),
        };
        Ok(Some(*self.solids.entry(pointer).or_insert(product)))
    }

    fn shells_of(&self, body: &Parameters) -> Result<Vec<Builder>, String> {
        let all = if body.kind == 186 { shells(body)? } else { vec![(body.pointer, false)] };
        let read = |(index, (shell, is_turned))| {
            let mut builder = self.file.shell(shell, is_turned)?;
            builder.kind = match (body.kind, index) {
                (186, 0) => ShellKind::Outer,
                (186, _) => ShellKind::Void,
                _ => ShellKind::Open,
            };
            Ok(builder)
        };
        all.into_iter().enumerate().map(read).collect()
    }

    fn add_product(&mut self, name: String) -> usize {
        self.assembly.products.push(Product { name, ..Product::default() });
        self.assembly.products.len() - 1
    }

    fn add(&mut self, node: usize, mut body: Body) {
        body.shells.iter_mut().for_each(|shell| shell.resolution = self.file.resolution);
        self.assembly.products[node].bodies.push(self.assembly.bodies.len());
        self.assembly.bodies.push(Body { unit: self.file.unit.unwrap_or(INCH), ..body });
    }

    fn place(&mut self, parent: usize, mut child: Occurrence) {
        child.placement.translation *= self.file.unit.unwrap_or(INCH);
        self.assembly.products[parent].children.push(child);
    }
}

/// Those of a solid, the outer one first, each with whether it is turned over.
pub(super) fn shells(solid: &Parameters) -> Result<Vec<(Pointer, bool)>, String> {
    let places = [0].into_iter().chain((0..solid.count(2)?).map(|void| 3 + 2 * void));
    places.map(|at| Ok((solid.count(at)?, solid.number(at + 1)? == 0.0))).collect()
}
