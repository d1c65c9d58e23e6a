use std::f64::consts::TAU;

use fastrand::Rng;

use super::*;
use crate::{segments_cross, work};

/// Points, each with the next one round its loop.
#[derive(Debug, Default)]
struct Loops {
    points: Vec<DVec2>,
    next: Vec<usize>,
}

impl Loops {
    fn add(&mut self, points: impl IntoIterator<Item = DVec2>) {
        let first = self.points.len();
        self.points.extend(points);
        self.next.extend((first + 1..self.points.len()).chain([first]));
    }

    /// On a coarse grid, points repeat and lie on sides, and sides overlap.
    fn on_grid(rng: &mut Rng, most_points: usize) -> Self {
        let mut loops = Self::default();
        for _ in 0..rng.usize(1..4) {
            let count = rng.usize(2..=most_points);
            loops.add((0..count).map(|_| DVec2::new(rng.u8(0..5).into(), rng.u8(0..5).into()) / 4.0));
        }
        loops
    }

    /// What was exactly in line is then so but for rounding.
    fn turned(mut self, rng: &mut Rng) -> Self {
        let rotation = DVec2::from_angle(rng.f64() * TAU);
        self.points.iter_mut().for_each(|point| *point = rotation.rotate(*point));
        self
    }

    fn sides(&self) -> impl Iterator<Item = [DVec2; 2]> + Clone {
        self.next.iter().enumerate().map(|(from, &to)| [self.points[from], self.points[to]])
    }

    fn winding(&self, at: DVec2) -> i32 {
        (self.sides().map(|[from, to]| (from - at).angle_to(to - at)).sum::<f64>() / TAU).round() as i32
    }

    /// By the conditions that `Triangulated::new` states, tried for every pair.
    fn bound_a_region(&self) -> bool {
        let is_on = |[a, b]: [DVec2; 2], point: DVec2| turn(a, b, point) == 0.0 && (point - a).dot(b - point) > 0.0;
        self.sides().all(|side @ [a, b]| {
            a != b
                && !self.points.iter().any(|&point| is_on(side, point))
                && !self.sides().any(|other| segments_cross(side, other))
                && self.sides().filter(|&other| other == side || other == [b, a]).count() == 1
                && self.winding(a.midpoint(b) + (b - a).perp() * 1e-6) == 1
        })
    }

    fn assert_filled_by(&self, found: &Triangulated) {
        let triangles = found.corners.as_chunks::<3>().0.iter().map(|all| all.map(|at| self.points[at as usize]));
        assert!(triangles.clone().all(|[a, b, c]| turn(a, b, c) > 0.0), "{self:?}");
        let area: f64 = triangles.map(|[a, b, c]| turn(a, b, c)).sum();
        let shoelace: f64 = self.sides().map(|[from, to]| from.perp_dot(to)).sum();
        assert!((area - shoelace).abs() <= 1e-11 * (1.0 + shoelace), "{self:?}");
        let mut sides: Vec<_> = found.sides().collect();
        sides.sort_unstable();
        assert!(sides.iter().map(|ends| ends.map(|end| self.points[end])).eq(self.sides()), "{self:?}");
        for (half, &twin) in found.twins.iter().enumerate().filter(|(_, twin)| **twin != Triangulated::NO_TWIN) {
            assert_eq!(found.corners[twin as usize], found.corners[delaunator::next_halfedge(half)], "{self:?}");
        }
    }
}

fn ring(count: usize, sense: f64, mut radius: impl FnMut() -> f64) -> Vec<DVec2> {
    (0..count).map(|k| DVec2::from_angle(sense * TAU * k as f64 / count as f64) * radius()).collect()
}

#[test]
fn a_jagged_ring_gets_delaunay_triangles_with_just_its_area_and_a_crossed_one_is_refused() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..200 {
        let (mut loops, counts) = (Loops::default(), [rng.usize(12..60), rng.usize(6..30)]);
        loops.add(ring(counts[0], 1.0, || 6.0 + 5.0 * rng.f64()));
        loops.add(ring(counts[1], -1.0, || 0.1 + 5.0 * rng.f64()));
        let found = Triangulated::new(&loops.points, &loops.next).unwrap();
        loops.assert_filled_by(&found);
        assert_eq!(found.corners.len(), 3 * loops.points.len());
        let opposite_angle = |half: usize| {
            let [a, b, c] = [0, 1, 2].map(|k| loops.points[found.corners[half / 3 * 3 + (half + k) % 3] as usize]);
            (a - c).angle_to(b - c)
        };
        for (half, &twin) in found.twins.iter().enumerate().filter(|(_, twin)| **twin != Triangulated::NO_TWIN) {
            assert!(opposite_angle(half) + opposite_angle(twin as usize) <= TAU / 2.0 + 1e-6);
        }

        loops.points[counts[0]] = DVec2::new(20.0, 0.1);
        assert!(Triangulated::new(&loops.points, &loops.next).is_none());
    }
}

#[test]
fn loops_are_triangulated_exactly_when_they_bound_a_region() {
    let (mut rng, mut touching) = (Rng::with_seed(2), 0);
    for _ in 0..100_000 {
        let loops = Loops::on_grid(&mut rng, 4);
        let found = Triangulated::new(&loops.points, &loops.next);
        assert_eq!(found.is_some(), loops.bound_a_region(), "{loops:?}");
        if let Some(found) = found {
            loops.assert_filled_by(&found);
            touching += usize::from(found.has_repeats);
        }
    }
    assert!(touching > 20, "{touching}");
}

