//! Quick estimates of how near a chord or a triangle is to its limits.
//!
//! An *error ratio* is the greatest of its quantities over their limits, each in a form that grows with the
//! square of its size, so 1 is just allowed. The error ratios for angle and length are exact. The one for
//! distance only guides the mesher: [`super::bound`] has the last word.

use glam::{DVec2, DVec3};

use super::chart::Chart;
use super::limits::Limits;
use super::sample::SurfacePoint;

/// The square of the cosine by which a triangle may tilt from the normal at a corner. At 45°, two
/// neighbours cannot be folded by more than a right angle.
const MIN_TILT_COSINE: f64 = 0.505;

/// Normals with a cosine below this between them are past the widest angle that is ever allowed.
const FOLD_COSINE: f64 = 0.25;

/// A triangle without area stays if it is shorter than this share of the tolerance.
const NEGLIGIBLE_LENGTH: f64 = 0.01;

/// No chord goes further than this share of the way from a seam round to itself, so that no vertex is
/// joined to both its sides.
const WIDEST_WRAP: f64 = 0.45;

/// The normal at a pole is taken at this share of the way from it. One from beside that way would make a cone's rulings
/// seem curved.
const OFF_POLE: f64 = 1e-3;

/// Past this error ratio, how far past does not matter.
const MAX_RATIO: f64 = 2.0;

/// The most that a vertex is moved off the surface, as a share of the tolerance. The rest is the proof's slack.
pub(super) const MOST_LIFT: f64 = 0.95;

/// A lifted chord is held against its surface at these places, from its middle.
const LIFTED_PROBES: [f64; 9] = [-0.4, -0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.4];

/// Lifts change angles a little, so the least is raised by this many radians for them.
const LIFTED_ANGLE_MARGIN: f64 = 0.012;

#[derive(Clone, Copy, Debug)]
pub(super) struct Chord {
    /// The surface's height over the middle of the chord, over the tolerance.
    pub sag: f64,
    /// The same for the greatest height anywhere along it, without its sign.
    pub peak: f64,
    /// The error ratio from angle and length.
    pub shape_ratio: f64,
}

impl Chord {
    #[inline(always)]
    pub fn ratio(&self) -> f64 {
        larger(self.peak, self.shape_ratio)
    }

    pub fn distance_only(self) -> Self {
        Self { shape_ratio: 0.0, ..self }
    }
}

/// The limits as they apply to one chart.
pub(super) struct ErrorEstimator<'a> {
    pub chart: &'a Chart,
    pub per_tolerance: f64,
    per_turn: f64,
    per_floor: f64,
    per_edge_squared: f64,
    pub per_detail_squared: f64,
    /// The density where the surface is flat: chords twice the chart's size.
    pub flat: f64,
    /// The error ratio of a chord right across the unit square, by u and by v, if the subface wraps round.
    pub wrap: Option<DVec2>,
    /// As a share of the tolerance; 0 for a mesh on the surface.
    most_lift: f64,
    /// Whether some vertices may have lifts, if only on the boundary.
    pub has_lifts: bool,
    min_angle: f64,
}

impl<'a> ErrorEstimator<'a> {
    pub fn new(chart: &'a Chart, limits: &Limits) -> Self {
        Self {
            chart,
            per_tolerance: 1.0 / limits.tolerance,
            per_turn: 0.25 / (limits.working_angle() / 2.0).sin().powi(2),
            per_floor: 1.0 / limits.angle_floor,
            per_edge_squared: limits.edge.powi(-2),
            per_detail_squared: limits.detail.powi(-2),
            flat: 0.25 / (chart.size * chart.size),
            wrap: chart
                .wraps
                .contains(&true)
                .then(|| DVec2::from(chart.wraps.map(f64::from)) / (WIDEST_WRAP * WIDEST_WRAP)),
            most_lift: if limits.is_off_surface { MOST_LIFT } else { 0.0 },
            has_lifts: limits.is_off_surface,
            min_angle: limits.min_angle,
        }
    }

