//! Prints the times of Loftsman, kurbo, lyon_geom and flo_curves on the same random planar cubics.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use flo_curves::{BezierCurve, BezierCurveFactory, Coord2};
use kurbo::{ParamCurve, Shape};
use loftsman::DVec3;
use loftsman::spline::Curve;

const CURVES: usize = 1000;
const SAMPLES: usize = 64;

/// The contenders take turns this often, and the best time of each counts.
const ROUNDS: usize = 60;

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.store(ALLOCATIONS.load(Relaxed) + 1, Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// A library's name, and a job that returns how many things it made.
type Contender<'a> = (&'a str, &'a dyn Fn() -> usize);

/// Loftsman comes first.
fn race(job: &str, calls: usize, contenders: &[Contender]) {
    let mut best = vec![(f64::INFINITY, 0, 0); contenders.len()];
    for _ in 0..ROUNDS {
        for ((_, run), best) in contenders.iter().zip(&mut best) {
            let (allocations, start) = (ALLOCATIONS.load(Relaxed), Instant::now());
            let made = run();
            *best = (best.0.min(start.elapsed().as_secs_f64()), made, ALLOCATIONS.load(Relaxed) - allocations);
        }
    }
    let fastest_peer = best[1..].iter().map(|best| best.0).fold(f64::INFINITY, f64::min);
    println!("\n{job}: Loftsman takes {:.2} of the fastest peer's time", best[0].0 / fastest_peer);
    for ((name, _), (seconds, made, allocations)) in contenders.iter().zip(best) {
        let [nanoseconds, made, allocations] =
            [1e9 * seconds, made as f64, allocations as f64].map(|total| total / calls as f64);
        println!("  {name:<12}{nanoseconds:>10.1} ns{made:>10.3} results{allocations:>8.2} allocations");
    }
}

fn each_point<C>(curves: &[C], places: &[f64], point: impl Fn(&C, f64) -> [f64; 2]) -> usize {
    let mut points = [[0.0; 2]; SAMPLES];
    for curve in curves {
        points.iter_mut().zip(black_box(places)).for_each(|(to, &t)| *to = point(curve, t));
        black_box(&points);
    }
    curves.len() * SAMPLES
}

/// Counts what `work` hands to its sink.
fn each_vertex<C>(curves: &[C], work: impl Fn(&C, &mut Vec<[f64; 2]>)) -> usize {
    let mut points = Vec::with_capacity(4096);
    let count = |curve| {
        points.clear();
        work(curve, &mut points);
        black_box(&points).len() - 1
    };
    curves.iter().map(count).sum()
}

fn each_pair<C>(curves: &[C], count: impl Fn(&C, &C) -> usize) -> usize {
    curves.windows(2).map(|pair| count(&pair[0], &pair[1])).sum()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let nets: Vec<[(f64, f64); 4]> =
        (0..CURVES).map(|_| [(); 4].map(|()| (1000.0 * rng.f64(), 1000.0 * rng.f64()))).collect();
    let ours: Vec<_> =
        nets.iter().map(|net| Curve::bezier(net.map(|(x, y)| DVec3::new(x, y, 0.0)))).collect::<Result<_, _>>()?;
    let kurbo: Vec<_> = nets.iter().map(|&[a, b, c, d]| kurbo::CubicBez::new(a, b, c, d)).collect();
    let lyon = nets.iter().map(|net| net.map(Into::into));
    let lyon: Vec<_> =
        lyon.map(|[from, ctrl1, ctrl2, to]| lyon_geom::CubicBezierSegment { from, ctrl1, ctrl2, to }).collect();
    let flo = nets.iter().map(|net| net.map(|(x, y)| Coord2(x, y)));
    let flo: Vec<_> = flo.map(|[a, b, c, d]| flo_curves::bezier::Curve::from_points(a, (b, c), d)).collect();

    let rising: Vec<_> = (0..SAMPLES).map(|step| step as f64 / (SAMPLES - 1) as f64).collect();
    race(
        "a point",
        CURVES * SAMPLES,
        &[
            ("Loftsman", &|| each_point(&ours, &rising, |curve, t| curve.point(t).truncate().into())),
            ("kurbo", &|| each_point(&kurbo, &rising, |curve, t| <(f64, f64)>::from(curve.eval(t)).into())),
            ("lyon_geom", &|| each_point(&lyon, &rising, |curve, t| curve.sample(t).into())),
            ("flo_curves", &|| {
                each_point(&flo, &rising, |curve, t| {
                    let Coord2(x, y) = curve.point_at_pos(t);
                    [x, y]
                })
            }),
        ],
    );
    for tolerance in [1.0, 0.1, 0.01] {
        let by_kurbo = |curve: &kurbo::CubicBez, points: &mut Vec<[f64; 2]>| {
            kurbo::flatten(curve.path_elements(0.0), tolerance, |element| {
                points.extend(element.end_point().map(|end| [end.x, end.y]))
            });
        };
        let by_lyon = |curve: &lyon_geom::CubicBezierSegment<f64>, points: &mut Vec<[f64; 2]>| {
            points.push(curve.from.into());
            curve.for_each_flattened(tolerance, &mut |segment| points.push(segment.to.into()));
        };
        let by_ours = |curve: &Curve, points: &mut Vec<[f64; 2]>| {
            _ = curve.flatten_with(tolerance, |_, point| points.push([point.x, point.y]))
        };
        race(
            &format!("flattening to {tolerance}"),
            CURVES,
            &[
                ("Loftsman", &|| each_vertex(&ours, by_ours)),
                ("kurbo", &|| each_vertex(&kurbo, by_kurbo)),
                ("lyon_geom", &|| each_vertex(&lyon, by_lyon)),
            ],
        );
    }
    race(
        "intersecting",
        CURVES - 1,
        &[
            ("Loftsman", &|| each_pair(&ours, |a, b| a.intersections(b).map_or(0, |found| found.points.len()))),
            ("lyon_geom", &|| each_pair(&lyon, |a, b| a.cubic_intersections_t(b).len())),
            ("flo_curves", &|| {
                each_pair(&flo, |a, b| flo_curves::bezier::curve_intersects_curve_clip(a, b, 0.01).len())
            }),
        ],
    );
    Ok(())
}