#[test]
fn points_in_line_or_a_rounding_apart_are_all_used() {
    let mut rng = Rng::with_seed(3);
    for round in 0..400 {
        let (mut loops, steps) = (Loops::default(), rng.usize(1..12));
        let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
        let along = |k: usize| {
            let (from, to) = (corners[k / steps], corners[(k / steps + 1) % 4]);
            from + (to - from) * ((k % steps) as f64 / steps as f64)
        };
        loops.add((0..4 * steps).map(along));
        let mut inner = DVec2::new(0.25, 0.5);
        for _ in 0..10 {
            inner = DVec2::new(inner.x.next_up(), if rng.bool() { inner.y.next_up() } else { inner.y });
            loops.points.push(inner);
        }
        let height = 10f64.powi(-rng.i32(0..14));
        loops.points.iter_mut().for_each(|point| point.y *= height);
        let loops = if round % 2 == 0 { loops } else { loops.turned(&mut rng) };
        let found = Triangulated::new(&loops.points, &loops.next).unwrap();
        loops.assert_filled_by(&found);
        let places: std::collections::HashSet<_> = loops.points.iter().map(|at| position_key(at.extend(0.0))).collect();
        assert_eq!(found.corners.len() / 3, 2 * places.len() - 4 * steps - 2);
    }
}

#[test]
fn the_layers_of_any_loops_have_just_those_as_their_boundary() {
    let mut rng = Rng::with_seed(1);
    for round in 0..2000 {
        let loops = Loops::on_grid(&mut rng, 8);
        let loops = if round % 2 == 0 { loops } else { loops.turned(&mut rng) };
        let found = Layers::new(&loops.points, &loops.next, &[], DVec2::ONE).unwrap();
        let mut net = FxHashMap::<_, i32>::default();
        let mut add = |from: usize, to: usize, count: i32| {
            *net.entry([from.min(to), from.max(to)]).or_default() += if from < to { count } else { -count }
        };
        for [a, b, c] in found.all_triangles() {
            [[a, b], [b, c], [c, a]].into_iter().for_each(|[from, to]| add(from, to, 1));
        }
        loops.next.iter().enumerate().for_each(|(from, &to)| add(from, to, -1));
        assert!(net.values().all(|&count| count == 0), "{loops:?}");
    }
}

#[test]
fn a_filling_covers_once_just_what_any_loops_wind_round() {
    let mut rng = Rng::with_seed(5);
    for round in 0..3000 {
        let mut loops = Loops::on_grid(&mut rng, 8);
        if round % 3 > 0 {
            loops = loops.turned(&mut rng);
        }
        if round % 3 > 1 {
            loops.points.iter_mut().for_each(|point| *point += (DVec2::new(rng.f64(), rng.f64()) - 0.5) * 1e-15);
        }
        let mut sides: Vec<_> = loops.sides().collect();
        rng.shuffle(&mut sides);
        let triangles = fill(sides).unwrap();
        assert!(triangles.iter().all(|&[a, b, c]| turn(a, b, c) > 0.0), "{loops:?}");
        for _ in 0..30 {
            let at = loops.points[rng.usize(..loops.points.len())] + DVec2::new(rng.f64(), rng.f64()) - 0.5;
            let covers = |corners: &&[DVec2; 3]| (0..3).all(|k| turn(corners[k], corners[(k + 1) % 3], at) > 0.0);
            assert_eq!(triangles.iter().filter(covers).count(), usize::from(loops.winding(at) != 0), "{loops:?}");
        }
    }
}

#[test]
fn outlines_that_coincide_but_for_rounding_get_few_new_points() {
    let (mut rng, mut loops) = (Rng::with_seed(6), Loops::default());
    let corners = ring(5, 1.0, || 1.0);
    for _ in 0..20 {
        let along =
            |k: usize| corners[k / 10].lerp(corners[(k / 10 + 1) % 5], (k % 10) as f64 * (0.1 + 0.01 * rng.f64()));
        loops.add((0..50).map(along));
    }
    let triangles = fill(loops.sides()).unwrap();
    let area: f64 = triangles.iter().map(|&[a, b, c]| turn(a, b, c) / 2.0).sum();
    assert!((area - 2.5 * (TAU / 5.0).sin()).abs() < 1e-12);
    assert!(triangles.len() < 2 * loops.points.len(), "{}", triangles.len());
}

#[test]
fn what_is_not_closed_or_not_finite_is_refused() {
    assert_eq!(fill([]), Some(Vec::new()));
    assert_eq!(fill([[DVec2::ZERO, DVec2::X], [DVec2::X, DVec2::Y]]), None);
    for bad in [f64::NAN, f64::INFINITY, f64::MAX] {
        assert!(Triangulated::new(&[DVec2::ZERO, DVec2::X, DVec2::new(0.0, bad)], &[1, 2, 0]).is_none());
    }
}

#[test]
fn four_times_the_points_take_less_than_seven_times_the_work() {
    let circle = |count: usize| ring(count, 1.0, || 1.0);
    // One long side, with a row of points close above it.
    let strip = |count: usize| {
        let row = (0..count).map(|k| DVec2::new(1.0 - k as f64 / count as f64, 1e-3));
        [DVec2::ZERO, DVec2::X].into_iter().chain(row).collect()
    };
    for shape in [&circle as &dyn Fn(usize) -> Vec<DVec2>, &strip] {
        let [few, many] = [1000, 4000].map(|count| {
            let (mut loops, before) = (Loops::default(), work::steps());
            loops.add(shape(count));
            // A repeated point is too much for `delaunator`.
            loops.points.push(loops.points[0]);
            loops.assert_filled_by(&Triangulated::new(&loops.points, &loops.next).unwrap());
            work::steps() - before
        });
        assert!(many <= 7 * few, "{few} and {many}");
    }
}
