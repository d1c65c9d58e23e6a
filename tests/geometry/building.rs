//! Scenes that a program builds.

use loftsman::spline::Surface;
use loftsman::{
    Colour, DAffine3, DVec3, EdgeReport, Error, Face, Model, ModelFormat, Node, Options, Part, Scene, SceneBuilder,
    Unit,
};

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];

/// The unit cube, of which half the faces are given facing inward. The first is red, and is called `inlet`.
pub fn cube() -> Part {
    let face = |side: usize| {
        let [across, u, v] = [0, 1, 2].map(|step| DVec3::AXES[(side + step) % 3]);
        let corner = across * (side / 3) as f64;
        let face = Face::from(Surface::bezier([1, 1], [corner, corner + u, corner + v, corner + u + v]).unwrap());
        if side == 0 { face.with_name("inlet").with_colour(Colour::new(RED)) } else { face }
    };
    Part::new("cube", (0..6).map(face))
}

fn shifted(x: f64) -> Node {
    Node::default().with_transform(DAffine3::from_translation(DVec3::X * x))
}

/// Three cubes, of which the second is added last and is twice the size, and the third is mirrored.
fn shelf() -> Model {
    let mut builder = SceneBuilder::default();
    builder.set_unit(Unit::Inch);
    let part = builder.add_part(cube());
    let row = Node::new("row").with_transform(DAffine3::from_translation(DVec3::Z * 10.0));
    let row = builder.add_assembly(Scene::ROOT, row.with_colour(Colour::new(BLUE)));
    builder.add_instance(row, shifted(0.0).with_instance_name("first"), part);
    let mirrored = DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    builder.add_instance(Scene::ROOT, Node::default().with_transform(mirrored).with_instance_name("third"), part);
    let large = DAffine3::from_translation(DVec3::X * 3.0) * DAffine3::from_scale(DVec3::splat(2.0));
    let second = Node::default().with_transform(large).with_instance_name("second");
    builder.add_instance(row, second.with_colour(Colour::new(GREEN).with_alpha(0.5)), part);
    builder.build().unwrap()
}

#[test]
fn instances_come_in_the_order_of_the_tree_with_all_that_is_above_them() {
    let model = shelf();
    let found = model.scene().instances().iter().map(|at| {
        let node = &model.scene().nodes()[at.node().index()];
        (node.name(), node.instance_name(), at.place(DVec3::ONE), at.colour().map(Colour::rgba))
    });
    let expected = [
        ("cube", "first", DVec3::new(1.0, 1.0, 11.0), Some([0, 0, 255, 255])),
        ("cube", "second", DVec3::new(5.0, 2.0, 12.0), Some([0, 255, 0, 128])),
        ("cube", "third", DVec3::new(-1.0, 1.0, 1.0), None),
    ];
    assert_eq!(found.collect::<Vec<_>>(), expected);
    assert_eq!(
        (model.face_count(), model.face(6).name(), model.face(6).colour()),
        (18, "inlet", Some(Colour::new(RED)))
    );
}

#[test]
fn a_built_scene_is_meshed_once_for_each_part_and_faces_outward() {
    let model = shelf();
    let mesh = model.tessellate(&Options::default()).unwrap();
    assert_eq!((mesh.parts().len(), mesh.triangle_count(), mesh.edge_report()), (1, 36, EdgeReport::default()));
    let welded = mesh.flat().welded();
    let corners = welded.triangles.iter().map(|corners| corners.map(|at| welded.positions[at as usize]));
    let volume: f64 = corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
    assert_eq!(welded.positions.len(), 24);
    assert!((volume - 10.0).abs() < 1e-9 && (model.mass_properties().volume.unwrap() - 10.0).abs() < 1e-9);
}

#[test]
fn a_built_scene_reads_back_from_each_format_that_holds_solids() {
    for format in [ModelFormat::Step, ModelFormat::Iges, ModelFormat::Obj, ModelFormat::Json] {
        let mut bytes = Vec::new();
        assert_eq!(shelf().write_to(format, &mut bytes).unwrap().faces, 18);
        let again = loftsman::parse(&bytes, "shelf").unwrap();
        let scale: f64 = if again.scene().unit().is_some() { 25.4 } else { 1.0 };
        assert!((again.mass_properties().volume.unwrap() / scale.powi(3) - 10.0).abs() < 1e-9, "{format:?}");
        if format == ModelFormat::Step {
            let labels = again.scene().instances().iter().map(|at| again.scene().nodes()[at.node().index()].label());
            assert_eq!(labels.collect::<Vec<_>>(), ["first", "second", "third"]);
            assert_eq!(again.faces().iter().filter(|face| face.name() == "inlet").count(), 3);
        }
    }
}

#[test]
fn parts_from_files_can_be_placed_beside_each_other() {
    let mut builder = SceneBuilder::default();
    let tetrahedron = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
    let tetrahedron = Model::of_triangles(tetrahedron.into(), &[[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]).unwrap();
    for (model, x) in [(crate::case("sphere"), 0.0), (tetrahedron, 5.0)] {
        let part = builder.add_part(model.parts()[0].clone());
        builder.add_instance(Scene::ROOT, shifted(x), part);
    }
    let model = builder.build().unwrap();
    let volume = 4.0 / 3.0 * std::f64::consts::PI + 1.0 / 6.0;
    assert!((model.mass_properties().volume.unwrap() - volume).abs() < 1e-6);
    assert_eq!(model.tessellate(&Options::default()).unwrap().edge_report(), EdgeReport::default());
}

#[test]
fn a_scene_that_makes_no_sense_is_refused_with_the_cause() {
    let refusal = |add: &dyn Fn(&mut SceneBuilder, loftsman::PartId)| {
        let mut builder = SceneBuilder::default();
        let part = builder.add_part(cube());
        add(&mut builder, part);
        let Err(Error::Options(cause)) = builder.build() else { panic!("it was built") };
        cause
    };
    let scaled = |scale: f64| Node::new("odd").with_transform(DAffine3::from_scale(DVec3::new(1.0, 1.0, scale)));
    assert_eq!(refusal(&|_, _| {}), "part 0, `cube`, is never placed");
    for (scale, cause) in [(0.0, "no size"), (f64::NAN, "no size"), (1e100, "largest coordinate")] {
        assert!(refusal(&|builder, part| _ = builder.add_instance(Scene::ROOT, scaled(scale), part)).contains(cause));
    }
    let below_leaf = refusal(&|builder, part| {
        let leaf = builder.add_instance(Scene::ROOT, Node::default(), part);
        builder.add_instance(leaf, Node::new("odd"), part);
    });
    assert_eq!(below_leaf, "node `odd`: its parent is no assembly of this scene");
    let foreign = refusal(&|builder, _| {
        let mut other = SceneBuilder::default();
        let [_, second] = [(); 2].map(|()| other.add_part(cube()));
        builder.add_instance(Scene::ROOT, Node::default(), second);
    });
    assert!(foreign.contains("its part is not in this scene"));
    let deep = refusal(&|builder, part| {
        let parent = (0..100_000).fold(Scene::ROOT, |parent, _| builder.add_assembly(parent, Node::default()));
        builder.add_instance(parent, Node::default(), part);
    });
    assert!(deep.contains("more than 64 deep"));
}
