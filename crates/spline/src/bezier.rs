//! Operations on the coefficients of a polynomial in Bernstein form over [0, 1].

use std::ops::{Add, Mul, Sub};

use super::Local;

/// What a Bézier polynomial can have as coefficients: numbers and vectors.
pub trait Coefficient: Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self> {}

impl<T: Copy + Default + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Coefficient for T {}

/// Gives exactly `a` at 0 and exactly `b` at 1.
#[inline(always)]
pub fn mix<T: Coefficient>(a: T, b: T, t: f64) -> T {
    a * (1.0 - t) + b * t
}

/// The value and the first derivative, by de Casteljau's algorithm.
#[inline(always)]
pub(crate) fn value_and_slope<T: Coefficient>(coefficients: &[T], t: f64) -> (T, T) {
    // The low degrees are written out, so that they stay in registers.
    let (left, right) = match *coefficients {
        [only] => return (only, T::default()),
        [a, b] => (a, b),
        [a, b, c] => (mix(a, b, t), mix(b, c, t)),
        [a, b, c, d] => (mix(mix(a, b, t), mix(b, c, t), t), mix(mix(b, c, t), mix(c, d, t), t)),
        [a, b, c, d, e, f] => {
            let [a, b, c, d, e] = [mix(a, b, t), mix(b, c, t), mix(c, d, t), mix(d, e, t), mix(e, f, t)];
            let [a, b, c, d] = [mix(a, b, t), mix(b, c, t), mix(c, d, t), mix(d, e, t)];
            (mix(mix(a, b, t), mix(b, c, t), t), mix(mix(b, c, t), mix(c, d, t), t))
        }
        _ => last_shell(coefficients, t),
    };
    (mix(left, right, t), (right - left) * (coefficients.len() - 1) as f64)
}

fn last_shell<T: Coefficient>(coefficients: &[T], t: f64) -> (T, T) {
    let mut shell = smallvec::SmallVec::<[T; 16]>::from_slice(coefficients);
    let shell = &mut shell[..];
    for size in (2..shell.len()).rev() {
        for i in 0..size {
            shell[i] = mix(shell[i], shell[i + 1], t);
        }
    }
    (shell[0], shell[1])
}

/// The value and the derivatives up to `order`.
pub(crate) fn derivatives<T: Coefficient>(coefficients: &[T], t: f64, order: usize) -> Local<T> {
    let mut hodograph = Local::from_slice(coefficients);
    let mut found = Local::new();
    for _ in 0..=order {
        if hodograph.is_empty() {
            found.push(T::default());
            continue;
        }
        found.push(value_and_slope(&hodograph, t).0);
        let degree = hodograph.len() - 1;
        for i in 0..degree {
            hodograph[i] = (hodograph[i + 1] - hodograph[i]) * degree as f64;
        }
        hodograph.pop();
    }
    found
}

/// Replaces the coefficients by those of the part from `from` to `to`, where `from ≤ to`. Each is
/// `stride` values wide, so that a whole net can be cut across its rows.
pub(crate) fn restrict<T: Coefficient>(values: &mut [T], stride: usize, from: f64, to: f64) {
    let (count, share) = (values.len(), from / to);
    for level in (stride..count).step_by(stride).filter(|_| to != 1.0) {
        for i in (level..count).rev() {
            values[i] = mix(values[i - stride], values[i], to);
        }
    }
    for level in (stride..count).step_by(stride).filter(|_| from != 0.0) {
        for i in 0..count - level {
            values[i] = mix(values[i], values[i + stride], share);
        }
    }
}

/// Leaves the coefficients of the part after `t`, and returns those of the part before it.
pub(crate) fn split_off_start<T: Coefficient>(values: &mut [T], t: f64) -> Local<T> {
    let mut before = Local::with_capacity(values.len());
    for size in (0..values.len()).rev() {
        before.push(values[0]);
        for i in 0..size {
            values[i] = mix(values[i], values[i + 1], t);
        }
    }
    before
}

/// The same polynomial with one more coefficient.
pub(crate) fn elevated<T: Coefficient>(coefficients: &[T]) -> Local<T> {
    let mut values: Local<T> = coefficients.iter().copied().chain([T::default()]).collect();
    elevate(&mut values, 1);
    values
}

/// The same in place, where the last coefficient is spare. Each is `stride` values wide.
#[inline]
pub(crate) fn elevate<T: Coefficient>(values: &mut [T], stride: usize) {
    let n = values.len() / stride - 1;
    values.copy_within((n - 1) * stride..n * stride, n * stride);
    for i in (1..n).rev() {
        let share = i as f64 / n as f64;
        for at in i * stride..(i + 1) * stride {
            // Written as a step from one coefficient, so that equal neighbours give exactly their value.
            values[at] = values[at] + (values[at - stride] - values[at]) * share;
        }
    }
}

/// Writes the Bernstein polynomials of degree `values.len() - 1` at `t`.
pub fn basis(t: f64, values: &mut [f64]) {
    values[0] = 1.0;
    for degree in 1..values.len() {
        raise_basis(t, &mut values[..=degree]);
    }
}

/// Turns the basis of one degree less, held in all but the last value, into that of this degree.
pub(crate) fn raise_basis(t: f64, values: &mut [f64]) {
    let degree = values.len() - 1;
    let mut carried = 0.0;
    for value in &mut values[..degree] {
        (*value, carried) = (carried + *value * (1.0 - t), *value * t);
    }
    values[degree] = carried;
}

/// How many ways there are to choose `k` of `n`.
pub fn binomial(n: usize, k: usize) -> f64 {
    (0..k.min(n - k)).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}
