//! The vertices and edges of solids whose topology is known.

use std::f64::consts::TAU;

use loftsman::{DVec3, Part};

use crate::building::cube;

#[test]
fn a_cube_has_eight_vertices_and_twelve_edges_between_two_faces_each() {
    let cube = cube();
    let topology = cube.topology();
    assert_eq!((topology.vertices().len(), topology.edges().len()), (8, 12));
    for edge in topology.edges() {
        let [from, to] = edge.vertices().map(|vertex| topology.vertices()[vertex]);
        let [start, end] = edge.curve().knots().domain().map(|t| edge.curve().point(t));
        assert_eq!((start, end, edge.faces().len(), edge.is_free()), (from, to, 2, false));
    }
    // Only the opposite face is no neighbour.
    assert_eq!(topology.neighbours(1), [0, 2, 3, 5]);
    assert!(topology.edge(12).is_none() && topology.boundary(6).next().is_none());
}

/// Each flat face of a convex solid is on the left of its coedges, as seen from outside.
fn assert_runs_anticlockwise(part: &Part, face: usize, middle: DVec3, outward: DVec3) {
    for coedge in part.topology().boundary(face) {
        let (curve, [from, to]) = (coedge.edge.curve(), coedge.edge.curve().knots().domain());
        let ahead = curve.derivative(from.midpoint(to), 1) * if coedge.is_forward { 1.0 } else { -1.0 };
        assert!(outward.cross(ahead).dot(middle - curve.point(from.midpoint(to))) > 0.0, "face {face}: {coedge:?}");
    }
}

#[test]
fn a_face_is_on_the_left_of_its_boundary_whichever_way_its_surface_faces() {
    let cube = cube();
    for face in 0..6 {
        let outward = DVec3::AXES[face % 3] * if face < 3 { -1.0 } else { 1.0 };
        assert_eq!((cube.topology().is_reversed(face), cube.topology().boundary(face).count()), (face < 3, 4));
        assert_runs_anticlockwise(&cube, face, DVec3::splat(0.5) + outward / 2.0, outward);
    }
}

#[test]
fn a_can_has_two_rims_and_a_seam() {
    let model = loftsman::read("tests/cases/cad/can.igs").unwrap();
    let is_seam = |edge: &loftsman::topology::Edge| edge.faces().min() == edge.faces().max();
    let (seams, rims): (Vec<_>, Vec<_>) = model.parts()[0].topology().edges().partition(is_seam);
    let [seam, rims] = [seams, rims].map(|edges| edges.iter().map(|edge| edge.curve().length()).sum::<f64>());
    assert!((seam - 30.0).abs() < 1e-6 && (rims - 2.0 * TAU * 10.0).abs() < 1e-6, "{seam}, {rims}");
}
