//! Curves and surfaces against answers known in closed form.

use std::f64::consts::FRAC_1_SQRT_2;

use loftsman::spline::{Curve, Direction, Knots, SplineError, Surface};
use loftsman::{DVec2, DVec3};

use crate::{built_in, case};

fn planar(points: &[(f64, f64)]) -> Vec<DVec3> {
    points.iter().map(|&(x, y)| DVec3::new(x, y, 0.0)).collect()
}

#[track_caller]
fn assert_near(found: DVec3, expected: DVec3, within: f64) {
    assert!(found.abs_diff_eq(expected, within), "{found} is not {expected}");
}

fn surface(name: &str) -> Surface {
    case(name).faces()[0].surface().clone()
}

/// A grid over the whole domain, its border included.
fn places(surface: &Surface) -> impl Iterator<Item = DVec2> + use<> {
    let [u, v] = [Direction::U, Direction::V].map(|direction| surface.knots(direction).domain());
    (0..169).map(move |k| {
        DVec2::new(u[0] + (u[1] - u[0]) * f64::from(k % 13) / 12.0, v[0] + (v[1] - v[0]) * f64::from(k / 13) / 12.0)
    })
}

#[test]
fn bezier_curves_pass_through_their_known_points() {
    let curve = Curve::bezier(planar(&[(0.0, 3.0), (0.0, -2.0), (2.0, 1.0)])).unwrap();
    assert_near(curve.point(1.0 / 3.0), DVec3::new(2.0, 5.0, 0.0) / 9.0, 1e-15);
    assert_near(curve.point(2.0 / 3.0), DVec3::new(8.0, -1.0, 0.0) / 9.0, 1e-15);
    assert_eq!((curve.point(0.0), curve.point(1.0)), (curve.points()[0], curve.points()[2]));
}

#[test]
fn a_curve_of_degree_forty_has_the_derivatives_of_a_power() {
    // x = t and y = t⁴⁰.
    let points: Vec<_> = (0..=40).map(|i| DVec3::new(f64::from(i) / 40.0, f64::from(i == 40), 0.0)).collect();
    let curve = Curve::bezier(points).unwrap();
    let (point, tangent) = curve.point_and_tangent(0.9);
    assert_near(point, DVec3::new(0.9, 0.9f64.powi(40), 0.0), 1e-14);
    assert_near(tangent, DVec3::new(1.0, 40.0 * 0.9f64.powi(39), 0.0), 1e-13);
    assert_near(curve.derivative(0.9, 3), DVec3::Y * (40.0 * 39.0 * 38.0 * 0.9f64.powi(37)), 1e-9);
    assert_eq!(curve.derivative(0.9, 41), DVec3::ZERO);
}

#[test]
fn a_rational_arc_lies_on_its_circle_and_has_its_curvature() {
    let arc = Curve::bezier(planar(&[(2.0, 0.0), (2.0, 2.0), (0.0, 2.0)]))
        .unwrap()
        .with_weights([1.0, FRAC_1_SQRT_2, 1.0])
        .unwrap();
    for t in [0.0, 0.2, 0.5, 1.0] {
        assert!((arc.point(t).length() - 2.0).abs() < 1e-15);
        assert!((arc.curvature(t).unwrap() - 0.5).abs() < 1e-14);
    }
}

#[test]
fn a_rational_curve_has_derivatives_past_its_degree() {
    // x = 2t / (1 + t), whose k-th derivative is −2·(−1)ᵏ·k! / (1 + t)ᵏ⁺¹.
    let line = Curve::bezier([DVec3::ZERO, DVec3::X]).unwrap().with_weights([1.0, 2.0]).unwrap();
    assert_near(line.derivative(0.5, 4), DVec3::X * (-48.0 / 1.5f64.powi(5)), 1e-13);
}

#[test]
fn a_cusp_has_no_curvature() {
    assert_eq!(Curve::bezier(planar(&[(0.0, 0.0), (0.0, 0.0), (1.0, 1.0)])).unwrap().curvature(0.0), None);
}

