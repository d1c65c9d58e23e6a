//! A B-rep as a Rhino file lists it: curves, surfaces, vertices, edges, trims, loops and faces.

use glam::DVec3;
use rayon::prelude::*;

use super::chunks::{ANONYMOUS, Cursor, Flaw, confined, unusable};
use super::classes::Object;
use super::curves::Path;
use super::surfaces::RhinoSurface;
use crate::scene::Colour;

/// The first writer whose edges and trims have a parameter apart from that of their curves.
const OWN_DOMAINS: u64 = 200_206_180;

pub(super) const MISSING: &str = "a curve, a surface or a vertex that it refers to is missing";

/// What is read of each entry of a list, or why nothing is.
pub(super) type Entries<T> = Vec<Result<T, String>>;

/// The part of a curve that an edge or a trim is.
#[derive(Clone, Copy)]
pub(super) struct CurvePart {
    pub curve: usize,
    pub range: [f64; 2],
    pub is_reversed: bool,
}

pub(super) struct Edge {
    pub part: CurvePart,
    pub vertices: [usize; 2],
}

/// Rhino's word for a coedge with its pcurve.
pub(super) struct Trim {
    pub part: CurvePart,
    /// `None` along a pole.
    pub edge: Option<usize>,
    /// Whether it runs as its edge does.
    pub is_forward: bool,
    /// Whether it lies on a side of the surface's domain.
    pub is_on_side: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum LoopKind {
    Outer,
    Hole,
    /// A slit, or a curve or a point that only lies on the face.
    NoBoundary,
}

pub(super) struct TrimLoop {
    /// With the face on their left in the uv plane.
    pub trims: Vec<usize>,
    pub kind: LoopKind,
}

pub(super) struct BrepFace {
    pub loops: Vec<usize>,
    pub surface: usize,
    pub is_reversed: bool,
    pub colour: Option<Colour>,
}

/// No index in it has been checked.
#[derive(Default)]
pub(super) struct Brep {
    pub pcurves: Entries<Path>,
    pub curves: Entries<Path>,
    pub surfaces: Entries<RhinoSurface>,
    pub vertices: Vec<DVec3>,
    pub edges: Vec<Edge>,
    pub trims: Vec<Trim>,
    pub loops: Vec<TrimLoop>,
    pub faces: Vec<BrepFace>,
}

impl Brep {
    /// From just after its version. The meshes that Rhino saved come after all this, and are not looked at.
    pub fn read(cursor: &mut Cursor) -> Result<Self, Flaw> {
        Ok(Self {
            pcurves: entries(cursor, Path::read)?,
            curves: entries(cursor, Path::read)?,
            surfaces: entries(cursor, RhinoSurface::read)?,
            vertices: array(cursor, vertex)?,
            edges: array(cursor, edge)?,
            trims: array(cursor, trim)?,
            loops: array(cursor, trim_loop)?,
            faces: faces(cursor)?,
        })
    }
}

fn entries<T: Send>(cursor: &mut Cursor, read: fn(Object) -> Result<T, Flaw>) -> Result<Entries<T>, Flaw> {
    let entry = |object: Option<Object>| confined(object.map_or_else(|| unusable(MISSING), read));
    // In order, so that the same damage is always the one that is named.
    array(cursor, object)?.into_par_iter().with_min_len(64).map(entry).collect::<Vec<_>>().into_iter().collect()
}

fn array<'a, T>(cursor: &mut Cursor<'a>, item: fn(&mut Cursor<'a>) -> Result<T, Flaw>) -> Result<Vec<T>, Flaw> {
    let mut inner = cursor.chunk(ANONYMOUS)?.open();
    inner.minor_version()?;
    let items = inner.list(item)?;
    inner.verify().map(|()| items)
}

fn object<'a>(cursor: &mut Cursor<'a>) -> Result<Option<Object<'a>>, Flaw> {
    (cursor.integer()? == 1).then(|| Object::read(cursor)).transpose()
}

fn vertex(cursor: &mut Cursor) -> Result<DVec3, Flaw> {
    let (_index, point, _edges, _tolerance) = (cursor.index()?, cursor.point()?, cursor.runs(4)?, cursor.number()?);
    Ok(point)
}

fn has_own_domains(cursor: &Cursor) -> bool {
    cursor.file().version >= 3 && cursor.file().writer >= OWN_DOMAINS
}

fn edge(cursor: &mut Cursor) -> Result<Edge, Flaw> {
    let (_index, curve, is_reversed) = (cursor.index()?, cursor.index()?, cursor.integer()? != 0);
    let (range, vertices) = (cursor.interval()?, [cursor.index()?, cursor.index()?]);
    let (_trims, _tolerance) = (cursor.runs(4)?, cursor.number()?);
    let _domain = has_own_domains(cursor).then(|| cursor.interval()).transpose()?;
    Ok(Edge { part: CurvePart { curve, range, is_reversed }, vertices })
}

fn trim(cursor: &mut Cursor) -> Result<Trim, Flaw> {
    let (_index, curve, range, edge) = (cursor.index()?, cursor.index()?, cursor.interval()?, cursor.integer()?);
    let (_vertices, is_forward, _kind) = (cursor.bytes(8)?, cursor.integer()? == 0, cursor.integer()?);
    // Below these are the parameter lines inside the domain.
    let is_on_side = (3..=6).contains(&cursor.integer()?);
    let (_loop, _tolerances, _domain) = (cursor.index()?, cursor.interval()?, cursor.interval()?);
    let is_reversed = cursor.byte()? == 1 && has_own_domains(cursor);
    // Spare bytes, and two tolerances of Rhino 1.
    cursor.skip(47)?;
    let edge = (edge.cast_signed() >= 0).then_some(edge as usize);
    Ok(Trim { part: CurvePart { curve, range, is_reversed }, edge, is_forward, is_on_side })
}

fn trim_loop(cursor: &mut Cursor) -> Result<TrimLoop, Flaw> {
    let (_index, trims) = (cursor.index()?, cursor.list(Cursor::index)?);
    let kind = match cursor.integer()? {
        0 | 1 => LoopKind::Outer,
        2 => LoopKind::Hole,
        _ => LoopKind::NoBoundary,
    };
    let _face = cursor.index()?;
    Ok(TrimLoop { trims, kind })
}

fn faces(cursor: &mut Cursor) -> Result<Vec<BrepFace>, Flaw> {
    let mut inner = cursor.chunk(ANONYMOUS)?.open();
    let minor = inner.minor_version()?;
    let mut faces = inner.list(|cursor| {
        let (_index, loops, surface) = (cursor.index()?, cursor.list(Cursor::index)?, cursor.index()?);
        let (is_reversed, _material_channel) = (cursor.integer()? != 0, cursor.integer()?);
        Ok(BrepFace { loops, surface, is_reversed, colour: None })
    })?;
    let _ids = inner.bytes(if minor >= 1 { 16 * faces.len() } else { 0 })?;
    if minor >= 2 && inner.flag()? {
        for face in &mut faces {
            face.colour = inner.colour()?;
        }
    }
    inner.verify().map(|()| faces)
}
