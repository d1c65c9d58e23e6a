//! STEP's product structure: which representations make each part, and where parts are placed.

use std::cell::RefCell;

use glam::DAffine3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bodies::Bodies;
use super::entity::Entity;
use super::geometry::Reader;
use super::shells::is_face;
use super::style::{InContext, Styles};
use super::syntax::File;
use super::units::Units;
use super::usages::{self, USE_IN_ASSEMBLY, Usage};
use super::{documents, unused};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::assembly::{
    self, Assembly, MAX_NESTING, Occurrence, Override, Product, Reference, TOO_DEEP, Target, Use,
};
use crate::formats::folder::{CAD_ENDINGS, PACKED_ENDINGS, has_ending};
use crate::formats::left_out::Unused;

/// The fields that lead from a shape's definition to its product's: by a property, an aspect and the product's shape.
const WAYS_FROM_ASPECT: [&[usize]; 2] = [&[0, 2, 2, 2], &[0, 2, 2]];

fn is_definition(entity: &Entity) -> bool {
    entity.main().kind.starts_with("PRODUCT_DEFINITION") && entity.main().kind != "PRODUCT_DEFINITION_SHAPE"
}

/// A representation in another, by a relationship with a transformation.
struct Placed {
    part: u64,
    relationship: u64,
    transformation: u64,
    /// Whether it names the assembly first, as some writers do.
    is_turned: bool,
}

pub(super) struct Products<'f, 'a> {
    file: &'f File<'a>,
    styles: &'f Styles,
    /// For each representation that is of a product, its definition and its name.
    owners: FxHashMap<u64, (u64, String)>,
    /// For each representation, the others that are the same part.
    aliases: FxHashMap<u64, Vec<u64>>,
    /// For each representation, those placed in it.
    placed: FxHashMap<u64, Vec<Placed>>,
    usages: FxHashMap<u64, Usage>,
    /// What each usage, relationship and mapped item has become, if any style needs to know.
    uses: FxHashMap<u64, Use>,
    nodes: FxHashMap<u64, usize>,
    /// Those of each representation that has been asked about.
    units: RefCell<FxHashMap<u64, Units>>,
    /// Nodes with their representations, whose items are still to be read.
    pending: Vec<(usize, Vec<u64>)>,
    bodies: Bodies<'f, 'a>,
    /// What was guessed or dropped, where an entity could not be read.
    notes: RefCell<Vec<Diagnostic>>,
    assembly: Assembly,
}

impl<'f, 'a> Products<'f, 'a> {
    pub fn read(file: &'f File<'a>, styles: &'f Styles) -> Result<Assembly, String> {
        let mut products = Self {
            file,
            styles,
            owners: FxHashMap::default(),
            aliases: FxHashMap::default(),
            placed: FxHashMap::default(),
            usages: usages::by_placement(file),
            uses: FxHashMap::default(),
            nodes: FxHashMap::default(),
            units: RefCell::default(),
            pending: Vec::new(),
            bodies: Bodies::new(file, styles),
            notes: RefCell::default(),
            assembly: Assembly { products: vec![Product::default()], ..Assembly::default() },
        };
        let owned = products.find_owners();
        products.find_relationships()?;
        products.add_roots(&owned)?;
        let aspects = products.add_aspects(&owned);
        if products.bodies.is_empty() {
            let is_shape = |kind: &str| kind.ends_with("SHAPE_REPRESENTATION") && kind != USE_IN_ASSEMBLY;
            products.add_roots(&file.ids(is_shape))?;
        }
        // A file may have no product structure at all.
        let bare: [fn(&str) -> bool; 3] = [|kind| kind.contains("BREP"), |kind| kind.ends_with("_SHELL"), is_face];
        for is_wanted in bare {
            if products.bodies.is_empty() {
                let context = file.records().iter().find(|record| record.2.contains("GLOBAL_UNIT_ASSIGNED_CONTEXT"));
                let units = context.map_or(Ok(Units::UNKNOWN), |context| Units::of(file, context.0))?;
                products.add_items(0, &file.ids(is_wanted), 0, units);
            }
        }
        Ok(products.finish(&aspects))
    }