    /// For a subface whose boundary is off the surface, whether or not its inside is.
    pub fn beside_lifts(self) -> Self {
        let min_angle = if self.min_angle > 0.0 { self.min_angle + LIFTED_ANGLE_MARGIN } else { 0.0 };
        Self { has_lifts: true, min_angle, ..self }
    }

    pub fn tolerance(&self) -> f64 {
        self.per_tolerance.recip()
    }

    pub fn greatest_lift(&self) -> f64 {
        self.most_lift * self.tolerance()
    }

    /// The one that is worked to, in radians; 0 if there is none.
    pub fn min_angle(&self) -> f64 {
        self.min_angle
    }

    /// The lift, as a share of the tolerance, that halves the sag of the longest chord which the other limits leave a curve
    /// of this curvature and length.
    pub fn lift(&self, curvature: f64, length: f64) -> f64 {
        smaller(self.longest_sag(curvature, length) / 2.0, self.most_lift)
    }

    pub fn longest_sag(&self, curvature: f64, length: f64) -> f64 {
        curvature.abs() * self.per_tolerance / 8.0 / larger(self.shape_density(curvature), (length * length).recip())
    }

    /// An estimator whose error ratios are distances.
    pub fn for_distance(chart: &'a Chart) -> Self {
        Self {
            chart,
            per_tolerance: 1.0,
            per_turn: 0.0,
            per_floor: 0.0,
            per_edge_squared: 0.0,
            per_detail_squared: 0.0,
            flat: 0.0,
            wrap: None,
            most_lift: 0.0,
            has_lifts: false,
            min_angle: 0.0,
        }
    }

    /// The size below which a triangle may tilt any way.
    pub fn detail(&self) -> f64 {
        self.per_detail_squared.powf(-0.5)
    }

    /// The error ratio of a chord of unit length along a curve of this curvature.
    #[inline(always)]
    pub fn density(&self, curvature: f64) -> f64 {
        larger(curvature.abs() * self.per_tolerance / 8.0, self.shape_density(curvature))
    }

    /// The same from angle and length alone.
    #[inline(always)]
    pub fn shape_density(&self, curvature: f64) -> f64 {
        larger(
            smaller(curvature * curvature * self.per_turn, curvature.abs() * self.per_floor / 8.0),
            self.per_edge_squared,
        )
    }

    #[inline(always)]
    pub fn chord(&self, a: &SurfacePoint, b: &SurfacePoint) -> Chord {
        if self.has_lifts {
            return self.lifted_chord(a, b);
        }
        self.chord_on_surface(a, b)
    }

    /// Its heights are over the room that the lifts leave on their side.
    #[inline(never)]
    fn lifted_chord(&self, a: &SurfacePoint, b: &SurfacePoint) -> Chord {
        let chord = self.chord_on_surface(a, b);
        let twist = (self.normal_towards(a, b) + self.normal_towards(b, a)).dot(b.point - a.point) * self.per_tolerance;
        let (lift, slope) = (f64::from(a.lift + b.lift) / 2.0, f64::from(b.lift - a.lift));
        let height = |x: f64| over_room((0.25 - x * x) * (4.0 * chord.sag + twist * x), lift + slope * x).abs();
        Chord {
            sag: over_room(chord.sag, lift),
            peak: LIFTED_PROBES.map(height).into_iter().fold(0.0, larger),
            ..chord
        }
    }

    #[inline(always)]
    fn chord_on_surface(&self, a: &SurfacePoint, b: &SurfacePoint) -> Chord {
        if a.pole.exists() | b.pole.exists() {
            return self.chord_between(b.point - a.point, self.normal_towards(a, b), self.normal_towards(b, a));
        }
        let chord = self.chord_between(b.point - a.point, a.normal, b.normal);
        let Some(wrap) = self.wrap else { return chord };
        Chord { shape_ratio: larger(chord.shape_ratio, ((b.uv - a.uv) * (b.uv - a.uv) * wrap).max_element()), ..chord }
    }

