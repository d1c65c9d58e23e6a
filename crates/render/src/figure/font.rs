//! The widths and outlines of letters, in the typefaces that the window uses too.

use std::sync::LazyLock;

use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::{FontRef, GlyphId, MetadataProvider};
use tiny_skia::{Path, PathBuilder};

/// From the middle of a digit down to the baseline, over the text's size.
pub(super) const BASELINE: f32 = 0.35;

/// The second has the mathematical signs that the first lacks.
static FONTS: LazyLock<Vec<FontRef<'static>>> = LazyLock::new(|| {
    let files = [epaint_default_fonts::UBUNTU_LIGHT, epaint_default_fonts::HACK_REGULAR];
    files.into_iter().filter_map(|file| FontRef::new(file).ok()).collect()
});

/// Each character's font, glyph and advance. One that no font has shows as `?`.
fn glyphs(text: &str, size: f32) -> impl Iterator<Item = (&'static FontRef<'static>, GlyphId, f32)> {
    let find = |character: char| FONTS.iter().find_map(|font| Some((font, font.charmap().map(character)?)));
    text.chars().filter_map(move |character| {
        let (font, glyph) = find(character).or_else(|| find('?'))?;
        Some((font, glyph, font.glyph_metrics(Size::new(size), LocationRef::default()).advance_width(glyph)?))
    })
}

pub fn text_width(text: &str, size: f32) -> f32 {
    glyphs(text, size).map(|(_, _, advance)| advance).sum()
}

/// The text's shape, from the origin on its baseline. `None` if it is blank.
pub(super) fn outline(text: &str, size: f32) -> Option<Path> {
    let mut tracer = Tracer { path: PathBuilder::new(), left: 0.0 };
    for (font, glyph, advance) in glyphs(text, size) {
        let settings = DrawSettings::unhinted(Size::new(size), LocationRef::default());
        font.outline_glyphs().get(glyph)?.draw(settings, &mut tracer).ok()?;
        tracer.left += advance;
    }
    tracer.path.finish()
}

struct Tracer {
    path: PathBuilder,
    left: f32,
}

impl OutlinePen for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.left + x, -y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.left + x, -y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.left + x1, -y1, self.left + x, -y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.left + x1, -y1, self.left + x2, -y2, self.left + x, -y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
