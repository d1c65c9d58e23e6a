//! A finished picture in memory.

use std::path::Path;

use loftsman_core::{Error, Output, Progress};

use crate::figure::{Figure, write_png};

/// Pixels in sRGB with straight alpha, row by row from the top.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
    pub(super) warnings: Vec<String>,
    pub(super) triangles: usize,
    pub(super) range: Option<[f64; 2]>,
}

impl Image {
    /// The width and the height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Red, green, blue and alpha.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// How many were drawn. On the GPU, that depends on the camera.
    pub fn triangles(&self) -> usize {
        self.triangles
    }

    /// The values at the ends of its colour scale, if its shading has one.
    pub fn range(&self) -> Option<[f64; 2]> {
        self.range
    }

    /// Where the picture is not as it was asked for, one sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes a PNG file, whole or not at all.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_png(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.write_png_as(Output::File(path.as_ref()))
    }

    /// Writes it as PNG to any writer.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_png_to(&self, mut out: impl std::io::Write) -> Result<(), Error> {
        self.write_png_as(Output::Stream(&mut out))
    }

    /// Writes it as PNG to any output.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_png_as(&self, output: Output) -> Result<(), Error> {
        output.write(&Progress::default(), |sink| write_png(self.size, &self.pixels, sink))
    }

    /// This picture with another of the same height on its right.
    pub(super) fn beside(self, right: &Self) -> Self {
        let rows = self.pixels.chunks(self.size[0] as usize).zip(right.pixels.chunks(right.size[0] as usize));
        Self {
            size: [self.size[0] + right.size[0], self.size[1]],
            pixels: rows.flat_map(|(left, right)| [left, right]).flatten().copied().collect(),
            warnings: self.warnings,
            triangles: self.triangles + right.triangles,
            range: self.range,
        }
    }

    /// Paints on an opaque picture, at `scale` pixels to a point.
    pub(super) fn paint(&mut self, figure: &Figure, scale: f32) {
        figure.paint(&mut self.pixels, self.size[0], scale);
    }

    /// From rows of premultiplied RGBA bytes, `stride` apart.
    pub(super) fn of_rows(size @ [width, _]: [u32; 2], bytes: &[u8], stride: u32, is_srgb: bool) -> Self {
        let rows = bytes.chunks(stride as usize).flat_map(|row| &row.as_chunks().0[..width as usize]);
        let pixels = rows.map(|&pixel| straightened(pixel, is_srgb)).collect();
        Self { size, pixels, warnings: Vec::new(), triangles: 0, range: None }
    }
}

/// Divides the coverage out of a pixel, in the space in which its samples were averaged.
fn straightened(pixel @ [red, green, blue, alpha]: [u8; 4], was_linear: bool) -> [u8; 4] {
    if alpha == 0 || alpha == u8::MAX {
        return pixel;
    }
    let [red, green, blue] = [red, green, blue].map(|byte| {
        let (value, cover) = (f32::from(byte) / 255.0, f32::from(alpha) / 255.0);
        (255.0 * if was_linear { srgb_from_linear(linear_from_srgb(value) / cover) } else { value / cover }).round()
            as u8
    });
    [red, green, blue, alpha]
}

pub(super) fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

fn srgb_from_linear(value: f32) -> f32 {
    if value <= 0.003_130_8 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}
