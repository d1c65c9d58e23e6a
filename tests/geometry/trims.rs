//! Trimmed faces, against areas and volumes that are known in closed form.

use std::f64::consts::{PI, TAU};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;
use loftsman::spline::{Curve, Knots, Surface};
use loftsman::{DVec2, DVec3, Face, Loop, Mesh, Method, Model, Options, Shortfall, Tolerance};
use rayon::prelude::*;

use crate::curves::{bezier, circle, planar};
use crate::{case, checks, random};

/// With a negative radius it runs clockwise.
pub fn ring(x: f64, y: f64, radius: f64) -> [Curve; 1] {
    let (unit, place) = (circle(), |point: &DVec3| DVec3::new(x + radius.abs() * point.x, y + radius * point.y, 0.0));
    let moved = Curve::new(unit.knots().clone(), unit.points().iter().map(place).collect::<Vec<_>>());
    [moved.unwrap().with_weights(unit.weights().unwrap()).unwrap()]
}

fn polygon(corners: &[(f64, f64)]) -> Vec<Curve> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| bezier(&[from, to])).collect()
}

/// The unit square, on which u is x and v is y.
pub fn plate() -> Surface {
    Surface::bezier([1, 1], planar(&[(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)])).unwrap()
}

/// The unit circle, drawn up from z = 0 to 2.
pub fn tube() -> Surface {
    let (rim, lift) = (circle(), |z: f64| circle().points().iter().map(|point| point.with_z(z)).collect::<Vec<_>>());
    let wall = Surface::new(rim.knots().clone(), Knots::clamped(1, 2).unwrap(), [lift(0.0), lift(2.0)].concat());
    wall.unwrap().with_weights(rim.weights().unwrap().repeat(2)).unwrap()
}

/// By both methods, each with all that must hold of any mesh.
#[track_caller]
fn meshes(name: &str, faces: impl IntoIterator<Item = Face>, tolerance: f64) -> [Mesh; 2] {
    let model = Model::of_faces(faces);
    [Method::Adaptive, Method::Uniform].map(|method| {
        let mut options = Options::tolerance(tolerance);
        options.method = method;
        let mesh = model.tessellate(&options).unwrap_or_else(|error| panic!("{name}, {method:?}: {error}"));
        let (edges, deviation) = (mesh.edge_report(), model.deviation(&mesh).unwrap());
        let facts =
            format!("{name}, {method:?}: {:?}, {edges:?}, {deviation} of {}", mesh.shortfalls(), mesh.error_bound());
        assert!(
            mesh.shortfalls().is_empty() && deviation <= mesh.error_bound() + 1e-12 && mesh.error_bound() <= tolerance,
            "{facts}"
        );
        assert!(edges.misoriented + edges.non_manifold + checks::zero_area_triangles(&mesh) == 0, "{facts}");
        assert!(method == Method::Uniform || checks::folded_triangles(&mesh, tolerance) == 0, "{facts}");
        mesh
    })
}

#[test]
fn one_span_of_a_trim_crosses_a_thousand_knot_lines() {
    // Parabolic ripples along a strip, whose slope runs evenly between −1 and 1 in each span.
    const SPANS: u32 = 1000;
    let step = 1.0 / f64::from(SPANS);
    let knots = Knots::new(2, (0..SPANS + 5).map(|k| (f64::from(k) - 2.0) / f64::from(SPANS)).collect::<Vec<_>>());
    let point = |k: u32, y: f64| DVec3::new((f64::from(k) - 0.5) * step, y, f64::from(k % 2) * step);
    let net: Vec<_> = [0.0, 0.01].into_iter().flat_map(|y| (0..SPANS + 2).map(move |k| point(k, y))).collect();
    let ripples = Surface::new(knots.unwrap(), Knots::clamped(1, 2).unwrap(), net).unwrap();
    let half = Face::trimmed(ripples, [Loop::outer(polygon(&[(0.0, 0.0), (1.0, 0.0), (1.0, 1.0)]))]);
    let area = 0.01 * (2f64.sqrt() + 1f64.asinh()) / 4.0;
    let (model, tolerance) = (Model::of_faces([half]), step / 100.0);
    let mesh = model.tessellate(&Options::tolerance(tolerance)).unwrap();
    assert!(mesh.shortfalls().is_empty(), "{:?}", mesh.shortfalls());
    assert!(model.deviation(&mesh).unwrap() <= tolerance);
    assert!((mesh.area() / area - 1.0).abs() < 0.01, "{} for {area}", mesh.area());
}

