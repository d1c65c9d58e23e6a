//! Shapes that are written as STEP and IGES read back as what mathematics says they are.

use std::collections::BTreeSet;
use std::f64::consts::{PI, SQRT_2};

use loftsman::spline::{Curve, Surface};
use loftsman::{Analytic, Code, DVec3, Face, Loop, Model, ModelFormat, Reader, Selection, Unit};

use super::step_writer::{ORIGIN, Step, Z};
use super::{CAN, PINS, iges, parse, step};
use crate::{built_in, case};

pub const FORMATS: [ModelFormat; 2] = [ModelFormat::Step, ModelFormat::Iges];

pub fn written(model: &Model, format: ModelFormat) -> String {
    let mut bytes = Vec::new();
    model.write_to(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub fn codes(model: &Model, format: ModelFormat) -> Vec<Code> {
    format.diagnostics(model).iter().map(|diagnostic| diagnostic.code).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() <= 1e-6, "{found} for {expected}");
}

/// In both formats, with no warning. A volume is found only if the model is closed.
#[track_caller]
pub fn assert_round_trip(model: &Model, area: f64, volume: Option<f64>) {
    for format in FORMATS {
        let again = parse(&written(model, format));
        let found = again.mass_properties();
        assert_eq!((again.diagnostics(), found.volume.is_some()), (&[][..], volume.is_some()), "{format:?}");
        assert_near(found.area, area);
        found.volume.into_iter().zip(volume).for_each(|(found, volume)| assert_near(found, volume));
    }
}

/// How many entities of a kind a STEP file has.
pub fn count(text: &str, kind: &str) -> usize {
    text.matches(&format!("={kind}(")).count()
}

fn kinds_of_faces(model: &Model) -> BTreeSet<&'static str> {
    let kind = |face: &Face| match face.analytic() {
        Some(Analytic::Plane { .. }) => "plane",
        Some(Analytic::Cylinder { .. }) => "cylinder",
        Some(Analytic::Cone { .. }) => "cone",
        Some(Analytic::Sphere { .. }) => "sphere",
        Some(Analytic::Torus { .. }) => "torus",
        _ => "spline",
    };
    model.faces().iter().map(kind).collect()
}

fn unit_square() -> Surface {
    Surface::bezier([1, 1], [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::X + DVec3::Y]).unwrap()
}

fn polygon(corners: &[[f64; 2]]) -> Vec<Curve> {
    let point = |index: usize| DVec3::new(corners[index % corners.len()][0], corners[index % corners.len()][1], 0.0);
    (0..corners.len()).map(|index| Curve::bezier([point(index), point(index + 1)]).unwrap()).collect()
}

