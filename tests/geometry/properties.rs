//! The mesher's promises, on random models.
//!
//! `LOFTSMAN_SEEDS=0..20000 cargo test --release --test geometry properties` runs more of them.

use fastrand::Rng;
use loftsman::{DVec2, Method, Model, Options, Shortfall};
use rayon::prelude::*;

use crate::{checks, random};

const QUICK_SEEDS: &str = "0..250";

/// The promises that one seed's model breaks.
fn broken_promises(seed: u64, adjust: fn(&mut Options)) -> Option<String> {
    let rng = &mut Rng::with_seed(seed);
    let case = random::case(rng);
    let model = Model::new(case.surfaces);
    let (bounds, is_adaptive) = (model.bounds(), rng.u8(..5) != 0);
    let tolerance = bounds.diagonal() * 10f64.powf(-1.0 - rng.f64() * if is_adaptive { 2.5 } else { 1.5 });
    let mut options = Options::tolerance(tolerance);
    options.method = if is_adaptive { Method::Adaptive } else { Method::Uniform };
    options.max_edge = (rng.u8(..8) == 0).then(|| bounds.diagonal() * (0.1 + rng.f64()));
    adjust(&mut options);
    if options.off_surface || options.min_angle.is_some() {
        options.method = Method::Adaptive;
    }
    let name = format!(
        "seed {seed} ({}, {:?}, tolerance {:.1e} of the size)",
        case.kind,
        options.method,
        tolerance / bounds.diagonal()
    );
    let mesh = match model.tessellate(&options) {
        Ok(mesh) => mesh,
        Err(error) => return Some(format!("{name}: {error}")),
    };

    // A cusp has no well-shaped triangles.
    let shortfalls: Vec<_> =
        mesh.shortfalls().iter().filter(|missed| !matches!(missed, Shortfall::MinAngle { .. })).collect();

    // Repeated points can make a part of a face a curve, which must then be named and cannot be meshed.
    if case.kind == "repeats" && matches!(shortfalls[..], [Shortfall::SkippedFace { .. }]) {
        let spans = model.faces()[0].surface().bezier_patches();
        let has_area = spans.iter().all(|span| span.normal(DVec2::splat(0.5)).is_some());
        return has_area.then(|| format!("{name}: {:?}", mesh.shortfalls()));
    }

    let (deviation, edges) = (model.deviation(&mesh).unwrap(), mesh.edge_report());
    // The measurement rounds too.
    let rounding = 1e-12 * bounds.diagonal() + 8.0 * f64::EPSILON * bounds.centre().length();
    let longest = checks::corners(&mesh).map(checks::longest_side).fold(0.0, f64::max);
    let promises = [
        ("no shortfall", shortfalls.is_empty()),
        ("the bound is within the tolerance", mesh.error_bound() <= tolerance),
        ("the deviation is within the bound", deviation <= mesh.error_bound() + rounding),
        ("edges are short enough", options.max_edge.is_none_or(|limit| longest <= limit)),
        ("unit normals", checks::has_unit_normals(&mesh)),
        ("no triangle without area", checks::zero_area_triangles(&mesh) == 0),
        ("no fold", !is_adaptive || checks::folded_triangles(&mesh, tolerance) == 0),
        ("no crack", case.euler_characteristic.is_none_or(|expected| checks::euler_characteristic(&mesh) == expected)),
        ("oriented and manifold", case.euler_characteristic.is_none() || edges.misoriented + edges.non_manifold == 0),
        ("closed and outward", !case.is_closed || (edges.open == 0 && checks::volume(&mesh) > 0.0)),
    ];
    let broken: Vec<_> = promises.into_iter().filter(|promise| !promise.1).map(|promise| promise.0).collect();
    let (bound, deviation) = (mesh.error_bound() / tolerance, deviation / tolerance);
    let facts = format!(
        "{} triangles, bound {bound:.4}, deviation {deviation:.4}, {edges:?}, {:?}",
        mesh.triangles().len(),
        mesh.shortfalls()
    );
    (!broken.is_empty()).then(|| format!("{name} breaks {broken:?}: {facts}"))
}

/// On the seeds of `LOFTSMAN_SEEDS`, or else on the `quick` ones.
pub fn try_seeds(quick: &str, broken_promises: fn(u64) -> Option<String>) {
    let seeds = std::env::var("LOFTSMAN_SEEDS").unwrap_or(quick.into());
    let (first, end) = seeds.split_once("..").expect("LOFTSMAN_SEEDS is a range such as 0..1000");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let failures: Vec<_> = seeds.clone().into_par_iter().filter_map(broken_promises).collect();
    assert!(failures.is_empty(), "{} of {} failed:\n{}", failures.len(), seeds.count(), failures.join("\n"));
}

#[test]
fn random_models_keep_every_promise() {
    try_seeds(QUICK_SEEDS, |seed| broken_promises(seed, |_| ()));
}

#[test]
fn and_do_so_off_the_surface() {
    try_seeds("0..100", |seed| broken_promises(seed, |options| options.off_surface = true));
}

#[test]
fn and_do_so_with_a_least_angle() {
    try_seeds("0..40", |seed| broken_promises(seed, |options| options.min_angle = Some(22.0)));
}
