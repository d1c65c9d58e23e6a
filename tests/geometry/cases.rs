//! The tea set and the hard cases, as they are and turned, scaled and stretched.

use std::collections::HashMap;

use fastrand::Rng;
use loftsman::{DVec3, Mesh, Method, Model, Options};

use crate::random::{Net, rotation};
use crate::{built_in, case, checks};

/// The rows of a table in `tests/cases`, by the name of the case.
fn table(text: &str) -> impl Iterator<Item = (&str, Vec<&str>)> {
    text.lines()
        .skip(1)
        .map(|line| line.split('\t').collect::<Vec<_>>())
        .map(|row| (row[0].trim_end_matches(".obj"), row))
}

/// Each case's name, its tolerance, and whether it is closed.
fn cases() -> impl Iterator<Item = (&'static str, f64, bool)> {
    table(include_str!("../cases/cases.tsv")).map(|(name, row)| (name, row[1].parse().unwrap(), row[2] == "yes"))
}

fn mesh(model: &Model, tolerance: f64, method: Method) -> Mesh {
    let mut options = Options::tolerance(tolerance);
    options.method = method;
    model.tessellate(&options).unwrap()
}

#[track_caller]
fn assert_sound(name: &str, model: &Model, tolerance: f64, method: Method, is_closed: bool) {
    let (mesh, name) = (mesh(model, tolerance, method), format!("{name}, {method:?}"));
    let (deviation, edges) = (model.deviation(&mesh).unwrap(), mesh.edge_report());
    assert_eq!(mesh.shortfalls(), [], "{name}");
    assert!(
        deviation <= mesh.error_bound() && mesh.error_bound() <= tolerance,
        "{name}: {deviation} {}",
        mesh.error_bound()
    );
    assert_eq!((edges.non_manifold, edges.misoriented, edges.open == 0), (0, 0, is_closed), "{name}");
    assert!(!is_closed || checks::volume(&mesh) > 0.0, "{name} faces inward");
    assert_eq!((checks::zero_area_triangles(&mesh), checks::folded_triangles(&mesh, 0.0)), (0, 0), "{name}");
    assert!(checks::has_unit_normals(&mesh), "{name}");
}

#[test]
fn every_case_is_sound_by_both_methods() {
    for (name, tolerance, is_closed) in cases() {
        assert_sound(name, &case(name), tolerance, Method::Adaptive, is_closed);
        assert_sound(name, &case(name), tolerance, Method::Uniform, is_closed);
    }
}

#[test]
fn every_case_is_sound_when_turned_scaled_and_stretched() {
    let rng = &mut Rng::with_seed(4);
    for (name, tolerance, is_closed) in cases() {
        for (scale, stretch, method) in [
            (1e-9, DVec3::new(3.0, 1.0, 0.4), Method::Adaptive),
            (1e7, DVec3::new(0.5, -1.0, 2.0), Method::Adaptive),
            (7.0, DVec3::new(1.0, 0.6, 1.3), Method::Uniform),
        ] {
            let turn = rotation(rng);
            let moved = case(name)
                .faces()
                .iter()
                .map(|face| Net::of(face.surface()).mapped(|point| turn * (point * stretch) * scale).surface())
                .collect::<Vec<_>>();
            assert_sound(name, &Model::new(moved), 2.0 * tolerance * scale, method, is_closed);
        }
    }
}

#[test]
fn the_tea_set_is_within_its_tolerance_and_lean() {
    for (name, most) in [("teapot", 19_000), ("teacup", 6_500), ("teaspoon", 1_600)] {
        let (model, mesh) = (built_in(name), mesh(&built_in(name), 0.001, Method::Adaptive));
        assert!(model.deviation(&mesh).unwrap() <= mesh.error_bound() && mesh.error_bound() <= 0.001, "{name}");
        assert!(mesh.triangles().len() <= most, "{name}: {}", mesh.triangles().len());
        assert_eq!(checks::zero_area_triangles(&mesh), 0, "{name}");
    }
}