#[test]
fn a_basis_function_on_uneven_unclamped_knots_is_its_three_polynomials() {
    let knots = Knots::new(2, [-2.0, -1.0, 0.0, 3.0, 4.0, 6.0, 7.0, 9.0]).unwrap();
    let curve = Curve::new(knots, [0.0, 0.0, 1.0, 0.0, 0.0].map(|y| DVec3::Y * y)).unwrap();
    for x in (0..=24).map(|i| f64::from(i) / 4.0) {
        let (value, slope) = match x {
            ..3.0 => (x * x / 12.0, x / 6.0),
            ..4.0 => ((-7.0 * x * x + 48.0 * x - 72.0) / 12.0, (48.0 - 14.0 * x) / 12.0),
            _ => ((6.0 - x) * (6.0 - x) / 6.0, (x - 6.0) / 3.0),
        };
        assert_near(curve.point(x), DVec3::Y * value, 1e-14);
        assert_near(curve.derivative(x, 1), DVec3::Y * slope, 1e-14);
    }
}

#[test]
fn uniform_cubic_spans_have_the_textbook_bezier_points() {
    let points = planar(&[(0.0, 0.0), (6.0, 0.0), (6.0, 6.0), (0.0, 12.0)]);
    let curve = Curve::new(Knots::new(3, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]).unwrap(), points).unwrap();
    let expected = planar(&[(5.0, 1.0), (6.0, 2.0), (6.0, 4.0), (5.0, 6.0)]);
    curve.bezier_segments()[0]
        .points()
        .iter()
        .zip(expected)
        .for_each(|(&found, expected)| assert_near(found, expected, 1e-14));
}

#[test]
fn inserting_a_knot_leaves_a_curve_where_it_is() {
    let knots = Knots::new(2, [0.0, 0.0, 0.0, 1.0, 3.0, 3.0, 3.0]).unwrap();
    let curve = Curve::new(knots, planar(&[(0.0, 0.0), (1.0, 2.0), (3.0, -1.0), (4.0, 1.0)]))
        .unwrap()
        .with_weights([1.0, 3.0, 0.5, 1.0])
        .unwrap();
    let finer = curve.insert_knot(1.0).unwrap().insert_knot(2.5).unwrap();
    assert_eq!(finer.points().len(), 6);
    (0..=30).map(|i| f64::from(i) / 10.0).for_each(|t| assert_near(finer.point(t), curve.point(t), 1e-14));
    assert!(matches!(finer.insert_knot(1.0), Err(SplineError::KnotFull { .. })));
    assert!(matches!(finer.insert_knot(3.5), Err(SplineError::OutsideDomain { .. })));
}

#[test]
fn knot_insertion_and_bezier_extraction_leave_a_surface_where_it_is() {
    for (name, u, v) in [("sphere", 0.3, 1.7), ("unclamped", 3.0, 3.6), ("periodic_wing", 4.0, 0.5)] {
        let whole = surface(name);
        let finer = whole.insert_knot(Direction::U, u).unwrap().insert_knot(Direction::V, v).unwrap();
        places(&whole).for_each(|uv| assert_near(finer.point(uv), whole.point(uv), 1e-14));
    }
    let (wing, local) = (surface("periodic_wing"), DVec2::new(0.3, 0.8));
    assert_eq!(wing.bezier_patches().len(), 6);
    for (patch, start) in wing.bezier_patches().iter().zip(3..) {
        let (found, expected) =
            (patch.point_and_tangents(local), wing.point_and_tangents(local + DVec2::X * f64::from(start)));
        (0..3).for_each(|k| assert_near(found[k], expected[k], 1e-14));
    }
}