    /// Gives the representations in the file's order.
    fn find_owners(&mut self) -> Vec<u64> {
        let mut owned = Vec::new();
        for id in self.file.ids(|kind| kind == "SHAPE_DEFINITION_REPRESENTATION") {
            let definition = self.file.follow(id, &[0, 2]).filter(is_definition);
            let (Some(definition), Some(shape)) = (definition, self.file.follow(id, &[1])) else { continue };
            let product = self.file.follow(definition.id, &[2, 2]);
            let name = product
                .and_then(|product| product.main().text(0).filter(|name| !name.is_empty()).or(Some(product.name())));
            self.owners.insert(shape.id, (definition.id, name.unwrap_or_default()));
            owned.push(shape.id);
        }
        // A product may have several shapes, and its place is given for only one of them.
        let mut first_shapes = FxHashMap::default();
        for &shape in &owned {
            self.alias(shape, *first_shapes.entry(self.owners[&shape].0).or_insert(shape));
        }
        owned
    }

    fn alias(&mut self, a: u64, b: u64) {
        self.aliases.entry(a).or_default().push(b);
        self.aliases.entry(b).or_default().push(a);
    }

    fn find_relationships(&mut self) -> Result<(), String> {
        let finder = memchr::memmem::Finder::new("WITH_TRANSFORMATION");
        let is_wanted = |&&(_, kind, text): &&(u64, &str, &str)| match kind {
            "" => finder.find(text.as_bytes()).is_some(),
            _ => {
                kind == "SHAPE_REPRESENTATION_RELATIONSHIP" || kind == "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION"
            }
        };
        for record in self.file.records().iter().filter(is_wanted) {
            match self.file.entity(record.0)?.references()[..] {
                [a, b] => self.alias(a, b),
                [a, b, transformation] => {
                    let (relationship, usage) = (record.0, self.usages.get(&record.0));
                    let is_turned =
                        self.owners.get(&a).zip(usage).is_some_and(|(owner, usage)| usage.whole == Some(owner.0));
                    let (part, whole) = if is_turned { (b, a) } else { (a, b) };
                    self.placed.entry(whole).or_default().push(Placed {
                        part,
                        relationship,
                        transformation,
                        is_turned,
                    });
                }
                _ => return Err(format!("#{} does not relate two representations", record.0)),
            }
        }
        Ok(())
    }

    fn node(&mut self, representation: u64) -> usize {
        if let Some(&known) = self.nodes.get(&representation) {
            return known;
        }
        let (node, mut members, mut next) = (self.assembly.products.len(), vec![representation], 0);
        self.nodes.insert(representation, node);
        while let Some(member) = members.get(next) {
            let others = self.aliases.get(member).into_iter().flatten();
            members
                .extend(others.filter(|&&other| self.nodes.insert(other, node).is_none()).copied().collect::<Vec<_>>());
            next += 1;
        }
        let name = members.iter().find_map(|member| self.owners.get(member)).map(|owner| owner.1.clone());
        self.assembly.products.push(Product { name: name.unwrap_or_default(), ..Product::default() });
        self.pending.push((node, members));
        node
    }

    fn units(&self, representation: u64) -> Result<Units, String> {
        if let Some(&known) = self.units.borrow().get(&representation) {
            return Ok(known);
        }
        let context = self.file.entity(representation)?.main().reference(1);
        let units = context.map_or(Ok(Units::UNKNOWN), |context| Units::of(self.file, context));
        let units = units.unwrap_or_else(|cause| {
            self.note(Code::AssumedUnit, representation, format!("its units cannot be read: {cause}"));
            Units::UNKNOWN
        });
        Ok(*self.units.borrow_mut().entry(representation).or_insert(units))
    }

