//! The B-rep layout of Rhino 2's files. It has only polycurves and NURBS surfaces, in line, and no vertices.

use loftsman_space::DisjointSets;

use super::brep::{Brep, BrepFace, CurvePart, Edge, LoopKind, Trim, TrimLoop};
use super::chunks::{Cursor, Flaw};
use super::curves::Path;
use super::surfaces;

/// From just after its version.
pub(super) fn read(cursor: &mut Cursor, minor: u8) -> Result<Brep, Flaw> {
    let (face_count, edge_count) = (cursor.index()?, cursor.index()?);
    let (_loop_count, trim_count, _is_solid) = (cursor.index()?, cursor.index()?, cursor.integer()?);
    cursor.skip_box()?;
    let mut paths = |count: usize| (0..count).map(|_| Path::read_polycurve(cursor)).collect::<Result<Vec<_>, _>>();
    let (pcurves, curves) = (paths(trim_count)?, paths(edge_count)?);
    let surfaces = (0..face_count).map(|_| surfaces::nurbs(cursor).map(Ok)).collect::<Result<_, _>>()?;
    let mut brep = Brep { surfaces, ..Brep::default() };
    for surface in 0..face_count {
        let (_indices, is_reversed, _kind) = (cursor.bytes(8)?, cursor.integer()? != 0, cursor.integer()?);
        cursor.skip_box()?;
        let loops = cursor.list(|cursor| add_loop(cursor, &mut brep, &pcurves, edge_count))?;
        brep.faces.push(BrepFace { loops, surface, is_reversed, colour: None });
    }
    // The saved meshes are stepped over only to reach the checksum. Rhino forgives a file that has them wrong.
    let _meshes = (0..face_count * if minor >= 1 { 2 } else { 1 }).try_for_each(|_| cursor.optional_chunk().map(drop));
    add_edges(&mut brep, &curves);
    [brep.pcurves, brep.curves] = [pcurves, curves].map(|paths| paths.into_iter().map(Ok).collect());
    Ok(brep)
}

fn all_of(curve: usize, path: &Path) -> CurvePart {
    CurvePart { curve, range: path.domain(), is_reversed: false }
}

/// Gives its index.
fn add_loop(cursor: &mut Cursor, brep: &mut Brep, pcurves: &[Path], edge_count: usize) -> Result<usize, Flaw> {
    let (_index, kind, _box) = (cursor.index()?, cursor.integer()?, cursor.bytes(32)?);
    let trims = cursor.list(|cursor| {
        let index = brep.trims.len();
        let pcurve = pcurves.get(index).ok_or_else(|| cursor.damage("a B-rep has more trims than it says"))?;
        // Its own index and its twin's, and whether it is the one that holds the edge.
        cursor.skip(9)?;
        let (edge, is_forward) = (Some(cursor.index()?).filter(|&edge| edge < edge_count), cursor.integer()? == 0);
        // Two flags and two tolerances.
        cursor.skip(24)?;
        brep.trims.push(Trim { part: all_of(index, pcurve), edge, is_forward, is_on_side: false });
        Ok(index)
    })?;
    let kind = match kind.cast_signed() {
        1 => LoopKind::Hole,
        -1 => LoopKind::NoBoundary,
        _ => LoopKind::Outer,
    };
    brep.loops.push(TrimLoop { trims, kind });
    Ok(brep.loops.len() - 1)
}

/// The ends of edges that follow each other in a loop are one vertex, at their mean.
fn add_edges(brep: &mut Brep, curves: &[Path]) {
    let mut sets = DisjointSets::new(2 * curves.len());
    for given in &brep.loops {
        let trims = given.trims.iter().map(|&trim| &brep.trims[trim]);
        let starts: Vec<_> = trims.filter_map(|trim| Some(2 * trim.edge? + usize::from(!trim.is_forward))).collect();
        for (&start, &next) in starts.iter().zip(starts.iter().cycle().skip(1)) {
            sets.join(start ^ 1, next);
        }
    }
    let mut sums = vec![glam::DVec4::ZERO; 2 * curves.len()];
    for (index, path) in curves.iter().enumerate() {
        let vertices = [0, 1].map(|end| sets.root(2 * index + end));
        vertices.into_iter().zip(path.ends()).for_each(|(vertex, end)| sums[vertex] += end.extend(1.0));
        brep.edges.push(Edge { part: all_of(index, path), vertices });
    }
    brep.vertices = sums.into_iter().map(|sum| sum.truncate() / sum.w.max(1.0)).collect();
}
