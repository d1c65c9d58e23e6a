//! Seeded random models, each with the shape of its topology.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use glam::DQuat;
use loftsman::spline::{Direction, Knots, Surface};
use loftsman::{DVec2, DVec3};

pub struct Case {
    pub kind: &'static str,
    pub surfaces: Vec<Surface>,
    /// `None` where the surface may touch itself.
    pub euler_characteristic: Option<i64>,
    pub is_closed: bool,
}

/// A surface that can still be changed. Rows are lines of constant v.
#[derive(Clone)]
pub struct Net {
    knots: [Knots; 2],
    rows: Vec<Vec<(DVec3, f64)>>,
}

impl Net {
    fn new(knots: [Knots; 2], mut point: impl FnMut(usize, usize) -> (DVec3, f64)) -> Self {
        let rows =
            (0..knots[1].point_count()).map(|j| (0..knots[0].point_count()).map(|i| point(i, j)).collect()).collect();
        Self { knots, rows }
    }

    pub fn of(surface: &Surface) -> Self {
        let knots = [Direction::U, Direction::V].map(|direction| surface.knots(direction).clone());
        let width = knots[0].point_count();
        Self::new(knots, |i, j| {
            (surface.points()[j * width + i], surface.weights().map_or(1.0, |weights| weights[j * width + i]))
        })
    }

    pub fn surface(&self) -> Surface {
        let (points, weights): (Vec<_>, Vec<_>) = self.rows.iter().flatten().copied().unzip();
        Surface::new(self.knots[0].clone(), self.knots[1].clone(), points).unwrap().with_weights(weights).unwrap()
    }

    pub fn mapped(mut self, map: impl Fn(DVec3) -> DVec3) -> Self {
        self.rows.iter_mut().flatten().for_each(|point| point.0 = map(point.0));
        self
    }

    fn transposed(&self) -> Self {
        Self::new([self.knots[1].clone(), self.knots[0].clone()], |i, j| self.rows[i][j])
    }

    /// A Bézier patch with v reversed.
    fn reversed(mut self) -> Self {
        self.rows.reverse();
        self
    }

    /// A Bézier patch with the same shape and another pace along v.
    fn repaced(mut self, ratio: f64) -> Self {
        for (j, row) in self.rows.iter_mut().enumerate() {
            row.iter_mut().for_each(|point| point.1 *= ratio.powi(j as i32));
        }
        self
    }
}

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

fn jitter(rng: &mut Rng) -> DVec3 {
    DVec3::new(rng.f64(), rng.f64(), rng.f64()) * 2.0 - 1.0
}

pub fn rotation(rng: &mut Rng) -> DQuat {
    DQuat::from_axis_angle(jitter(rng).normalize(), rng.f64() * TAU)
}

/// Knots with `spans` spans: uneven, at times very short or repeated, and anywhere on the line.
fn knots(rng: &mut Rng, degree: usize, spans: usize, clamped: bool) -> Knots {
    let (mut at, unit) =
        (*rng.choice(&[0.0, 0.0, -3.5, 1000.0]).unwrap(), *rng.choice(&[1.0, 1.0, 1e-3, 40.0]).unwrap());
    let mut values = Vec::new();
    for index in 0..=spans + 2 * degree {
        let is_inner = degree < index && index < spans + degree;
        if index > 0 && (!clamped || (degree < index && index <= spans + degree)) {
            at += unit * if rng.u8(..12) == 0 { 0.01 } else { between(rng, 0.4, 1.6) };
        }
        let repeats = if is_inner && rng.u8(..3) == 0 { rng.usize(1..=degree) } else { 1 };
        values.extend(std::iter::repeat_n(at, repeats));
    }
    Knots::new(degree, values).unwrap()
}

/// Knots for `count` control points that wrap round, the first `degree` of them given again.
fn periodic_knots(degree: usize, count: usize) -> Knots {
    Knots::new(degree, (0..=count + 2 * degree).map(|knot| knot as f64).collect::<Vec<_>>()).unwrap()
}

fn weights(rng: &mut Rng) -> impl Fn(&mut Rng) -> f64 + use<> {
    let spread: f64 = *rng.choice(&[1.0, 1.0, 1.5, 3.0, 20.0]).unwrap();
    move |rng| spread.powf(between(rng, -1.0, 1.0))
}

/// A grid in the plane, shaken by `roughness` times its spacing.
fn sheet(rng: &mut Rng, most_spans: usize, clamped: bool, roughness: f64) -> Net {
    let knots = [(); 2].map(|()| {
        let (degree, spans) = (*rng.choice(&[1, 2, 2, 3, 3, 3, 4, 5, 7]).unwrap(), rng.usize(1..=most_spans));
        knots(rng, degree, spans, clamped)
    });
    let (weight, height) = (weights(rng), *rng.choice(&[0.0, 0.1, 1.0, 1.0, 2.0]).unwrap());
    Net::new(knots, |i, j| {
        (DVec3::new(i as f64, j as f64, 0.0) + jitter(rng) * DVec3::new(roughness, roughness, height), weight(rng))
    })
}