    fn note(&self, code: Code, entity: u64, detail: String) {
        self.notes.borrow_mut().push(Diagnostic::new(code, detail).of_entity(entity));
    }

    /// Of an item in a representation, in millimetres. Of one that cannot be read, at most the origin is kept.
    fn placement(&self, item: u64, representation: u64) -> Result<DAffine3, String> {
        let reader = Reader::new(self.file, 1.0);
        let frame = reader.placement(item).unwrap_or_else(|cause| {
            let origin = self.file.follow(item, &[1]).filter(|point| point.main().kind == "CARTESIAN_POINT");
            let origin = origin.and_then(|point| reader.coordinates(point.id).ok());
            let outcome = if origin.is_some() { "moved but not turned" } else { "left where it is" };
            self.note(Code::Assumed, item, format!("{cause}, so what this places is {outcome}"));
            DAffine3::from_translation(origin.unwrap_or_default())
        });
        Ok(DAffine3 { translation: frame.translation * self.units(representation)?.length.unwrap_or(1.0), ..frame })
    }

    /// Of a transformation that may scale. OpenCASCADE divides by the scale, and does that last.
    fn operator(&self, transformation: u64, representation: u64) -> Result<DAffine3, String> {
        let given = self.placement(transformation, representation)?;
        let scale = given.matrix3.determinant().cbrt();
        if !self.file.is_from_open_cascade || (scale - 1.0).abs() < 1e-12 {
            return Ok(given);
        }
        self.note(
            Code::Assumed,
            transformation,
            "this is taken to divide by its scale, as OpenCASCADE means it".into(),
        );
        Ok(DAffine3::from_mat3_translation(given.matrix3 / (scale * scale), given.translation / scale))
    }

    fn add_roots(&mut self, candidates: &[u64]) -> Result<(), String> {
        let mut roots: Vec<_> = candidates.iter().map(|&representation| self.node(representation)).collect();
        while let Some((node, members)) = self.pending.pop() {
            for member in members {
                self.add_representation(node, member)?;
            }
        }
        let mut is_placed = vec![false; self.assembly.products.len()];
        self.assembly.products.iter().flat_map(|node| &node.children).for_each(|child| is_placed[child.product] = true);
        roots.retain(|&root| !std::mem::replace(&mut is_placed[root], true));
        let whole = |node| Occurrence { product: node, ..Occurrence::default() };
        self.assembly.products[0].children.extend(roots.into_iter().map(whole));
        Ok(())
    }

    /// Adds the bodies that hang on an aspect of a product's shape, and gives the representations of all aspects.
    /// Most only point at faces of the part, for a tolerance or a property.
    fn add_aspects(&mut self, owned: &[u64]) -> Vec<u64> {
        let nodes: FxHashMap<_, _> = owned.iter().map(|shape| (self.owners[shape].0, self.nodes[shape])).collect();
        let (mut aspects, mut known_faces) = (Vec::new(), None::<FxHashSet<u64>>);
        for id in self.file.ids(|kind| kind == "SHAPE_DEFINITION_REPRESENTATION") {
            let Some(shape) = self.file.follow(id, &[1]).filter(|shape| !self.nodes.contains_key(&shape.id)) else {
                continue;
            };
            let definition = WAYS_FROM_ASPECT.iter().find_map(|way| self.file.follow(id, way).filter(is_definition));
            let Some(&node) = definition.and_then(|definition| nodes.get(&definition.id)) else { continue };
            let Ok(units) = self.units(shape.id) else { continue };
            let mut is_whole = true;
            for item in shape.references() {
                let reader = Reader::new(self.file, units.angle);
                let is_new = !self.bodies.has(item);
                let Some(shells) = is_new.then(|| reader.shells(item, self.styles)).flatten() else {
                    let kind = is_new.then(|| unused::of_item(self.file, item)).flatten();
                    let kind = kind.filter(|kind| matches!(kind, Unused::Solids | Unused::Instances));
                    kind.into_iter().for_each(|kind| self.bodies.left_out.add(kind, item));
                    continue;
                };
                let known = known_faces.get_or_insert_with(|| self.bodies.faces());
                let faces: Vec<_> = shells.iter().flatten().flat_map(|shell| &shell.faces).map(|face| face.0).collect();
                if shells.is_err() || faces.iter().any(|face| known.contains(face)) {
                    is_whole &= shells.is_ok() && faces.iter().all(|face| known.contains(face));
                } else if !faces.is_empty() {
                    known.extend(faces);
                    self.add_items(node, &[item], shape.id, units);
                }
            }
            aspects.extend(is_whole.then_some(shape.id));
        }
        aspects
    }

