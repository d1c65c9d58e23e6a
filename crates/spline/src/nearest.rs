//! The point of a surface or a curve that is nearest to another, however far off that is.
//!
//! The squared distance to a span is a ratio of two polynomials, whose Bernstein coefficients bound it. A cell is
//! halved until it can hold nothing nearer than what is known, or until the distance is convex there, so that Newton's
//! method cannot miss its least value.

use std::borrow::Cow;

use glam::{DVec2, DVec3, DVec4};
use loftsman_space::{Bounds, BoxTree};

use super::control::Control;
use super::{Curve, Descent, Knots, Patch, Probe, Span, Surface, bezier};

/// Squared distances count as equal within this share of the greatest in their span, which covers rounding.
const TIE: f64 = 1e-12;

/// Far from the surface, many steps are too long and have to be tried again.
const NEWTON_STEPS: usize = 100;

/// A cell that is smaller than this both ways is not halved.
const LEAST_CELL: f64 = 1e-9;

/// Beyond this, the binomials of a curve's squared distance could overflow.
const MOST_DEGREE: usize = 128;

/// A quick search looks at no more cells than this. Only where a surface folds onto itself does it want more, and a
/// whole line of points is then about as near.
const QUICK_CELLS: usize = 64;

/// A search starts this fraction of its span inside the sides, where a pole or a corner cannot hold it.
const INSET: f64 = 0.01;

/// How a span is searched.
#[derive(Clone, Copy)]
pub(super) enum Effort {
    /// For the very nearest point, from any distance.
    Exact,
    /// For a target on or near the surface, and a point within this distance will do.
    Quick(f64),
}

/// Finds nearest points on one surface or curve.
pub struct Projector<'a> {
    surface: Cow<'a, Surface>,
    /// How far v is searched in each span: 0 for a curve, which is the lower side of a surface with no width.
    height: f64,
    spans: Vec<[Span; 2]>,
    tree: BoxTree,
}

/// A part of a span's unit square, with the numerator and the denominator of the squared distance over it.
#[derive(Clone)]
struct Cell {
    corners: [DVec2; 2],
    /// Of both polynomials; u runs fastest.
    degree: [usize; 2],
    net: Vec<DVec2>,
}

/// A place in a span's unit square, and its squared distance.
type Foot = (DVec2, f64);

impl<'a> Projector<'a> {
    /// It takes time in proportion to the number of spans.
    pub fn new(surface: &'a Surface) -> Self {
        Self::over(Cow::Borrowed(surface), 1.0)
    }

    /// Its parameter is then u. The error says why its degree will not do.
    pub fn of_curve(curve: &Curve) -> Result<Self, String> {
        let degree = curve.knots().degree();
        if !(1..=MOST_DEGREE).contains(&degree) {
            return Err(format!("nearest points are found on curves of degree 1 to {MOST_DEGREE}, not {degree}"));
        }
        let control = Control { points: curve.points().repeat(2), weights: curve.weights().map(|row| row.repeat(2)) };
        Ok(Self::over(Cow::Owned(Surface { knots: [curve.knots().clone(), Knots::bezier(1)], control }), 0.0))
    }

    fn over(surface: Cow<'a, Surface>, height: f64) -> Self {
        let spans: Vec<_> = surface.span_pairs().collect();
        let tree = BoxTree::new(spans.iter().map(|&spans| Bounds::around(surface.points_of(spans))));
        Self { surface, height, spans, tree }
    }

    /// The parameters of the nearest point, or of one of them.
    pub fn nearest(&self, target: DVec3) -> DVec2 {
        let (mut uv, mut least) = (self.surface.domain()[0], f64::INFINITY);
        self.tree.nearest(target, 0.0, |index| {
            let spans = self.spans[index];
            let found = search(&self.surface.patch(spans, target), self.height, least, Effort::Exact);
            if let Some((at, squared)) = found.filter(|foot| foot.1 < least) {
                let place = |axis: usize| {
                    let [low, high] = spans[axis].range;
                    // Where a surface is torn, the end of a span is evaluated as the start of the next.
                    let is_torn = high < self.surface.domain()[1][axis]
                        && self.surface.knots[axis].multiplicity(high) > self.surface.knots[axis].degree();
                    bezier::mix(low, high, at[axis]).clamp(low, if is_torn { high.next_down() } else { high })
                };
                (uv, least) = (DVec2::new(place(0), place(1)), squared);
            }
            least.sqrt()
        });
        uv
    }
}

