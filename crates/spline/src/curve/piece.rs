//! A part of one knot span in Bézier form, which the searches along a curve halve and halve again.

use glam::{DVec3, DVec4};

use super::Curve;
use crate::{Local, Span, bezier};

/// Halving a range more often than this leaves nothing of it in `f64`.
pub(super) const MOST_HALVINGS: usize = 52;

#[derive(Clone)]
pub(super) struct Piece {
    /// Homogeneous points about some origin.
    pub net: Local<DVec4>,
    /// The curve's parameters at its ends.
    pub range: [f64; 2],
}

impl Curve {
    pub(super) fn piece(&self, span: Span, origin: DVec3) -> Piece {
        let mut net: Local<_> =
            (0..=self.knots.degree()).map(|i| self.control.homogeneous(span.first + i, origin)).collect();
        self.knots.extract(span, &mut net);
        Piece { net, range: span.range }
    }

    /// One for each knot span.
    pub(super) fn pieces(&self, origin: DVec3) -> impl Iterator<Item = Piece> {
        self.knots.spans().map(move |span| self.piece(span, origin))
    }
}

impl Piece {
    /// The control points with their weights divided out. The piece lies in their convex hull.
    pub fn hull(&self) -> impl DoubleEndedIterator<Item = DVec3> + Clone {
        self.net.iter().map(|point| point.truncate() / point.w)
    }

    pub fn ends(&self) -> [DVec3; 2] {
        [0, self.net.len() - 1].map(|end| self.net[end].truncate() / self.net[end].w)
    }

    pub fn legs(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.hull().zip(self.hull().skip(1)).map(|(from, to)| to - from)
    }

    pub fn split(&self, share: f64) -> [Self; 2] {
        let (mut after, middle) = (self.net.clone(), bezier::mix(self.range[0], self.range[1], share));
        let before = bezier::split_off_start(&mut after, share);
        [Self { net: before, range: [self.range[0], middle] }, Self { net: after, range: [middle, self.range[1]] }]
    }

    /// The part between two shares of its range.
    pub fn part(&self, [from, to]: [f64; 2]) -> Self {
        let mut net = self.net.clone();
        bezier::restrict(&mut net, 1, from, to);
        Self { net, range: [from, to].map(|share| bezier::mix(self.range[0], self.range[1], share)) }
    }

    /// Parts along each of which no coordinate both rises and falls by more than `noise`. So each has
    /// its ends at the corners of its box, cannot cross itself, and has no cusp inside it.
    pub fn monotone_parts(&self, noise: f64) -> Vec<Self> {
        let mut shares = vec![0.0, 1.0];
        for axis in 0..3 {
            Self { range: [0.0, 1.0], ..self.clone() }.find_turns(axis, noise, 0, &mut None, &mut shares);
        }
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        shares.windows(2).map(|pair| self.part([pair[0], pair[1]])).collect()
    }

    /// `last` is whether the coordinate last rose, and where it stopped doing that.
    fn find_turns(
        &self,
        axis: usize,
        noise: f64,
        halvings: usize,
        last: &mut Option<(bool, f64)>,
        turns: &mut Vec<f64>,
    ) {
        let sum = |sign: f64| self.legs().map(|leg| (sign * leg[axis]).max(0.0)).sum::<f64>();
        let (rise, fall) = (sum(1.0), sum(-1.0));
        // Until the slighter of the two is nothing, or all is noise; the turn is then amid the noise.
        if rise.max(fall) <= noise {
            return;
        }
        if rise.min(fall) > noise / 16.0 && halvings < MOST_HALVINGS {
            return self.split(0.5).iter().for_each(|half| half.find_turns(axis, noise, halvings + 1, last, turns));
        }
        let before = last.replace((rise > fall, self.range[1])).filter(|&(rose, _)| rose != (rise > fall));
        turns.extend(before.map(|(_, end)| end.midpoint(self.range[0])));
    }
}
