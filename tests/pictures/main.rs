//! Pictures drawn without a window. With no graphics adapter these tests fail.

mod analysis;
mod gpu;
mod inspection;
mod instances;
mod screenshots;

use std::sync::{LazyLock, Mutex, PoisonError};

use loftsman::render::{Background, Image, Picture, Renderer, Shading};
use loftsman::{Mesh, Model, Options};

/// A pixel differs if one of its bytes is off by more than this, and a picture if more than this share
/// of its pixels do. That lets another adapter round and sample in its own way.
const BYTE_SLACK: u8 = 16;
const PIXEL_SLACK: f64 = 0.003;

const SIZE: [u32; 2] = [320, 240];

static RENDERER: LazyLock<Mutex<Renderer>> = LazyLock::new(|| Mutex::new(Renderer::new().unwrap()));

fn draw(model: &Model, mesh: &Mesh, change: impl FnOnce(&mut Picture)) -> Image {
    let mut picture = Picture::default();
    picture.size = SIZE;
    change(&mut picture);
    RENDERER.lock().unwrap_or_else(PoisonError::into_inner).draw(model, mesh, &picture).unwrap()
}

fn shoot(model: &Model, options: &Options, change: impl FnOnce(&mut Picture)) -> Image {
    draw(model, &model.tessellate(options).unwrap(), change)
}

fn built_in(name: &str) -> Model {
    Model::built_in(name).unwrap()
}

fn case(name: &str) -> Model {
    loftsman::read(format!("{}/tests/cases/{name}.obj", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn differences(found: &[[u8; 4]], expected: &[[u8; 4]]) -> Vec<bool> {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).map(|(a, b)| a.iter().zip(b).any(|(a, b)| a.abs_diff(*b) > BYTE_SLACK)).collect()
}

fn differs(found: &[[u8; 4]], expected: &[[u8; 4]]) -> bool {
    differences(found, expected).into_iter().filter(|&differs| differs).count() as f64
        > PIXEL_SLACK * found.len() as f64
}

/// Both sides of a surface are lit alike, so it takes this to show which is the front.
fn normals(picture: &mut Picture) {
    (picture.shading, picture.background) = (Shading::Normals, Background::None);
}