    /// A solid that is a moved copy of another.
    fn add_replica(&mut self, node: usize, replica: u64, representation: u64) -> Result<(), String> {
        let (mut solid, mut placement) = (replica, DAffine3::IDENTITY);
        for _ in 0..MAX_NESTING {
            if self.file.kind(solid) != "SOLID_REPLICA" {
                let product = self.assembly.products.len();
                self.assembly.products.push(Product::default());
                let overrides = self.styles.colour(replica).map(Override::painting).into_iter().collect();
                let is_hidden = self.styles.is_hidden(replica);
                let copy = Occurrence { product, placement, overrides, is_hidden, ..Occurrence::default() };
                self.assembly.products[node].children.push(copy);
                self.add_items(product, &[solid], representation, self.units(representation)?);
                return Ok(());
            }
            let entity = self.file.entity(solid)?;
            placement *= self.placement(entity.main().reference(1)?, representation)?;
            solid = entity.main().reference(0)?;
        }
        Err(format!("#{replica}: {TOO_DEEP}"))
    }

    fn add_representation(&mut self, node: usize, id: u64) -> Result<(), String> {
        let items = self.file.entity(id)?.main().list(0)?.each(|list, index| list.reference(index))?;
        let (replicas, items): (Vec<_>, Vec<_>) =
            items.into_iter().partition(|&item| self.file.kind(item) == "SOLID_REPLICA");
        self.add_items(node, &items, id, self.units(id)?);
        replicas.into_iter().try_for_each(|replica| self.add_replica(node, replica, id))?;
        for &item in items.iter().filter(|&&item| self.file.kind(item) == "MAPPED_ITEM") {
            let (mapped, lacking) = (self.file.entity(item)?, || format!("#{item} maps nothing"));
            let map = self.file.follow(item, &[1]).ok_or_else(lacking)?;
            let [origin, part] = [0, 1].map(|field| map.parts().next().ok_or_else(lacking)?.reference(field));
            let (origin, part) = (origin?, part?);
            let placement = self.placement(mapped.main().reference(1)?, id)? * self.placement(origin, part)?.inverse();
            self.add_child(node, part, item, Occurrence { placement, name: mapped.name(), ..Occurrence::default() });
        }
        let items: FxHashSet<_> = items.into_iter().collect();
        for Placed { part, relationship, transformation, is_turned } in self.placed.remove(&id).unwrap_or_default() {
            let entity = self.file.entity(transformation)?;
            let placement = if entity.main().kind == "ITEM_DEFINED_TRANSFORMATION" {
                let [from, to] = if is_turned { [2, 1] } else { [1, 2] }.map(|field| entity.main().reference(field));
                let (mut from, mut to) = (from?, to?);
                if items.contains(&from) && !items.contains(&to) && self.file.references(part).contains(&to) {
                    (from, to) = (to, from);
                    let detail = "this transformation names the assembly's placement first; the two were swapped";
                    self.note(Code::Repaired, transformation, detail.into());
                }
                self.placement(to, id)? * self.placement(from, part)?.inverse()
            } else {
                self.operator(transformation, id)?
            };
            let colour = self.styles.colour(transformation);
            self.add_child(node, part, relationship, Occurrence { placement, colour, ..Occurrence::default() });
        }
        Ok(())
    }

