//! Intersections that are known, that are built in on purpose, or that another method finds.

use std::f64::consts::FRAC_1_SQRT_2;

use loftsman::spline::{Curve, Intersections, SplineError};
use loftsman::{DVec2, DVec3};

use crate::curves::{at_share, bezier, circle, monogram, random_curve};

fn parameters(found: &Intersections) -> Vec<[f64; 2]> {
    found.points.iter().map(|point| point.parameters).collect()
}

#[track_caller]
fn assert_are(found: &[[f64; 2]], expected: &[[f64; 2]]) {
    let is_near = |(a, b): (&[f64; 2], &[f64; 2])| DVec2::from(*a).abs_diff_eq((*b).into(), 1e-9);
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?} for {expected:?}");
}

fn mapped(curve: &Curve, map: impl Fn(DVec3) -> DVec3) -> Curve {
    let moved =
        Curve::new(curve.knots().clone(), curve.points().iter().map(|&point| map(point)).collect::<Vec<_>>()).unwrap();
    curve.weights().map_or(moved.clone(), |weights| moved.with_weights(weights).unwrap())
}

/// As they are, turned and moved, very small, very large, and stood upright in space.
fn placements() -> impl Iterator<Item = impl Fn(DVec3) -> DVec3> {
    let all = [
        (0.0, 1.0, 0.0, false),
        (0.7, 1.0, 3.0, false),
        (2.0, 1e-9, 0.0, false),
        (4.0, 1e7, -1e7, false),
        (1.0, 1.0, 1.0, true),
    ];
    all.into_iter().map(|(angle, scale, shift, is_upright)| {
        move |point: DVec3| {
            let DVec2 { x, y } = DVec2::from_angle(angle).rotate(point.truncate()) * scale + shift;
            if is_upright { DVec3::new(x, x / 2.0, y) } else { DVec3::new(x, y, 0.0) }
        }
    })
}

/// In each placement, and with the curves either way round.
#[track_caller]
fn assert_meet(a: &Curve, b: &Curve, expected: &[[f64; 2]]) {
    for place in placements() {
        let (a, b) = (mapped(a, &place), mapped(b, &place));
        let (found, back) = (a.intersections(&b).unwrap(), b.intersections(&a).unwrap());
        assert_are(&parameters(&found), expected);
        let mut swapped: Vec<_> = parameters(&back).into_iter().map(|[t, s]| [s, t]).collect();
        swapped.sort_by(|p, q| if (p[0] - q[0]).abs() < 1e-9 { p[1].total_cmp(&q[1]) } else { p[0].total_cmp(&q[0]) });
        assert_are(&swapped, expected);
        assert!(found.overlaps.is_empty() && back.overlaps.is_empty());
    }
}

fn line(from: (f64, f64), to: (f64, f64)) -> Curve {
    bezier(&[from, to])
}

#[test]
fn the_known_crossings_are_found() {
    let (arch, dip) = (bezier(&[(0.0, 0.0), (1.0, 1.0), (2.0, 0.0)]), bezier(&[(0.0, 2.5), (1.0, -2.0), (2.0, 0.5)]));
    assert_meet(&arch, &dip, &[[0.301_790_869; 2], [0.920_431_353; 2]]);
    let quintic = bezier(&[(-1.0, 0.0), (0.0, 1.0), (1.5, 1.5), (2.5, -1.0), (3.0, 0.0), (2.0, 2.5)]);
    assert_meet(
        &quintic,
        &bezier(&[(0.0, 2.5), (1.0, 2.25), (2.0, 1.5), (1.0, 0.25), (0.0, -0.5)]),
        &[[0.360_076_971, 0.682_906_039]],
    );
    let closed = bezier(&[(-1.0, 0.0), (1.0, 1.5), (2.0, 2.0), (3.0, -1.0), (-1.0, 0.0)]);
    assert_meet(&closed, &bezier(&[(0.0, 2.5), (1.0, 2.0), (2.0, 1.5), (2.5, 0.5), (3.5, 1.0)]), &[]);

    let wave = bezier(&[(0.0, 0.0), (1.0, 10.0), (2.0, -7.0), (3.0, 3.0)]);
    let nine = parameters(&wave.intersections(&bezier(&[(0.0, 0.1), (10.0, 1.1), (-7.0, 2.1), (3.0, 2.9)])).unwrap());
    assert_eq!(nine.len(), 9);
    assert_are(&nine[..1], &[[0.003_398_462, 0.000_340_159]]);
}