#[test]
fn plates_have_their_known_areas() {
    let (disc, square) =
        (|radius: f64| PI * radius * radius, polygon(&[(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)]));
    let lens = 0.04 * (2.0 * PI / 3.0 - 3f64.sqrt() / 2.0);
    let gapped = [
        bezier(&[(0.2, 0.2), (0.8, 0.200_01)]),
        bezier(&[(0.5, 0.8), (0.800_02, 0.2)]),
        bezier(&[(0.5, 0.800_01), (0.199_99, 0.2)]),
    ];
    let cell = |k: u32| Loop::hole(ring(0.05 + 0.1 * f64::from(k % 10), 0.05 + 0.1 * f64::from(k / 10), 0.049));
    let known = [
        ("a disc", vec![Loop::outer(ring(0.5, 0.5, 0.4))], disc(0.4)),
        (
            "a washer, both clockwise",
            vec![Loop::outer(ring(0.5, 0.5, -0.4)), Loop::hole(ring(0.5, 0.5, -0.39))],
            disc(0.4) - disc(0.39),
        ),
        ("the domain as a loop", vec![Loop::outer(square), Loop::hole(ring(0.5, 0.5, 0.2))], 1.0 - disc(0.2)),
        ("touching all four sides", vec![Loop::hole(ring(0.5, 0.5, 0.5))], 1.0 - disc(0.5)),
        (
            "touching each other",
            vec![Loop::hole(ring(0.3, 0.3, 0.1)), Loop::hole(ring(0.48, 0.54, 0.2))],
            1.0 - disc(0.1) - disc(0.2),
        ),
        (
            "touching from inside",
            vec![Loop::outer(ring(0.5, 0.5, 0.4)), Loop::hole(ring(0.56, 0.58, 0.3))],
            disc(0.4) - disc(0.3),
        ),
        (
            "overlapping",
            vec![Loop::hole(ring(0.4, 0.5, 0.2)), Loop::hole(ring(0.6, 0.5, 0.2))],
            1.0 - 2.0 * disc(0.2) + lens,
        ),
        (
            "over a side and a corner",
            vec![Loop::hole(ring(0.0, 0.5, 0.2)), Loop::hole(ring(1.0, 1.0, 0.3))],
            1.0 - disc(0.2) / 2.0 - disc(0.3) / 4.0,
        ),
        ("along a side", vec![Loop::hole(polygon(&[(0.2, 1e-8), (0.6, -1e-8), (0.6, 0.5), (0.2, 0.5)]))], 0.8),
        (
            "sharing a side",
            vec![
                Loop::hole(polygon(&[(0.2, 0.2), (0.8, 0.2), (0.8, 0.8)])),
                Loop::hole(polygon(&[(0.2, 0.2), (0.6, 0.6), (0.2, 0.6)])),
            ],
            0.74,
        ),
        (
            "an island",
            vec![Loop::outer(ring(0.5, 0.5, 0.45)), Loop::hole(ring(0.5, 0.5, 0.3)), Loop::outer(ring(0.5, 0.5, 0.1))],
            disc(0.45) - disc(0.3) + disc(0.1),
        ),
        ("gaps, and a part the wrong way round", vec![Loop::outer(gapped)], 0.18),
        ("a hundred holes", (0..100).map(cell).collect(), 1.0 - 100.0 * disc(0.049)),
    ];
    known.into_par_iter().for_each(|(name, loops, area)| {
        let (length, tolerance): (f64, _) = (loops.iter().flat_map(Loop::curves).map(Curve::length).sum(), 2e-4);
        for mesh in meshes(name, [Face::trimmed(plate(), loops)], tolerance) {
            assert!((mesh.area() - area).abs() <= length * tolerance, "{name}: {} for {area}", mesh.area());
        }
    });
}

#[test]
fn a_round_plate_takes_the_fewest_triangles_and_a_tiny_hole_stays_open() {
    let [disc, _] = meshes("a disc", [Face::trimmed(plate(), [Loop::outer(ring(0.5, 0.5, 0.4))])], 1e-4);
    let fewest = TAU / (2.0 * (1.0 - 1e-4 / 0.4f64).acos()) - 2.0;
    assert!((disc.triangles().len() as f64) < 1.1 * fewest, "{} for {fewest}", disc.triangles().len());
    for radius in [1e-3, 1e-5] {
        for mesh in meshes("a tiny hole", [Face::trimmed(plate(), [Loop::hole(ring(0.37, 0.61, radius))])], 1e-2) {
            assert_eq!(checks::euler_characteristic(&mesh), 0);
        }
    }
}

