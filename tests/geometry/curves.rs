//! Curves, against answers that are known from mathematics.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use loftsman::DVec3;
use loftsman::spline::{Basis, Continuity, Curve, Interpolant, Knots, Parameters, SplineError};

pub fn planar(points: &[(f64, f64)]) -> Vec<DVec3> {
    points.iter().map(|&(x, y)| DVec3::new(x, y, 0.0)).collect()
}

pub fn bezier(points: &[(f64, f64)]) -> Curve {
    Curve::bezier(planar(points)).unwrap()
}

/// The unit circle, from +x.
pub fn circle() -> Curve {
    let points = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
        .map(|(x, y)| (x.into(), y.into()));
    let knots = Knots::new(2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4].map(f64::from)).unwrap();
    Curve::new(knots, planar(&points))
        .unwrap()
        .with_weights([0, 1, 2, 3, 4, 5, 6, 7, 8].map(|i| [1.0, FRAC_1_SQRT_2][i % 2]))
        .unwrap()
}

pub fn monogram() -> Curve {
    let runs =
        [(0.0, 0.5, 1), (0.0, 5.0, 6), (4.0, 3.75, 1), (0.0, 2.5, 7), (1.5, 0.0, 3), (3.0, 0.0, 3), (3.0, 3.0, 2)];
    let runs = runs.into_iter().chain([(3.0, 4.5, 1), (3.0, 5.0, 2), (5.0, 3.0, 1), (2.0, 3.0, 1)]);
    bezier(&runs.flat_map(|(x, y, count)| vec![(x, y); count]).collect::<Vec<_>>())
}

/// A Bézier curve or a B-spline, clamped or not, with weights or without.
pub fn random_curve(rng: &mut fastrand::Rng, height: f64) -> Curve {
    let degree = rng.usize(1..7);
    let count = degree + 1 + if rng.bool() { 0 } else { rng.usize(1..6) };
    let points: Vec<_> = (0..count).map(|_| DVec3::new(rng.f64(), rng.f64(), height * rng.f64())).collect();
    let uneven = (0..=count + degree).map(|knot| knot as f64 + 0.8 * rng.f64()).collect::<Vec<_>>();
    let knots = if rng.u8(..4) == 0 { Knots::new(degree, uneven) } else { Knots::clamped(degree, count) };
    let (curve, weights) =
        (Curve::new(knots.unwrap(), points).unwrap(), (0..count).map(|_| 0.3 + 3.0 * rng.f64()).collect::<Vec<_>>());
    if rng.u8(..3) == 0 { curve.with_weights(weights).unwrap() } else { curve }
}

pub fn at_share(curve: &Curve, share: f64) -> f64 {
    let [start, end] = curve.knots().domain();
    start * (1.0 - share) + end * share
}

#[track_caller]
fn assert_near(found: &[DVec3], expected: &[(f64, f64)], slack: f64) {
    assert!(
        found.len() == expected.len() && found.iter().zip(planar(expected)).all(|(a, b)| a.abs_diff_eq(b, slack)),
        "{found:?}"
    );
}

