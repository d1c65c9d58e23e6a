//! Rhino's light solids: plane profiles moved along a line, with ends that may be mitred and capped.

use std::ops::Range;

use glam::{DAffine3, DVec3};
use loftsman_spline::{Curve, Surface};

use super::chunks::{ANONYMOUS, Cursor, Flaw, unusable};
use super::classes::Object;
use super::curves::{Path, Segment};
use crate::model::{Builder, DraftFace, OrientedEdge, ShellKind, SurfaceGeometry, frame};

/// Rhino ignores a mitre whose normal has no more than this along the path.
const STEEPEST_MITRE: f64 = 1.0 / 64.0;

/// A segment shorter than this share of its profile gets no wall.
const NO_LENGTH: f64 = 1e-9;

pub(super) struct Extrusion {
    /// In the plane of x and y. The first is the outer one, and the others are holes.
    profiles: Vec<Path>,
    /// At the start of the path, with z along it.
    axes: DAffine3,
    /// From that plane to each end.
    ends: [DAffine3; 2],
    is_capped: [bool; 2],
    /// Whether the path is u and not v, which turns the normal over.
    pub is_transposed: bool,
}

impl Extrusion {
    pub fn read(cursor: &mut Cursor) -> Result<Self, Flaw> {
        let (mut inner, minor) = cursor.versioned(ANONYMOUS)?;
        let (profile, from, to) = (Object::read(&mut inner)?, inner.point()?, inner.point()?);
        let (range, up) = (inner.interval()?, inner.point()?);
        let (is_mitred, normals) = ([inner.flag()?, inner.flag()?], [inner.point()?, inner.point()?]);
        let (_domain, is_transposed) = (inner.interval()?, inner.flag()?);
        let count = if minor >= 1 { inner.integer()? } else { 1 };
        let is_capped = if minor >= 2 { [inner.flag()?, inner.flag()?] } else { [true; 2] };
        let _render_meshes = (minor >= 3).then(|| inner.any_chunk()).transpose()?;
        inner.verify()?;

        let profiles = if count > 1 { Path::read_members(profile)? } else { vec![Path::read(profile)?] };
        let Some(outer) = profiles.first() else { return unusable("the extrusion has no profile") };
        let is_closed = outer.is_closed()?;
        let axes = frame(from.lerp(to, range[0]), to - from, Some(up.cross(to - from))).map_err(Flaw::Unusable)?;
        let ends = [0, 1].map(|end| {
            let normal = Some(normals[end].normalize_or_zero()).filter(|at| is_mitred[end] && at.z > STEEPEST_MITRE);
            // Each point slides along the path onto the mitre's plane.
            let slope = normal.map_or(DVec3::ZERO, |normal| -normal / normal.z);
            let [x, y] = [axes.x_axis + axes.z_axis * slope.x, axes.y_axis + axes.z_axis * slope.y];
            DAffine3::from_cols(x, y, axes.z_axis, from.lerp(to, range[end]))
        });
        Ok(Self { profiles, axes, ends, is_capped: is_capped.map(|is_asked| is_asked && is_closed), is_transposed })
    }

    /// All that the outer profile sweeps.
    pub fn wall(&self) -> Result<Surface, Flaw> {
        let [bottom, top] = self.rims(&self.profiles[0].whole()?)?;
        Ok(Surface::ruled(&bottom, &top)?)
    }

