//! IGES 5.3.

mod curves;
mod faces;
mod looks;
mod products;
mod ruled;
mod sections;
mod surfaces;
pub(super) mod write;

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use self::faces::Holes;
use self::sections::{File, Pointer};
use super::MAX_CURVE_PARTS;
use super::assembly::{self, Assembly, Product};
use super::left_out::{LeftOut, Unused};
use super::text::Fault;

const FACES: [i64; 10] = [108, 114, 118, 120, 122, 128, 140, 143, 144, 510];

/// In millimetres. It is the standard's unit for a file that names none.
const INCH: f64 = 25.4;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(4096)];
    let mut lines = sections::lines(head).take(8).filter(|line| line.1.len() >= 74);
    lines.any(|line| matches!(sections::section(line.1), Some((b'S' | b'G', data)) if data.len() >= 70))
}

pub(super) fn read(bytes: &[u8]) -> Result<Assembly, Fault> {
    let file = File::new(bytes)?;
    let mut reader = Reader {
        file: &file,
        assembly: Assembly::default(),
        groups: FxHashMap::default(),
        figures: FxHashMap::default(),
        solids: FxHashMap::default(),
        structured: FxHashSet::default(),
        holes: Holes::default(),
        left_out: LeftOut::default(),
    };
    reader.build().map_err(Fault::whole)?;
    Ok(reader.assembly)
}

impl File<'_> {
    /// Those that a surface, a boundary or a composite curve is made of.
    fn curves_in_use(&self) -> FxHashSet<Pointer> {
        let of = |pointer: Pointer, kind: i64| {
            let at = |places: &[usize]| places.iter().map(|&at| self.parameters(pointer)?.count(at)).collect();
            match kind {
                102 => self.parameters(pointer)?.pointers(0, 1),
                108 => at(&[4]),
                118 | 120 => at(&[0, 1]),
                122 => at(&[0]),
                142 => at(&[2, 3]),
                143 => self.parameters(pointer)?.pointers(2, 1),
                144 => at(&(3..4 + self.parameters(pointer)?.count(2)?.min(MAX_CURVE_PARTS)).collect::<Vec<_>>()),
                504 => self.parameters(pointer)?.pointers(0, 5),
                _ => Ok(Vec::new()),
            }
        };
        self.entries().flat_map(|(pointer, entry)| of(pointer, entry.kind).unwrap_or_default()).collect()
    }
}

struct Reader<'f, 'a> {
    file: &'f File<'a>,
    assembly: Assembly,
    /// The group that each entity is in.
    groups: FxHashMap<Pointer, Pointer>,
    /// The node of each subfigure.
    figures: FxHashMap<Pointer, usize>,
    /// And of each solid, shell and other file that has been placed.
    solids: FxHashMap<Pointer, usize>,
    /// The groups that hold more than faces.
    structured: FxHashSet<Pointer>,
    holes: Holes,
    left_out: LeftOut,
}