#[test]
fn each_method_gives_the_known_points() {
    let known = [
        (
            bezier(&[(0.0, 3.0), (0.0, -2.0), (2.0, 1.0)]),
            vec![(1.0 / 3.0, (2.0 / 9.0, 5.0 / 9.0)), (2.0 / 3.0, (8.0 / 9.0, -1.0 / 9.0))],
            1e-15,
        ),
        (
            bezier(&[(0.0, 3.0), (1.0, -2.0), (4.0, 2.0)]),
            vec![(1.0 / 3.0, (8.0 / 9.0, 2.0 / 3.0)), (2.0 / 3.0, (20.0 / 9.0, 1.0 / 3.0))],
            2e-15,
        ),
        (monogram(), vec![(0.5, (0.643_855_37, 1.648_422_98))], 5e-9),
        (
            bezier(&[(0.0, 3.0), (0.0, -2.0), (2.0, 1.0)]).on_interval([-2.0, 4.0]).unwrap(),
            vec![(0.0, (2.0 / 9.0, 5.0 / 9.0)), (-2.0, (0.0, 3.0))],
            1e-15,
        ),
        // Beyond its ends, (t, t³).
        (
            bezier(&[(0.0, 0.0), (1.0 / 3.0, 0.0), (2.0 / 3.0, 0.0), (1.0, 1.0)]),
            vec![(-2.0, (-2.0, -8.0)), (3.0, (3.0, 27.0)), (1.1, (1.1, 1.331))],
            1e-13,
        ),
    ];
    for (curve, points, slack) in known {
        for (t, point) in points {
            let last_shell = curve.shells(t).pop().unwrap()[0];
            assert_near(
                &[curve.point(t), curve.point_by_casteljau(t), curve.point_by_bernstein(t), last_shell],
                &[point; 4],
                slack,
            );
        }
    }
    let parabola = bezier(&[(-1.0, 1.0), (0.0, -1.0), (1.0, 1.0)]);
    assert_near(&[parabola.derivative(0.5, 1), parabola.derivative(0.5, 2)], &[(2.0, 0.0), (0.0, 8.0)], 0.0);
    assert_near(&parabola.shells(0.25)[1], &[(-0.75, 0.5), (0.25, -0.5)], 0.0);
}

#[test]
fn the_bernstein_sum_keeps_its_digits_at_degree_4000() {
    // The binomials reach 10^1202. These points give (t, t²).
    let point = |i: u32| (f64::from(i) / 4000.0, f64::from(i) * (f64::from(i) - 1.0) / (4000.0 * 3999.0));
    let curve = bezier(&(0..=4000).map(point).collect::<Vec<_>>());
    for t in [0.0, 1e-9, 0.123, 0.5, 0.999, 1.0] {
        assert_near(&[curve.point_by_bernstein(t)], &[(t, t * t)], 1e-14);
    }
}

#[test]
fn subdivision_gives_the_known_nodes() {
    let along = |start: f64, heights: &[f64]| {
        (0..).zip(heights).map(|(i, &y)| (start + 0.5 * f64::from(i), y)).collect::<Vec<_>>()
    };
    let cubic = bezier(&[(0.0, 0.0), (1.0, 4.0), (2.0, 5.0), (3.0, 0.0)]);
    assert_near(&cubic.subdivide(1).unwrap(), &along(0.0, &[0.0, 2.0, 3.25, 3.375, 3.5, 2.5, 0.0]), 0.0);
    let quintic = bezier(&[(1.0, 0.0), (2.0, 4.0), (3.0, 3.0), (4.0, 6.0), (5.0, 4.0), (6.0, 0.0)]);
    assert_near(
        &quintic.subdivide(1).unwrap(),
        &along(1.0, &[0.0, 2.0, 2.75, 3.375, 3.875, 4.0625, 4.25, 4.125, 3.5, 2.0, 0.0]),
        0.0,
    );
    let x = [1.0, 1.203125, 1.3125, 1.328125, 1.25, 1.078125, 0.8125, 0.453125, 0.0];
    let y = [-1.0, -0.046875, 0.8125, 1.578125, 2.25, 2.828125, 3.3125, 3.703125, 4.0];
    let nodes = bezier(&[(1.0, -1.0), (2.0, 3.0), (0.0, 4.0)]).subdivide_on_curve(3).unwrap();
    assert_near(&nodes, &x.into_iter().zip(y).collect::<Vec<_>>(), 0.0);
    assert_eq!(
        (quintic.subdivide(6).unwrap().len(), quintic.subdivide(0).unwrap()),
        (5 * 64 + 1, quintic.points().to_vec())
    );
    assert!(
        [23, 64, u32::MAX]
            .into_iter()
            .all(|depth| matches!(cubic.subdivide(depth), Err(SplineError::TooManyPoints { .. })))
    );
}

