//! Operations on the coefficients of a polynomial in Bernstein form over [0, 1].

use std::ops::{Add, Mul, Sub};

use super::Local;

/// What a Bézier polynomial can have as coefficients: numbers and vectors.
pub(crate) trait Coefficient:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
}

impl<T: Copy + Default + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Coefficient for T {}

/// Gives exactly `a` at 0 and exactly `b` at 1.
#[inline(always)]
pub(crate) fn mix<T: Coefficient>(a: T, b: T, t: f64) -> T {
    a * (1.0 - t) + b * t
}

/// The value and the first derivative, by de Casteljau's algorithm.
#[inline]
pub(crate) fn value_and_slope<T: Coefficient>(coefficients: &[T], t: f64) -> (T, T) {
    let degree = coefficients.len() - 1;
    if degree == 0 {
        return (coefficients[0], T::default());
    }
    if let [a, b, c, d] = *coefficients {
        let (ab, bc, cd) = (mix(a, b, t), mix(b, c, t), mix(c, d, t));
        let (left, right) = (mix(ab, bc, t), mix(bc, cd, t));
        return (mix(left, right, t), (right - left) * 3.0);
    }
    let mut shell = Local::from_slice(coefficients);
    let shell = &mut shell[..];
    for size in (2..=degree).rev() {
        for i in 0..size {
            shell[i] = mix(shell[i], shell[i + 1], t);
        }
    }
    (mix(shell[0], shell[1], t), (shell[1] - shell[0]) * degree as f64)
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

/// Replaces the coefficients by those of the part from `from` to `to`, where `from ≤ to`.
pub(crate) fn restrict<T: Coefficient>(coefficients: &mut [T], from: f64, to: f64) {
    let degree = coefficients.len() - 1;
    if to != 1.0 {
        for level in 1..=degree {
            for i in (level..=degree).rev() {
                coefficients[i] = mix(coefficients[i - 1], coefficients[i], to);
            }
        }
    }
    if from != 0.0 {
        for level in 1..=degree {
            for i in 0..=degree - level {
                coefficients[i] = mix(coefficients[i], coefficients[i + 1], from / to);
            }
        }
    }
}

/// The same polynomial with one more coefficient.
pub(crate) fn elevated<T: Coefficient>(coefficients: &[T]) -> Local<T> {
    let n = coefficients.len();
    // Written as a step from one coefficient, so that equal neighbours give exactly their value.
    let inner = |i: usize| coefficients[i] + (coefficients[i - 1] - coefficients[i]) * (i as f64 / n as f64);
    [coefficients[0]].into_iter().chain((1..n).map(inner)).chain([coefficients[n - 1]]).collect()
}

/// Writes the Bernstein polynomials of degree `values.len() - 1` at `t`.
pub(crate) fn basis(t: f64, values: &mut [f64]) {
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

pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    (0..k.min(n - k)).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}
