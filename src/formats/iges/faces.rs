//! The faces of IGES: trimmed and bounded surfaces, whole ones, and those of solids.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::curves::Stretch;
use super::sections::{File, Parameters, Pointer};
use super::surfaces::Sheet;
use crate::model::{Brep, BrepFace, Geometry, Path, Use};
use crate::space::Bounds;
use crate::spline::bezier::mix;
use crate::spline::{Curve, Surface};

/// The way that a border runs is read from up to this many of its curves in the uv plane.
const PROBES: usize = 12;

/// Curves that go round a face.
struct Border {
    curves: Vec<Curve>,
    /// Short steps along it that go anticlockwise in the uv plane; none, if that is not known.
    steps: Vec<[DVec3; 2]>,
    /// In that plane. Some writers name a hole as the outer border, so it is this that tells.
    area: f64,
}

impl Border {
    fn natural((surface, is_turned): &(Surface, bool)) -> Self {
        let curves = Geometry::sides_of(surface);
        let step = |curve: &Curve| {
            let [from, to] = curve.knots().domain();
            shares(*is_turned).map(|share| curve.point(mix(from, to, share)))
        };
        Self { steps: curves.iter().map(step).collect(), curves, area: f64::INFINITY }
    }

    /// From the curves in the uv plane and those in space, of which one list may be empty.
    fn new(sheet: &Sheet, in_plane: &[Stretch], in_space: Result<Vec<Curve>, String>) -> Result<Self, String> {
        let places: Vec<_> =
            in_plane.iter().flat_map(|own| (0..=8).map(|k| own.at_share(f64::from(k) / 8.0).truncate())).collect();
        let area: f64 = places.array_windows().map(|[a, b]| (a - places[0]).perp_dot(b - places[0])).sum();
        let step = |own: &Stretch| shares(area < 0.0).map(|share| (sheet.point)(own.at_share(share).truncate()));
        let steps = in_plane.iter().step_by(in_plane.len() / PROBES + 1).map(step).collect();
        let curves = match in_space {
            Ok(curves) if !curves.is_empty() => curves,
            Err(cause) if in_plane.is_empty() => return Err(cause),
            _ => {
                let size = Bounds::around(places.iter().map(|&uv| (sheet.point)(uv))).diagonal();
                in_plane.iter().map(|own| own.curve()?.carried(size, &sheet.point)).collect::<Result<_, _>>()?
            }
        };
        Ok(Self { curves, steps, area: area.abs() })
    }
}

/// The ends of a short step along a curve, or back along it.
fn shares(is_back: bool) -> [f64; 2] {
    if is_back { [0.44, 0.43] } else { [0.43, 0.44] }
}

impl File<'_> {
    /// Each face comes with its group.
    pub fn loose_faces(&self, faces: &[(Pointer, usize)]) -> Brep {
        let read: Vec<_> = faces.par_iter().map(|face| self.face(face.0)).collect();
        let mut brep = Brep::default();
        for (&(pointer, group), read) in faces.iter().zip(read) {
            let (geometry, borders) = read.unwrap_or_else(|cause| (Err(cause), Vec::new()));
            let is_needed = geometry.as_ref().is_ok_and(Geometry::may_be_endless);
            let mut face = BrepFace {
                colour: self.colour(pointer),
                group,
                is_oriented: true,
                ..BrepFace::new(pointer as u64, geometry)
            };
            for (index, Border { curves, steps, .. }) in borders.into_iter().enumerate() {
                let mut uses = brep.add_loop(curves);
                let votes = if is_needed { steps.iter().map(|&step| brep.votes(&uses, step)).sum() } else { 0 };
                face.is_oriented &= votes != 0 || (is_needed && index == 0 && !steps.is_empty());
                if votes != 0 && (votes > 0) != (index == 0) {
                    Use::reverse(&mut uses);
                }
                face.loops.push(uses);
            }
            brep.faces.push(face);
        }
        brep
    }

    fn curves(&self, pointer: Pointer, outer: DAffine3) -> Result<Vec<Curve>, String> {
        if pointer == 0 { Ok(Vec::new()) } else { self.stretches(pointer, outer)?.iter().map(Stretch::curve).collect() }
    }

    /// The outer border comes first.
    fn face(&self, pointer: Pointer) -> Result<(Result<Geometry, String>, Vec<Border>), String> {
        let (own, placement) = (self.parameters(pointer)?, self.transform(pointer)?);
        let sheet = match own.kind {
            143 => self.sheet(own.count(1)?, placement, 0)?,
            144 => self.sheet(own.count(0)?, placement, 0)?,
            _ => self.sheet(pointer, DAffine3::IDENTITY, 0)?,
        };
        let natural = || sheet.whole.as_ref().map(Border::natural).ok_or_else(|| own.complaint("has no border"));
        let border = |pointer: Pointer| self.border(&sheet, pointer, placement);
        let borders: Result<Vec<_>, _> = match own.kind {
            143 => own.pointers(2, 1)?.into_iter().map(border).collect(),
            144 => {
                let outer = if own.count(3)? == 0 { natural() } else { border(own.count(3)?) };
                [outer].into_iter().chain((0..own.count(2)?).map(|k| border(own.count(4 + k)?))).collect()
            }
            108 => border(own.count(4)?).map(|only| vec![only]),
            _ => natural().map(|only| vec![only]),
        };
        let mut borders = borders?;
        if borders.iter().all(|border| border.area > 0.0) {
            let largest = (0..borders.len()).filter(|&index| borders[index].area > 1.2 * borders[0].area);
            let outer = largest.max_by(|&a, &b| borders[a].area.total_cmp(&borders[b].area));
            outer.into_iter().for_each(|outer| borders.swap(0, outer));
        }
        // With no curve in the uv plane, only the surface's own ends tell which side of a loop is the face.
        let is_in_doubt =
            sheet.geometry.may_be_endless() && borders.first().is_some_and(|outer| outer.steps.is_empty());
        let geometry = match sheet.whole {
            Some((whole, is_turned)) if is_in_doubt => Geometry::spline(whole).flipped_if(is_turned),
            _ => sheet.geometry,
        };
        Ok((Ok(geometry), borders))
    }

    fn border(&self, sheet: &Sheet, pointer: Pointer, outer: DAffine3) -> Result<Border, String> {
        let (own, placement) = (self.parameters(pointer)?, outer * self.transform(pointer)?);
        let in_plane =
            |pointer: Pointer| if pointer == 0 { Ok(Vec::new()) } else { self.stretches(pointer, DAffine3::IDENTITY) };
        let border = match own.kind {
            142 => {
                Border::new(sheet, &in_plane(own.count(2)?).unwrap_or_default(), self.curves(own.count(3)?, placement))?
            }
            141 => {
                let (mut plane, mut space, mut at) = (Vec::new(), Vec::new(), 4);
                for _ in 0..own.count(3)? {
                    let curves = self.curves(own.count(at)?, placement)?.into_iter();
                    space.extend::<Vec<_>>(if own.count(at + 1)? == 2 {
                        curves.rev().map(|own| own.reversed()).collect()
                    } else {
                        curves.collect()
                    });
                    plane.extend(own.pointers(at + 2, 1)?.into_iter().flat_map(in_plane).flatten());
                    at += 3 + own.count(at + 2)?;
                }
                Border::new(sheet, &plane, Ok(space))?
            }
            _ => Border { curves: self.curves(pointer, outer)?, steps: Vec::new(), area: 0.0 },
        };
        if border.curves.is_empty() { Err(own.complaint("has no curve")) } else { Ok(border) }
    }

    /// A shell of entity 514, whose faces share the edges and vertices of lists.
    pub fn shell(&self, pointer: Pointer, is_turned: bool, colour: Option<[u8; 3]>) -> Result<Brep, String> {
        let (own, mut lists) = (self.parameters(pointer)?, Lists::default());
        for (index, face) in own.pointers(0, 2)?.into_iter().enumerate() {
            let mut made = lists.face(self, face).unwrap_or_else(|cause| BrepFace::new(face as u64, Err(cause)));
            made.reversed = Some((own.number(2 + 2 * index)? == 0.0) != is_turned);
            made.colour = self.colour(face).or(self.colour(pointer)).or(colour);
            lists.brep.faces.push(made);
        }
        Ok(lists.brep)
    }
}

