//! Finds the contacts of two Bézier curves by halving them and pruning on boxes.

use glam::DVec2;
use smallvec::SmallVec;

use super::net::Net;
use super::{Contact, Kind};
use crate::bezier::mix;
use crate::curve::piece::MOST_HALVINGS;

/// A quick search gives up on parts that are still undecided after this many halvings between them.
const QUICK_HALVINGS: usize = 20;

/// Curves that meet at an angle with a lesser sine are left to the thorough search.
pub(super) const CLEAR_SINE: f64 = 1e-5;

const NEWTON_STEPS: usize = 8;

/// After a step this short, the next would be lost in rounding.
const LAST_STEP: f64 = 1e-9;

pub(super) struct Search<'a> {
    noise: f64,
    is_quick: bool,
    contacts: &'a mut SmallVec<[Contact; 10]>,
}

/// A part of a curve, with its parameters and its box.
struct Part<'a, N> {
    net: &'a N,
    range: [f64; 2],
    low: DVec2,
    high: DVec2,
}

impl<'a, N: Net> Part<'a, N> {
    #[inline(always)]
    fn new(net: &'a N, range: [f64; 2]) -> Self {
        let first = net.points()[0];
        let (low, high) = net.points()[1..].iter().fold((first, first), |(low, high), &p| (low.min(p), high.max(p)));
        Self { net, range, low, high }
    }

    fn at(&self, share: f64) -> f64 {
        mix(self.range[0], self.range[1], share)
    }

    /// How far the control points of `other` reach to either side of this part's chord, times its length.
    #[inline(always)]
    fn band(&self, other: &Self) -> [f64; 2] {
        let [start, end] = self.net.ends();
        let sides = other.net.points().iter().map(|&point| (end - start).perp_dot(point - start));
        let widen = |[low, high]: [f64; 2], side: f64| {
            [if side < low { side } else { low }, if side > high { side } else { high }]
        };
        sides.fold([f64::INFINITY, f64::NEG_INFINITY], widen)
    }

    /// Whether `other` is clear of the box that lies along this part's chord.
    #[inline(always)]
    fn is_beside(&self, other: &Self, noise: f64) -> bool {
        let ([ours, theirs], [start, end]) = ([self.band(self), self.band(other)], self.net.ends());
        let slack = noise * (end - start).abs().element_sum();
        theirs[0] > ours[1] + slack || theirs[1] < ours[0] - slack
    }

    /// Whether it is its chord, but for noise. Parts that get here do not turn back.
    fn is_straight(&self, noise: f64) -> bool {
        let ([low, high], [start, end]) = (self.band(self), self.net.ends());
        high - low <= noise / 2.0 * start.distance(end)
    }

    /// The share of its range at which a straight part comes nearest to a point, by bisection,
    /// since it may be at rest anywhere.
    fn share_at(&self, point: DVec2) -> f64 {
        let ([start, end], mut bracket) = (self.net.ends(), [0.0f64, 1.0]);
        let is_past = |other: DVec2| (other - point).dot(end - start) >= 0.0;
        if is_past(start) || (end - point).dot(end - start) <= 0.0 {
            return f64::from(!is_past(start));
        }
        while bracket[1] - bracket[0] > f64::EPSILON && self.at(bracket[0]) != self.at(bracket[1]) {
            let middle = bracket[0].midpoint(bracket[1]);
            bracket[usize::from(is_past(self.net.point_and_tangent(middle).0))] = middle;
        }
        bracket[1]
    }

    fn is_near(&self, point: DVec2, noise: f64) -> bool {
        let [start, end] = self.net.ends();
        let along = (point - start).dot(end - start) / (start.distance_squared(end) + f64::MIN_POSITIVE);
        (point - start).distance((end - start) * along.clamp(0.0, 1.0)) <= noise
    }
}

impl<'a> Search<'a> {
    /// Finds clear crossings, and gives up if there is anything else.
    pub fn quick(noise: f64, contacts: &'a mut SmallVec<[Contact; 10]>) -> Self {
        Self { noise, is_quick: true, contacts }
    }

    /// Finds all contacts of two monotone arcs that do not overlap.
    pub fn thorough(noise: f64, contacts: &'a mut SmallVec<[Contact; 10]>) -> Self {
        Self { noise, is_quick: false, contacts }
    }

    /// Whether it came to an end.
    pub fn run<N: Net>(&mut self, [a, b]: [&N; 2], ranges: [[f64; 2]; 2]) -> bool {
        let (a, b) = (Part::new(a, ranges[0]), Part::new(b, ranges[1]));
        self.are_apart(&a, &b) || self.descend(&a, &b, 0)
    }