#[test]
fn a_curve_meets_itself_at_a_loop_but_not_at_a_cusp_or_where_it_closes() {
    let looped = bezier(&[(1.0, 1.0), (1.0, 3.0), (3.0, 3.0), (2.0, 2.0), (1.0, 2.0)]);
    let cusp = bezier(&[(0.0, 0.0), (1.0, 1.0), (0.0, 1.0), (1.0, 0.0)]);
    // x = u³ − u/10⁴ and y = u², for u = 2t − 1: a loop a ten-thousandth of the curve's size.
    let tiny = bezier(&[
        (-1.0 + 1e-4, 1.0),
        (1.0 + 1e-4 / 3.0, -1.0 / 3.0),
        (-1.0 - 1e-4 / 3.0, -1.0 / 3.0),
        (1.0 - 1e-4, 1.0),
    ]);
    let at_rest = bezier(&[(0.0, 0.0), (0.0, 0.0), (0.0, 0.0), (1.0, 2.0), (2.0, 0.0), (2.0, 0.0)]);
    let known = [
        (looped, vec![[0.167_217_711, 0.937_218_199]]),
        (tiny, vec![[0.495, 0.505]]),
        (cusp, vec![]),
        (circle(), vec![]),
        (at_rest, vec![]),
    ];
    for (curve, expected) in known {
        for place in placements() {
            let found = mapped(&curve, place).self_intersections().unwrap();
            assert_are(&parameters(&found), &expected);
            assert!(found.overlaps.is_empty());
        }
    }
    let retraced = bezier(&[(0.0, 0.0), (1.0, 2.0), (0.0, 0.0)]).self_intersections().unwrap();
    assert!(
        retraced.points.is_empty() && retraced.overlaps.len() == 1 && retraced.overlaps[0][0].parameters == [0.0, 1.0]
    );
}

/// The graph of xᵐ for x from −1 to 2.
fn power(m: i32) -> Curve {
    bezier(
        &(0..=m)
            .map(|i| (3.0 * f64::from(i) / f64::from(m) - 1.0, (-1f64).powi(m - i) * 2f64.powi(i)))
            .collect::<Vec<_>>(),
    )
}

#[test]
fn a_tangency_of_any_order_is_found_once_and_exactly() {
    for m in 2..=6 {
        assert_meet(&power(m), &line((-1.0, 0.0), (3.0, 0.0)), &[[1.0 / 3.0, 0.25]]);
        assert!(power(m).intersections(&line((-1.0, 0.0), (3.0, 0.0))).unwrap().points[0].is_tangent);
    }
    let arch = bezier(&[(0.0, 0.0), (1.0, 2.0), (2.0, 0.0)]);
    assert_meet(&arch, &bezier(&[(0.0, 2.0), (1.0, 0.0), (2.0, 2.0)]), &[[0.5, 0.5]]);
    assert_meet(&arch, &line((0.0, 1.0 + 1e-10), (2.0, 1.0 + 1e-10)), &[]);
    assert_meet(&arch, &line((0.0, 1.0 - 1e-8), (2.0, 1.0 - 1e-8)), &[[0.5 - 5e-5; 2], [0.5 + 5e-5; 2]]);
    // Circles that touch, and a parabola with the circle's own curvature at its vertex.
    assert_meet(
        &circle(),
        &mapped(&circle(), |point| point + DVec3::new(2.0, 2.0, 0.0) * FRAC_1_SQRT_2),
        &[[0.5, 2.5]],
    );
    assert_meet(&circle(), &bezier(&[(-1.0, 0.5), (0.0, 1.5), (1.0, 0.5)]), &[[1.0, 0.5]]);
}

