//! Bézier curves in the plane, as the search takes them: plain cubics on the stack, and all others.

use glam::{DVec2, DVec3};
use loftsman_space::Plane;

use crate::curve::piece::Piece;
use crate::{Local, bezier};

pub(super) trait Net: Sized {
    /// At least two.
    fn points(&self) -> &[DVec2];

    fn halves(&self) -> [Self; 2];

    fn point_and_tangent(&self, t: f64) -> (DVec2, DVec2);

    #[inline(always)]
    fn ends(&self) -> [DVec2; 2] {
        [self.points()[0], self.points()[self.points().len() - 1]]
    }
}

pub(super) struct Cubic(pub [DVec2; 4]);

impl Cubic {
    /// `None` if the piece has weights or a higher degree.
    pub fn new(piece: &Piece, plane: Plane) -> Option<Self> {
        if piece.net.len() > 4 || piece.net.iter().any(|point| point.w != piece.net[0].w) {
            return None;
        }
        let mut points: Local<_> = piece.hull().map(|point| plane.flatten(point)).collect();
        while points.len() < 4 {
            points = bezier::elevated(&points);
        }
        points[..].try_into().ok().map(Self)
    }
}

impl Net for Cubic {
    #[inline(always)]
    fn points(&self) -> &[DVec2] {
        &self.0
    }

    #[inline(always)]
    fn halves(&self) -> [Self; 2] {
        let ([a, b, c, d], mean) = (self.0, |p: DVec2, q: DVec2| (p + q) * 0.5);
        let (ab, bc, cd) = (mean(a, b), mean(b, c), mean(c, d));
        let (abc, bcd) = (mean(ab, bc), mean(bc, cd));
        [Self([a, ab, abc, mean(abc, bcd)]), Self([mean(abc, bcd), bcd, cd, d])]
    }

    #[inline(always)]
    fn point_and_tangent(&self, t: f64) -> (DVec2, DVec2) {
        bezier::value_and_slope(&self.0, t)
    }
}

pub(super) struct Weighted {
    homogeneous: Local<DVec3>,
    points: Local<DVec2>,
}

impl Weighted {
    pub fn new(piece: &Piece, plane: Plane) -> Self {
        let net: Local<_> = piece.net.iter().map(|point| plane.flatten(point.truncate()).extend(point.w)).collect();
        Self::of(if net.len() == 1 { bezier::elevated(&net) } else { net })
    }

    fn of(homogeneous: Local<DVec3>) -> Self {
        Self { points: homogeneous.iter().map(|point| point.truncate() / point.z).collect(), homogeneous }
    }
}

impl Net for Weighted {
    fn points(&self) -> &[DVec2] {
        &self.points
    }

    fn halves(&self) -> [Self; 2] {
        let mut after = self.homogeneous.clone();
        [bezier::split_off_start(&mut after, 0.5), after].map(Self::of)
    }

    fn point_and_tangent(&self, t: f64) -> (DVec2, DVec2) {
        let (value, slope) = bezier::value_and_slope(&self.homogeneous, t);
        let point = value.truncate() / value.z;
        (point, (slope.truncate() - point * slope.z) / value.z)
    }
}
