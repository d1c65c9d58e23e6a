//! Reads the values of flags.

use loftsman_core::curves::number_list;
use loftsman_core::{DVec2, DVec3, numbers};
use loftsman_spline::Parameters;

pub(super) type Parsed<T> = Result<T, String>;

pub(super) fn number(text: &str) -> Parsed<f64> {
    numbers::finite(text).map_err(|error| error.to_string())
}

pub(super) fn positive(text: &str) -> Parsed<f64> {
    numbers::positive(text).map_err(|error| error.to_string())
}

pub(super) fn count(text: &str) -> Parsed<usize> {
    Some(positive(text)?)
        .filter(|value| value.fract() == 0.0)
        .map(|value| value as usize)
        .ok_or_else(|| "it must be a whole number".into())
}

pub(super) fn numbers<const N: usize>(text: &str) -> Parsed<[f64; N]> {
    let found: Vec<_> = text.split(',').map(number).collect::<Parsed<_>>()?;
    found.try_into().map_err(|_| format!("it needs {N} numbers with commas between them"))
}

/// Any number of numbers, as one value of a flag.
#[derive(Clone)]
pub(super) struct List(pub Vec<f64>);

pub(super) fn list(text: &str) -> Parsed<List> {
    number_list(text).map(List)
}

pub(super) fn fraction(text: &str) -> Parsed<f64> {
    number_list(text)?
        .try_into()
        .map(|[only]: [f64; 1]| only)
        .map_err(|_| "it needs one number, with a decimal point if any".into())
}

pub(super) fn interval(text: &str) -> Parsed<[f64; 2]> {
    let ends = number_list(text)?.try_into().ok();
    ends.filter(|[from, to]: &[f64; 2]| from < to)
        .ok_or_else(|| "it needs a lower number and a higher one, as in 0,2".into())
}

pub(super) fn parameters(text: &str) -> Parsed<Parameters> {
    Ok(match &text.to_ascii_lowercase()[..] {
        "uniform" => Parameters::Uniform,
        "chord" | "chord-length" | "chordal" => Parameters::Chord,
        "centripetal" => Parameters::Centripetal,
        _ => Parameters::Given(
            number_list(text)
                .map_err(|cause| format!("it must be uniform, chord, centripetal or a list, and {cause}"))?,
        ),
    })
}

pub(super) fn point(text: &str) -> Parsed<DVec3> {
    numbers(text).map(DVec3::from)
}

pub(super) fn uv(text: &str) -> Parsed<DVec2> {
    numbers(text).map(DVec2::from)
}
