//! Exact shading, held against what geometry says that each pixel must show.

use loftsman::render::{Background, Image, Normals, Picture, Shading, View};
use loftsman::spline::Surface;
use loftsman::{DVec3, Model, Options};

use crate::{SIZE, built_in, case, draw, normals, shoot};

/// A parallel view of the origin that is 2.4 high, so a pixel is 0.01.
fn parallel_from(picture: &mut Picture, side: DVec3, up: DVec3) {
    (picture.eye, picture.target, picture.up) = (Some(side * 1.2), Some(DVec3::ZERO), Some(up));
    (picture.field_of_view, picture.orthographic, picture.multisample) = (90.0, true, false);
}

/// Each drawn pixel of such a view, with its place to the right and upward.
fn drawn(image: &Image) -> impl Iterator<Item = (f64, f64, [u8; 4])> {
    let place =
        |(index, &pixel)| ((f64::from(index % 320) - 159.5) / 100.0, (119.5 - f64::from(index / 320)) / 100.0, pixel);
    (0u32..).zip(image.pixels()).map(place).filter(|(.., pixel)| pixel[3] == 255)
}

fn worst_degrees(model: &Model, options: &Options, kind: Normals, side: DVec3) -> f64 {
    let up = side.any_orthonormal_vector();
    let image = shoot(model, options, |picture| {
        normals(picture);
        parallel_from(picture, side, up);
        picture.normals = kind;
    });
    assert!(drawn(&image).count() > 25_000);
    let angle = |(x, y, [red, green, blue, _]): (f64, f64, [u8; 4])| {
        let expected = up.cross(side) * x + up * y + side * (1.0 - x * x - y * y).max(0.0).sqrt();
        (DVec3::new(red.into(), green.into(), blue.into()) - 127.5).angle_between(expected).to_degrees()
    };
    drawn(&image).map(angle).fold(0.0, f64::max)
}

#[test]
fn a_coarse_sphere_s_exact_normals_are_within_half_a_degree_at_every_pixel() {
    let sides =
        [DVec3::X, DVec3::Z, DVec3::new(0.48, -0.64, 0.6), DVec3::new(-0.28, 0.0, -0.96), DVec3::new(0.96, 0.0, 0.28)];
    for side in sides {
        for options in [Options::tolerance(0.01), Options::tolerance(0.05), Options::segments(3)] {
            let worst = worst_degrees(&case("sphere"), &options, Normals::Exact, side);
            assert!(worst < 0.5, "{worst}° from {side} with {options:?}");
        }
        assert!(worst_degrees(&case("sphere"), &Options::tolerance(0.05), Normals::Vertex, side) > 5.0);
    }
}

/// Two patches over x from -1 to 0 and 0 to 1. On the right, z is more by `slope`·x + `bend`·x² + x³ / 5.
fn joined(slope: f64, bend: f64) -> Model {
    let half = |left: f64, heights: [f64; 4]| {
        let point = |k: usize| {
            let (x, y) = (left + (k % 4) as f64 / 3.0, (k / 4) as f64 - 1.0);
            DVec3::new(x, y, heights[k % 4] + [-0.2, 0.2, -0.2][k / 4] - 0.2 * x)
        };
        Surface::bezier([3, 2], (0..12).map(point).collect::<Vec<_>>()).unwrap()
    };
    Model::new([half(-1.0, [0.0; 4]), half(0.0, [0.0, slope / 3.0, (2.0 * slope + bend) / 3.0, slope + bend + 0.2])])
}

/// How far a stripe jumps at the join, in pixels, and how much its slope changes there.
fn jump_and_kink(model: &Model) -> (f64, f64) {
    let image = shoot(model, &Options::tolerance(0.02), |picture| {
        parallel_from(picture, DVec3::Z, DVec3::Y);
        (picture.shading, picture.stripes) = (Shading::Zebra, 8);
    });
    // The row at which the first dark stripe below row 70 begins, between pixels.
    let edge = |column: usize| {
        let light = |row: usize| (f64::from(image.pixels()[row * 320 + column][1]) / 255.0).powf(2.2);
        let row = (70..200).find(|&row| light(row) >= 0.45 && light(row + 1) < 0.45).unwrap();
        row as f64 + (light(row) - 0.45) / (light(row) - light(row + 1))
    };
    let [far_left, left, right, far_right] = [152, 159, 160, 167].map(edge);
    let slopes = [(left - far_left) / 7.0, (far_right - right) / 7.0];
    ((right - left - (slopes[0] + slopes[1]) / 2.0).abs(), (slopes[1] - slopes[0]).abs())
}

#[test]
fn zebra_stripes_break_at_g0_kink_at_g1_and_flow_through_g2() {
    let [g0, g1, g2] = [joined(0.05, 0.0), joined(0.0, 0.3), joined(0.0, 0.0)].map(|model| jump_and_kink(&model));
    assert!(g0.0 > 3.0, "{g0:?}");
    assert!(g1.0 < 0.3 && g1.1 > 0.5, "{g1:?}");
    assert!(g2.0 < 0.3 && g2.1 < 0.1, "{g2:?}");
}

/// Where on a colour map a pixel is, from 0 to 1, once the shade of a surface that faces so is taken out.
fn share_on(map: colorous::Gradient, pixel: [u8; 4], facing: f64) -> f64 {
    let found = DVec3::new(pixel[0].into(), pixel[1].into(), pixel[2].into()) / (0.76 + 0.24 * facing.sqrt());
    let miss = |share: &f64| DVec3::from(map.eval_continuous(*share).as_array().map(f64::from)).distance(found);
    (0..=250).map(|step| f64::from(step) / 250.0).min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap()
}