    /// Places the representation `part`, as the relationship or the mapped item `by` does.
    fn add_child(&mut self, node: usize, part: u64, by: u64, mut child: Occurrence) {
        let (usage, place) = (self.usages.remove(&by), (node, self.assembly.products[node].children.len()));
        let ids = [by].into_iter().chain(usage.as_ref().map(|usage| usage.id));
        child.is_hidden = ids.clone().chain([part]).any(|id| self.styles.is_hidden(id));
        (child.product, child.colour) = (self.node(part), child.colour.or(self.styles.colour(part)));
        if !self.styles.in_context.is_empty() {
            self.uses.extend(ids.map(|id| (id, place)));
        }
        child.name = usage.map(|usage| usage.name).filter(|name| !name.is_empty()).unwrap_or(child.name);
        child.overrides.extend(self.styles.colour(by).map(Override::painting));
        self.assembly.products[node].children.push(child);
    }

    fn add_items(&mut self, node: usize, items: &[u64], holder: u64, units: Units) {
        self.assembly.products[node].bodies.extend(self.bodies.add(items, holder, units));
    }

    fn add_overrides(&mut self) {
        for &InContext { ref uses, item, colour, is_hidden } in &self.styles.in_context {
            let Some(within) = uses.iter().map(|id| self.uses.get(id).copied()).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let target = match item {
                _ if is_face(self.file.kind(item)) => Target::Face(item),
                // It names the first solid of an instance, and means all of that.
                _ if self.file.is_from_open_cascade => Target::All,
                _ if self.bodies.has(item) && self.file.kind(item) != "MAPPED_ITEM" => Target::Body(item),
                _ => Target::All,
            };
            let (product, child) = within[within.len() - 1];
            self.assembly.products[product].children[child].overrides.push(Override {
                within,
                target,
                colour,
                is_hidden,
            });
        }
    }

    /// A document is a product's shape only if the product has none of its own.
    fn add_references(&mut self) {
        let documents = documents::all(self.file);
        let owned = self.owners.iter().filter(|_| !documents.is_empty());
        let definitions: FxHashMap<_, _> = owned.map(|(shape, owner)| (owner.0, self.nodes[shape])).collect();
        let mut paths = std::collections::BTreeMap::<usize, Vec<String>>::new();
        for document in documents {
            let nodes = document.subjects.iter().filter_map(|id| definitions.get(id).or(self.nodes.get(id)));
            let is_empty = |node: &&usize| self.assembly.products[**node].is_empty();
            nodes
                .clone()
                .filter(is_empty)
                .for_each(|&node| paths.entry(node).or_default().extend(document.paths.clone()));
            if nodes.count() == 0 && document.paths.iter().any(|path| may_hold_shape(path)) {
                let detail = format!("it names the file `{}` but no part for it", document.paths[0].escape_debug());
                self.assembly.diagnostics.push(Diagnostic::new(Code::LeftOut, detail));
            }
        }
        for (product, mut paths) in paths {
            paths.sort_by_key(|path| !may_hold_shape(path));
            paths.truncate(paths.iter().filter(|path| may_hold_shape(path)).count().max(1));
            self.assembly.references.push(Reference { product, paths, member: None });
        }
    }

    fn finish(mut self, aspects: &[u64]) -> Assembly {
        self.add_overrides();
        self.add_references();
        self.assembly.bodies = self.bodies.finish(&mut self.assembly.products);
        unused::add_unread(self.file, aspects, &mut self.bodies.left_out);
        self.assembly.diagnostics.extend(self.bodies.left_out.diagnostics());
        self.bodies.notes.extend(self.notes.take());
        self.assembly.diagnostics.extend(assembly::first_of_each(self.bodies.notes));
        self.assembly
    }
}

fn may_hold_shape(path: &str) -> bool {
    has_ending(path, &CAD_ENDINGS) || has_ending(path, &PACKED_ENDINGS)
}