#[test]
fn curved_faces_have_their_known_areas() {
    let sphere = case("sphere").faces()[0].surface().clone();
    let [low, high] = sphere.domain();
    let at = |corners: [(f64, f64); 4]| polygon(&corners.map(|(u, v)| (low + (high - low) * DVec2::new(u, v)).into()));
    // A band's area is 2π times its height, and a lune's is its share of the turn.
    let height = |v: f64| sphere.point(low + (high - low) * DVec2::new(0.0, v)).z;
    let band = TAU * (height(0.8) - height(0.3)).abs();
    let known = [
        (
            "a band",
            Face::trimmed(sphere.clone(), [Loop::outer(at([(0.0, 0.3), (1.0, 0.3), (1.0, 0.8), (0.0, 0.8)]))]),
            band,
        ),
        (
            "two caps",
            Face::trimmed(sphere.clone(), [Loop::hole(at([(0.0, 0.3), (1.0, 0.3), (1.0, 0.8), (0.0, 0.8)]))]),
            2.0 * TAU - band,
        ),
        (
            "a lune",
            Face::trimmed(sphere.clone(), [Loop::outer(at([(0.125, 0.0), (0.5, 0.0), (0.5, 1.0), (0.125, 1.0)]))]),
            0.375 * 2.0 * TAU,
        ),
        // By symmetry, half of each.
        (
            "from pole to pole",
            Face::trimmed(sphere.clone(), [Loop::outer(at([(0.0, 0.0), (0.25, 0.0), (0.75, 1.0), (0.0, 1.0)]))]),
            TAU,
        ),
        ("a slanted cut", Face::trimmed(tube(), [Loop::outer(polygon(&[(0.0, 0.0), (4.0, 0.0), (4.0, 1.0)]))]), TAU),
    ];
    known.into_par_iter().for_each(|(name, face, area)| {
        for mesh in meshes(name, [face], 1e-3) {
            // A unit sphere shrinks by twice the tolerance, and no rim here is longer than two turns.
            assert!((mesh.area() - area).abs() < (2.0 * area + 2.0 * TAU) * 1e-3, "{name}: {} for {area}", mesh.area());
        }
    });
}

#[test]
fn a_can_of_a_tube_and_two_trimmed_lids_is_closed() {
    let lid = |z: f64, turn: f64, radius: f64| {
        let corners = [(-2.0, -2.0), (2.0, -2.0), (-2.0, 2.0), (2.0, 2.0)]
            .map(|xy| DVec2::from_angle(turn).rotate(xy.into()).extend(z));
        Face::trimmed(Surface::bezier([1, 1], corners).unwrap(), [Loop::outer(ring(0.5, 0.5, radius))])
    };
    // The window in the wall is filled by a face of its own.
    let window = ring(1.7, 0.5, 0.3);
    let faces = [
        lid(0.0, 0.0, 0.25),
        Face::trimmed(tube(), [Loop::hole(window.clone())]),
        Face::trimmed(tube(), [Loop::outer(window)]),
        lid(2.0, 0.4, -0.25),
    ];
    let model = Model::of_faces(faces.clone());
    assert!(model.free_edges() == 0 && model.bounds().max.abs_diff_eq(DVec3::new(1.0, 1.0, 2.0), 1e-6));
    for mesh in meshes("a can", faces, 1e-3) {
        assert_eq!((mesh.edge_report().open, checks::euler_characteristic(&mesh)), (0, 2));
        assert!((checks::volume(&mesh) / TAU - 1.0).abs() < 2e-3);
    }
}

#[test]
fn a_face_that_is_trimmed_to_nothing_is_named() {
    let faces = [Face::trimmed(plate(), [Loop::outer(ring(3.0, 3.0, 0.5))]), Face::from(tube())];
    let mesh = Model::of_faces(faces).tessellate(&Options::default()).unwrap();
    assert!(
        matches!(mesh.shortfalls(), [Shortfall::SkippedFace { face: 0, reason, .. }] if reason.contains("leave nothing"))
    );
}

/// How many seeds were drawn, and for how many of them the parted face was meshed.
static DRAWN: AtomicUsize = AtomicUsize::new(0);
static TRIED: AtomicUsize = AtomicUsize::new(0);

