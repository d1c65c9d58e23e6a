//! A plot's title, axes and legend, and its file.

use glam::{DVec2, Vec2};
use loftsman_core::internal::ending;
use loftsman_core::{Error, Output, Progress};

use crate::figure::{Anchor, Axes, Colour, Figure, Pen, text_width};

const PAPER: Colour = [255; 4];
const INK: Colour = [30, 34, 40, 255];
const GRID: Colour = [230, 232, 236, 255];

/// A plot is laid out at about this size and scaled, so that its text stays in proportion.
const LAYOUT: Vec2 = Vec2::new(720.0, 540.0);
const SIDES: std::ops::RangeInclusive<u32> = 64..=16_384;

/// The data takes this share of the frame.
const FILL: f64 = 0.9;

const KEY_SIZE: f32 = 13.0;
const KEY_HEIGHT: f32 = 19.0;
const SAMPLE_WIDTH: f32 = 24.0;
const MOST_KEYS: usize = 20;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without the yellow.
pub fn colour_of(index: usize) -> Colour {
    let all = [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233]];
    let [red, green, blue] = all[index % all.len()];
    [red, green, blue, u8::MAX]
}

/// An entry of the legend.
#[derive(Clone, PartialEq)]
pub struct Key {
    pub name: String,
    /// A width of 0 draws no line.
    pub pen: Pen,
    /// The radius of a dot on it.
    pub dot: Option<f32>,
}

pub(super) struct Page<'a> {
    pixels: [u32; 2],
    scale: f32,
    title: String,
    output: Output<'a>,
}

impl<'a> Page<'a> {
    pub fn new(pixels: [u32; 2], title: String, output: Output<'a>) -> Result<Self, Error> {
        let path = output.name();
        if !matches!(ending(path).as_deref(), Some("svg" | "png")) {
            return Err(Error::Options(format!("{}: the name of a plot must end in .svg or .png", path.display())));
        }
        if !pixels.iter().all(|side| SIDES.contains(side)) {
            return Err(Error::Options(format!(
                "each side of a plot must be from {} to {} pixels",
                SIDES.start(),
                SIDES.end()
            )));
        }
        let share = Vec2::from(pixels.map(|side| side as f32)) / LAYOUT;
        Ok(Self { pixels, scale: (share.x * share.y).sqrt().min(1.5 * share.min_element()), title, output })
    }

    /// `draw` gets axes that show `bounds`, at the same scale in x and y if `is_equal`.
    pub fn write(
        self,
        keys: &[Key],
        bounds: [DVec2; 2],
        is_equal: bool,
        names: [&str; 2],
        draw: impl FnOnce(&mut Figure, &Axes),
    ) -> Result<(), Error> {
        let (size, mut figure) = (Vec2::from(self.pixels.map(|side| side as f32)) / self.scale, Figure::default());
        figure.rectangle(Vec2::ZERO, size, PAPER);
        let title_size = ((size.x - 24.0) / text_width(&self.title, 1.0)).clamp(6.0, 18.0);
        figure.text(&self.title, Vec2::new(size.x / 2.0, 22.0), Anchor::Middle, title_size, INK);
        let bottom = legend(&mut figure, keys, size) - 42.0;
        let fitted = |left: f32| {
            let frame = [Vec2::new(left, 42.0), Vec2::new(size.x - 24.0, bottom.max(80.0))];
            if is_equal { Axes::fitted(frame, bounds, FILL) } else { Axes::stretched(frame, bounds, FILL) }
        };
        let axes = fitted(fitted(60.0).label_width() + text_width(names[1], 14.0) + 16.0);
        axes.draw(&mut figure, names, INK, GRID);
        draw(&mut figure, &axes);

        let path = self.output.name();
        self.output.write(&Progress::default(), |sink| {
            if ending(path).as_deref() == Some("svg") {
                return figure.write_svg(size, self.pixels, &self.title, sink);
            }
            let mut pixels = vec![PAPER; self.pixels[0] as usize * self.pixels[1] as usize];
            figure.paint(&mut pixels, self.pixels[0], self.scale);
            crate::figure::write_png(self.pixels, &pixels, sink)
        })
    }
}

/// Centred rows at the page's foot, where they hide nothing. Returns their top.
fn legend(figure: &mut Figure, keys: &[Key], page: Vec2) -> f32 {
    let room = page.x - 32.0;
    let mut keys = keys.to_vec();
    if keys.len() > MOST_KEYS {
        let (name, pen) = (format!("and {} more", keys.len() - MOST_KEYS), Pen { colour: INK, width: 0.0 });
        keys.splice(MOST_KEYS.., [Key { name, pen, dot: None }]);
    }
    let width = |key: &Key| SAMPLE_WIDTH + text_width(&key.name, KEY_SIZE) + 22.0;
    let mut rows: Vec<(f32, Vec<Key>)> = Vec::new();
    for mut key in keys {
        if width(&key) > room {
            key.name = key.name.chars().take((room / KEY_SIZE) as usize - 5).chain(['…']).collect();
        }
        if rows.last().is_none_or(|row| row.0 + width(&key) > room) {
            rows.push((0.0, Vec::new()));
        }
        if let Some(row) = rows.last_mut() {
            row.0 += width(&key);
            row.1.push(key);
        }
    }
    let top = page.y - 6.0 - KEY_HEIGHT * rows.len() as f32;
    for (index, (used, row)) in rows.iter().enumerate() {
        let mut at = Vec2::new((page.x - used) / 2.0 + 8.0, top + KEY_HEIGHT * (index as f32 + 0.5));
        for key in row {
            if key.pen.width > 0.0 {
                figure.line([at, at + Vec2::X * SAMPLE_WIDTH], key.pen);
            }
            key.dot
                .into_iter()
                .for_each(|radius| figure.dot(at + Vec2::X * SAMPLE_WIDTH / 2.0, radius, key.pen.colour));
            figure.text(&key.name, at + Vec2::X * (SAMPLE_WIDTH + 6.0), Anchor::Start, KEY_SIZE, INK);
            at.x += width(key);
        }
    }
    top
}