#[test]
fn the_colours_of_a_saddle_are_its_curvatures() {
    // z = xy + x²/2, over ±1.
    let point = |k: usize| {
        let (x, y) = ((k % 3) as f64 - 1.0, (k / 3 * 2) as f64 - 1.0);
        DVec3::new(x, y, x * y + [0.5, -0.5, 0.5][k % 3])
    };
    let saddle = Model::new([Surface::bezier([2, 1], (0..6).map(point).collect::<Vec<_>>()).unwrap()]);
    for shading in [Shading::Gaussian, Shading::Mean] {
        let image = shoot(&saddle, &Options::tolerance(0.1), |picture| {
            parallel_from(picture, DVec3::Z, DVec3::Y);
            (picture.shading, picture.range, picture.background) = (shading, Some([-1.2, 1.2]), Background::None);
        });
        assert_eq!(drawn(&image).count(), 200 * 200);
        for (x, y, pixel) in drawn(&image).step_by(97) {
            let (p, q) = (x + y, x);
            let w = 1.0 + p * p + q * q;
            let expected = if shading == Shading::Gaussian {
                -1.0 / (w * w)
            } else {
                (2.0 * p * q - 1.0 - q * q) / (2.0 * w.powf(1.5))
            };
            let found = 2.4 * (0.94 - share_on(colorous::RED_BLUE, pixel, w.powf(-0.5))) / 0.88 - 1.2;
            assert!((found - expected).abs() < 0.03, "{shading:?} at {x}, {y}: {found} for {expected}");
        }
    }
}

#[test]
fn the_error_s_colours_are_the_depth_of_the_mesh_in_the_sphere() {
    let (sphere, options) = (case("sphere"), Options::tolerance(0.05));
    let mesh = sphere.tessellate(&options).unwrap();
    let image = draw(&sphere, &mesh, |picture| {
        parallel_from(picture, DVec3::Z, DVec3::Y);
        (picture.shading, picture.range, picture.background) = (Shading::Error, Some([0.0, 0.05]), Background::None);
    });
    for (x, y, pixel) in drawn(&image).step_by(53) {
        let height = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| mesh.positions()[vertex as usize]);
            let is_over =
                [(a, b), (b, c), (c, a)].iter().all(|&(p, q)| (q - p).cross(DVec3::new(x, y, 0.0) - p).z >= -1e-4);
            let normal = (b - a).cross(c - a);
            (is_over && normal.z > 0.3 * normal.length()).then(|| normal.dot(a - DVec3::new(x, y, 0.0)) / normal.z)
        };
        let Some(point) = mesh.triangles().iter().find_map(height).map(|z| DVec3::new(x, y, z)) else { continue };
        let found = 0.05 * share_on(colorous::VIRIDIS, pixel, point.normalize().z);
        assert!((found - (1.0 - point.length())).abs() < 0.001, "{found} at {point}");
    }
}

#[test]
fn no_pixel_shows_an_error_beyond_the_bound_even_on_an_outline() {
    let image = shoot(&built_in("teapot"), &Options::tolerance(0.008), |picture| {
        (picture.shading, picture.range, picture.background) =
            (Shading::Error, Some([0.0081, 0.0082]), Background::None);
    });
    // The foot of viridis is purple, with no green.
    assert!(drawn(&image).count() > 10_000 && drawn(&image).all(|(.., pixel)| pixel[1] < 10));
}

#[test]
fn a_spike_does_not_wash_out_the_scale() {
    // The rim and the tip of the spout curve a thousand times as much as the body.
    let image = shoot(&built_in("teapot"), &Options::default(), |picture| {
        (picture.shading, picture.view, picture.background) = (Shading::Mean, Some(View::Front), Background::None);
    });
    let body = image.pixels()[135 * 320 + 150];
    assert!(body[0] > body[2] + 30 && body[2] > 80, "{body:?}");
}

#[test]
fn beyond_the_highest_degree_vertex_normals_stand_in_and_it_is_said() {
    for (degree, is_exact) in [(25, true), (26, false)] {
        let point = |k: usize| {
            let x = (k % (degree + 1)) as f64 / degree as f64;
            DVec3::new(x, (k / (degree + 1)) as f64, (6.0 * x).sin() / 3.0)
        };
        let wave =
            Model::new([Surface::bezier([degree, 1], (0..2 * degree + 2).map(point).collect::<Vec<_>>()).unwrap()]);
        let [exact, vertex] = [Normals::Exact, Normals::Vertex].map(|kind| {
            shoot(&wave, &Options::segments(4), |picture| {
                normals(picture);
                picture.normals = kind;
            })
        });
        assert_eq!(crate::differs(exact.pixels(), vertex.pixels()), is_exact);
        assert_eq!(
            exact.warnings().iter().any(|warning| warning.starts_with("face 0 has a degree above 25")),
            !is_exact
        );
        assert!(vertex.warnings().is_empty());
    }
}

#[test]
fn a_very_close_view_still_shows_the_surface() {
    for (name, orthographic) in [("sphere", false), ("sphere", true), ("sphere_far", false), ("sphere_tiny", false)] {
        let sphere = case(name);
        let mesh = sphere.tessellate(&Options::default()).unwrap();
        let (point, normal) = (mesh.positions()[200], mesh.normals()[200]);
        let image = draw(&sphere, &mesh, |picture| {
            normals(picture);
            (picture.eye, picture.target) = (Some(point + normal * (3e-5 * sphere.bounds().diagonal())), Some(point));
            picture.orthographic = orthographic;
        });
        let is_right = |pixel: &&[u8; 4]| (0..3).all(|k| (f64::from(pixel[k]) - 127.5 * (normal[k] + 1.0)).abs() < 0.6);
        assert_eq!(image.pixels().iter().filter(is_right).count() as u32, SIZE[0] * SIZE[1], "{name}");
    }
}
