//! STEP: AP203, AP214 and AP242.

mod bodies;
mod documents;
mod entity;
mod folding;
mod geometry;
mod parametric;
mod products;
mod shells;
mod style;
mod syntax;
mod tessellated;
mod units;
mod unused;
mod usages;
pub(super) mod write;

use std::borrow::Cow;

use super::assembly::{Assembly, MAX_NESTING};
use super::text::Fault;

const OPENING: &[u8] = b"ISO-10303-21;";

/// A title or comments may come first, up to this many bytes.
const LONGEST_PREAMBLE: usize = 4096;

fn start(text: &str) -> Option<usize> {
    text.as_bytes()
        .windows(OPENING.len())
        .take(LONGEST_PREAMBLE)
        .position(|window| window.eq_ignore_ascii_case(OPENING))
}

pub(super) fn recognises(text: &str) -> bool {
    start(text).is_some_and(|start| !text[..start].rsplit('\n').next().is_some_and(|before| before.contains('#')))
}

pub(super) fn read(text: &str) -> Result<Assembly, Fault> {
    let start = start(text).unwrap_or(0);
    let text = if text.as_bytes()[start..].starts_with(OPENING) {
        Cow::Borrowed(text)
    } else {
        text.to_ascii_uppercase().into()
    };
    let text = folding::unfolded(text, start);
    let file = syntax::File::index(&text, start)?;
    let assembly = products::Products::read(&file, &style::Styles::new(&file)).map_err(Fault::whole)?;
    if file.is_too_deep() {
        return Err(Fault::whole(format!("a list is nested more than {MAX_NESTING} deep")));
    }
    Ok(assembly)
}
