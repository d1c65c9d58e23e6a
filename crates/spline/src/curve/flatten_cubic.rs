//! Flattens a plain cubic, sixteen segments at a time.
//!
//! The plan and the proofs are in `f32`, on the curve scaled to size 1, and the compiler turns each
//! loop over [`Lanes`] into vector instructions. The vertices themselves are found in `f64`.
//!
//! About a segment's middle, with the derivatives v, a and j there and a step h, the curve is off its
//! chord by (1 − x²)(a + x h j / 6) h² / 8 for x from −1 to 1. That is at most √(a² + (h j / 6)² / 2) h² / 8.

use glam::DVec3;

/// Finer tolerances than this share of the size are left to the general flattener.
pub(super) const FINEST: f64 = 1e-8;

/// Segments are planned for this share of the tolerance, since one that fails is halved.
const AIM: f32 = 0.88;

/// What rounding in `f32` may add to a squared error, as a share of it and of the unprojected one.
const ROUNDING: [f32; 2] = [1e-3, 1e-11];

const LANES: usize = 16;
const CELLS: usize = LANES - 1;

type Lanes = [f32; LANES];
type Vector = [f32; 3];

/// `array::from_fn`, which is not inlined into code for other vector instructions.
#[inline(always)]
fn lanes<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; LANES] {
    let mut all = [T::default(); LANES];
    for (lane, to) in all.iter_mut().enumerate() {
        *to = value(lane);
    }
    all
}

#[inline(always)]
fn dot(a: Vector, b: Vector) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross_squared(a: Vector, b: Vector) -> f32 {
    let cross = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    dot(cross, cross)
}

#[inline(always)]
fn along(from: Vector, step: Vector, share: f32) -> Vector {
    [from[0] + step[0] * share, from[1] + step[1] * share, from[2] + step[2] * share]
}

struct Cubic {
    /// In powers of t.
    powers: [DVec3; 4],
    /// The three derivatives at 0, scaled.
    derivatives: [Vector; 3],
    /// The square of 8 times the tolerance, scaled.
    allowed: f32,
}

/// Visits every vertex but the two ends. `size` is about the curve's.
#[inline]
pub(super) fn flatten([a, b, c, d]: [DVec3; 4], size: f64, tolerance: f64, visit: &mut impl FnMut(f64, DVec3)) {
    let (powers, scale) = ([a, 3.0 * (b - a), 3.0 * ((c - b) - (b - a)), (d - a) - 3.0 * (c - b)], size.recip());
    let derivatives =
        [powers[1], 2.0 * powers[2], 6.0 * powers[3]].map(|derivative| (derivative * scale).as_vec3().to_array());
    let cubic = Cubic {
        powers,
        derivatives,
        allowed: ((8.0 * tolerance * scale).min(1e3) as f32).powi(2) * (1.0 - ROUNDING[0]),
    };
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || cubic.march(visit),
    );
}

