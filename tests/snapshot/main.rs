//! Models, meshes and their options as bytes, and back.

use std::io::ErrorKind;

use loftsman::snapshot::{from_bytes, to_bytes};
use loftsman::{Bounds, Error, MassProperties, Mesh, Method, Model, Options, Progress, Reader, Selection, Unit};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn case(name: &str) -> Model {
    loftsman::read(format!("tests/cases/{name}")).unwrap()
}

fn copy<T: Serialize + DeserializeOwned>(value: &T) -> T {
    from_bytes(&to_bytes(value).unwrap()).unwrap()
}

#[test]
fn a_copy_of_a_model_meshes_to_the_same_triangles() {
    let names = [
        "cad/pins.step",
        "cad/can.igs",
        "cad/loft_tip.step",
        "cad/assemblies/occ_brep_and_triangles.step",
        "cad/assemblies/external_assembly.step",
        "rhino/blocks-7.3dm",
        "trimmed/holed_plate.obj",
        "t_junction.obj",
    ];
    for name in names {
        let model = case(name);
        let before_meshing = copy(&model);
        let mesh = model.tessellate(&Options::default()).unwrap();
        for other in [before_meshing, copy(&model)] {
            assert!(other.tessellate(&Options::default()).unwrap() == mesh, "{name}");
            assert!(other.faces() == model.faces() && other.diagnostics() == model.diagnostics(), "{name}");
        }
        assert!(copy(&mesh) == mesh && copy(&mesh).positions() == mesh.positions(), "{name}");
    }
}

#[test]
fn options_leave_their_progress_behind() {
    let mut options = Options::tolerance(0.25);
    (options.method, options.max_edge) = (Method::Uniform, Some(3.0));
    let plain = format!("{options:?}");
    options.progress = Some(Progress::default());
    assert_eq!(format!("{:?}", copy(&options)), plain);
}

#[test]
fn an_error_keeps_its_kind_and_its_sentence() {
    let missing = loftsman::read("tests/cases/no such file.step").unwrap_err();
    assert!(matches!(copy(&missing), Error::Io { cause, .. } if cause.kind() == ErrorKind::NotFound));
    for error in [missing, loftsman::parse(b"1\n3 3\n0 0", "short.bpt").unwrap_err(), Error::Cancelled] {
        assert_eq!(copy(&error).to_string(), error.to_string());
    }
}

#[test]
fn damage_another_version_and_another_type_are_each_named() {
    let bytes = to_bytes(&Model::built_in("patch").unwrap()).unwrap();
    let complaint = |bytes: &[u8]| from_bytes::<Model>(bytes).unwrap_err().to_string();
    for at in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[at] ^= 2;
        let expected =
            if at < 8 { "not saved by Loftsman" } else { ["format version", "damaged"][usize::from(at >= 12)] };
        assert!(complaint(&damaged).contains(expected), "{at}");
        assert!(complaint(&bytes[..at]).contains(if at < 8 { expected } else { "cut short" }), "{at}");
    }
    assert!(complaint(&to_bytes(&Options::default()).unwrap()).contains("another kind"));
}

type Sample = (Model, Mesh, Options, Reader, Selection, MassProperties, Bounds, Error);

fn sample() -> Sample {
    let mut model = case("cad/pins.step");
    let (mass, bounds) = (model.mass_properties(), model.bounds());
    model.append(case("trimmed/holed_plate.obj"));
    let (mut options, mut reader, mut selection) = (Options::segments(1), Reader::default(), Selection::default());
    (options.max_edge, reader.unit, selection.hide) = (Some(0.5), Some(Unit::Inch), vec!["screw*".into()]);
    let mesh = model.tessellate(&options).unwrap();
    (model, mesh, options, reader, selection, mass, bounds, Error::Cancelled)
}

/// If this fails, raise `VERSION` in `crates/core/src/snapshot.rs`, and run it once with `LOFTSMAN_UPDATE_SNAPSHOT=1`.
#[test]
fn the_layout_is_that_of_its_version() {
    const PATH: &str = "tests/snapshot/sample.bin";
    if std::env::var_os("LOFTSMAN_UPDATE_SNAPSHOT").is_some() {
        std::fs::write(PATH, to_bytes(&sample()).unwrap()).unwrap();
    }
    let bytes = std::fs::read(PATH).unwrap();
    let saved: Sample = from_bytes(&bytes).unwrap();
    assert!(to_bytes(&saved).unwrap() == bytes);
    let (model, mesh, options, reader, selection, _, _, error) = saved;
    assert_eq!(
        (model.face_count(), model.scene().instances().len(), model.scene().unit()),
        (7, 3, Some(Unit::Millimetre))
    );
    assert_eq!((mesh.scene(), mesh.segments(), mesh.limits_met()), (model.scene(), Some(1), false));
    assert_eq!((options.max_edge, reader.unit, &selection.hide[0][..]), (Some(0.5), Some(Unit::Inch), "screw*"));
    assert!(matches!(error, Error::Cancelled));
}