/// The point of a patch that is nearest to the origin, unless its squared distance is plainly more than `known`.
pub(super) fn search(patch: &Patch, height: f64, known: f64, effort: Effort) -> Option<Foot> {
    let whole = Cell::of(patch, height);
    let greatest = whole.ratios().fold(0.0, f64::max);
    let (tie, rounding) = (TIE * greatest, 4.0 * f64::EPSILON * greatest.sqrt());
    let (least, start) = whole.least();
    if least > known + tie {
        return None;
    }
    let (square, (enough, cells)) = (
        whole.corners,
        match effort {
            Effort::Exact => (0.0, usize::MAX),
            Effort::Quick(enough) => (enough, QUICK_CELLS),
        },
    );
    let descend = |domain, start| {
        let descent = Descent { domain, precision: rounding, enough, ..Descent::DEFAULT };
        match effort {
            Effort::Exact => descend_exactly(patch, descent, start),
            Effort::Quick(_) => {
                let (uv, offset) = patch.descend(&descent, start, DVec3::ZERO);
                (uv, offset.length_squared())
            }
        }
    };
    let (mut best, mut open) = (descend(square, start.lerp(square[1] / 2.0, 2.0 * INSET)), vec![whole]);
    for _ in 0..cells {
        let Some(cell) = open.pop().filter(|_| best.1 > enough * enough) else { break };
        let (least, start) = cell.least();
        if least >= best.1.min(known) - tie {
            continue;
        }
        let [low, high] = cell.corners;
        let is_small = (high - low).max_element() < LEAST_CELL;
        let is_convex = cell.is_convex(least);
        let is_better = patch.point_and_tangents(start)[0].length_squared() < best.1 - tie;
        if is_small || is_convex || is_better {
            let holds_best = low.cmple(best.0).all() && best.0.cmple(high).all() && !is_better;
            let found = descend(cell.corners, if holds_best { best.0 } else { start });
            if found.1 < best.1 - tie {
                best = descend(square, found.0);
            }
            if is_small || is_convex && cell.is_convex(found.1) {
                continue;
            }
        }
        open.extend(cell.halves());
    }
    Some(best)
}

impl Cell {
    fn of(patch: &Patch, height: f64) -> Self {
        let [p, q] = patch.degree;
        // With the binomials taken in, Bernstein polynomials multiply as powers do.
        let binomials = |degree: usize| (0..=degree).map(|i| bezier::binomial(degree, i)).collect::<super::Local<_>>();
        let (along_u, along_v, width) = (binomials(p), binomials(q), 2 * p + 1);
        let term = |(k, &point): (usize, &DVec4)| {
            let (i, j) = (k % (p + 1), k / (p + 1));
            (j * width + i, point * (along_u[i] * along_v[j]))
        };
        let terms: Vec<_> = patch.net.iter().enumerate().map(term).collect();
        let mut net = vec![DVec2::ZERO; width * (2 * q + 1)];
        for (first, a) in &terms {
            for (second, b) in &terms {
                net[first + second] += DVec2::new(a.truncate().dot(b.truncate()), a.w * b.w);
            }
        }
        let along_u = binomials(2 * p);
        for (row, by_v) in net.chunks_exact_mut(width).zip(binomials(2 * q)) {
            row.iter_mut().zip(&along_u).for_each(|(value, by_u)| *value /= by_u * by_v);
        }
        Self { corners: [DVec2::ZERO, DVec2::new(1.0, height)], degree: [2 * p, 2 * q], net }
    }

    fn ratios(&self) -> impl Iterator<Item = f64> {
        self.net.iter().map(|value| value.x / value.y)
    }

