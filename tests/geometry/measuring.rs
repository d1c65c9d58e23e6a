//! The measured distance, on meshes whose true distance is known.

use loftsman::{Mesh, Options};

use crate::case;

fn polygons(text: &str) -> Mesh {
    loftsman::parse(text.as_bytes(), "mesh").unwrap().tessellate(&Options::default()).unwrap()
}

const OCTAHEDRON_TOP: &str =
    "v 1 0 0\nv 0 1 0\nv -1 0 0\nv 0 -1 0\nv 0 0 1\nv 0 0 -1\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n";

#[test]
fn an_octahedron_is_as_far_from_its_sphere_as_its_faces_centres_are() {
    let mesh = polygons(&format!("{OCTAHEDRON_TOP}f 2 1 6\nf 3 2 6\nf 4 3 6\nf 1 4 6\n"));
    assert!((case("sphere").deviation(&mesh).unwrap() - (1.0 - 3f64.sqrt().recip())).abs() < 1e-6);
}

#[test]
fn a_part_that_the_mesh_leaves_out_counts() {
    // The south pole is nearest to the middle of an edge of the equator.
    assert!((case("sphere").deviation(&polygons(OCTAHEDRON_TOP)).unwrap() - 1.5f64.sqrt()).abs() < 1e-6);
}

#[test]
fn a_part_that_the_mesh_adds_counts_and_sliding_does_not() {
    let square = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";
    assert!(case("flat_uneven").deviation(&polygons(square)).unwrap() < 1e-9);
    let with_flap = polygons(&format!("{square}v 1.3 0.5 0.4\nf 2 5 3\n"));
    assert!((case("flat_uneven").deviation(&with_flap).unwrap() - 0.5).abs() < 1e-9);
}

#[test]
fn a_narrow_bump_is_found() {
    let model = case("narrow_bump");
    let (bounds, flat) = (model.bounds(), model.faces()[0].surface().points()[0].z);
    let ([x0, y0, _], [x1, y1, top]) = (bounds.min.to_array(), bounds.max.to_array());
    let sheet = polygons(&format!(
        "v {x0} {y0} {flat}\nv {x1} {y0} {flat}\nv {x1} {y1} {flat}\nv {x0} {y1} {flat}\nf 1 2 3 4\n"
    ));
    assert!((model.deviation(&sheet).unwrap() / (top - flat) - 1.0).abs() < 1e-4);
}