/// The vertex and edge lists that a shell has used, and what has been made of their members.
#[derive(Default)]
struct Lists {
    brep: Brep,
    read: FxHashMap<Pointer, Parameters>,
    vertices: FxHashMap<[usize; 2], usize>,
    edges: FxHashMap<[usize; 2], std::ops::Range<usize>>,
}

impl Lists {
    /// The `width` parameters of a member, which is given by its list and its index from 1.
    fn member(&mut self, file: &File, [list, index]: [usize; 2], width: usize) -> Result<Vec<f64>, String> {
        if let std::collections::hash_map::Entry::Vacant(place) = self.read.entry(list) {
            place.insert(file.parameters(list)?);
        }
        Ok(self.read[&list].run(1 + width * index.checked_sub(1).ok_or("a list is indexed from 1")?, width)?.into())
    }

    fn vertex(&mut self, file: &File, key: [usize; 2]) -> Result<usize, String> {
        let point = DVec3::from_slice(&self.member(file, key, 3)?);
        Ok(*self.vertices.entry(key).or_insert_with(|| self.brep.add_vertex(point)))
    }

    fn edge(&mut self, file: &File, key: [usize; 2]) -> Result<std::ops::Range<usize>, String> {
        if !self.edges.contains_key(&key) {
            let own: Vec<_> = self.member(file, key, 5)?.into_iter().map(|value| value.min(1e9) as usize).collect();
            let ends = [self.vertex(file, [own[1], own[2]])?, self.vertex(file, [own[3], own[4]])?];
            let (curve, points) =
                (file.stretch(own[0], DAffine3::IDENTITY)?.curve()?, ends.map(|end| self.brep.vertices[end]));
            let curve = Path::Spline(curve).between(points, true).map_err(|error| error.to_string())?;
            self.edges.insert(key, self.brep.add_edges(curve, ends));
        }
        Ok(self.edges[&key].clone())
    }

    fn face(&mut self, file: &File, pointer: Pointer) -> Result<BrepFace, String> {
        let own = file.parameters(pointer)?;
        let geometry = file.sheet(own.count(0)?, DAffine3::IDENTITY, 0).map(|sheet| sheet.geometry);
        let mut face = BrepFace { is_oriented: true, ..BrepFace::new(pointer as u64, geometry) };
        for index in 0..own.count(1)? {
            let (path, mut uses, mut at) = (file.parameters(own.count(3 + index)?)?, Vec::new(), 1);
            for _ in 0..path.count(0)? {
                if path.count(at)? == 0 {
                    uses.extend(Use::along(
                        self.edge(file, [path.count(at + 1)?, path.count(at + 2)?])?,
                        path.count(at + 3)? != 0,
                    ));
                }
                at += 5 + 2 * path.count(at + 4)?;
            }
            face.loops.push(uses);
        }
        Ok(face)
    }
}
