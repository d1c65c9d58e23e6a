//! Tests that the work on large inputs grows about as they do. Steps are counted only with debug assertions.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use loftsman::spline::{Curve, Knots, Surface};
use loftsman::{Face, Loop, Method, Model, Options};

/// Four times the size may take this many times the work. A square law would take sixteen.
const MOST_GROWTH: usize = 7;

/// On a thread of its own, which does all the counting.
fn steps_of(job: impl FnOnce() + Send) -> usize {
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    alone.install(|| {
        job();
        loftsman_space::work::steps()
    })
}

#[track_caller]
fn assert_near_linear(size: usize, job: impl Fn(usize) + Sync) {
    let [small, large] = [size, 4 * size].map(|size| steps_of(|| job(size)));
    assert!(2 * small > size && large < MOST_GROWTH * small, "{small} steps, and then {large}");
}

fn mesh(model: &Model, options: &Options) {
    assert!(model.tessellate(options).unwrap().shortfalls().is_empty());
}

/// Whole numbers from 0, clamped.
fn knots(points: usize, degree: usize) -> Knots {
    let values = (0..=points + degree).map(|index| (index.clamp(degree, points) - degree) as f64);
    Knots::new(degree, values.collect::<Vec<_>>()).unwrap()
}

fn net(counts: [usize; 2], degrees: [usize; 2], point: impl Fn(usize, usize) -> DVec3) -> Surface {
    let points: Vec<_> = (0..counts[0] * counts[1]).map(|index| point(index % counts[0], index / counts[0])).collect();
    Surface::new(knots(counts[0], degrees[0]), knots(counts[1], degrees[1]), points).unwrap()
}

/// Closed, through the point at each of `count` angles.
fn round(count: usize, degree: usize, point: impl Fn(usize, DVec2) -> DVec2) -> Curve {
    let at = |index: usize| point(index, DVec2::from_angle(TAU * index as f64 / count as f64)).extend(0.0);
    Curve::new(knots(count + 1, degree), (0..=count).map(|index| at(index % count)).collect::<Vec<_>>()).unwrap()
}

fn sheet(length: f64, twist: f64) -> Surface {
    net([2, 2], [1, 1], |i, j| DVec3::new(length * i as f64, j as f64, twist * (i * j) as f64))
}

#[test]
fn a_trim_with_many_teeth() {
    assert_near_linear(1500, |count| {
        let teeth = round(count, 1, |index, way| 0.5 + way * if index % 4 > 1 { 0.255 } else { 0.25 });
        let face = Face::trimmed(sheet(1.0, 0.25), vec![Loop::outer(vec![teeth])]);
        mesh(&Model::of_faces([face]), &Options::default());
    });
}

#[test]
fn an_outline_that_is_one_long_spline() {
    assert_near_linear(400, |count| {
        let wave = |index: usize| 0.4 + 2.0 * (index as f64 * TAU / 10.0).sin() / count as f64;
        let outline = round(count, 3, |index, way| 0.5 + way * wave(index));
        let face = Face::trimmed(sheet(1.0, 0.0), vec![Loop::outer(vec![outline])]);
        mesh(&Model::of_faces([face]), &Options::tolerance(0.1 / count as f64));
    });
}

#[test]
fn a_strip_with_a_row_of_holes() {
    for method in [Method::Adaptive, Method::Uniform] {
        assert_near_linear(100, |count| {
            let centre = |hole: usize| DVec2::new(hole as f64 + 0.5, 0.5);
            let hole = |hole| {
                Loop::hole(vec![round(8, 3, |_, way| (centre(hole) + way * 0.3) / DVec2::new(count as f64, 1.0))])
            };
            let face = Face::trimmed(sheet(count as f64, 0.0), (0..count).map(hole));
            let mut options = Options::tolerance(0.01);
            options.method = method;
            mesh(&Model::of_faces([face]), &options);
        });
    }
}

#[test]
fn a_long_edge_beside_many_short_ones() {
    assert_near_linear(300, |count| {
        let long = net([count + 1, 2], [1, 1], |i, j| DVec3::new(i as f64, i as f64 - j as f64, 0.0));
        let short = |first: usize| {
            net([2, 2], [1, 1], move |i, j| {
                DVec3::new(0.0, j as f64, 0.0) + (first + i) as f64 * DVec3::new(1.0, 1.0, 0.0)
            })
        };
        mesh(&Model::new((0..count).map(short).chain([long]).collect::<Vec<_>>()), &Options::tolerance(0.01));
    });
}

#[test]
fn a_needle_with_a_fan_at_its_tip() {
    assert_near_linear(400, |count| {
        let needle = net([4, 2], [3, 1], |i, j| {
            DVec3::new(i as f64, [0.0, 1.0, 1.0, 0.0][i], 0.0) * j as f64 + DVec3::Z * (1000 * j) as f64
        });
        mesh(&Model::new(vec![needle]), &Options::tolerance((count as f64).powi(-2)));
    });
}

#[test]
fn control_points_that_the_shape_does_not_need_cost_no_proofs() {
    let steps = |count: usize| {
        let axis = knots(count, 3);
        let share = |index: usize| -> f64 {
            axis.values()[index + 1..index + 4].iter().sum::<f64>() / 3.0 / (count - 3) as f64
        };
        let hill = |i, j| DVec3::new(share(i), share(j), 0.1 * (5.0 * share(i)).sin() * (4.0 * share(j)).cos());
        steps_of(|| mesh(&Model::new(vec![net([count; 2], [3, 3], hill)]), &Options::tolerance(0.001)))
    };
    let [few, many] = [50, 200].map(steps);
    assert!(many < 2 * few, "{few} steps, and then {many}");
}

#[test]
fn a_second_mesh_of_a_model_costs_only_its_triangles() {
    let text = include_bytes!("../cases/cad/pins.step");
    let (model, fresh) = (loftsman::parse(text, "pins").unwrap(), loftsman::parse(text, "pins").unwrap());
    let options = Options::tolerance(0.1);
    let [first, second] = [(); 2].map(|()| steps_of(|| mesh(&model, &options)));
    assert!(second < first, "{first} steps, and then {second}");
    let finer = Options::tolerance(0.03);
    assert_eq!(model.tessellate(&finer).unwrap().positions(), fresh.tessellate(&finer).unwrap().positions());
}