    /// A wall for each smooth part of each profile, so that planes and cylinders stay such, and then the caps.
    pub fn shell(&self, entity: u64) -> Result<Builder, Flaw> {
        let (mut builder, mut caps) = (Builder::default(), [Vec::new(), Vec::new()]);
        for profile in &self.profiles {
            let rims = self.add_walls(&mut builder, profile, entity)?;
            caps.iter_mut().zip(rims).for_each(|(loops, rim)| loops.push(rim));
        }
        for (end, loops) in caps.into_iter().enumerate().filter(|(end, _)| self.is_capped[*end]) {
            let at = &self.ends[end];
            let plane = frame(at.translation, at.x_axis.cross(at.y_axis), Some(at.x_axis)).map(SurfaceGeometry::plane);
            let reversed = Some((end == 0) != self.is_transposed);
            builder.faces.push(DraftFace { loops, reversed, ..DraftFace::new(entity, plane) });
        }
        builder.kind = if self.is_capped == [true; 2] { ShellKind::Outer } else { ShellKind::Open };
        Ok(builder)
    }

    /// A curve of the profiles' plane at each end.
    fn rims(&self, curve: &Curve) -> Result<[Curve; 2], Flaw> {
        let [bottom, top] = self.ends.map(|end| curve.mapped(|point| end.transform_point3(point)));
        Ok([bottom?, top?])
    }

    /// Gives the coedges along the profile at each end.
    fn add_walls(&self, builder: &mut Builder, profile: &Path, entity: u64) -> Result<[Vec<OrientedEdge>; 2], Flaw> {
        let least = NO_LENGTH * profile.whole()?.control_bounds().diagonal();
        let mut segments = Vec::new();
        for segment in profile.0.iter().flat_map(Segment::smooth_parts) {
            let curve = segment.curve()?;
            if curve.control_bounds().diagonal() > least {
                segments.push((segment, self.rims(&curve)?));
            }
        }
        let Some((_, last)) = segments.last() else { return unusable("a profile of the extrusion has no length") };
        let corner = |rims: &[Curve; 2], end: usize| rims.each_ref().map(|rim| rim.ends()[end]);
        let open_end = (!profile.is_closed()?).then(|| corner(last, 1));
        let corners = segments.iter().map(|(_, rims)| corner(rims, 0)).chain(open_end);
        let posts = corners.map(|points| Post::add(builder, points)).collect::<Result<Vec<_>, _>>()?;

        let mut along = [Vec::new(), Vec::new()];
        for (index, (segment, rims)) in segments.into_iter().enumerate() {
            let (start, end, geometry) =
                (&posts[index], &posts[(index + 1) % posts.len()], self.side(&segment, &rims)?);
            let [bottom, top] =
                [0, 1].map(|at| builder.add_edges(rims[at].clone(), [start.vertices[at], end.vertices[at]], None));
            let sides = [(&bottom, true), (&end.edges, true), (&top, false), (&start.edges, false)];
            let round = sides.into_iter().flat_map(|(edges, forward)| OrientedEdge::along(edges.clone(), forward));
            builder.faces.push(DraftFace {
                loops: vec![round.collect()],
                is_oriented: true,
                reversed: Some(self.is_transposed),
                ..DraftFace::new(entity, Ok(geometry))
            });
            along.iter_mut().zip([bottom, top]).for_each(|(rim, edges)| rim.extend(OrientedEdge::along(edges, true)));
        }
        Ok(along)
    }

    fn side(&self, segment: &Segment, [bottom, top]: &[Curve; 2]) -> Result<SurfaceGeometry, Flaw> {
        let path = self.ends[1].translation - self.ends[0].translation;
        match SurfaceGeometry::extruded(segment.geometry.clone().placed(&self.axes)?, path) {
            Ok(geometry) if geometry.analytic().is_some() => Ok(geometry),
            _ => Ok(SurfaceGeometry::spline(Surface::ruled(bottom, top)?)),
        }
    }
}

/// The straight edge that a corner of a profile sweeps.
struct Post {
    vertices: [usize; 2],
    edges: Range<usize>,
}

impl Post {
    fn add(builder: &mut Builder, points: [DVec3; 2]) -> Result<Self, Flaw> {
        let vertices = points.map(|point| builder.add_vertex(point));
        Ok(Self { vertices, edges: builder.add_edges(Curve::bezier(points)?, vertices, None) })
    }
}