#[test]
fn lines_ends_and_points_get_right_answers() {
    let level = line((0.0, 0.0), (4.0, 0.0));
    assert_meet(&level, &line((1.0, -1.0), (1.0, 3.0)), &[[0.25, 0.25]]);
    assert_meet(&level, &line((0.0, 1.0), (4.0, 1.0)), &[]);
    assert_meet(&level, &line((5.0, 0.0), (6.0, 0.0)), &[]);
    assert_meet(&level, &line((4.0, 0.0), (6.0, 0.0)), &[[1.0, 0.0]]);
    assert_meet(&level, &line((3.0, 2.0), (3.0, 0.0)), &[[0.75, 1.0]]);
    assert_meet(&level, &bezier(&[(1.0, 0.0)]), &[[0.25, 0.0]]);
    assert_meet(&level, &bezier(&[(0.0, 0.0), (1.0, 2.0), (3.0, 2.0), (4.0, 0.0)]), &[[0.0, 0.0], [1.0, 1.0]]);
    assert_meet(&level, &bezier(&[(1.0, 0.0), (2.0, 0.0), (3.0, 0.0), (4.0, 1.0)]), &[[0.25, 0.0]]);
    assert_meet(&level, &bezier(&[(2.0, 0.0), (2.0, 0.0), (2.0, 0.0), (3.0, 1.0)]), &[[0.5, 0.0]]);
    assert_meet(&circle(), &line((0.0, 0.0), (2.0, 0.0)), &[[0.0, 0.5]]);
    let [before, after] = monogram().split(0.9).unwrap().map(|part| part.split(0.5).unwrap());
    assert_meet(&before[1].split(0.9).unwrap()[1], &after[0], &[[1.0, 0.0]]);
    let twisted = Curve::bezier([DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z]).unwrap();
    assert_eq!(twisted.intersections(&level), Err(SplineError::NotPlanar));
}

#[test]
fn parts_of_one_curve_overlap_along_just_their_common_stretch() {
    let found = line((0.0, 0.0), (4.0, 0.0)).intersections(&line((6.0, 0.0), (2.0, 0.0))).unwrap();
    assert_are(&found.overlaps[0].map(|end| end.parameters), &[[0.5, 1.0], [1.0, 0.5]]);
    let found = circle().intersections(&circle()).unwrap();
    assert!(found.points.is_empty() && found.overlaps.len() == 1, "{found:?}");

    let mut rng = fastrand::Rng::with_seed(8);
    for _ in 0..150 {
        let curve = random_curve(&mut rng, 0.0);
        let [from, to] = [0.1 + 0.3 * rng.f64(), 0.6 + 0.3 * rng.f64()].map(|share| at_share(&curve, share));
        let (first, second) = (curve.split(to).unwrap()[0].clone(), curve.split(from).unwrap()[1].elevate());
        let found = first.intersections(&second).unwrap();
        assert_eq!(found.overlaps.len(), 1, "{found:?} of {curve:?}");
        let ends = found.overlaps[0].map(|end| end.point);
        assert!(ends[0].abs_diff_eq(curve.point(from), 1e-9) && ends[1].abs_diff_eq(curve.point(to), 1e-9));
        // Beside that, they meet only where the curve has a loop.
        let loops = curve.self_intersections().unwrap().points;
        assert!(
            found.points.iter().all(|found| loops.iter().any(|own| own.point.abs_diff_eq(found.point, 1e-9))),
            "{found:?} of {curve:?}"
        );
    }
}

