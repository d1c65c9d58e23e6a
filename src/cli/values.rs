//! Reads the values of flags.

use glam::{DVec2, DVec3};

use crate::Tolerance;
use crate::formats::curves::number_list;
use crate::render::Background;
use crate::spline::Parameters;

type Parsed<T> = Result<T, String>;

pub(super) fn number(text: &str) -> Parsed<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| format!("`{}` is not a finite number", text.escape_debug()))
}

pub(super) fn positive(text: &str) -> Parsed<f64> {
    Some(number(text)?).filter(|&value| value > 0.0).ok_or_else(|| "it must be greater than 0".into())
}

pub(super) fn count(text: &str) -> Parsed<usize> {
    Some(positive(text)?)
        .filter(|value| value.fract() == 0.0)
        .map(|value| value as usize)
        .ok_or_else(|| "it must be a whole number".into())
}

pub(super) fn tolerance(text: &str) -> Parsed<Tolerance> {
    match text.strip_suffix('%') {
        Some(percent) => Ok(Tolerance::Relative(positive(percent)? / 100.0)),
        None => Ok(Tolerance::Absolute(positive(text)?)),
    }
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

pub(super) fn size(text: &str) -> Parsed<[u32; 2]> {
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or_else(|| "it needs a width and a height in pixels, as in 1280x720".into())
}

pub(super) fn background(text: &str) -> Parsed<Background> {
    let name = text.to_ascii_lowercase();
    let hex = name.trim_start_matches('#');
    let digits: Option<Vec<u8>> = hex.chars().map(|digit| Some(digit.to_digit(16)? as u8)).collect();
    let bytes: Option<Vec<u8>> = name.split(',').map(|byte| byte.trim().parse().ok()).collect();
    Ok(Background::Colour(match (&name[..], digits.as_deref(), bytes.as_deref()) {
        ("none" | "transparent", ..) => return Ok(Background::None),
        ("studio", ..) => return Ok(Background::Studio),
        ("white", ..) => [255; 3],
        ("black", ..) => [0; 3],
        ("grey" | "gray", ..) => [128; 3],
        ("red", ..) => [255, 0, 0],
        ("green", ..) => [0, 128, 0],
        ("blue", ..) => [0, 0, 255],
        ("cyan", ..) => [0, 255, 255],
        ("magenta", ..) => [255, 0, 255],
        ("yellow", ..) => [255, 255, 0],
        (_, Some(&[r, g, b]), _) => [r, g, b].map(|digit| 17 * digit),
        (_, Some(&[r, r2, g, g2, b, b2]), _) => [16 * r + r2, 16 * g + g2, 16 * b + b2],
        (_, _, Some(&[r, g, b])) => [r, g, b],
        _ => return Err("it must be `none`, a name such as `white`, `#RRGGBB`, or R,G,B from 0 to 255".into()),
    }))
}
