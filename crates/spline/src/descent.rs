//! Newton's method for the point of a surface that is locally nearest to a target.

use glam::{BVec2, DVec2, DVec3};

/// Near the foot, the squared distance changes by less than this fraction of rounding, and only the step knows better.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// A point of a surface, as it is seen from the target. Whatever evaluates the surface may keep more in it.
pub trait Probe: Copy {
    /// Its parameters.
    fn uv(&self) -> DVec2;

    /// From the target to the point.
    fn offset(&self) -> DVec3;

    /// The derivatives by u and by v.
    fn tangents(&self) -> [DVec3; 2];

    /// By uu, uv and vv. Without them the steps are Gauss–Newton's, which are as good only near the surface.
    fn second_derivatives(&self) -> Option<[DVec3; 3]> {
        None
    }
}

/// The parameters, and then the offset from the target and the two tangents.
impl Probe for (DVec2, [DVec3; 3]) {
    #[inline(always)]
    fn uv(&self) -> DVec2 {
        self.0
    }

    #[inline(always)]
    fn offset(&self) -> DVec3 {
        self.1[0]
    }

    #[inline(always)]
    fn tangents(&self) -> [DVec3; 2] {
        [self.1[1], self.1[2]]
    }
}

/// Where a local search may go, and when it ends.
#[derive(Clone, Copy)]
pub struct Descent {
    /// The least and the greatest parameters. Where the two are equal, that parameter is fixed.
    pub domain: [DVec2; 2],
    /// For u and for v, whether a step that leaves the domain comes in at its other end.
    pub closed: [bool; 2],
    /// It ends when a step would move the point no farther than this,
    pub precision: f64,
    /// or than this fraction of the distance,
    pub relative_precision: f64,
    /// or when the distance is no more than this,
    pub enough: f64,
    /// or after evaluating the surface so many times.
    pub steps: usize,
}

impl Descent {
    /// In the unit square, until the distance is known to about eight digits.
    pub const DEFAULT: Self = Self {
        domain: [DVec2::ZERO, DVec2::ONE],
        closed: [false; 2],
        precision: 0.0,
        relative_precision: 1e-4,
        enough: 0.0,
        steps: 30,
    };

    /// The parameters, wrapped or clamped into the domain.
    #[inline]
    pub fn inside(&self, uv: DVec2) -> DVec2 {
        let [low, high] = self.domain;
        let wraps = BVec2::from(self.closed) & (uv.cmplt(low) | uv.cmpgt(high));
        let wrapped = if wraps.any() { DVec2::select(wraps, low + (uv - low).rem_euclid(high - low), uv) } else { uv };
        wrapped.max(low).min(high)
    }

    /// From `start` towards the target, with shorter steps where a full one is no better. The result is never farther
    /// from the target than the start, but for rounding.
    #[inline]
    pub fn run<P: Probe>(&self, start: P, mut probe: impl FnMut(DVec2) -> P) -> P {
        let (mut best, mut stride) = (start, 1.0);
        for _ in 0..self.steps {
            let (squared, [du, dv]) = (best.offset().length_squared(), best.tangents());
            if squared <= self.enough * self.enough {
                break;
            }
            let step = self.step(&best) * stride;
            let (uv, moves) = (self.inside(best.uv() + step), (du * step.x + dv * step.y).length_squared());
            let least = self.precision.powi(2).max(self.relative_precision.powi(2) * squared);
            if moves <= least || moves.is_nan() || uv == best.uv() {
                break;
            }
            let trial = probe(uv);
            if trial.offset().length_squared() <= squared * (1.0 + ROUNDING) {
                (best, stride) = (trial, (2.0 * stride).min(1.0));
            } else {
                stride /= 3.0;
            }
        }
        best
    }

    /// To the least value within the domain of the squared distance's quadratic model.
    #[inline(always)]
    fn step(&self, at: &impl Probe) -> DVec2 {
        let (closed, half) = (BVec2::from(self.closed), (self.domain[1] - self.domain[0]) / 2.0);
        let (low, high) = (
            DVec2::select(closed, -half, self.domain[0] - at.uv()),
            DVec2::select(closed, half, self.domain[1] - at.uv()),
        );
        let (offset, [du, dv]) = (at.offset(), at.tangents());
        let (slope, flat) = (DVec2::new(offset.dot(du), offset.dot(dv)), [du.dot(du), du.dot(dv), dv.dot(dv)]);
        let curved = at.second_derivatives().map(|second| [0, 1, 2].map(|k| flat[k] + offset.dot(second[k])));
        // Where the distance is not convex, Newton's step need not lead down.
        let is_convex = |&[uu, mixed, vv]: &[f64; 3]| uu > 0.0 && (low.y == high.y || uu * vv > mixed * mixed);
        let ([uu, mixed, vv], free) = match curved.filter(is_convex) {
            Some(all @ [uu, mixed, vv]) => (
                all,
                DVec2::new(mixed * slope.y - vv * slope.x, mixed * slope.x - uu * slope.y) / (uu * vv - mixed * mixed),
            ),
            None => {
                // The same, in a form that keeps its digits where the tangents are nearly parallel.
                let normal = du.cross(dv);
                (flat, DVec2::new(dv.cross(offset).dot(normal), offset.cross(du).dot(normal)) / normal.length_squared())
            }
        };
        if low.cmple(free).all() && free.cmple(high).all() {
            return free;
        }
        let with_u =
            |u: f64| DVec2::new(u, (-(slope.y + mixed * u) / vv.max(f64::MIN_POSITIVE)).max(low.y).min(high.y));
        let with_v =
            |v: f64| DVec2::new((-(slope.x + mixed * v) / uu.max(f64::MIN_POSITIVE)).max(low.x).min(high.x), v);
        let change = |s: &DVec2| 2.0 * slope.dot(*s) + uu * s.x * s.x + 2.0 * mixed * s.x * s.y + vv * s.y * s.y;
        let sides = [with_u(low.x), with_u(high.x), with_v(low.y), with_v(high.y)];
        sides.into_iter().min_by(|a, b| change(a).total_cmp(&change(b))).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// On the unit cylinder about z, from u = 6 and v = 0.5.
    fn foot(descent: Descent, target: DVec3) -> DVec2 {
        let probe = |uv: DVec2| {
            let radial = DVec2::from_angle(uv.x);
            (uv, [radial.extend(uv.y) - target, radial.perp().extend(0.0), DVec3::Z])
        };
        descent.run(probe(DVec2::new(6.0, 0.5)), probe).uv()
    }

    #[test]
    fn a_search_crosses_a_seam_stops_at_a_side_and_keeps_a_fixed_parameter() {
        let open =
            Descent { domain: [DVec2::ZERO, DVec2::new(TAU, 1.0)], relative_precision: 1e-7, ..Descent::DEFAULT };
        let (closed, beyond_seam) = (Descent { closed: [true, false], ..open }, DVec2::from_angle(0.4) * 1.1);
        assert!(foot(open, beyond_seam.extend(0.25)).abs_diff_eq(DVec2::new(TAU, 0.25), 1e-6));
        assert!(foot(closed, beyond_seam.extend(0.25)).abs_diff_eq(DVec2::new(0.4, 0.25), 1e-6));
        assert!(foot(closed, beyond_seam.extend(3.0)).abs_diff_eq(DVec2::new(0.4, 1.0), 1e-6));
        let along_circle = Descent { domain: closed.domain.map(|corner| corner.with_y(0.5)), ..closed };
        assert!(foot(along_circle, beyond_seam.extend(0.0)).abs_diff_eq(DVec2::new(0.4, 0.5), 1e-6));
    }
}
