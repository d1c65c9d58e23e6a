//! A point of a surface with the metric that says how far the next one can be, and with its lift.

use glam::{DVec2, DVec3};

use super::estimator::{ErrorEstimator, MOST_LIFT, larger, over_room, smaller};
use super::form::Form;
use super::kernel::Jet;
use super::sample::SurfacePoint;

/// Triangles that have a least angle to keep are at first stretched no more than this.
const MOST_STRETCH: f64 = 1.6;

/// A surface point with the quadratic forms that say how far the next one can be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub sample: SurfacePoint,
    /// Gives a short chord's sag over the tolerance; positive where the surface bends away from its
    /// normal.
    pub sag: Form,
    /// Positive definite. A chord of length 1 in it has an error ratio of about 1, or less on a saddle.
    pub metric: Form,
    /// How many splits against a tilt led to this vertex, one after another.
    pub generation: u8,
}

/// A triangle is tilted because it is too long for its width. Unless the metric is told so, flips would
/// make it again after each split.
#[derive(Clone, Copy)]
pub(super) struct FoldRepair {
    pub longest: f64,
    pub generation: u8,
}

impl Vertex {
    /// Makes this a vertex of a fold repair: a chord of its length becomes at least 1 long in the metric.
    pub fn take(&mut self, repair: Option<FoldRepair>) {
        let Some(FoldRepair { longest, generation }) = repair else { return };
        self.generation = self.generation.max(generation);
        let [gu, gv] = self.sample.gradients.map(|gradient| gradient * longest);
        let first = Form { uu: gv.length_squared(), uv: -gu.dot(gv), vv: gu.length_squared() };
        let addition = first * (1.0 / gu.cross(gv).length_squared());
        if (addition.uu + addition.vv).is_finite() {
            self.metric = self.metric + addition;
        }
    }
}

impl ErrorEstimator<'_> {
    pub fn vertex(&self, uv: DVec2) -> Vertex {
        SurfacePoint::with_jet(
            self.chart,
            uv,
            #[inline(always)]
            |sample, jet| self.vertex_from(sample, jet, None),
        )
    }

    /// One that an edge moves by this much.
    pub fn offset_vertex(&self, uv: DVec2, offset: DVec3) -> Vertex {
        SurfacePoint::with_jet(
            self.chart,
            uv,
            #[inline(always)]
            |sample, jet| self.vertex_from(sample, jet, Some(offset)),
        )
    }

    /// Without an `offset`, it gets the lift that suits the surface there.
    #[inline(always)]
    pub fn vertex_from(&self, mut sample: SurfacePoint, jet: &Jet, offset: Option<DVec3>) -> Vertex {
        let first = Form { uu: jet.du.length_squared(), uv: jet.du.dot(jet.dv), vv: jet.dv.length_squared() };
        let second =
            Form { uu: -jet.duu.dot(sample.normal), uv: -jet.duv.dot(sample.normal), vv: -jet.dvv.dot(sample.normal) };
        let [gu, gv] = sample.gradients;
        let inverse = Form { uu: gu.length_squared(), uv: gu.dot(gv), vv: gv.length_squared() };
        let mean = (inverse.uu * second.uu + inverse.vv * second.vv) / 2.0 + inverse.uv * second.uv;
        let gaussian = second.determinant() * gu.cross(gv).length_squared();
        let spread = larger(mean * mean - gaussian, 0.0).sqrt();

        // The form with the principal directions, and these values along them.
        let principal = |[high, low]: [f64; 2]| {
            let even = first * ((high + low) / 2.0);
            if spread > 1e-6 * mean.abs() {
                even + (second + first * -mean) * ((high - low) / (2.0 * spread))
            } else {
                even
            }
        };
        let (flat, curvatures, mut sag) =
            (self.flat, [mean + spread, mean - spread], second * (self.per_tolerance / 8.0));
        let mut densities = [self.density(curvatures[0]) + flat, self.density(curvatures[1]) + flat];
        if self.has_lifts {
            let lift = offset
                .map_or_else(|| self.lift_at(curvatures), |offset| offset.dot(sample.normal) * self.per_tolerance);
            let lift = if lift.is_finite() { lift.clamp(-MOST_LIFT, MOST_LIFT) } else { 0.0 };
            let sags = curvatures.map(|curvature| over_room(curvature * self.per_tolerance / 8.0, lift));
            densities = [0, 1].map(|k| larger(sags[k].abs(), self.shape_density(curvatures[k])) + flat);
            (sample.lift, sag) = (lift as f32, principal(sags));
        }
        if self.min_angle() > 0.0 {
            // Along a crease that would have no end.
            let across = densities.map(|density| smaller(density / MOST_STRETCH.powi(2), self.per_detail_squared));
            densities = [larger(densities[0], across[1]), larger(densities[1], across[0])];
        }
        let mut metric = principal(densities);
        // Keeps it definite where a tangent vanishes or rounding has its way.
        let least = self.chart.extent * self.chart.extent * (1e-3 * flat);
        let least = self.wrap.map_or(least, |wrap| least.max(wrap - DVec2::new(metric.uu, metric.vv).abs()));
        metric.uu = metric.uu.abs() * (1.0 + 1e-9) + least.x;
        metric.vv = metric.vv.abs() * (1.0 + 1e-9) + least.y;
        Vertex { sample, sag, metric, generation: 0 }
    }

    fn lift_at(&self, [high, low]: [f64; 2]) -> f64 {
        let (greater, lesser) = if high + low >= 0.0 { (high, low) } else { (low, high) };
        // A saddle's triangles use both sides of the tolerance as it is, so the lift leaves the other side its due.
        let against = if lesser * greater < 0.0 { self.longest_sag(lesser, self.chart.size) } else { 0.0 };
        smaller(self.lift(greater, self.chart.size), larger(1.0 - against, 0.0)).copysign(greater)
    }
}
