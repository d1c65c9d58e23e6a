//! Pictures against the PNGs in `references`, and the camera against geometry.
//!
//! `LOFTSMAN_UPDATE_SCREENSHOTS=1 cargo test --test pictures` rewrites the PNGs; look at each before
//! you commit it.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use loftsman::render::{Background, Image, Normals, Picture, Shading, View};
use loftsman::{DVec3, Model, Options};

use crate::{SIZE, built_in, case, differences, differs, draw, normals, shoot};

fn reference_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/pictures/references/{name}.png"))
}

fn reference(name: &str) -> Vec<[u8; 4]> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(reference_path(name)).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    bytes.as_chunks().0.to_vec()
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

/// The mesh's own normals, which exact shading would hide.
fn vertex_normals(picture: &mut Picture) {
    normals(picture);
    picture.normals = Normals::Vertex;
}

/// A plain background keeps the references small.
fn plain(picture: &mut Picture) {
    picture.background = Background::Colour([70, 96, 120]);
}

#[test]
fn each_model_looks_as_it_did() {
    for name in ["teapot", "teacup", "teaspoon", "bspline"] {
        assert_matches(name, &shoot(&built_in(name), &Options::default(), plain));
        assert_matches(&format!("{name}-normals"), &shoot(&built_in(name), &Options::default(), vertex_normals));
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
    let lines = |picture: &mut Picture| {
        plain(picture);
        (picture.face_borders, picture.free_edges, picture.normal_lines) = (true, true, true);
    };
    assert_matches("borders-and-normals", &shoot(&built_in("teapot"), &Options::segments(4), lines));
}

#[test]
fn the_analyses_and_their_legends_look_as_they_did() {
    for (name, shading) in
        [("zebra", Shading::Zebra), ("gaussian", Shading::Gaussian), ("mean", Shading::Mean), ("error", Shading::Error)]
    {
        let image = shoot(&built_in("teapot"), &Options::tolerance(0.03), |picture| {
            plain(picture);
            picture.shading = shading;
        });
        assert_matches(name, &image);
        assert_eq!(image.pixels()[0], [70, 96, 120, 255]);
    }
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
        assert_eq!(differs(draw(&teapot, &mesh, vertex_normals).pixels(), &reference("teapot-normals")), is_flipped);
    }
}

#[test]
fn a_missing_patch_fails_the_comparison() {
    let teapot = built_in("teapot");
    // Of the body, the lid and the handle.
    for missing in [4, 16, 24] {
        let rest = teapot.faces().iter().enumerate().filter(|(index, _)| *index != missing);
        let mesh = Model::new(rest.map(|(_, face)| face.surface().clone())).tessellate(&Options::default()).unwrap();
        assert!(
            differs(draw(&teapot, &mesh, vertex_normals).pixels(), &reference("teapot-normals")),
            "patch {missing}"
        );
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
    for shading in [Shading::Studio, Shading::Zebra, Shading::Gaussian, Shading::Mean] {
        let look = |picture: &mut Picture| (picture.shading, picture.background) = (shading, Background::None);
        let [near, far, tiny] =
            ["sphere", "sphere_far", "sphere_tiny"].map(|name| shoot(&case(name), &Options::segments(24), look));
        assert!(!differs(far.pixels(), near.pixels()) && !differs(tiny.pixels(), near.pixels()), "{shading:?}");
    }
}

#[test]
fn the_back_of_a_surface_is_lit() {
    let image = shoot(&built_in("patch"), &Options::default(), |picture| {
        (picture.view, picture.background) = (Some(View::Bottom), Background::None)
    });
    let drawn: Vec<_> = image.pixels().iter().filter(|pixel| pixel[3] == 255).collect();
    assert!(drawn.len() > 10_000 && drawn.iter().filter(|pixel| pixel[1] < 100).count() < drawn.len() / 100);
}