    /// A lower bound on the squared distance, and about where that is least.
    fn least(&self) -> (f64, DVec2) {
        let (k, least) = self.ratios().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let ([p, q], [low, high]) = (self.degree, self.corners);
        let share = DVec2::new((k % (p + 1)) as f64 / p as f64, (k / (p + 1)) as f64 / q as f64);
        (least.max(0.0), low + (high - low) * share)
    }

    /// Whether the numerator less `level` times the denominator is. A local minimum at that level is then the least.
    fn is_convex(&self, level: f64) -> bool {
        let [p, q] = self.degree;
        let at = |i: usize, j: usize| self.net[j * (p + 1) + i].perp_dot(DVec2::new(level, 1.0));
        let (mut uu, mut vv, mut uv) = (f64::INFINITY, f64::INFINITY, 0.0f64);
        for (i, j) in (0..=q).flat_map(|j| (0..=p).map(move |i| (i, j))) {
            if i + 2 <= p {
                uu = uu.min(at(i, j) - 2.0 * at(i + 1, j) + at(i + 2, j));
            }
            if j + 2 <= q {
                vv = vv.min(at(i, j) - 2.0 * at(i, j + 1) + at(i, j + 2));
            }
            if i < p && j < q {
                uv = uv.max((at(i, j) - at(i + 1, j) - at(i, j + 1) + at(i + 1, j + 1)).abs());
            }
        }
        let (p, q, is_curve) = (p as f64, q as f64, self.corners[0].y == self.corners[1].y);
        uu > 0.0 && (is_curve || vv > 0.0 && ((p - 1.0) * uu).sqrt() * ((q - 1.0) * vv).sqrt() > (p * q).sqrt() * uv)
    }

    /// Across the way that the distance bends more, so that a valley is never cut up along its length. The nearer is last.
    fn halves(self) -> [Self; 2] {
        let ([p, q], [low, high]) = (self.degree, self.corners);
        let ratios: Vec<_> = self.ratios().collect();
        let bend = |k: usize, stride: usize| (ratios[k] - 2.0 * ratios[k + stride] + ratios[k + 2 * stride]).abs();
        let along_u = (0..ratios.len()).filter(|k| k % (p + 1) + 2 <= p).map(|k| bend(k, 1)).fold(0.0, f64::max);
        let along_v = (0..(p + 1) * (q - 1)).map(|k| bend(k, p + 1)).fold(0.0, f64::max);
        let size = high - low;
        let axis = match size.min_element() < LEAST_CELL {
            true => size.max_position(),
            false => usize::from(along_v > along_u),
        };
        let mut halves = [self.clone(), self];
        for (side, half) in halves.iter_mut().enumerate() {
            let (from, to) = (0.5 * side as f64, 0.5 * (side + 1) as f64);
            half.corners[1 - side][axis] = low[axis].midpoint(high[axis]);
            match axis {
                0 => half.net.chunks_exact_mut(p + 1).for_each(|row| bezier::restrict(row, 1, from, to)),
                _ => bezier::restrict(&mut half.net, p + 1, from, to),
            }
        }
        if halves[0].least().0 < halves[1].least().0 {
            halves.reverse();
        }
        halves
    }
}

/// The point of a part of the patch that is locally nearest to the origin.
fn descend_exactly(patch: &Patch, descent: Descent, start: DVec2) -> Foot {
    let probe = |uv: DVec2| {
        let partials = patch.partials(uv, 2);
        SecondOrder(uv, [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)].map(|(a, b)| partials.get(a, b)))
    };
    let descent = Descent { relative_precision: 0.0, steps: NEWTON_STEPS, ..descent };
    let foot = descent.run(probe(start), probe);
    (foot.uv(), foot.offset().length_squared())
}

/// The parameters, and the point with its first and second derivatives.
#[derive(Clone, Copy)]
struct SecondOrder(DVec2, [DVec3; 6]);

impl Probe for SecondOrder {
    fn uv(&self) -> DVec2 {
        self.0
    }

    fn offset(&self) -> DVec3 {
        self.1[0]
    }

    fn tangents(&self) -> [DVec3; 2] {
        [self.1[1], self.1[2]]
    }

    fn second_derivatives(&self) -> Option<[DVec3; 3]> {
        self.1.last_chunk().copied()
    }
}
