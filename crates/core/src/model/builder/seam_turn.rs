//! Which way a loop runs that has a whole ring of its surface for a seam.
//!
//! Such a ring starts where it ends, so a file with no senses does not tell which way it is run, and the sign of
//! the loop's area means nothing. But the face lies on both sides of a seam, so every corner at one is convex.

use glam::DVec2;

use super::sampling::PcurveSamples;

/// An edge is a ring if its run differs from the period by less than this share, which allows for a gap at its vertex.
const WHOLE_PERIOD: f64 = 1e-3;

/// 1 if the face is on the loop's left, and -1 if it is on its right. `None` for a loop with no such ring.
pub(super) fn seam_turn(pcurves: &[PcurveSamples], periods: DVec2) -> Option<f64> {
    let is_ring = |sampled: &PcurveSamples| {
        let run: DVec2 = sampled.steps().map(|[from, to]| to - from).sum();
        (0..2).any(|axis| periods[axis] > 0.0 && (run[axis].abs() / periods[axis] - 1.0).abs() < WHOLE_PERIOD)
    };
    let is_seam = |sampled: &PcurveSamples| {
        pcurves.iter().any(|other| other.used.edge == sampled.used.edge && other.used.forward != sampled.used.forward)
    };
    pcurves.iter().find(|sampled| is_ring(sampled) && is_seam(sampled))?;
    let corners = pcurves.iter().zip(pcurves.iter().cycle().skip(1));
    let turn = |(a, b): (&PcurveSamples, &PcurveSamples)| {
        let [before, after] = [a.steps().last()?, b.steps().next()?].map(|[from, to]| (to - from).normalize_or_zero());
        (!is_ring(a) && !is_ring(b) && is_seam(a) != is_seam(b)).then(|| before.perp_dot(after))
    };
    Some(corners.filter_map(turn).sum::<f64>()).filter(|sum| sum.is_normal()).map(f64::signum)
}