    #[inline(always)]
    fn are_apart<N: Net>(&self, a: &Part<N>, b: &Part<N>) -> bool {
        (a.low - b.high).max(b.low - a.high).max_element() > self.noise
            || a.is_beside(b, self.noise)
            || b.is_beside(a, self.noise)
    }

    fn descend<N: Net>(&mut self, a: &Part<N>, b: &Part<N>, halvings: usize) -> bool {
        if cross_at_most_once(a.net.points(), b.net.points())
            && let Some(shares) = self.newton(a.net, b.net)
        {
            self.contacts.push(Contact { at: DVec2::new(a.at(shares.x), b.at(shares.y)), kind: Kind::Crossing });
            return true;
        }
        let mut halves_first = (a.high - a.low).max_element() >= (b.high - b.low).max_element();
        if self.is_quick && halvings == QUICK_HALVINGS {
            return false;
        } else if !self.is_quick {
            let are_straight = [a, b].map(|part| part.is_straight(self.noise));
            if are_straight == [true; 2] || halvings == 4 * MOST_HALVINGS {
                self.touch(a, b);
                return true;
            }
            halves_first = are_straight[1] || halves_first && !are_straight[0];
        }

        let whole = if halves_first { a } else { b };
        let (nets, middle) = (whole.net.halves(), whole.at(0.5));
        [Part::new(&nets[0], [whole.range[0], middle]), Part::new(&nets[1], [middle, whole.range[1]])].iter().all(
            |half| {
                let (a, b) = if halves_first { (half, b) } else { (a, half) };
                self.are_apart(a, b) || self.descend(a, b, halvings + 1)
            },
        )
    }

    /// The shares at which two parts cross at a clear angle, if Newton's method gets there.
    #[inline(always)]
    fn newton<N: Net>(&self, a: &N, b: &N) -> Option<DVec2> {
        let solve =
            |gap: DVec2, u: DVec2, v: DVec2| DVec2::new(gap.perp_dot(v), gap.perp_dot(u)) * u.perp_dot(v).recip();
        let ([a0, a1], [b0, b1]) = (a.ends(), b.ends());
        let (mut shares, mut has_left) = (solve(b0 - a0, a1 - a0, b1 - b0).clamp(DVec2::ZERO, DVec2::ONE), false);
        for _ in 0..NEWTON_STEPS {
            let ((p, u), (q, v)) = (a.point_and_tangent(shares.x), b.point_and_tangent(shares.y));
            let step = solve(q - p, u, v);
            let next = (shares + step).clamp(DVec2::ZERO, DVec2::ONE);
            if step.abs().cmple(DVec2::splat(LAST_STEP)).all() {
                let miss = (q - p) - u * (next.x - shares.x) + v * (next.y - shares.y);
                // Beside the chords, so that a curve at rest does not count as crossing.
                let is_clear =
                    u.perp_dot(v).powi(2) > CLEAR_SINE.powi(2) * a0.distance_squared(a1) * b0.distance_squared(b1);
                return (is_clear && miss.length_squared() <= self.noise * self.noise).then_some(next);
            }
            if next != shares + step && std::mem::replace(&mut has_left, true) {
                break;
            }
            shares = next;
        }
        None
    }

    /// Notes where two straight parts cross, and each end of one that lies on the other.
    fn touch<N: Net>(&mut self, a: &Part<N>, b: &Part<N>) {
        let ([a0, a1], [b0, b1]) = (a.net.ends(), b.net.ends());
        let sides = [a0, a1].map(|end| (b1 - b0).perp_dot(end - b0));
        let crossing = (sides[0] * sides[1] < 0.0).then(|| a0.lerp(a1, sides[0] / (sides[0] - sides[1])));
        for point in [a0, a1, b0, b1].into_iter().chain(crossing) {
            if a.is_near(point, self.noise) && b.is_near(point, self.noise) {
                self.contacts
                    .push(Contact { at: [a, b].map(|part| part.at(part.share_at(point))).into(), kind: Kind::Graze });
            }
        }
    }
}

/// Two crossings would give the curves a chord in common. Each chord is a sum of legs, so there is
/// none if every leg of one turns the same way to every leg of the other.
#[inline(always)]
fn cross_at_most_once(a: &[DVec2], b: &[DVec2]) -> bool {
    let (mut turns_left, mut turns_right) = (false, false);
    for ours in a.windows(2) {
        for theirs in b.windows(2) {
            let turn = (ours[1] - ours[0]).perp_dot(theirs[1] - theirs[0]);
            (turns_left, turns_right) = (turns_left | (turn > 0.0), turns_right | (turn < 0.0));
        }
        if turns_left && turns_right {
            return false;
        }
    }
    turns_left != turns_right
}