#[test]
fn splitting_elevating_and_every_method_leave_a_random_curve_as_it_is() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..300 {
        let (curve, cut) = (random_curve(&mut rng, 1.0), 0.05 + 0.9 * rng.f64());
        let (raised, [before, after]) = (curve.elevate(), curve.split(at_share(&curve, cut)).unwrap());
        assert_eq!(raised.points().len(), curve.points().len() + curve.bezier_segments().len());
        assert_eq!(
            (raised.knots().degree(), before.points().last()),
            (curve.knots().degree() + 1, after.points().first())
        );
        for share in [0.0, rng.f64(), rng.f64(), 1.0] {
            let t = at_share(&curve, share);
            let part = if share < cut {
                before.point(at_share(&before, share / cut))
            } else {
                after.point(at_share(&after, (share - cut) / (1.0 - cut)))
            };
            let all = [raised.point(t), part, curve.point_by_casteljau(t), curve.point_by_bernstein(t)];
            assert!(all.iter().all(|point| point.abs_diff_eq(curve.point(t), 1e-11)), "{all:?} of {curve:?}");
        }
    }
}

#[test]
fn a_polyline_keeps_its_tolerance_with_close_to_the_fewest_segments() {
    let mut rng = fastrand::Rng::with_seed(6);
    let cusp = bezier(&[(0.0, 0.0), (1.0, 1.0), (0.0, 1.0), (1.0, 0.0)]);
    let turning_back = bezier(&[(0.0, 0.0), (3.0, 0.0), (-2.0, 0.0), (1.0, 0.0)]);
    let heavy = bezier(&[(0.0, 0.0), (1.0, 1.0), (2.0, 0.0)]).with_weights([1.0, 1e6, 1.0]).unwrap();
    let closed = bezier(&[(0.0, 0.0), (2.0, 1.0), (-2.0, 1.0), (0.0, 0.0)]);
    let cubics: Vec<_> = (0..100)
        .map(|_| Curve::bezier([(); 4].map(|()| DVec3::new(rng.f64(), rng.f64(), rng.f64()))).unwrap())
        .collect();
    let others: Vec<_> = (0..100).map(|_| random_curve(&mut rng, 1.0)).collect();
    for curve in [cusp, turning_back.clone(), heavy, closed, monogram(), bezier(&[(1.0, 1.0); 4])]
        .into_iter()
        .chain(cubics)
        .chain(others)
    {
        for tolerance in [0.1, 1e-3] {
            let mut vertices = Vec::new();
            curve.flatten_with(tolerance, |t, point| vertices.push((t, point))).unwrap();
            assert_eq!([vertices[0].0, vertices[vertices.len() - 1].0], curve.knots().domain());
            for &[(from, a), (to, b)] in vertices.array_windows() {
                assert!(from < to && b.abs_diff_eq(curve.point_by_casteljau(to), 1e-12));
                for point in (1..20).map(|step| curve.point_by_casteljau(from + (to - from) * f64::from(step) / 20.0)) {
                    let along = ((point - a).dot(b - a) / (b - a).length_squared().max(1e-300)).clamp(0.0, 1.0);
                    assert!(point.distance(a.lerp(b, along)) <= tolerance, "{curve:?}");
                }
            }
        }
    }
    // A chord of the unit circle with this sag spans 2 acos(1 − sag).
    let fewest = TAU / (2.0 * (1.0 - 1e-5f64).acos());
    assert!((circle().flatten(1e-5).unwrap().len() as f64) < 1.06 * fewest);
    assert!(turning_back.flatten(1e-6).unwrap().len() < 12);
    assert_eq!(bezier(&[(0.0, 0.0), (0.1, 0.1), (2.0, 2.0), (3.0, 3.0)]).flatten(1e-9).unwrap().len(), 2);
    assert!([0.0, -1.0, f64::NAN, 1e-17].into_iter().all(|tolerance| circle().flatten(tolerance).is_err()));
}