#[test]
fn the_cases_take_far_fewer_triangles_than_opencascade_at_its_best() {
    let counts: HashMap<_, _> = cases()
        .map(|(name, tolerance, _)| (name, mesh(&case(name), tolerance, Method::Adaptive).triangles().len()))
        .collect();
    let ratios: Vec<f64> = table(include_str!("../cases/occt.tsv"))
        .map(|(name, row)| counts[name] as f64 / row[1].parse::<f64>().unwrap())
        .collect();
    assert!(ratios.iter().all(|&ratio| ratio <= 1.0), "{ratios:?}");
    assert!(ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64) <= 0.4, "{ratios:?}");
    assert!(counts["flat_uneven"] <= 16 && counts["many_knots"] <= 100, "{counts:?}");
}

#[test]
fn a_sphere_s_mesh_is_within_its_bound_by_exact_geometry() {
    for method in [Method::Adaptive, Method::Uniform] {
        let mesh = mesh(&case("sphere"), 0.003, method);
        assert!(mesh.positions().iter().zip(mesh.normals()).all(|(point, normal)| point.abs_diff_eq(*normal, 1e-12)));
        // A triangle is deepest at its circumcentre, or else in the middle of its longest side.
        let depth = |corners @ [a, b, c]: [DVec3; 3]| {
            let normal = (b - a).cross(c - a).normalize();
            let is_acute = [(a, b), (b, c), (c, a)].iter().all(|(from, to)| from.cross(*to).dot(normal) > 0.0);
            1.0 - if is_acute { normal.dot(a) } else { (1.0 - checks::longest_side(corners).powi(2) / 4.0).sqrt() }
        };
        let deepest = checks::corners(&mesh).map(depth).fold(0.0, f64::max);
        assert!(0.9 * mesh.error_bound() < deepest && deepest <= mesh.error_bound(), "{method:?}: {deepest}");
    }
}

#[test]
fn every_vertex_is_its_face_s_point_at_its_uv() {
    for (model, method) in [
        (built_in("teapot"), Method::Adaptive),
        (case("t_junction"), Method::Uniform),
        (case("periodic_wing"), Method::Adaptive),
    ] {
        let mesh = mesh(&model, 0.01, method);
        for (index, face) in model.faces().iter().enumerate() {
            for vertex in
                mesh.triangles()[mesh.face_triangles(index).unwrap()].iter().flatten().map(|&vertex| vertex as usize)
            {
                assert!(face.surface().point(mesh.uvs()[vertex]).abs_diff_eq(mesh.positions()[vertex], 1e-12));
            }
        }
    }
}

#[test]
fn a_fold_is_a_line_of_edges_with_a_normal_for_each_side() {
    for method in [Method::Adaptive, Method::Uniform] {
        let mesh = mesh(&case("crease"), 0.001, method);
        // The ridge is at x = 3. The surface climbs to it and falls from it.
        for (corners, normals) in checks::corners(&mesh).zip(checks::corner_normals(&mesh)) {
            let side = (corners[0].x + corners[1].x + corners[2].x - 9.0).signum();
            assert!(
                (0..3).all(|k| (corners[k].x - 3.0) * side >= 0.0 && normals[k].x * side > 0.1),
                "{method:?}: {corners:?}"
            );
        }
    }
}

#[test]
fn the_mesh_is_the_same_for_any_number_of_threads() {
    // The sphere is large enough to be cut into tiles.
    for (name, tolerance, method) in
        [("teaset", 0.002, Method::Adaptive), ("sphere", 1e-4, Method::Adaptive), ("teaset", 0.01, Method::Uniform)]
    {
        let with = |threads| {
            let model = Model::built_in(name).unwrap_or_else(|| case(name));
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| mesh(&model, tolerance, method))
        };
        let alone = with(1);
        assert!(alone == with(2) && alone == with(7), "{name}");
        assert!(name != "sphere" || (checks::euler_characteristic(&alone) == 2 && alone.edge_report().open == 0));
    }
}
