//! Numbers as text, and from it.

use crate::Error;

/// The value of an option.
pub fn finite(text: &str) -> Result<f64, Error> {
    let number = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    number.ok_or_else(|| Error::Options(format!("`{}` is not a finite number", text.escape_debug())))
}

/// The same, if it is greater than 0.
pub fn positive(text: &str) -> Result<f64, Error> {
    Some(finite(text)?).filter(|&value| value > 0.0).ok_or_else(|| Error::Options("it must be greater than 0".into()))
}

/// The shortest text that reads back as the same number.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { format!("{}", value + 0.0) } else { format!("{value:e}") }
}

/// Rounded to so many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
    if rounded.abs() >= 10f64.powi(digits as i32 + 2) { format!("{rounded:e}") } else { exact(rounded) }
}

/// Rounded to so many digits of `size`, so that what is only noise beside that becomes 0.
pub fn to_digits_of(value: f64, size: f64, digits: usize) -> f64 {
    let step = 10f64.powf(size.max(f64::MIN_POSITIVE).log10().floor() + 1.0 - digits as f64);
    let text = format!("{:.14e}", (value / step).round() * step);
    text.parse().ok().filter(|tidy: &f64| tidy.is_finite()).unwrap_or(value)
}

/// Four significant digits.
pub fn short(value: f64) -> String {
    rounded(value, 4)
}

/// With a comma between thousands.
pub fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

/// The least of `steps`, times a power of ten, that is not below `value`. The last step is 10.
pub fn round_up(value: f64, steps: &[f64]) -> f64 {
    let power = value.log10().floor();
    // Through text, which gives the nearest `f64` to the round number.
    let candidates = steps.iter().filter_map(|step| format!("{step}e{power}").parse().ok());
    candidates.into_iter().find(|&candidate| candidate >= value).unwrap_or(value)
}