#[test]
fn sphere_normals_point_along_the_radius_and_its_curvature_is_one_even_at_the_poles() {
    let sphere = surface("sphere");
    for uv in places(&sphere) {
        assert_near(sphere.normal(uv).unwrap(), sphere.point(uv), 1e-12);
        let curvature = sphere.curvature(uv).unwrap();
        let found = [curvature.gaussian, curvature.mean, curvature.principal[0], curvature.principal[1]];
        assert!(found.iter().all(|value| (value - 1.0).abs() < 1e-7), "{uv}: {curvature:?}");
    }
}

#[test]
fn the_saddle_has_the_derivatives_and_curvatures_of_z_equals_xy() {
    let saddle = surface("saddle");
    for uv in places(&saddle) {
        let DVec2 { x, y } = 2.0 * uv - 1.0;
        let (curvature, stretch) = (saddle.curvature(uv).unwrap(), 1.0 + x * x + y * y);
        assert_near(saddle.derivative(uv, [1, 1]), DVec3::Z * 4.0, 1e-14);
        assert_near(saddle.normal(uv).unwrap(), DVec3::new(-y, -x, 1.0).normalize(), 1e-14);
        assert!((curvature.gaussian + 1.0 / (stretch * stretch)).abs() < 1e-14);
        assert!((curvature.mean - x * y / stretch.powf(1.5)).abs() < 1e-14);
    }
}

#[test]
fn the_teapot_s_poles_have_vertical_normals() {
    let mut poles = 0;
    for surface in built_in("teapot").faces().iter().map(|face| face.surface()) {
        for uv in places(surface).filter(|&uv| surface.point(uv).truncate().length() < 1e-12) {
            // Newell's patches have du × dv pointing inward.
            assert_near(
                surface.normal(uv).unwrap(),
                DVec3::Z * if surface.point(uv).z > 1.0 { -1.0 } else { 1.0 },
                1e-12,
            );
            poles += 1;
        }
    }
    assert_eq!(poles, 8 * 13);
}

#[test]
fn a_cone_s_apex_has_the_normal_of_each_ruling_and_no_curvature() {
    let cone = surface("cone");
    for u in [0.0, 0.4, 2.5] {
        let rim = cone.point(DVec2::new(u, 1.0));
        assert_near(cone.normal(DVec2::new(u, 2.0)).unwrap(), (2.0 * rim + DVec3::Z).normalize(), 1e-12);
        assert_eq!(cone.curvature(DVec2::new(u, 2.0)), None);
    }
}

#[test]
fn a_corner_with_parallel_tangents_has_the_normal_that_its_surroundings_tend_to() {
    let dome = surface("smooth_corners");
    assert_near(dome.normal(DVec2::ZERO).unwrap(), dome.normal(DVec2::splat(1e-6)).unwrap(), 1e-5);
}

#[test]
fn constructors_refuse_what_cannot_be_evaluated() {
    assert!(matches!(Knots::new(1, [0.0, 1.0, 0.5, 2.0]), Err(SplineError::KnotsDecrease { .. })));
    assert!(matches!(Knots::new(1, [0.0, f64::NAN, 1.0, 2.0]), Err(SplineError::KnotNotFinite { index: 1 })));
    assert!(matches!(Knots::new(1, [0.0, 1.0, 1.0, 2.0]), Err(SplineError::EmptyDomain { .. })));
    assert!(matches!(Knots::new(usize::MAX, [0.0, 1.0]), Err(SplineError::TooFewKnots { .. })));
    assert_eq!(Curve::bezier([]), Err(SplineError::NoPoints));
    assert_eq!(Curve::bezier([DVec3::NAN]), Err(SplineError::PointOutOfRange { index: 0 }));
    assert_eq!(Surface::bezier([1, 1], [DVec3::ZERO; 3]), Err(SplineError::PointCount { expected: 4, found: 3 }));
    assert!(matches!(
        Surface::bezier([1, 1], [DVec3::ZERO; 4]).unwrap().with_weights([1.0, 0.0, 1.0, 1.0]),
        Err(SplineError::WeightOutOfRange { index: 1, .. })
    ));
}
