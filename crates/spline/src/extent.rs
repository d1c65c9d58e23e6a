//! The tight box of a surface, by branch and bound on its control nets.

use glam::{DVec2, DVec3};
use loftsman_space::Bounds;

use super::{Patch, Surface};

/// How far, as a share of the size, the true extent may pass the one found.
const PRECISION: f64 = 1e-10;

/// An extreme along a whole diagonal line would take millions of parts to confirm, long after its
/// value is known.
const MAX_PARTS: usize = 400;

/// Along each side of the lattice that a dense surface's box starts from.
const SEEDS: usize = 32;

/// A search ends this near to an extreme, in halvings of a cell; the error goes as the square of that.
const SEARCH_HALVINGS: i32 = 14;

impl Surface {
    /// `known` grown to hold this surface. Parts that are already inside it cost nothing.
    #[doc(hidden)]
    pub fn extend_bounds(&self, known: Bounds) -> Bounds {
        let origin = self.points()[0];
        let slack = PRECISION * Bounds::around(self.points().iter().copied()).diagonal();
        let (mut low, mut high) = (known.min - origin, known.max - origin);
        // A lattice of points first, or a scan across many spans would move the box in nearly each.
        let ([first, last], is_dense) = (self.domain(), self.points().len() > SEEDS * SEEDS);
        for place in (0..SEEDS * SEEDS).filter(|_| is_dense).map(|k| DVec2::new((k % SEEDS) as f64, (k / SEEDS) as f64))
        {
            let point = self.point(first + (last - first) * (place / (SEEDS - 1) as f64)) - origin;
            (low, high) = (low.min(point), high.max(point));
        }
        for spans in self.span_pairs() {
            if self
                .points_of(spans)
                .all(|point| (point - origin).cmpge(low).all() && (point - origin).cmple(high).all())
            {
                continue;
            }
            let patch = self.patch(spans, origin);
            for axis in 0..3 {
                high[axis] = reach(&patch, DVec3::AXES[axis], high[axis], slack);
                low[axis] = -reach(&patch, -DVec3::AXES[axis], -low[axis], slack);
            }
        }
        known.with(origin + low).with(origin + high)
    }

    /// `known` grown to hold the part over `ranges` that `holds`, as far as a compass search from the
    /// extremes of a lattice finds it.
    #[doc(hidden)]
    pub fn extend_bounds_where(&self, known: Bounds, ranges: [[f64; 2]; 2], holds: impl Fn(DVec2) -> bool) -> Bounds {
        let [low, high] = [0, 1].map(|end| DVec2::from(ranges.map(|range| range[end])));
        let steps = [0, 1].map(|axis| (4 * self.axes()[axis].spans_in(ranges[axis]).count()).clamp(12, 100));
        let cell = (high - low) / DVec2::from(steps.map(|steps| steps as f64));
        let lattice = (0..steps[0] * steps[1])
            .map(|k| low + cell * (DVec2::new((k % steps[0]) as f64, (k / steps[0]) as f64) + 0.5));
        let samples: Vec<_> = lattice.filter(|&uv| holds(uv)).map(|uv| (uv, self.point(uv))).collect();
        let climb = |direction: DVec3| {
            let mut best = *samples.iter().max_by(|a, b| a.1.dot(direction).total_cmp(&b.1.dot(direction)))?;
            for stride in (0..3 * SEARCH_HALVINGS).map(|round| cell * 0.5f64.powi(round / 3)) {
                let trials =
                    [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].map(|way| (best.0 + way * stride).clamp(low, high));
                let is_better = |trial: &(DVec2, DVec3)| (trial.1 - best.1).dot(direction) > 0.0 && holds(trial.0);
                best = trials.into_iter().map(|uv| (uv, self.point(uv))).find(is_better).unwrap_or(best);
            }
            Some(best.1)
        };
        DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).filter_map(climb).fold(known, Bounds::with)
    }
}

/// The greater of `best` and the patch's reach in `direction`.
fn reach(patch: &Patch, direction: DVec3, mut best: f64, slack: f64) -> f64 {
    let ceiling = |part: &Patch| part.hull().map(|point| point.dot(direction)).fold(f64::NEG_INFINITY, f64::max);
    if ceiling(patch) <= best {
        return best;
    }
    let mut open = vec![(ceiling(patch), patch.clone())];
    for _ in 0..MAX_PARTS {
        let Some(highest) = (0..open.len()).max_by(|&a, &b| open[a].0.total_cmp(&open[b].0)) else { break };
        let (top, part) = open.swap_remove(highest);
        let height = |axis, across, along| {
            let point = part.at(axis, across, along);
            point.truncate().dot(direction) / point.w
        };
        let [p, q] = part.degree;
        best = [(0, 0), (p, 0), (0, q), (p, q)].iter().fold(best, |best, &(i, j)| best.max(height(0, i, j)));
        if top <= best + slack {
            break;
        }
        let bend = |axis: usize| {
            let inner = (0..=part.degree[1 - axis]).flat_map(|j| (1..part.degree[axis]).map(move |i| (i, j)));
            inner
                .map(|(i, j)| (height(axis, i - 1, j) - 2.0 * height(axis, i, j) + height(axis, i + 1, j)).abs())
                .sum::<f64>()
        };
        let half = DVec2::AXES[usize::from(bend(1) > bend(0))] / 2.0;
        let halves = [part.part(DVec2::ZERO, 1.0 - half), part.part(half, DVec2::ONE)];
        open.extend(halves.map(|half| (ceiling(&half), half)).into_iter().filter(|half| half.0 > best));
    }
    best
}
