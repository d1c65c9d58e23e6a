//! The bound for a cone over any curve, such as a loft to a point. The general proof is slow on its long triangles.
//!
//! A fan of triangles from the tip is the cone over the curve's chords. Scaling towards the tip only brings the two
//! nearer, so they are no farther apart than at the tip or along the curve.

use super::mesher::SubfaceMesher;
use super::triangulation::next;
use crate::model::Side;

impl SubfaceMesher<'_> {
    /// If the subface is such a cone and its mesh is a fan, the error at the tip. The caller must bound each chord.
    pub fn as_fan(&self) -> Option<f64> {
        let chart = self.estimator.chart;
        let tip = Side::ALL.into_iter().find(|side| chart.pole_at(side.point(0.5)).exists())?;
        let ruled = 1 - tip.along();
        let is_cone = chart.is_linear[ruled] && chart.span_count(ruled) == 1 && !self.boundary.subface.is_trimmed;
        if !is_cone || self.boundary.offsets.is_some() || self.tangle.is_some() {
            return None;
        }
        let is_on_curve = |vertex: u32| self.sample(vertex).uv[ruled] == (1 - tip.end()) as f64;
        let error = |triangle: u32| {
            let spoke =
                (3 * triangle..3 * triangle + 3).find(|&half| self.sample(self.mesh.from(half)).pole.exists())?;
            let [apex, a, b] = self.mesh.around(spoke);
            let is_blade =
                self.mesh.twin(next(spoke)).is_none() && is_on_curve(a) && is_on_curve(b) && !is_on_curve(apex);
            is_blade.then(|| self.sample(apex).residual.length() + chart.pole_spread + chart.rounding)
        };
        self.live_triangles().try_fold(0.0, |worst: f64, triangle| Some(worst.max(error(triangle)?)))
    }
}
