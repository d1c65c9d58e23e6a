//! The middle of a tangency.
//!
//! Where the gap between two curves grows as xᵐ, it is lost in rounding for a long way: to 10⁻⁴ if m
//! is 4. But its derivative of order m − 1 has a simple root there, which Newton's method finds.

use glam::DVec2;

use super::Pair;

/// The highest order of contact that is told apart.
const ORDERS: usize = 10;
const ROUNDS: usize = 4;

/// A step of more than this many halves of the contact leads to some other place.
const LONGEST_STEP: f64 = 4.0;

/// The coefficients of a power series, from the constant on.
type Series = [f64; ORDERS + 1];

impl Pair<'_> {
    /// For contacts that run from `first` to `last`.
    pub(super) fn centre_of_contact(&self, first: DVec2, last: DVec2) -> DVec2 {
        let ends = [first, last].map(|at| self.plane.flatten(self.curves[0].point(at.x)));
        // The contacts are only samples of a stretch that is at least this long.
        let (half, middle) =
            ((ends[0].distance(ends[1]) / 2.0).max((self.noise * self.size).sqrt()), first.midpoint(last));
        let [low, high] = [0, 1].map(|end| DVec2::from(self.curves.map(|curve| curve.knots.domain()[end])));
        let polished = (0..ROUNDS).try_fold(middle, |at, _| Some(self.step_to_centre(at, half)?.clamp(low, high)));
        let gap = |at: &DVec2| self.curves[0].point(at.x).distance(self.curves[1].point(at.y));
        polished
            .filter(|at| gap(at) <= 4.0 * self.noise)
            .unwrap_or_else(|| middle.with_y(self.nearest(1, self.curves[0].point(middle.x), [first.y, last.y]).0))
    }

    /// `half` is half the length of the contact, and the unit of the series.
    fn step_to_centre(&self, at: DVec2, half: f64) -> Option<DVec2> {
        let derivative = |side: usize, order| self.plane.flatten(self.curves[side].derivative(at[side], order));
        let (origin, along) = (derivative(0, 0), derivative(0, 1).try_normalize()?);
        // Both as graphs over the first one's tangent, in steps that move each by `half` along it.
        let paces = DVec2::from([0, 1].map(|side| half / derivative(side, 1).dot(along)));
        let [ours, theirs] = [0, 1].map(|side| {
            let (mut x, mut y, mut factor) = (Series::default(), Series::default(), 1.0 / half);
            for order in 1..=ORDERS {
                factor *= paces[side] / order as f64;
                let term = derivative(side, order) * factor;
                (x[order], y[order]) = (term.dot(along), along.perp_dot(term));
            }
            graph(&x, y)
        });
        let lag = (origin - derivative(1, 0)).dot(along) / half;
        let gap = |order: usize| {
            ours[order] - theirs[order] - theirs.get(order + 1).map_or(0.0, |next| (order + 1) as f64 * next * lag)
        };
        let order = (2..=ORDERS).max_by(|&a, &b| gap(a).abs().total_cmp(&gap(b).abs()))?;
        let step = -gap(order - 1) / (order as f64 * gap(order));
        Some(at + paces * DVec2::new(step, step + lag)).filter(|next| next.is_finite() && step.abs() <= LONGEST_STEP)
    }
}

/// The series of y in powers of x, from both in powers of t. x starts with t itself.
fn graph(x: &Series, mut y: Series) -> Series {
    let (mut found, mut power) = (Series::default(), *x);
    for order in 1..=ORDERS {
        found[order] = y[order];
        y.iter_mut().zip(power).for_each(|(y, power)| *y -= found[order] * power);
        power = std::array::from_fn(|k| (0..=k).map(|i| power[i] * x[k - i]).sum());
    }
    found
}
