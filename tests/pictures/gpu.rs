//! Tessellation on the GPU: outlines against exact circles, closed models from inside, and its limits.

use loftsman::render::{Background, Image, Normals, Picture, Renderer, Shading, wgpu};
use loftsman::{DVec2, DVec3, Face, Mesh, Method, Model, Options};

use crate::{built_in, case, draw};

fn base(model: &Model) -> Mesh {
    let mut options = Options::default();
    options.method = Method::Gpu;
    model.tessellate(&options).unwrap()
}

/// Only what is covered matters.
fn bare(picture: &mut Picture) {
    (picture.shading, picture.normals, picture.background) = (Shading::Normals, Normals::Vertex, Background::None);
    picture.multisample = false;
}

fn look(picture: &mut Picture, eye: DVec3, target: DVec3, field_of_view: f64) {
    bare(picture);
    (picture.eye, picture.target, picture.field_of_view) = (Some(eye), Some(target), field_of_view);
}

/// The farthest that a pixel's centre is on the wrong side of the outline, in pixels. `outside` gives
/// how far beyond the model a ray from the eye passes, as an angle.
fn worst_pixel(image: &Image, picture: &Picture, outside: impl Fn(DVec3) -> f64) -> f64 {
    let ([width, height], ahead) =
        (image.size().map(f64::from), (picture.target.unwrap() - picture.eye.unwrap()).normalize());
    let right = ahead.cross(picture.up.unwrap_or(DVec3::Z)).normalize();
    let pixel = 2.0 * (picture.field_of_view / 2.0).to_radians().tan() / height;
    let covered = image.pixels().iter().filter(|pixel| pixel[3] > 0).count();
    assert!(covered > 1000 && covered + 1000 < image.pixels().len(), "the outline is not in the picture");
    let miss = |(index, found): (usize, &[u8; 4])| {
        let place =
            DVec2::new(index as f64 % width + 0.5 - width / 2.0, height / 2.0 - (index as f64 / width).floor() - 0.5);
        let beyond = outside((ahead + (right * place.x + right.cross(ahead) * place.y) * pixel).normalize()) / pixel;
        if found[3] > 0 { beyond } else { -beyond }
    };
    image.pixels().iter().enumerate().map(miss).fold(0.0, f64::max)
}

/// A rasteriser moves each vertex to a grid, and `f32` blurs the closest view.
const ROUNDING: f64 = 0.1;

#[test]
fn a_sphere_s_outline_is_its_circle_at_any_zoom() {
    let (model, mut rng) = (case("sphere"), fastrand::Rng::with_seed(1));
    let (mesh, fixed) = (base(&model), model.tessellate(&Options::tolerance(1e-3)).unwrap());
    for (zoom, is_near) in
        [1.0, 30.0, 1000.0].into_iter().flat_map(|zoom| [false, false, true, true].map(|is_near| (zoom, is_near)))
    {
        // The eye looks along a tangent, from afar with a narrow lens or else from near by.
        let touch = DVec3::new(rng.f64() - 0.5, rng.f64() - 0.5, rng.f64() - 0.5).normalize();
        let (distance, lens) = if is_near { (6.0 / zoom, 26.0) } else { (6.0, 26.0 / zoom) };
        let (eye, mut picture) = (touch + distance * touch.cross(DVec3::Z).normalize(), Picture::default());
        look(&mut picture, eye, touch, lens);
        let outside = |ray: DVec3| ray.cross(eye).length().atan2(-ray.dot(eye)) - eye.length().recip().asin();
        let [refined, plain] = [&mesh, &fixed].map(|mesh| draw(&model, mesh, |own| *own = picture.clone()));
        let worst = worst_pixel(&refined, &picture, outside);
        assert!(worst <= 0.5 + ROUNDING, "{worst} pixels at {zoom}");
        assert!(zoom < 1000.0 || crate::differs(refined.pixels(), plain.pixels()), "a fixed mesh does as well");
    }
}

