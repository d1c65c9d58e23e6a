//! Instances that share their part's buffers, against the same shapes as parts of their own.

use loftsman::render::{Background, Picture, Section, Shading};
use loftsman::{DVec3, Method, Model, Options, Split};

use crate::{differs, draw, normals, shoot};

fn read(name: &str) -> Model {
    loftsman::read(format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn unshared(model: &Model) -> Model {
    let mut all = Model::new([]);
    model.split(Split::Instances).for_each(|(_, instance)| all.append(instance));
    assert!(all.parts().len() > model.parts().len());
    all
}

fn by(method: Method, tolerance: f64) -> Options {
    let mut options = Options::tolerance(tolerance);
    options.method = method;
    options
}

#[test]
fn copies_look_as_parts_of_their_own_do_by_every_method() {
    let looks: [fn(&mut Picture); 4] = [
        normals,
        |picture| (picture.shading, picture.face_borders) = (Shading::Faces, true),
        |picture| (picture.shading, picture.range, picture.isocurves) = (Shading::Mean, Some([-1.0, 1.0]), true),
        |picture| (picture.explode, picture.control_net) = (0.5, true),
    ];
    let model = read("cad/pins.step");
    let (apart, tolerance) = (unshared(&model), 2e-4 * model.bounds().diagonal());
    for method in [Method::Adaptive, Method::Uniform, Method::Gpu] {
        let meshes = [&model, &apart].map(|model| model.tessellate(&by(method, tolerance)).unwrap());
        for (index, look) in looks.into_iter().enumerate() {
            let (found, expected) = (draw(&model, &meshes[0], look), draw(&apart, &meshes[1], look));
            assert!(!differs(found.pixels(), expected.pixels()), "{method:?}, look {index}");
            assert!(method == Method::Gpu || found.triangles() == meshes[0].triangle_count());
        }
    }
}

#[test]
fn a_section_keeps_cuts_and_removes_each_copy_by_its_own_place() {
    let rig = read("cad/assemblies/rig.step");
    let apart = unshared(&rig);
    for normal in [DVec3::Z, DVec3::new(0.3, -1.0, 0.2)] {
        let section = Section::new(rig.bounds().centre(), normal);
        let [found, expected] =
            [&rig, &apart].map(|model| shoot(model, &Options::tolerance(1.0), |look| look.section = Some(section)));
        assert!(!differs(found.pixels(), expected.pixels()), "{normal}");
    }
}

#[test]
fn millions_of_triangles_are_all_drawn_and_edges_do_not_hide_small_parts() {
    let rig = read("cad/assemblies/rig.step");
    let [coarse, fine] = [0.004, 0.002].map(|tolerance| rig.tessellate(&Options::tolerance(tolerance)).unwrap());
    // A software adapter takes one of them at once, and the other in slices.
    assert!((coarse.triangle_count()..fine.triangle_count()).contains(&(1 << 20)));
    let look = |picture: &mut Picture| {
        let centre = rig.bounds().centre();
        (picture.target, picture.eye) = (Some(centre), Some(centre + DVec3::new(300.0, -800.0, 400.0)));
        normals(picture);
    };
    assert!(!differs(draw(&rig, &fine, look).pixels(), draw(&rig, &coarse, look).pixels()));

    let from_afar = |face_borders| {
        let look = |picture: &mut Picture| {
            (picture.eye, picture.face_borders) = (Some(DVec3::new(0.0, -4e4, 2e4)), face_borders);
            normals(picture);
        };
        draw(&rig, &coarse, look)
    };
    assert!(from_afar(true) == from_afar(false) && from_afar(true).pixels().iter().any(|pixel| pixel[3] > 0));
}

#[test]
fn only_the_copies_that_are_near_and_in_sight_are_refined() {
    let pins = read("cad/pins.step");
    let (mesh, first) = (pins.tessellate(&by(Method::Gpu, 2.0)).unwrap(), pins.split(Split::Instances).next().unwrap());
    let count = |model: &Model, mesh, distance: f64| {
        let centre = first.1.bounds().centre();
        let look = |picture: &mut Picture| {
            (picture.target, picture.eye) = (Some(centre), Some(centre - DVec3::Y * distance));
            picture.background = Background::None;
        };
        draw(model, mesh, look).triangles()
    };
    assert_eq!(count(&pins, &mesh, 1e4), mesh.triangle_count());
    let alone = first.1.tessellate(&by(Method::Gpu, 2.0)).unwrap();
    let near = count(&first.1, &alone, 220.0);
    assert!(near > alone.triangle_count() && count(&pins, &mesh, 220.0).abs_diff(near) <= near / 20, "{near}");
}