#[test]
fn hulls_boxes_and_lengths_are_the_known_ones() {
    let parabola = bezier(&[(-1.0, 1.0), (0.0, -1.0), (1.0, 1.0)]);
    assert_near(
        &[parabola.bounds().min, parabola.bounds().max, parabola.control_bounds().min],
        &[(-1.0, 0.0), (1.0, 1.0), (-1.0, -1.0)],
        1e-15,
    );
    let hump = bezier(&[(0.0, 0.0), (1.0, 1.0), (2.0, 0.0), (3.0, 0.0)]);
    assert!((hump.bounds().max.y - 4.0 / 9.0).abs() < 1e-15);
    let lengths = [
        (parabola, 5f64.sqrt() + 2f64.asinh() / 2.0),
        (circle(), TAU),
        // With a cusp: the speed is 3 |1 − 2t| √((1 − 2t)² + 1).
        (bezier(&[(0.0, 0.0), (1.0, 1.0), (0.0, 1.0), (1.0, 0.0)]), 8f64.sqrt() - 1.0),
        (bezier(&[(0.0, 0.0), (2.0, 0.0), (0.0, 0.0)]), 2.0),
        (bezier(&[(0.0, 0.0), (3.0, 4.0), (6.0, 0.0)]).with_weights([1.0, 1e15, 1.0]).unwrap(), 10.0),
    ];
    for (curve, length) in lengths {
        assert!((curve.length() - length).abs() < 1e-11, "{} for {length}", curve.length());
    }
    assert_near(&circle().convex_hull().unwrap(), &[(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)], 0.0);
    assert_near(&bezier(&[(0.0, 0.0), (2.0, 2.0), (1.0, 1.0)]).convex_hull().unwrap(), &[(0.0, 0.0), (2.0, 2.0)], 0.0);
    assert_eq!(Curve::bezier([DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z]).unwrap().convex_hull(), None);
    assert!(circle().is_closed() && !hump.is_closed());
}