    /// The normal at `from` as it is met on the way from `to`, which matters at a pole.
    #[inline(never)]
    pub fn normal_towards(&self, from: &SurfacePoint, to: &SurfacePoint) -> DVec3 {
        if from.pole.exists() {
            SurfacePoint::at(self.chart, from.pole.foot(to.uv).lerp(to.uv, OFF_POLE)).normal
        } else {
            from.normal
        }
    }

    /// The height over a chord is close to the cubic that has the ends' tangent planes.
    #[inline(always)]
    fn chord_between(&self, step: DVec3, from: DVec3, to: DVec3) -> Chord {
        let turn = (to - from).length_squared();
        let scale = self.per_tolerance * (1.0 + turn / 16.0);
        let (sag, twist) = ((to - from).dot(step) / 8.0, (to + from).dot(step));
        let peak = peak(sag.abs(), twist.abs());
        Chord { sag: sag * scale, peak: peak * scale, shape_ratio: self.shape_ratio(step.length_squared(), turn, peak) }
    }

    /// The error ratio of a chord of a boundary, which also counts how the boundary bends within the surface. Its ends
    /// have these tangents and offsets.
    pub fn boundary_ratio(&self, step: DVec3, [from, to]: [DVec3; 2], offsets: [DVec3; 2]) -> f64 {
        let turn = (to - from).length_squared();
        let scale = self.per_tolerance * (1.0 + turn / 16.0);
        let peak = peak((to - from).cross(step).length() / 8.0, (to + from).cross(step).length());
        let room = if self.has_lifts { self.room_along((from - to).normalize_or_zero(), offsets) } else { 1.0 };
        (peak * scale / room).max(self.shape_ratio(step.length_squared(), turn, peak))
    }

    /// How far a curve may bulge in a direction from a chord whose ends are then moved, as a share of the tolerance.
    fn room_along(&self, direction: DVec3, offsets: [DVec3; 2]) -> f64 {
        let [a, b] = offsets.map(|offset| offset * self.per_tolerance);
        let (lift, slope) = (direction.dot(a + b) / 2.0, direction.dot(b - a));
        let room = lift + larger(1.0 + lift * lift - a.midpoint(b).length_squared(), 0.0).sqrt();
        larger(room - slope * slope / (16.0 * larger(room, 1.0)), 1.0 - MOST_LIFT)
    }

    /// `turn` is the squared distance between two unit vectors, and `height` the chord's greatest.
    #[inline(always)]
    fn shape_ratio(&self, length_squared: f64, turn: f64, height: f64) -> f64 {
        larger(smaller(turn * self.per_turn, height * self.per_floor), length_squared * self.per_edge_squared)
    }

    /// The error ratio of a triangle, or any value past [`MAX_RATIO`] if it is that high.
    #[inline]
    pub fn ratio(&self, a: &SurfacePoint, b: &SurfacePoint, c: &SurfacePoint) -> f64 {
        if a.pole.exists() | b.pole.exists() | c.pole.exists() | self.wrap.is_some() | self.has_lifts {
            return triangle_ratio([self.chord(a, b), self.chord(b, c), self.chord(c, a)]);
        }
        let steps = [b.point - a.point, c.point - b.point, a.point - c.point];
        let sag = |step: DVec3, from: &SurfacePoint, to: &SurfacePoint| (to.normal - from.normal).dot(step).abs();
        let roughly =
            larger(larger(sag(steps[0], a, b), sag(steps[1], b, c)), sag(steps[2], c, a)) * self.per_tolerance / 8.0;
        if roughly > MAX_RATIO {
            return roughly;
        }
        triangle_ratio([
            self.chord_between(steps[0], a.normal, b.normal),
            self.chord_between(steps[1], b.normal, c.normal),
            self.chord_between(steps[2], c.normal, a.normal),
        ])
    }