/// A random face is parted by a random loop into two, which must mesh as the whole does.
fn broken_promises(seed: u64) -> Option<String> {
    DRAWN.fetch_add(1, Relaxed);
    let rng = &mut Rng::with_seed(seed);
    let case = random::case(rng);
    let (whole, surface) = (Model::new([case.surfaces[0].clone()]), &case.surfaces[0]);
    let ([low, high], count) = (surface.domain(), rng.usize(3..9));
    let (centre, size) = (DVec2::new(rng.f64(), rng.f64()), 0.05 + 0.6 * rng.f64());
    let corner = |k: usize| {
        (low + (high - low) * (centre + DVec2::from_angle(TAU * k as f64 / count as f64) * size * (0.3 + rng.f64())))
            .extend(0.0)
    };
    let (corners, degree): (Vec<_>, _) = ((0..count).map(corner).collect(), rng.usize(1..4));
    let knots = Knots::new(degree, (0..=count + 2 * degree).map(|knot| knot as f64).collect::<Vec<_>>()).unwrap();
    let path = [Curve::new(knots, corners.iter().cycle().take(count + degree).copied().collect::<Vec<_>>()).unwrap()];
    let model =
        Model::of_faces([Loop::outer(path.clone()), Loop::hole(path)].map(|own| Face::trimmed(surface.clone(), [own])));

    let mut options = Options::tolerance(whole.bounds().diagonal() * 10f64.powf(-1.5 - 1.5 * rng.f64()));
    options.method = if rng.u8(..5) == 0 { Method::Uniform } else { Method::Adaptive };
    let name = format!("seed {seed} ({}, {:?})", case.kind, options.method);
    // A large mesh is slow to measure, so it gives way to a coarser one.
    let is_large = |mesh: &Mesh| mesh.triangles().len() >= 20_000;
    let mut baseline = whole.tessellate(&options);
    for _ in 0..3 {
        let Some(large) = baseline.as_ref().ok().filter(|mesh| mesh.shortfalls().is_empty() && is_large(mesh)) else {
            break;
        };
        options.tolerance = large.tolerance().map(|tolerance| Tolerance::Absolute(4.0 * tolerance));
        baseline = whole.tessellate(&options);
    }
    let expected = match baseline {
        Ok(mesh) => mesh,
        Err(error) => return Some(format!("{name}, untrimmed: {error}")),
    };
    // Repeated points can make a part of a face a curve, which must then be named and cannot be meshed.
    if case.kind == "repeats"
        && matches!(expected.shortfalls(), [Shortfall::SkippedFace { .. }])
        && surface.bezier_patches().iter().any(|span| span.normal(DVec2::splat(0.5)).is_none())
    {
        return None;
    }
    if !expected.shortfalls().is_empty() || is_large(&expected) {
        return Some(format!(
            "{name}, untrimmed: {} triangles, {:?}",
            expected.triangles().len(),
            expected.shortfalls()
        ));
    }

    TRIED.fetch_add(1, Relaxed);
    let mesh = match model.tessellate(&options) {
        Ok(mesh) => mesh,
        Err(error) => return Some(format!("{name}: {error}")),
    };
    let is_empty_face = |shortfall: &Shortfall| shortfall.to_string().contains("leave nothing");
    let (deviation, rounding) = (
        whole.deviation(&mesh).unwrap(),
        1e-12 * whole.bounds().diagonal() + 8.0 * f64::EPSILON * whole.bounds().centre().length(),
    );
    let is_sound = case.euler_characteristic.is_some();
    let promises = [
        ("no shortfall", mesh.shortfalls().iter().all(is_empty_face)),
        ("the deviation is within the bound", deviation <= mesh.error_bound() + rounding),
        ("no triangle without area", checks::zero_area_triangles(&mesh) == 0),
        ("no crack", !is_sound || checks::euler_characteristic(&mesh) == checks::euler_characteristic(&expected)),
    ];
    let broken: Vec<_> = promises.into_iter().filter(|promise| !promise.1).map(|promise| promise.0).collect();
    let facts = format!(
        "{} triangles, deviation {:.3} of the bound, {:?} {:?}",
        mesh.triangles().len(),
        deviation / mesh.error_bound(),
        mesh.edge_report(),
        mesh.shortfalls()
    );
    (!broken.is_empty()).then(|| format!("{name} breaks {broken:?}: {facts}"))
}

#[test]
fn a_random_face_parted_by_a_random_loop_meshes_as_the_whole() {
    crate::properties::try_seeds("0..120", broken_promises);
    let (drawn, tried) = (DRAWN.load(Relaxed), TRIED.load(Relaxed));
    assert!(drawn - tried <= drawn.div_ceil(20), "only {tried} of {drawn} seeds were tried");
}