/// A sheet with one to three of its sides collapsed to points.
fn with_poles(rng: &mut Rng) -> Net {
    let mut net = sheet(rng, 2, true, 0.2);
    let collapse = |net: &mut Net, rng: &mut Rng, place: usize| {
        let point = net.rows[0][place.min(net.rows[0].len() - 1)].0;
        let rows = if net.rows.len() > 3 && rng.u8(..5) == 0 { 2 } else { 1 };
        net.rows[..rows].iter_mut().flatten().for_each(|own| own.0 = point);
    };
    let shape = rng.u8(..4);
    collapse(&mut net, rng, usize::from(shape != 0));
    if shape == 0 && net.rows.len() > 2 && net.rows[0].len() > 2 {
        net = net.transposed();
        collapse(&mut net, rng, 0);
    } else if shape == 1 && net.rows.len() > 2 && net.rows[0][0].0 != net.rows[1][0].0 {
        net.rows.reverse();
        collapse(&mut net, rng, 1);
    }
    if rng.bool() { net.transposed() } else { net }
}

/// A sheet in which some points or whole rows repeat their neighbours.
fn with_repeats(rng: &mut Rng) -> Net {
    let mut net = sheet(rng, 3, true, 0.2);
    for _ in 0..rng.u8(1..4) {
        let (j, i) = (rng.usize(1..net.rows.len()), rng.usize(..net.rows[0].len()));
        if net.rows.len() > 4 && rng.bool() {
            net.rows[j] = net.rows[j - 1].clone();
        } else if net.rows[0].len() > 3 {
            net.rows[j][i].0 = net.rows[j - 1][i].0;
        }
        net = net.transposed();
    }
    net
}

/// A lumpy ball with two poles and a seam, or a lumpy ring with two seams.
fn closed(rng: &mut Rng, is_ring: bool) -> Net {
    let (around, degrees, weight) = (rng.usize(4..8), [rng.usize(1..=3), rng.usize(2..=3)], weights(rng));
    let spans = rng.usize(1..=3);
    let along = if is_ring { periodic_knots(degrees[1], spans + 3) } else { knots(rng, degrees[1], spans, true) };
    let rows = if is_ring { spans + 3 } else { along.point_count() };
    let point = |rng: &mut Rng, i: usize, j: usize| {
        let turn = DVec2::from_angle(TAU * i as f64 / around as f64);
        let profile = match (is_ring, j) {
            (true, _) => DVec2::X * 3.0 + DVec2::from_angle(TAU * j as f64 / rows as f64),
            (false, _) if j == 0 || j + 1 == rows => return (DVec3::Z * if j == 0 { -1.0 } else { 1.0 }, weight(rng)),
            (false, _) => DVec2::from_angle(PI * (j as f64 / (rows - 1) as f64 - 0.5)),
        };
        ((turn * profile.x).extend(profile.y) + jitter(rng) * 0.08, weight(rng))
    };
    let points: Vec<Vec<_>> = (0..rows).map(|j| (0..around).map(|i| point(rng, i, j)).collect()).collect();
    Net::new([periodic_knots(degrees[0], around), along], |i, j| points[j % rows][i % around])
}

/// The same shape as loose Bézier patches in any order, which face and run any way, some at another
/// pace and some cut in two.
fn scattered(rng: &mut Rng, net: &Net) -> Vec<Net> {
    let mut patches = Vec::new();
    for mut patch in net.surface().bezier_patches() {
        if rng.u8(..4) == 0 {
            patch =
                patch.insert_knot(*rng.choice(&[Direction::U, Direction::V]).unwrap(), between(rng, 0.2, 0.8)).unwrap();
        }
        for mut part in patch.bezier_patches().iter().map(Net::of) {
            part = if rng.bool() { part.transposed() } else { part };
            part = if rng.bool() { part.reversed() } else { part };
            patches.push(if rng.u8(..6) == 0 { part.repaced(between(rng, 0.6, 1.6)) } else { part });
        }
    }
    rng.shuffle(&mut patches);
    patches
}

pub fn case(rng: &mut Rng) -> Case {
    let (clamped, is_ring) = (rng.bool(), rng.bool());
    let closed_shape = Some(if is_ring { 0 } else { 2 });
    let (kind, nets, euler_characteristic) = match rng.u8(..8) {
        0 => ("patch", vec![sheet(rng, 1, true, 0.3)], Some(1)),
        1 => ("spline", vec![sheet(rng, 4, clamped, 0.3)], Some(1)),
        2 => ("cusps", vec![sheet(rng, 2, clamped, 1.5)], Some(1)),
        3 => ("poles", vec![with_poles(rng)], Some(1)),
        4 => ("repeats", vec![with_repeats(rng)], None),
        5 => ("closed", vec![closed(rng, is_ring)], closed_shape),
        6 => {
            let whole = closed(rng, is_ring);
            ("closed network", scattered(rng, &whole), closed_shape)
        }
        _ => {
            let whole = sheet(rng, 3, clamped, 0.2);
            ("open network", scattered(rng, &whole), Some(1))
        }
    };

    let stretch = if rng.u8(..4) == 0 { jitter(rng).map(|x| 8f64.powf(x)) } else { DVec3::ONE };
    let turn = if rng.u8(..4) == 0 { DQuat::IDENTITY } else { rotation(rng) };
    let scale = if rng.u8(..3) == 0 { 10f64.powf(between(rng, -30.0, 30.0)) } else { 1.0 };
    let offset = if rng.u8(..4) == 0 { jitter(rng) * 10f64.powf(between(rng, 0.0, 6.0)) } else { DVec3::ZERO };
    let surfaces =
        nets.into_iter().map(|net| net.mapped(|point| (turn * (point * stretch) + offset) * scale).surface()).collect();
    Case { kind, surfaces, euler_characteristic, is_closed: kind.starts_with("closed") }
}