impl Reader<'_, '_> {
    fn build(&mut self) -> Result<(), String> {
        let file = self.file;
        // The flag for an entity that is a part of another is often wrong, so it is the pointers that count.
        let (mut used, mut figures) = (FxHashSet::default(), Vec::new());
        let is_dependent = |&pointer: &Pointer| file.entry(pointer).is_ok_and(|entry| entry.is_dependent);
        for (pointer, entry) in file.entries() {
            let fields = || file.parameters(pointer);
            match entry.kind {
                144 | 510 => used.extend(fields().and_then(|fields| fields.count(0))),
                143 => used.extend(fields().and_then(|fields| fields.count(1))),
                // A curve on a surface does not by itself take that surface's place.
                141 | 142 => {
                    let surface = fields().and_then(|fields| fields.count(if entry.kind == 141 { 2 } else { 1 }));
                    used.extend(surface.ok().filter(|surface| entry.is_dependent || is_dependent(surface)));
                }
                514 => used.extend(fields().and_then(|fields| fields.pointers(0, 2)).unwrap_or_default()),
                402 if entry.form == 9 => {
                    let fields = fields()?;
                    let children = (0..fields.count(1)?).map(|child| fields.count(3 + child));
                    let mut holes = children.collect::<Result<Vec<_>, _>>()?;
                    let parent = fields.count(2)?;
                    holes.retain(|&hole| file.is_bounded_plane(parent) && file.is_bounded_plane(hole));
                    used.extend(&holes);
                    self.holes.entry(parent).or_default().extend(holes);
                }
                140 => used.extend(fields().and_then(|fields| fields.count(4))),
                186 => used.extend(products::shells(&fields()?)?.into_iter().map(|shell| shell.0)),
                408 | 420 | 430 => used.extend(fields().and_then(|fields| fields.count(0))),
                308 | 320 => figures.push((pointer, fields()?.pointers(2, 1)?)),
                402 if matches!(entry.form, 1 | 7 | 14 | 15) => {
                    self.groups.extend(fields()?.pointers(0, 1)?.into_iter().map(|member| (member, pointer)));
                }
                _ => {}
            }
        }
        let is_structure = |member: Pointer| {
            file.entry(member).is_ok_and(|entry| matches!(entry.kind, 186 | 402 | 408 | 416 | 420 | 430 | 514))
        };
        self.structured = self.groups.iter().filter(|pair| is_structure(*pair.0)).map(|pair| *pair.1).collect();
        self.assembly.products.resize_with(1 + figures.len(), Product::default);
        self.figures = figures.iter().map(|figure| figure.0).zip(1..).collect();
        let mut members = FxHashMap::<_, Vec<_>>::default();
        self.groups.iter().for_each(|(&member, &group)| members.entry(group).or_default().push(member));
        let mut in_figures = FxHashSet::default();
        for (node, (pointer, mut open)) in (1..).zip(figures) {
            let mut contents = Vec::new();
            while let Some(member) = open.pop() {
                open.extend(members.remove(&member).unwrap_or_default());
                contents.extend((!used.contains(&member)).then_some(member));
            }
            contents.sort_unstable();
            self.assembly.products[node].name = file.parameters(pointer)?.texts.into_iter().next().unwrap_or_default();
            self.fill(node, &contents)?;
            in_figures.extend(contents);
        }
        let is_free = |pointer: &Pointer| !used.contains(pointer) && !in_figures.contains(pointer);
        let (free, auxiliary): (Vec<_>, Vec<_>) = file
            .entries()
            .map(|(pointer, _)| pointer)
            .filter(is_free)
            .partition(|&pointer| file.entry(pointer).is_ok_and(|entry| !entry.is_auxiliary));
        self.fill(0, &free)?;
        self.count_left_out(free.into_iter().chain(in_figures), &auxiliary);
        self.warn();
        Ok(())
    }

    /// `offered` were to be filled into a product, and `auxiliary` are marked as no part of the shape.
    fn count_left_out(&mut self, offered: impl Iterator<Item = Pointer>, auxiliary: &[Pointer]) {
        let file = self.file;
        let in_use = LazyCell::new(|| file.curves_in_use());
        for pointer in offered {
            let Some(entry) = file.entry(pointer).ok().filter(|entry| !entry.is_dependent && !entry.is_auxiliary)
            else {
                continue;
            };
            let kind = match entry.kind {
                100..=106 | 110 | 112 | 116 | 126 | 130 | 141 | 142 if !in_use.contains(&pointer) => Unused::Curves,
                136 => Unused::Triangles,
                150..=184 => Unused::Solids,
                192..=198 => Unused::Surfaces,
                412 | 414 => Unused::Instances,
                _ => continue,
            };
            self.left_out.add(kind, pointer as u64);
        }
        let is_shape = |kind: i64| kind != 108 && (FACES.contains(&kind) || matches!(kind, 186 | 514));
        for &pointer in auxiliary.iter().filter(|&&pointer| file.entry(pointer).is_ok_and(|entry| is_shape(entry.kind)))
        {
            self.left_out.add(Unused::Faces, pointer as u64);
        }
        let products = &self.assembly.products;
        let placed: FxHashSet<_> =
            products.iter().flat_map(|product| &product.children).map(|child| child.product).collect();
        for (&figure, node) in self.figures.iter().filter(|(_, node)| !placed.contains(*node)) {
            if !products[*node].is_empty() {
                self.left_out.add(Unused::Definitions, figure as u64);
            }
        }
    }

    fn warn(&mut self) {
        let (file, warnings) = (self.file, &mut self.assembly.diagnostics);
        warnings.extend(self.left_out.diagnostics());
        if file.unit.is_none() {
            warnings.push(assembly::assumed_unit("inch"));
        }
    }
}
