//! Where planar curves meet.
//!
//! [`search`] halves the curves and prunes on boxes until a pair of parts can cross only once, and
//! Newton's method finishes that. Where that does not settle it soon, the parts are tried for an
//! [`overlap`], and else halved until they are straight. [`gather`] makes one answer of each cluster
//! of contacts that this leaves round a tangency.

mod gather;
mod net;
mod overlap;
mod search;
mod tangency;

use glam::{DVec2, DVec3};
use loftsman_space::{Bounds, BoxTree, Capsule, Plane};
use smallvec::SmallVec;

use self::net::{Cubic, Weighted};
use self::search::Search;
use super::Curve;
use super::piece::Piece;
use crate::SplineError;

/// A point that two curves have in common, or that one passes twice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Intersection {
    /// The parameter on the first curve, and on the second.
    pub parameters: [f64; 2],
    /// Where it is.
    pub point: DVec3,
    /// Whether the two run parallel there, or one is at rest, so that they may touch without crossing.
    pub is_tangent: bool,
}

/// All that two curves have in common. Each list is in the order of the first parameter.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Intersections {
    /// Single points, each once. None of them is part of an overlap.
    pub points: Vec<Intersection>,
    /// The two ends of each stretch along which the curves lie on each other.
    pub overlaps: Vec<[Intersection; 2]>,
}

/// Parameters at which the curves are within rounding of each other.
#[derive(Clone, Copy, Debug)]
struct Contact {
    at: DVec2,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// At a clear angle, and polished.
    Crossing,
    /// One of many, perhaps, round a tangency.
    Graze,
    /// A curve with itself at the same parameter, which is no intersection.
    Trivial,
}

/// Two curves, or one twice, and what has been found of them.
struct Pair<'a> {
    curves: [&'a Curve; 2],
    plane: Plane,
    origin: DVec3,
    size: f64,
    /// Points this close are one.
    noise: f64,
    contacts: SmallVec<[Contact; 10]>,
    /// The parameters at both ends; the first curve's rises.
    overlaps: Vec<[DVec2; 2]>,
}

impl Curve {
    /// Where this curve meets another in the same plane. Parameters are right to 10⁻⁹ or better,
    /// at tangencies too.
    ///
    /// Curves touch if they come within rounding of each other, about 10⁻¹⁴ of their coordinates, and
    /// overlap where they stay within 10⁻⁹ of their size. The start of a closed curve stands for its end.
    ///
    /// # Errors
    ///
    /// If the two do not lie in one plane.
    pub fn intersections(&self, other: &Self) -> Result<Intersections, SplineError> {
        let mut pair = Pair::new([self, other])?;
        if let Some((a, b)) = self.plain_cubic().zip(other.plain_cubic()) {
            let [a, b] = [a, b].map(|points| Cubic(points.map(|point| pair.plane.flatten(point - pair.origin))));
            if Search::quick(pair.noise, &mut pair.contacts).run([&a, &b], [[0.0, 1.0]; 2]) {
                return Ok(pair.gather());
            }
            pair.contacts.clear();
        }
        let [ours, theirs] = [self, other].map(|curve| curve.pieces(pair.origin).collect::<Vec<_>>());
        pair.each_near(&ours, &theirs, |pair, a, b| pair.meet([&ours[a], &theirs[b]]));
        Ok(pair.gather())
    }

    /// Where this curve meets itself, with the lesser parameter first. A cusp is no such place, and
    /// nor is the end of a closed curve.
    ///
    /// # Errors
    ///
    /// If it does not lie in one plane.
    pub fn self_intersections(&self) -> Result<Intersections, SplineError> {
        let mut pair = Pair::new([self, self])?;
        let arcs: Vec<_> = self.pieces(pair.origin).flat_map(|piece| piece.monotone_parts(pair.noise / 8.0)).collect();
        let joints = arcs.iter().skip(1).map(|arc| DVec2::splat(arc.range[0]));
        pair.contacts.extend(joints.map(|at| Contact { at, kind: Kind::Trivial }));
        if self.is_closed() {
            pair.contacts.push(Contact { at: self.knots.domain().into(), kind: Kind::Trivial });
        }
        pair.each_near(&arcs, &arcs, |pair, a, b| {
            if a < b {
                pair.meet_monotone([&arcs[a], &arcs[b]]);
            }
        });
        Ok(pair.gather())
    }
}

impl<'a> Pair<'a> {
    #[inline]
    fn new(curves @ [a, b]: [&'a Curve; 2]) -> Result<Self, SplineError> {
        let bounds = a.control_bounds().union(b.control_bounds());
        let plane = Plane::level(&bounds).or_else(|| Plane::through(a.points().iter().chain(b.points()).copied()));
        Ok(Self {
            curves,
            plane: plane.ok_or(SplineError::NotPlanar)?,
            origin: bounds.centre(),
            size: bounds.diagonal(),
            noise: 4.0 * super::noise(&bounds, a.knots.degree().max(b.knots.degree())),
            contacts: SmallVec::new(),
            overlaps: Vec::new(),
        })
    }

    /// Visits the pairs of pieces that may meet.
    fn each_near(&mut self, ours: &[Piece], theirs: &[Piece], mut visit: impl FnMut(&mut Self, usize, usize)) {
        let (tree, reach) =
            (BoxTree::new(theirs.iter().map(|piece| Bounds::around(piece.hull()))), self.overlap_reach());
        let capsules: Vec<_> = theirs.iter().map(|piece| Capsule::around(piece.hull(), 0.0)).collect();
        for (a, piece) in ours.iter().enumerate() {
            let capsule = Capsule::around(piece.hull(), 2.0 * reach);
            tree.overlapping(&Bounds::around(piece.hull()).grown(reach), |b| {
                if capsule.may_meet(&capsules[b]) {
                    loftsman_space::work::count(1);
                    visit(self, a, b);
                }
            });
        }
    }

    fn meet(&mut self, pieces: [&Piece; 2]) {
        if !self.search(pieces, true) {
            let [ours, theirs] = pieces.map(|piece| piece.monotone_parts(self.noise / 8.0));
            self.each_near(&ours, &theirs, |pair, a, b| pair.meet_monotone([&ours[a], &theirs[b]]));
        }
    }

    fn meet_monotone(&mut self, arcs: [&Piece; 2]) {
        if !self.search(arcs, true) {
            match self.overlap(arcs) {
                Some(overlap) => self.overlaps.push(overlap),
                None => _ = self.search(arcs, false),
            }
        }
    }

    /// Whether the search came to an end. If not, it has added nothing.
    fn search(&mut self, pieces: [&Piece; 2], is_quick: bool) -> bool {
        let (known, plane, ranges) = (self.contacts.len(), self.plane, pieces.map(|piece| piece.range));
        let mut search = if is_quick { Search::quick } else { Search::thorough }(self.noise, &mut self.contacts);
        let is_done = match pieces.map(|piece| Cubic::new(piece, plane)) {
            [Some(a), Some(b)] => search.run([&a, &b], ranges),
            _ => search.run(pieces.map(|piece| Weighted::new(piece, plane)).each_ref(), ranges),
        };
        if !is_done {
            self.contacts.truncate(known);
        }
        is_done
    }

    /// The parameter in `range` of one curve that is nearest to a point, and the distance.
    fn nearest(&self, side: usize, point: DVec3, [from, to]: [f64; 2]) -> (f64, f64) {
        let at_start = (from, self.curves[side].point(from).distance(point));
        if from == to { at_start } else { self.curves[side].nearest(point, [from.min(to), from.max(to)]) }
    }
}
