//! Numbers as text.

/// The shortest text that reads back as the same number.
pub(crate) fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { format!("{}", value + 0.0) } else { format!("{value:e}") }
}

/// Rounded to so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
    if rounded.abs() >= 10f64.powi(digits as i32 + 2) { format!("{rounded:e}") } else { exact(rounded) }
}

/// Rounded to so many digits of `size`, so that what is only noise beside that becomes 0.
#[cfg(feature = "cli-lite")]
pub(crate) fn to_digits_of(value: f64, size: f64, digits: usize) -> f64 {
    let step = 10f64.powf(size.max(f64::MIN_POSITIVE).log10().floor() + 1.0 - digits as f64);
    let text = format!("{:.14e}", (value / step).round() * step);
    text.parse().ok().filter(|tidy: &f64| tidy.is_finite()).unwrap_or(value)
}

/// Four significant digits.
pub(crate) fn short(value: f64) -> String {
    rounded(value, 4)
}

/// With a comma between thousands.
#[cfg(feature = "cli-lite")]
pub(crate) fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

/// The least of `steps`, times a power of ten, that is not below `value`. The last step is 10.
#[cfg(feature = "render")]
pub(crate) fn round_up(value: f64, steps: &[f64]) -> f64 {
    let power = value.log10().floor();
    // Through text, which gives the nearest `f64` to the round number.
    let candidates = steps.iter().filter_map(|step| format!("{step}e{power}").parse().ok());
    candidates.into_iter().find(|&candidate| candidate >= value).unwrap_or(value)
}