fn rectangle([left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Vec<Curve> {
    polygon(&[[left, bottom], [right, bottom], [right, top], [left, top]])
}

#[test]
fn closed_forms_stay_closed_forms_and_solids_stay_closed() {
    let pins = (2.0 * (6.0 + SQRT_2) * PI * 25.4f64.powi(2), 6.0 * PI * 25.4f64.powi(3));
    let cases = [
        (PINS.to_owned(), pins, &["cone", "cylinder", "sphere"][..]),
        (CAN.to_owned(), (800.0 * PI, 3000.0 * PI), &["cylinder", "plane"]),
        // The second torus is mirrored, and twice as large.
        (iges::assembly(), (5.0 * 12.0 * PI * PI, 9.0 * 6.0 * PI * PI), &["torus"]),
    ];
    for (text, (area, volume), kinds) in cases {
        let model = parse(&text);
        assert_round_trip(&model, area, Some(volume));
        for format in FORMATS {
            assert_eq!(Vec::from_iter(kinds_of_faces(&parse(&written(&model, format)))), kinds, "{format:?}");
        }
    }
}

#[test]
fn a_can_has_only_circles_and_a_seam_which_its_faces_share() {
    let text = written(&parse(CAN), ModelFormat::Step);
    let [faces, edges, vertices] = ["ADVANCED_FACE", "EDGE_CURVE", "VERTEX_POINT"].map(|kind| count(&text, kind));
    assert_eq!((count(&text, "MANIFOLD_SOLID_BREP"), faces, vertices + faces), (1, 3, edges + 2));
    let circles = text.lines().filter(|line| line.contains("=CIRCLE(") && line.ends_with(",10.);"));
    assert_eq!((count(&text, "ORIENTED_EDGE"), count(&text, "LINE"), circles.count()), (2 * edges, 1, edges - 1));
}

#[test]
fn an_ellipse_stays_one() {
    let mut file = Step::default();
    let ellipse = file.placed("ELLIPSE", ORIGIN, Z, ",5.,2.");
    let (edge, plane) = (file.closed_edge(&ellipse, [3.0, 1.6, 0.0]), file.placed("PLANE", ORIGIN, Z, ""));
    file.face(&plane, true, &[&[(&edge, true)]]);
    let model = parse(&file.text());
    assert_round_trip(&model, 10.0 * PI, None);
    let text = written(&model, ModelFormat::Step);
    let line = text.lines().find(|line| line.contains("=ELLIPSE(")).unwrap();
    let radii = line.trim_end_matches([')', ';']).split(',').skip(2).map(|radius| radius.parse().unwrap());
    radii.zip([5.0, 2.0]).for_each(|(found, radius)| assert_near(found, radius));
}

#[test]
fn a_void_stays_empty() {
    let model = parse(&step::hollow_cube());
    assert_round_trip(&model, 6.0 * (16.0 + 4.0), Some(64.0 - 8.0));
    assert_eq!(count(&written(&model, ModelFormat::Step), "BREP_WITH_VOIDS"), 1);
}

#[test]
fn patches_with_poles_seams_and_creases_become_solids() {
    assert_round_trip(&case("sphere"), 4.0 * PI, Some(4.0 * PI / 3.0));
    assert_round_trip(&case("cone"), (1.0 + 5f64.sqrt()) * PI, Some(2.0 * PI / 3.0));
    // By Pappus, for radii of 1 and 0.01.
    assert_round_trip(&case("thin_torus"), 4.0 * PI * PI * 0.01, Some(2.0 * PI * PI * 1e-4));
    for name in ["sphere", "cone", "thin_torus", "t_junction"] {
        assert_eq!(count(&written(&case(name), ModelFormat::Step), "MANIFOLD_SOLID_BREP"), 1, "{name}");
    }
}

#[test]
fn the_solids_of_a_rhino_file_stay_solids() {
    let model = loftsman::parse(include_bytes!("../../cases/rhino/extrusions.3dm"), "file").unwrap();
    for (name, area, volume) in
        [("holed", 192.0 + 18.0 * PI, 160.0 - 10.0 * PI), ("mitred", 172.0 + 16.0 * SQRT_2, 152.0)]
    {
        let mut selection = Selection::default();
        selection.only.push(name.into());
        assert_round_trip(&model.clone().select(&selection).unwrap(), area, Some(volume));
    }
}

#[test]
fn every_hard_case_and_the_tea_set_keep_their_areas_and_their_free_edges() {
    let cases = include_str!("../../cases/cases.tsv").lines().skip(1).filter_map(|row| row.split(".obj").next());
    for (name, model) in cases.map(|name| (name, case(name))).chain([("teaset", built_in("teaset"))]) {
        for format in FORMATS {
            let again = parse(&written(&model, format));
            let [before, after] = [&model, &again].map(|model| model.mass_properties().area);
            assert!((after / before - 1.0).abs() < 1e-6, "{name} as {format:?}: {after} for {before}");
            assert_eq!(again.free_edges(), model.free_edges(), "{name} as {format:?}");
        }
    }
}

#[test]
fn each_island_of_a_trimmed_patch_is_a_face_with_its_own_holes() {
    let loops = [
        Loop::outer(rectangle([0.0, 0.0], [0.6, 1.0])),
        Loop::hole(rectangle([0.1, 0.1], [0.5, 0.9])),
        Loop::outer(rectangle([0.2, 0.2], [0.4, 0.8])),
        Loop::hole(rectangle([0.25, 0.3], [0.35, 0.7])),
        Loop::outer(polygon(&[[0.6, 0.5], [1.0, 0.0], [1.0, 1.0]])),
    ];
    let model = Model::of_faces([Face::trimmed(unit_square(), loops)]);
    assert_round_trip(&model, 0.6 - 0.32 + 0.12 - 0.04 + 0.2, None);
    for format in FORMATS {
        let mut loops: Vec<_> = parse(&written(&model, format)).faces().iter().map(|face| face.loops().len()).collect();
        loops.sort_unstable();
        assert_eq!(loops, [1, 2, 2], "{format:?}");
    }
}

#[test]
fn a_knot_that_is_repeated_beyond_the_degree_is_not_written_so() {
    let row = |y: f64| [0.0, 0.5, 1.0, 1.0, 1.5, 2.0].map(|x| format!("{x},{y},0")).join(",");
    let knots_and_weights = "0,0,0,1,1,1,2,2,2,0,0,1,1,1,1,1,3,3,3,1,1,1,3,3,3";
    let surface = format!("128,5,1,2,1,0,0,0,0,0,{knots_and_weights},{},{},0,2,0,1", row(0.0), row(1.0));
    let model = parse(&iges::iges(&[&surface, "106,1,5,0,0,0,2,0,2,1,0,1,0,0", "142,0,1,0,3,2", "144,1,1,0,5"]));
    assert_round_trip(&model, 2.0, None);
    assert!(written(&model, ModelFormat::Step).contains("\n(3,2,3),(2,2),"));
    for format in FORMATS {
        let again = parse(&written(&model, format));
        assert_near(again.faces()[0].surface().point([1.5, 0.5].into()).x, 1.5);
    }
}

#[test]
fn a_file_states_the_unit_of_its_model() {
    for unit in [Unit::Millimetre, Unit::Centimetre, Unit::Metre, Unit::Inch, Unit::Foot] {
        let mut reader = Reader::default();
        reader.unit = Some(unit);
        let can = reader.parse(CAN.as_bytes(), "can").unwrap();
        assert_round_trip(&can, 800.0 * PI, Some(3000.0 * PI));
        assert_eq!(FORMATS.map(|format| codes(&can, format)), [[], []]);
    }
    let square = Model::new([unit_square()]);
    assert_round_trip(&square, 1.0, None);
    assert_eq!(FORMATS.map(|format| codes(&square, format)), [[Code::AssumedUnit]; 2]);
}

#[test]
fn curves_are_written_and_a_point_is_named_as_left_out() {
    let arc = Curve::bezier([DVec3::X, DVec3::X + DVec3::Y, DVec3::Y]).unwrap();
    let curves =
        [arc.clone().with_weights([1.0, 0.5f64.sqrt(), 1.0]).unwrap(), arc, Curve::bezier([DVec3::X; 2]).unwrap()];
    let model = Model::new([]).with_curves(curves);
    let [step, iges] = FORMATS.map(|format| written(&model, format));
    assert_eq!(["CIRCLE", "TRIMMED_CURVE", "B_SPLINE_CURVE_WITH_KNOTS"].map(|kind| count(&step, kind)), [1; 3]);
    assert_eq!(iges.lines().filter(|line| line.starts_with("126,2,2,")).count(), 2);
    assert_eq!(FORMATS.map(|format| codes(&model, format)), [[Code::AssumedUnit, Code::LeftOut]; 2]);
}

#[test]
fn polygons_are_kept_beside_faces() {
    let corner = "v 0 0 2\nv 3 0 2\nv 0 3 2\nv 0 0 5\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
    let mut model = parse(corner);
    model.append(case("sphere"));
    for format in FORMATS {
        let found = parse(&written(&model, format)).mass_properties();
        assert_near(found.area, 4.0 * PI + 13.5 + 4.5 * 3f64.sqrt());
        assert_near(found.volume.unwrap(), 4.0 * PI / 3.0 + 4.5);
    }
}

#[test]
fn a_model_with_nothing_to_write_is_refused_and_leaves_no_file() {
    let (folder, speck) = (tempfile::tempdir().unwrap(), Surface::bezier([1, 1], [DVec3::X; 4]).unwrap());
    for (model, name) in [(Model::new([]), "a.STP"), (Model::new([speck.clone()]), "a.igs")] {
        let message = model.write(folder.path().join(name)).unwrap_err().to_string();
        assert!(message.ends_with(&format!("{name}: the model has no face, polygon or curve to write")), "{message}");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    assert_eq!(codes(&Model::new([unit_square(), speck]), ModelFormat::Step), [Code::ThinFace, Code::AssumedUnit]);
}

#[test]
fn a_writer_that_fails_is_an_error() {
    for format in FORMATS {
        assert!(built_in("teapot").write_to(format, &mut [0u8; 20_000][..]).is_err());
    }
}

#[test]
fn any_number_of_threads_writes_the_same_bytes() {
    let with = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            FORMATS.map(|format| written(&parse(include_str!("../../cases/cad/shelled_loft.step")), format))
        })
    };
    assert!(with(1) == with(5));
}
