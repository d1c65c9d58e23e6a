//! How smoothly one curve goes on from another, and making it smoother.

use glam::DVec3;

use super::Curve;
use super::shape::SAME_POINT;
use crate::SplineError;

/// The grades of a join, in the order in which they are usually listed.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::EnumString, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Continuity {
    /// The ends do not meet
    Gap,
    /// The ends meet
    C0,
    /// The tangents point the same way too
    G1,
    /// The first derivatives are equal
    C1,
    /// G1, and the curvatures are equal in size and direction
    G2,
    /// C1, and the second derivatives are equal
    C2,
}

/// How the end of one curve meets the start of the next. Equal means to nine digits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Join {
    /// The distance between the two ends.
    pub gap: f64,
    /// The angle between the tangents in degrees; `None` if a curve has no length.
    pub angle: Option<f64>,
    /// Every grade that it has, from the lowest; or only [`Continuity::Gap`]. A join may be C1
    /// without being G2, and the other way round. At a corner it is C0 even if both curves come to rest.
    pub grades: Vec<Continuity>,
}

impl Join {
    /// The last of its grades.
    pub fn continuity(&self) -> Continuity {
        self.grades.last().copied().unwrap_or(Continuity::Gap)
    }
}

/// A curve at one of its ends.
struct End {
    /// The point and two derivatives.
    jet: [DVec3; 3],
    /// What rounding and nine digits of the curve's size allow each of those.
    slack: [f64; 3],
    /// The way that it runs, even if it is at rest there; and by how much rounding may turn that.
    heading: Option<(DVec3, f64)>,
    /// The curvature vector, if it is known.
    bend: Option<DVec3>,
}

impl End {
    fn of(curve: &Curve, end: usize) -> Self {
        let (t, noise) = (curve.knots.domain()[end], curve.noise());
        let (span, jet) = (curve.knots.span_at(t), [0, 1, 2].map(|order| curve.derivative(t, order)));
        let piece = curve.piece(span, jet[0]);
        let mut away: Vec<_> = piece.hull().filter(|point| point.length() > noise).collect();
        if end == 1 {
            away = away.into_iter().rev().map(|point| -point).collect();
        }
        let heading = away.first().map(|leg| (leg.normalize(), noise / leg.length()));
        let (pace, size) = (
            curve.knots.degree().max(1) as f64 / span.width(),
            away.iter().fold(0.0, |most, point| point.length().max(most)),
        );
        let bend = heading.and_then(|(heading, _)| match jet[1].length() {
            speed if speed > noise * pace => Some(jet[2].reject_from_normalized(heading) / (speed * speed)),
            _ => away.iter().all(|point| point.cross(heading).length() <= SAME_POINT * size).then_some(DVec3::ZERO),
        });
        Self { jet, slack: [0, 1, 2].map(|order| (SAME_POINT * size + noise) * pace.powi(order)), heading, bend }
    }

    /// What the slack of the second derivative makes of the curvature.
    fn bend_slack(&self) -> f64 {
        if self.bend == Some(DVec3::ZERO) { 0.0 } else { self.slack[2] / self.jet[1].length_squared() }
    }
}

impl Curve {
    /// How `next` goes on from this curve. Derivatives are by each curve's own parameter.
    pub fn join(&self, next: &Self) -> Join {
        let (a, b) = (End::of(self, 1), End::of(next, 0));
        let agree = |order: usize| a.jet[order].distance(b.jet[order]) <= a.slack[order] + b.slack[order];
        let turn = a
            .heading
            .zip(b.heading)
            .map(|((a, blur_a), (b, blur_b))| (a.cross(b).length().atan2(a.dot(b)), blur_a + blur_b));
        let g1 = agree(0) && turn.is_some_and(|(angle, blur)| angle <= SAME_POINT + blur);
        let g2 = g1 && a.bend.zip(b.bend).is_some_and(|(p, q)| p.distance(q) <= a.bend_slack() + b.bend_slack());
        let grades = [
            (Continuity::Gap, !agree(0)),
            (Continuity::C0, agree(0)),
            (Continuity::G1, g1),
            (Continuity::C1, g1 && agree(1)),
            (Continuity::G2, g2),
            (Continuity::C2, g1 && agree(1) && agree(2)),
        ];
        Join {
            gap: a.jet[0].distance(b.jet[0]),
            angle: turn.map(|(angle, _)| angle.to_degrees()),
            grades: grades.into_iter().filter_map(|(grade, holds)| holds.then_some(grade)).collect(),
        }
    }

    /// This curve with its first one, two or three control points moved, so that it goes on from
    /// `before` with that continuity. Its far end stays: the degree is raised if that takes more points.
    ///
    /// # Errors
    ///
    /// If `before` has no tangent or curvature at its end to match.
    pub fn smoothed_after(&self, before: &Self, continuity: Continuity) -> Result<Self, SplineError> {
        if continuity == Continuity::Gap || before.join(self).grades.contains(&continuity) {
            return Ok(self.clone());
        }
        let (end, first) = (End::of(before, 1), End::of(self, 0));
        let ([start, stop], mut wanted) = (self.knots.domain(), end.jet.to_vec());
        if matches!(continuity, Continuity::G1 | Continuity::G2) {
            let heading = end.heading.ok_or(SplineError::NothingToMatch)?.0;
            let usual = self.control_bounds().with(end.jet[0]).diagonal() / (stop - start);
            let speed = Some(first.jet[1].length()).filter(|&speed| speed > first.slack[1]).unwrap_or(usual);
            let bend = end
                .bend
                .or((continuity == Continuity::G1).then_some(DVec3::ZERO))
                .ok_or(SplineError::NothingToMatch)?;
            let speeding = first.heading.map_or(0.0, |(first_heading, _)| first.jet[2].dot(first_heading));
            wanted = vec![end.jet[0], heading * speed, bend * (speed * speed) + heading * speeding];
        }
        wanted.truncate(match continuity {
            Continuity::Gap | Continuity::C0 => 1,
            Continuity::G1 | Continuity::C1 => 2,
            Continuity::G2 | Continuity::C2 => 3,
        });

        let mut curve = self.clamped([start, stop]);
        while curve.points().len() <= wanted.len() || curve.knots.degree() + 1 < wanted.len() {
            curve = curve.elevate();
        }
        // Derivative k depends on the first k + 1 control points only, and on the last of them by a factor.
        curve.control.points[0] = wanted[0];
        for (order, &wanted) in wanted.iter().enumerate().skip(1) {
            let mut probe = curve.clone();
            probe.control.points.fill(DVec3::ZERO);
            probe.control.points[order] = DVec3::X;
            let step = (wanted - curve.derivative(start, order)) / probe.derivative(start, order).x;
            curve.control.points[order] += step;
        }
        let smoothed = Self::new(curve.knots.clone(), curve.points())?;
        Some(Self::from_parts(smoothed.knots, curve.control))
            .filter(|smoothed| before.join(smoothed).grades.contains(&continuity))
            .ok_or(SplineError::NothingToMatch)
    }
}