#[test]
fn a_round_hole_s_rim_is_its_circle_at_any_zoom() {
    let (model, centre) = (case("trimmed/holed_plate"), DVec3::new(2.0, 1.0, 0.0));
    let mesh = base(&model);
    for (zoom, turn) in [1.0, 30.0, 1000.0].into_iter().flat_map(|zoom| (0..9).map(move |turn| (zoom, f64::from(turn))))
    {
        let (target, mut picture) = (centre + 0.5 * DVec2::from_angle(0.7 * turn).extend(0.0), Picture::default());
        let height = 10.0 / zoom;
        look(&mut picture, target + height * DVec3::Z, target, 26.0);
        (picture.up, picture.size) = (Some(DVec3::Y), [720, 720]);
        let outside = |ray: DVec3| {
            let place = (target - centre + ray * (height / -ray.z)).truncate();
            (0.5 - place.length()).max((place.abs() - DVec2::new(2.0, 1.0)).max_element()) / height
        };
        let worst = worst_pixel(&draw(&model, &mesh, |own| *own = picture.clone()), &picture, outside);
        assert!(worst <= 0.5 + ROUNDING, "{worst} pixels at {zoom}, {turn}");
    }
}

/// Whether a ray from the point meets the mesh an odd number of times, none of them near.
fn is_well_inside(mesh: &Mesh, point: DVec3) -> bool {
    let crossings = |ray: DVec3| {
        let distance = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| mesh.positions()[vertex as usize] - point);
            let sides = [(a, b), (b, c), (c, a)].map(|(p, q)| p.cross(q).dot(ray));
            let distance = a.dot(b.cross(c)) / sides.iter().sum::<f64>();
            (sides.iter().all(|side| side * sides[0] > 0.0) && distance > 0.0).then_some(distance)
        };
        let found: Vec<_> = mesh.triangles().iter().filter_map(distance).collect();
        found.len() % 2 == 1 && found.iter().all(|&distance| distance > 4.0 * mesh.error_bound())
    };
    DVec3::AXES.into_iter().all(|axis| crossings(axis) && crossings(-axis))
}

fn assert_closed_from_inside(
    name: &str,
    model: &Model,
    cameras: usize,
    mut draw: impl FnMut(&Mesh, &Picture) -> Image,
) {
    let (mesh, fine, mut rng) =
        (base(model), model.tessellate(&Options::default()).unwrap(), fastrand::Rng::with_seed(2));
    let (bounds, mut random) = (model.bounds(), || DVec3::new(rng.f64(), rng.f64(), rng.f64()));
    for camera in 0..cameras {
        let eye = std::iter::repeat_with(|| bounds.min + (bounds.max - bounds.min) * random())
            .take(20_000)
            .find(|&eye| is_well_inside(&fine, eye));
        // Half look at a vertex, where triangles of several levels and faces meet.
        let (eye, vertex) = (eye.expect(name), mesh.positions()[(random().x * mesh.positions().len() as f64) as usize]);
        let (target, mut picture) =
            (if camera % 2 == 0 { vertex } else { eye + (random() - 0.5) * bounds.diagonal() }, Picture::default());
        look(&mut picture, eye, target, [110.0, 60.0, 5.0, 0.2][camera / 2 % 4]);
        (picture.size, picture.multisample, picture.pixel_error) = ([400, 300], true, [0.5, 0.1, 3.0][camera % 3]);
        assert!(draw(&mesh, &picture).pixels().iter().all(|pixel| pixel[3] == u8::MAX), "{name}, camera {camera}");
    }
}

#[test]
fn no_background_shows_inside_a_closed_model() {
    let rows = include_str!("../cases/cases.tsv").lines().map(|row| row.split('\t').collect::<Vec<_>>());
    for name in rows.filter(|row| row[2] == "yes").map(|row| row[0]).chain(["cad/pins.step", "cad/can.igs"]) {
        let model = loftsman::read(format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert_closed_from_inside(name, &model, 24, |mesh, picture| draw(&model, mesh, |own| *own = picture.clone()));
    }
}

#[test]
fn the_count_follows_the_picture_and_not_the_zoom() {
    let model = built_in("teapot");
    let (mesh, way) = (base(&model), DVec3::new(0.5, -0.7, 0.5));
    let count = |eye: DVec3, target: DVec3, lens: f64| {
        let image = draw(&model, &mesh, |picture| {
            look(picture, eye, target, lens);
            picture.size = [1280, 720];
        });
        image.triangles()
    };
    // The knob's pole, the spout's lip, the body, and where the handle meets it.
    for target in [[0.0, 0.0, 3.15], [3.43, 0.0, 2.47], [0.0, -2.0, 0.9], [-2.0, 0.0, 0.9]].map(DVec3::from) {
        for zoom in [1.0, 3.0, 10.0, 30.0, 1e3, 1e5] {
            let counts =
                [count(target + way * 12.0, target, 26.0 / zoom), count(target + way * 12.0 / zoom, target, 26.0)];
            assert!(counts.iter().all(|&count| count < 100_000), "{counts:?} at {zoom} times {target}");
        }
    }
    assert!(count(way * 12.0, DVec3::Z, 26.0) > 4 * mesh.triangles().len());
    assert!(count(way * 1000.0, DVec3::Z, 26.0) == mesh.triangles().len() && mesh.triangles().len() < 2000);
}

fn device(limits: impl FnOnce(wgpu::Limits) -> wgpu::Limits) -> (wgpu::Device, Renderer) {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle().with_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let wanted = wgpu::DeviceDescriptor { required_limits: limits(adapter.limits()), ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&wanted)).unwrap();
    let renderer = Renderer::with_device(&device, &queue);
    (device, renderer)
}

