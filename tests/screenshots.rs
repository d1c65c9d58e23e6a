//! Pictures drawn without a window, against the PNGs in `tests/screenshots` and against geometry.
//!
//! `LOFTSMAN_UPDATE_SCREENSHOTS=1 cargo test --test screenshots` rewrites the PNGs; look at each before
//! you commit it. With no graphics adapter these tests fail.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};

use loftsman::render::{Background, Image, Normals, Picture, Renderer, Shading, View};
use loftsman::{DVec3, Mesh, Model, Options};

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

fn reference_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/screenshots/{name}.png"))
}

fn reference(name: &str) -> Vec<[u8; 4]> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(reference_path(name)).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    bytes.as_chunks().0.to_vec()
}

fn differences(found: &[[u8; 4]], expected: &[[u8; 4]]) -> Vec<bool> {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).map(|(a, b)| a.iter().zip(b).any(|(a, b)| a.abs_diff(*b) > BYTE_SLACK)).collect()
}

fn differs(found: &[[u8; 4]], expected: &[[u8; 4]]) -> bool {
    differences(found, expected).into_iter().filter(|&differs| differs).count() as f64
        > PIXEL_SLACK * found.len() as f64
}

/// On failure, writes what was drawn, and a copy with the pixels that differ in red.
#[track_caller]
fn assert_matches(name: &str, image: &Image) {
    if std::env::var_os("LOFTSMAN_UPDATE_SCREENSHOTS").is_some() {
        image.write_png(reference_path(name)).unwrap();
    }
    let expected = reference(name);
    if differs(image.pixels(), &expected) {
        let path = |kind: &str| Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.{kind}.png"));
        image.write_png(path("found")).unwrap();
        let marked = differences(image.pixels(), &expected).into_iter().zip(&expected);
        let bytes: Vec<u8> =
            marked.flat_map(|(differs, pixel)| if differs { [255, 0, 0] } else { [pixel[1] / 2; 3] }).collect();
        let mut encoder = png::Encoder::new(File::create(path("diff")).unwrap(), SIZE[0], SIZE[1]);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().unwrap().write_image_data(&bytes).unwrap();
        panic!("{name} has changed; see {}", path("diff").display());
    }
}

/// A plain background keeps the references small.
fn plain(picture: &mut Picture) {
    picture.background = Background::Colour([70, 96, 120]);
}

/// Both sides of a surface are lit alike, so it takes this to show which is the front.
fn normals(picture: &mut Picture) {
    (picture.shading, picture.background) = (Shading::Normals, Background::None);
}

#[test]
fn each_model_looks_as_it_did() {
    for name in ["teapot", "teacup", "teaspoon", "bspline"] {
        assert_matches(name, &shoot(&built_in(name), &Options::default(), plain));
        assert_matches(&format!("{name}-normals"), &shoot(&built_in(name), &Options::default(), normals));
    }
    assert_matches("teaset", &shoot(&built_in("teaset"), &Options::default(), |_| ()));
}

#[test]
fn the_overlays_look_as_they_did() {
    let wireframe = |picture: &mut Picture| {
        plain(picture);
        picture.wireframe = true;
    };
    assert_matches("uniform-wireframe", &shoot(&built_in("teapot"), &Options::segments(4), wireframe));
    assert_matches("adaptive-wireframe", &shoot(&built_in("teapot"), &Options::tolerance(0.03), wireframe));
    let net = |picture: &mut Picture| {
        plain(picture);
        (picture.control_net, picture.shading) = (true, Shading::Faces);
    };
    assert_matches("control-net", &shoot(&built_in("patch"), &Options::default(), net));
}

#[test]
fn flipped_normals_fail_the_comparison() {
    let (teapot, folder) = (built_in("teapot"), tempfile::tempdir().unwrap());
    teapot.tessellate(&Options::default()).unwrap().write(folder.path().join("pot.obj")).unwrap();
    let text = std::fs::read_to_string(folder.path().join("pot.obj")).unwrap();
    let flip =
        |line: &str| if line.starts_with("vn") { line.replace(' ', " -").replace("--", "") } else { line.to_owned() };
    for (text, is_flipped) in [(text.lines().map(flip).collect::<Vec<_>>().join("\n"), true), (text, false)] {
        let mesh = loftsman::parse(text.as_bytes(), "pot").unwrap().tessellate(&Options::default()).unwrap();
        assert_eq!(differs(draw(&teapot, &mesh, plain).pixels(), &reference("teapot")), is_flipped);
        assert_eq!(differs(draw(&teapot, &mesh, normals).pixels(), &reference("teapot-normals")), is_flipped);
    }
}

