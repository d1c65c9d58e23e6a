//! truck and curvo. Neither spreads loose patches over threads, so here that is done for them, over
//! whichever pool is current.

use std::hint::black_box;

use curvo::prelude::{AdaptiveTessellationOptions, NurbsSurface3D, Tessellation};
use loftsman::Model;
use rayon::prelude::*;
use truck_geometry::prelude::{BSplineSurface, KnotVec, ParametricSurface, ParametricSurface3D, Point3};
use truck_meshalgo::prelude::StructuredMesh;

use crate::{Run, timed};

/// Each bicubic patch's points, by u and then by v.
fn nets<P>(model: &Model, point: impl Fn([f64; 3]) -> P) -> Vec<Vec<Vec<P>>> {
    let net = |points: &[loftsman::DVec3]| {
        (0..4).map(|i| (0..4).map(|j| point(points[4 * j + i].to_array())).collect()).collect()
    };
    model.faces().iter().map(|face| net(face.surface().points())).collect()
}

pub struct Truck(Vec<BSplineSurface<Point3>>);

impl Truck {
    pub fn new(model: &Model) -> Self {
        let surface = |net| BSplineSurface::new((KnotVec::bezier_knot(3), KnotVec::bezier_knot(3)), net);
        Self(nets(model, Point3::from).into_iter().map(surface).collect())
    }

    pub fn mesh(&self, tolerance: f64) -> Run {
        let patch = |surface| StructuredMesh::from_surface(surface, ((0.0, 1.0), (0.0, 1.0)), tolerance).destruct();
        let (meshes, seconds) = timed(|| self.0.par_iter().map(patch).collect::<Vec<_>>());
        let triangles = meshes.iter().flat_map(|mesh| {
            mesh.faces().triangle_iter().map(|corners| corners.map(|corner| mesh.positions()[corner.pos].into()))
        });
        Run { seconds, triangles: triangles.collect() }
    }

    /// The seconds for points and normals on a grid, on one thread.
    pub fn grid(&self, segments: usize) -> f64 {
        let places = || (0..=segments).map(move |line| line as f64 / segments as f64);
        let patch = |surface: &BSplineSurface<Point3>| {
            places().flat_map(|u| places().map(move |v| (surface.subs(u, v), surface.normal(u, v)))).collect::<Vec<_>>()
        };
        timed(|| black_box(self.0.iter().map(patch).collect::<Vec<_>>())).1
    }
}

pub struct Curvo(Vec<NurbsSurface3D<f64>>);

impl Curvo {
    pub fn new(model: &Model) -> Self {
        let knots = vec![0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0];
        let nets = nets(model, |[x, y, z]| nalgebra::Point4::new(x, y, z, 1.0));
        Self(nets.into_iter().map(|net| NurbsSurface3D::new(3, 3, knots.clone(), knots.clone(), net)).collect())
    }

    /// It takes no distance, only a limit on the normals and a least number of cells a side.
    pub fn mesh(&self, normal_tolerance: f64, least_cells: usize) -> Run {
        let options = || {
            AdaptiveTessellationOptions::<f64>::default()
                .with_norm_tolerance(normal_tolerance)
                .with_min_divs_u(least_cells)
                .with_min_divs_v(least_cells)
        };
        let (meshes, seconds) =
            timed(|| self.0.par_iter().map(|surface| surface.tessellate(Some(options()))).collect::<Vec<_>>());
        let triangles = meshes
            .iter()
            .flat_map(|mesh| mesh.faces().iter().map(|corners| corners.map(|corner| mesh.points()[corner].into())));
        Run { seconds, triangles: triangles.collect() }
    }

    /// The seconds for points and normals on a grid, on one thread, by its own grid evaluator.
    pub fn grid(&self, segments: usize) -> f64 {
        let patch = |surface: &NurbsSurface3D<f64>| {
            (surface.regular_sample_points(segments, segments), surface.regular_sample_normals(segments, segments))
        };
        timed(|| black_box(self.0.iter().map(patch).collect::<Vec<_>>())).1
    }
}