#[test]
fn joins_have_their_known_grades_and_can_be_given_any() {
    use Continuity::*;
    let first = bezier(&[(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (2.0, 2.0)]);
    let corner = first.join(&bezier(&[(2.0, 2.0), (3.0, 1.0), (2.0, 2.0), (3.0, 3.0)]));
    assert!(corner.grades == [C0] && (corner.angle.unwrap() - 90.0).abs() < 1e-12);
    assert_eq!(first.join(&bezier(&[(2.0, 2.0), (3.0, 3.0), (2.0, 3.0), (4.0, 1.0)])).grades, [C0, G1, C1]);
    assert_eq!(first.join(&bezier(&[(2.0, 2.0), (2.0, 2.0), (5.0, 5.0), (4.0, 1.0)])).grades, [C0, G1]);
    assert_eq!((first.join(&first).continuity(), first.join(&first).gap), (Gap, 8f64.sqrt()));
    for (t, grades) in [(0.5, &[C0, G1, C1, G2, C2][..]), (0.3, &[C0, G1, G2])] {
        let [before, after] = first.split(t).unwrap();
        assert_eq!(before.join(&after).grades, grades);
    }

    let mut rng = fastrand::Rng::with_seed(7);
    for grade in [C0, G1, C1, G2, C2].repeat(40) {
        let (before, next) = (random_curve(&mut rng, 1.0), random_curve(&mut rng, 1.0));
        let (smoothed, [end, start]) =
            (next.smoothed_after(&before, grade).unwrap(), [at_share(&before, 1.0), at_share(&next, 0.0)]);
        let [ours, theirs] =
            [(&smoothed, start), (&before, end)].map(|(curve, t)| [0, 1, 2].map(|order| curve.derivative(t, order)));
        let bend = |[_, first, second]: [DVec3; 3]| second.reject_from(first) / first.length_squared();
        let (a, b) = match grade {
            G1 => (ours[1].normalize(), theirs[1].normalize()),
            C1 => (ours[1], theirs[1]),
            G2 => (bend(ours), bend(theirs)),
            C2 => (ours[2], theirs[2]),
            _ => (ours[0], theirs[0]),
        };
        assert!(a.distance(b) < 1e-8 * (1.0 + b.length()), "{grade:?}");
        assert!(smoothed.point(at_share(&next, 1.0)).abs_diff_eq(next.point(at_share(&next, 1.0)), 1e-12));
    }
}

#[test]
fn a_single_basis_function_is_its_three_parabolas() {
    let basis = Basis::new(2, [0.0, 3.0, 4.0, 6.0]).unwrap();
    for x in (-4..=28).map(|step| f64::from(step) / 4.0) {
        let expected = match x {
            0.0..3.0 => x * x / 12.0,
            3.0..4.0 => (-7.0 * x * x + 48.0 * x - 72.0) / 12.0,
            4.0..6.0 => (6.0 - x) * (6.0 - x) / 6.0,
            _ => 0.0,
        };
        assert!((basis.values(x)[0] - expected).abs() < 1e-15);
    }
    assert_eq!(basis.supports().collect::<Vec<_>>(), [[0.0, 6.0]]);
    let clamped = Basis::new(2, [0.0, 0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 2.0]).unwrap();
    assert_eq!([clamped.values(0.5), clamped.values(2.0)], [[0.25, 0.5, 0.25, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0, 1.0]]);
    assert_eq!(Basis::new(0, [0.0, 1.0, 2.0]).unwrap().values(1.0), [0.0, 1.0]);
    assert!(
        Basis::new(2, [0.0, 1.0, 2.0]).is_err()
            && Basis::new(1, [0.0, 2.0, 1.0]).is_err()
            && Basis::new(1, [1.0; 3]).is_err()
    );
}

#[test]
fn even_parameters_converge_to_a_semicircle_and_uneven_ones_swing_far_from_it() {
    let uneven = [2, 4, 5, 6, 8, 10, 12, 14, 16, 17, 18, 20, 21, 23, 25].map(f64::from);
    let worst = |count: usize, parameters: Parameters| {
        let angle = |i: usize| PI * i as f64 / (count - 1) as f64;
        let points = planar(&(0..count).map(|i| (angle(i).cos(), angle(i).sin())).collect::<Vec<_>>());
        let interpolant = Interpolant::new(&points[..], &parameters).unwrap();
        let curve = interpolant.to_curve().unwrap();
        for (&t, point) in interpolant.parameters().iter().zip(points) {
            assert!(
                interpolant.point(t.next_up()).abs_diff_eq(point, 1e-10) && curve.point(t).abs_diff_eq(point, 1e-9)
            );
        }
        (0..=200)
            .map(|step| (interpolant.point(at_share(&curve, f64::from(step) / 200.0)).length() - 1.0).abs())
            .fold(0.0, f64::max)
    };
    assert!(
        worst(5, Parameters::Uniform) < 1e-2
            && worst(10, Parameters::Chord) < 1e-6
            && worst(15, Parameters::Uniform) < 1e-11
    );
    assert!(worst(15, Parameters::Given(uneven.into())) > 1.0);

    let points = planar(&[(0.0, 0.0), (4.0, 0.0), (4.0, 9.0), (4.0, 9.0)]);
    assert_eq!(Interpolant::new(&points[..3], &Parameters::Centripetal).unwrap().parameters(), [0.0, 2.0, 5.0]);
    for parameters in [Parameters::Chord, Parameters::Given(vec![0.0, 1.0, 2.0, -0.0])] {
        assert!(matches!(Interpolant::new(&points[..], &parameters), Err(SplineError::RepeatedParameter { .. })));
    }
}