#[test]
fn a_missing_patch_fails_the_comparison() {
    let teapot = built_in("teapot");
    // Of the body, the lid and the handle.
    for missing in [4, 16, 24] {
        let rest = teapot.faces().iter().enumerate().filter(|(index, _)| *index != missing);
        let mesh = Model::new(rest.map(|(_, face)| face.surface().clone())).tessellate(&Options::default()).unwrap();
        assert!(differs(draw(&teapot, &mesh, normals).pixels(), &reference("teapot-normals")), "patch {missing}");
    }
}

#[test]
fn a_sphere_s_pixels_hold_its_normals_and_its_outline_is_its_circle() {
    let image = shoot(&case("sphere"), &Options::tolerance(1e-4), |picture| {
        normals(picture);
        (picture.eye, picture.target, picture.field_of_view) = (Some(DVec3::X * 2.0), Some(DVec3::ZERO), 90.0);
        picture.multisample = false;
    });
    for (index, pixel) in (0..).zip(image.pixels()) {
        // From +x with z up, +y is to the right.
        let ray = DVec3::new(-120.0, f64::from(index % 320) - 159.5, 119.5 - f64::from(index / 320)).normalize();
        let depth_squared = 1.0 - (2.0 * DVec3::X).cross(ray).length_squared();
        if depth_squared.abs() > 0.03 {
            assert_eq!(pixel[3] == 255, depth_squared > 0.0);
            let normal = 2.0 * DVec3::X + ray * (-2.0 * ray.x - depth_squared.sqrt());
            let bytes = DVec3::new(pixel[0].into(), pixel[1].into(), pixel[2].into());
            assert!(depth_squared < 0.0 || bytes.abs_diff_eq(127.5 * (normal + 1.0), 0.7), "{bytes} for {normal}");
        }
    }
}

#[test]
fn each_view_looks_from_its_side() {
    let sides = [
        (View::Front, -DVec3::Y),
        (View::Back, DVec3::Y),
        (View::Left, -DVec3::X),
        (View::Right, DVec3::X),
        (View::Top, DVec3::Z),
        (View::Bottom, -DVec3::Z),
    ];
    for (view, side) in sides.into_iter().chain([(View::Iso, DVec3::new(1.0, -1.0, 1.0).normalize())]) {
        let image = shoot(&case("sphere"), &Options::default(), |picture| {
            normals(picture);
            (picture.view, picture.orthographic, picture.normals) = (Some(view), true, Normals::Flat);
        });
        let middle = image.pixels()[120 * 320 + 160];
        assert!(
            DVec3::new(middle[0].into(), middle[1].into(), middle[2].into()).abs_diff_eq(127.5 * (side + 1.0), 8.0),
            "{view:?}: {middle:?}"
        );
    }
}

#[test]
fn a_far_or_tiny_sphere_looks_like_a_plain_one() {
    let [near, far, tiny] =
        ["sphere", "sphere_far", "sphere_tiny"].map(|name| shoot(&case(name), &Options::segments(24), plain));
    assert!(!differs(far.pixels(), near.pixels()) && !differs(tiny.pixels(), near.pixels()));
    assert_eq!(near.pixels()[0], [70, 96, 120, 255]);
}

#[test]
fn the_back_of_a_surface_is_lit() {
    let image = shoot(&built_in("patch"), &Options::default(), |picture| {
        (picture.view, picture.background) = (Some(View::Bottom), Background::None)
    });
    let drawn: Vec<_> = image.pixels().iter().filter(|pixel| pixel[3] == 255).collect();
    assert!(drawn.len() > 10_000 && drawn.iter().filter(|pixel| pixel[1] < 100).count() < drawn.len() / 100);
}