    /// Whether a triangle has no area, or is tilted so far from its surface that it may lie folded.
    #[inline]
    pub fn is_tilted(&self, a: &SurfacePoint, b: &SurfacePoint, c: &SurfacePoint) -> bool {
        let sides = [b.point - a.point, c.point - b.point, a.point - c.point];
        let normal = sides[0].cross(sides[1]);
        let least = MIN_TILT_COSINE * normal.length_squared();
        let agrees = |sample: &SurfacePoint| {
            let along = normal.dot(sample.normal);
            !sample.regular || along * along.abs() > least
        };
        let longest = larger(larger(sides[0].length_squared(), sides[1].length_squared()), sides[2].length_squared());
        let has_area = normal.length_squared() > longest * self.chart.rounding * self.chart.rounding;
        // A frame that was borrowed from nearby is only trusted if there is no other.
        let is_anticlockwise =
            a.regular || b.regular || c.regular || [a, b, c].iter().any(|sample| normal.dot(sample.normal) > 0.0);
        if has_area && is_anticlockwise && agrees(a) && agrees(b) && agrees(c) {
            return false;
        }
        // Across a fold too fine to follow, a triangle cannot agree with all its corners.
        let straddles = [(a, b), (b, c), (c, a)]
            .iter()
            .any(|(from, to)| from.regular && to.regular && from.normal.dot(to.normal) < FOLD_COSINE);
        if has_area && straddles && [a, b, c].into_iter().any(|sample| sample.regular && agrees(sample)) {
            return false;
        }
        // One without area has to go even from a subface that is smaller than the tolerance.
        if has_area {
            longest * self.per_detail_squared > 1.0
        } else {
            longest * self.per_detail_squared.max(self.flat) > NEGLIGIBLE_LENGTH * NEGLIGIBLE_LENGTH
        }
    }
}

/// A height over the room that a lift leaves on its side, both as shares of the tolerance.
#[inline(always)]
pub(super) fn over_room(height: f64, lift: f64) -> f64 {
    height / (1.0 + lift * 1f64.copysign(height))
}

/// The greatest value of (¼ − x²)(4·sag + twist·x) for x from −½ to ½, to within 1%.
#[inline(always)]
fn peak(sag: f64, twist: f64) -> f64 {
    sag + twist * twist / (170.0 * sag + 20.7 * twist + f64::MIN_POSITIVE)
}

/// As [`f64::max`] for a `b` that is not NaN, in one instruction.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The greatest height inside a triangle whose sides have these sags, and its derivative by each,
/// if it is greater than on the sides.
#[inline(always)]
pub(super) fn interior_peak([a, b, c]: [f64; 3]) -> Option<(f64, [f64; 3])> {
    // Each is in proportion to the barycentric coordinate of the corner opposite that side.
    let (x, y, z) = (a * (b + c - a), b * (c + a - b), c * (a + b - c));
    if smaller(smaller(x, y), z) > 0.0 {
        let inverse = 1.0 / (x + y + z);
        let factor = 4.0 * inverse * inverse * a.signum();
        Some((4.0 * (a * b * c).abs() * inverse, [y * z * factor, z * x * factor, x * y * factor]))
    } else {
        None
    }
}

/// How much higher than [`interior_peak`] a triangle is thought to be, since its sides peak off centre.
#[inline(always)]
pub(super) fn skew(chords: &[Chord; 3]) -> f64 {
    let gain = |chord: &Chord| chord.peak - chord.sag.abs();
    (gain(&chords[0]) + gain(&chords[1]) + gain(&chords[2])) / 2.0
}

#[inline(always)]
pub(super) fn triangle_ratio(chords @ [a, b, c]: [Chord; 3]) -> f64 {
    let inside = interior_peak([a.sag, b.sag, c.sag]).map_or(0.0, |(height, _)| height + skew(&chords));
    larger(larger(inside, a.ratio()), larger(b.ratio(), c.ratio()))
}