#[test]
fn only_a_camera_that_moves_is_refined_for() {
    let ((device, mut renderer), model, mut picture) =
        (device(|limits| limits), built_in("teapot"), Picture::default());
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 300, height: 200, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Bgra8Unorm,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    let stage = renderer.stage(&model, &base(&model), &picture).unwrap();
    let frames =
        [(12.0, Shading::Studio), (12.0, Shading::Zebra), (50.0, Shading::Zebra)].map(|(distance, shading)| {
            (picture.eye, picture.shading) = (Some(DVec3::new(0.0, -distance, 3.0)), shading);
            renderer.draw_to(&stage, &picture, &texture).unwrap();
            renderer.statistics(&stage).unwrap()
        });
    assert_eq!(frames.each_ref().map(|frame| frame.was_refined), [true, false, true]);
    assert!(frames[0].triangles == frames[1].triangles && frames[2].triangles < frames[0].triangles);
}

#[test]
fn what_does_not_fit_is_coarser_with_no_hole_and_says_so() {
    let model = case("sphere");
    let base_bytes = 160 * base(&model).triangles().len() as u64;
    let with_room = |bytes: u64| device(|limits| wgpu::Limits { max_storage_buffer_binding_size: bytes, ..limits }).1;
    let without_compute = device(|limits| wgpu::Limits::downlevel_webgl2_defaults().using_resolution(limits)).1;
    for (mut renderer, words) in [
        (with_room(base_bytes * 3 / 2), "buffer is full"),
        (with_room(base_bytes / 2), "drawn as it is"),
        (without_compute, "no compute shaders"),
    ] {
        let mut warnings = Vec::new();
        assert_closed_from_inside(words, &model, 8, |mesh, picture| {
            let image = renderer.draw(&model, mesh, picture).unwrap();
            warnings.extend_from_slice(image.warnings());
            image
        });
        assert!(
            !warnings.is_empty() && warnings.iter().all(|warning| warning.contains(words)),
            "{words}: {warnings:?}"
        );
    }
}

#[test]
fn a_thousand_teapots_draw() {
    let teapot = built_in("teapot");
    let moved = |(index, face): (usize, &Face)| {
        let shift = DVec3::new((index % 10) as f64 * 8.0, (index / 10 % 10) as f64 * 6.0, (index / 100) as f64 * 5.0);
        let points: Vec<_> = face.surface().points().iter().map(|point| point + shift).collect();
        loftsman::spline::Surface::bezier([3, 3], points).unwrap()
    };
    let model = Model::new((0..1000).flat_map(|index| teapot.faces().iter().map(move |face| (index, face))).map(moved));
    let (mesh, close) =
        (base(&model), |picture: &mut Picture| look(picture, DVec3::new(0.0, -4.0, 2.0), DVec3::Z, 40.0));
    let [all, one] = [draw(&model, &mesh, bare), draw(&model, &mesh, close)];
    assert!(all.warnings().is_empty() && one.warnings().is_empty() && all.triangles() >= mesh.triangles().len());
    let covered = |image: &Image| image.pixels().iter().filter(|pixel| pixel[3] > 0).count();
    assert!(
        covered(&all) > all.pixels().len() / 4 && covered(&one) >= covered(&draw(&teapot, &base(&teapot), close)) - 50
    );
}