/// Crossings of fine polylines, each then pinned down by the secant method on ever shorter chords.
fn by_polylines(a: &Curve, b: &Curve) -> Vec<DVec2> {
    let place = |curve: &Curve, t: f64| curve.point_by_bernstein(t).truncate();
    let shares = |[p, q]: [DVec2; 2], [r, s]: [DVec2; 2]| {
        DVec2::new((r - p).perp_dot(s - r), (r - p).perp_dot(q - p)) / (q - p).perp_dot(s - r)
    };
    let [ours, theirs] = [a, b].map(|curve| {
        (0..=360).map(|step| at_share(curve, f64::from(step) / 360.0)).map(|t| (t, place(curve, t))).collect::<Vec<_>>()
    });
    let mut found = Vec::new();
    for (&[(s, p), (s1, q)], &[(t, r), (t1, u)]) in
        ours.array_windows().flat_map(|leg| theirs.array_windows().map(move |other| (leg, other)))
    {
        let within = shares([p, q], [r, u]);
        if within.min_element() > 0.0 && within.max_element() < 1.0 {
            let refine = |at: DVec2, _| {
                at + 1e-7 * shares([0.0, 1e-7].map(|h| place(a, at.x + h)), [0.0, 1e-7].map(|h| place(b, at.y + h)))
            };
            let at = (0..8).fold(DVec2::new(s, t) + within * DVec2::new(s1 - s, t1 - t), refine);
            let is_inside = (at_share(a, 0.0)..at_share(a, 1.0)).contains(&at.x)
                && (at_share(b, 0.0)..at_share(b, 1.0)).contains(&at.y);
            found.extend((is_inside && place(a, at.x).distance(place(b, at.y)) < 1e-14).then_some(at));
        }
    }
    found
}

#[test]
fn random_pairs_agree_with_the_crossings_of_polylines() {
    let (mut rng, mut counts) = (fastrand::Rng::with_seed(9), [0, 0]);
    for round in 0..900 {
        let mut make = || match round % 3 {
            0 => bezier(&[(); 4].map(|()| (rng.f64(), rng.f64()))),
            _ => random_curve(&mut rng, 0.0),
        };
        let (a, other, is_alone) = (make(), make(), round % 5 == 0);
        let (b, found) = if is_alone { (&a, a.self_intersections()) } else { (&other, a.intersections(&other)) };
        let found: Vec<DVec2> = parameters(&found.unwrap()).into_iter().map(Into::into).collect();
        for (index, at) in found.iter().enumerate() {
            assert!(a.point_by_bernstein(at.x).abs_diff_eq(b.point_by_bernstein(at.y), 1e-12), "round {round}");
            assert!(
                found[..index].iter().all(|before| before.x <= at.x && before.distance(*at) > 1e-7),
                "round {round}: {found:?}"
            );
        }
        let expected: Vec<_> = by_polylines(&a, b).into_iter().filter(|at| !is_alone || at.x + 1e-3 < at.y).collect();
        assert!(
            expected.iter().all(|at| found.iter().any(|own| own.abs_diff_eq(*at, 1e-9))),
            "round {round}: {found:?} for {expected:?}"
        );
        counts = [counts[0] + found.len(), counts[1] + expected.len()];
    }
    // Polylines miss a few, where curves barely cross.
    assert!(counts[1] > 800 && counts[0] < counts[1] + counts[1] / 50, "{counts:?}");
}

#[test]
fn a_random_curve_touches_its_mirror_image_in_a_tangent() {
    let mut rng = fastrand::Rng::with_seed(10);
    for round in 0..300 {
        let curve = random_curve(&mut rng, 0.0);
        let t = at_share(&curve, 0.05 + 0.9 * rng.f64());
        if curve.curvature(t).unwrap() > 0.05 {
            let (point, tangent) = curve.point_and_tangent(t);
            let mirrored = mapped(&curve, |other| other - 2.0 * (other - point).reject_from(tangent));
            let found = curve.intersections(&mirrored).unwrap().points;
            let near: Vec<_> =
                found.iter().filter(|found| DVec2::from(found.parameters).abs_diff_eq(DVec2::splat(t), 1e-5)).collect();
            assert!(near.len() == 1 && near[0].is_tangent, "round {round}: {found:?} at {t}");
            assert_are(&[near[0].parameters], &[[t, t]]);
        }
    }
}