impl Cubic {
    #[inline(always)]
    fn march(&self, visit: &mut impl FnMut(f64, DVec3)) {
        // A step near an inflection, where the third derivative sets the error, is about this long.
        let (unit, jerk) = ((AIM * self.allowed.sqrt()).sqrt(), dot(self.derivatives[2], self.derivatives[2]));
        let usual = (2.0 * unit / (jerk + 1.0).sqrt().sqrt()).min(1.0);
        let densities: Lanes = lanes(
            #[inline(always)]
            |node| {
                let (across, _, speed) = self.bend(node as i32 as f32 * (1.0 / CELLS as f32), usual);
                (across / (speed + 1e-30)).sqrt().sqrt() * (0.5 / CELLS as f32) + 1e-9
            },
        );
        let next: Lanes = lanes(
            #[inline(always)]
            |cell| densities[(cell + 1).min(CELLS)],
        );
        let paces: Lanes = lanes(
            #[inline(always)]
            |cell| (densities[cell] + next[cell]).recip(),
        );
        let leans: Lanes = lanes(
            #[inline(always)]
            |cell| (next[cell] - densities[cell]) * paces[cell],
        );
        let mut sums = [0.0; LANES];
        (0..CELLS).for_each(|cell| sums[cell + 1] = sums[cell] + (densities[cell] + next[cell]));
        let count = (sums[CELLS] / unit) as usize + 1;

        let (step, mut start, mut cell) = (sums[CELLS] / count as f32, 0.0, 0);
        for done in (0..count).step_by(LANES) {
            // Each goal's parameter is the sum of the shares of the cells that it has passed.
            let goals: Lanes = lanes(
                #[inline(always)]
                |lane| (done as f32 + (lane as i32 + 1) as f32) * step,
            );
            while cell + 1 < CELLS && sums[cell + 1] < goals[0] {
                cell += 1;
            }
            let mut ends = [cell as f32; LANES];
            for cell in (cell..CELLS).take_while(|&cell| sums[cell] < goals[CELLS]) {
                for (end, goal) in ends.iter_mut().zip(&goals) {
                    let share = (goal - sums[cell]) * paces[cell];
                    let share = if share > 0.0 { share } else { 0.0 };
                    let share = if share < 1.0 { share } else { 1.0 };
                    *end += share + leans[cell] * share * (1.0 - share);
                }
            }
            let left = (count - done).min(LANES + 1) as u32;
            let ends: Lanes = lanes(
                #[inline(always)]
                |lane| if lane as u32 + 1 < left { ends[lane] * (1.0 / CELLS as f32) } else { 1.0 },
            );
            let starts: Lanes = lanes(
                #[inline(always)]
                |lane| if lane == 0 { start } else { ends[lane - 1] },
            );
            let passes: [u32; LANES] = lanes(
                #[inline(always)]
                |lane| u32::from(self.passes(starts[lane], ends[lane])),
            );
            for lane in 0..LANES.min(left as usize) {
                if passes[lane] == 0 {
                    self.halve(starts[lane], ends[lane], visit);
                }
                if lane + 1 < left as usize {
                    visit(ends[lane].into(), self.point(ends[lane]));
                }
            }
            start = ends[CELLS];
        }
    }

    #[inline(always)]
    fn point(&self, t: f32) -> DVec3 {
        let ([a, b, c, d], t) = (self.powers, f64::from(t));
        a + (b + (c + d * t) * t) * t
    }

    /// Three squares: the bend across the chord times the third, the whole bend, and the chord over the step.
    #[inline(always)]
    fn bend(&self, middle: f32, step: f32) -> (f32, f32, f32) {
        let [first, second, third] = self.derivatives;
        let (bend, twist) = (along(second, third, middle), step * step * (1.0 / 72.0));
        let chord = along(along(first, second, middle), third, 0.5 * middle * middle + 3.0 * twist);
        (
            cross_squared(bend, chord) + twist * cross_squared(third, chord),
            dot(bend, bend) + twist * dot(third, third),
            dot(chord, chord),
        )
    }

    /// Only what is across the chord counts, unless the curve might reach past the chord's ends.
    #[inline(always)]
    fn passes(&self, from: f32, to: f32) -> bool {
        let ((across, whole, chord), square) = (self.bend(0.5 * (from + to), to - from), (to - from) * (to - from));
        let is_within = (3.0 * whole * square <= 4.0 * chord)
            & ((across + ROUNDING[1] * whole * chord) * square * square <= self.allowed * chord);
        is_within | (whole * square * square <= self.allowed)
    }

    fn halve(&self, from: f32, to: f32, visit: &mut impl FnMut(f64, DVec3)) {
        let middle = 0.5 * (from + to);
        if !self.passes(from, middle) {
            self.halve(from, middle, visit);
        }
        visit(middle.into(), self.point(middle));
        if !self.passes(middle, to) {
            self.halve(middle, to, visit);
        }
    }
}
