//! Assemblies in several files, packed files and folders.

use std::f64::consts::PI;
use std::io::{Cursor, Write};

use loftsman::{Code, Error, Model};

use super::{assert_near, codes, parse, read, text};
use crate::cad::iges::iges;

/// Of the part, a cylinder.
const VOLUME: f64 = 250.0 * PI;

fn naming(path: &str) -> String {
    text("external_assembly.step").replace("external_part.step", &path.replace('\\', "\\\\"))
}

/// Reads the first name, after the files have been written.
fn among(first: &str, files: &[(&str, &[u8])]) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    loftsman::read(folder.path().join(first))
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[track_caller]
fn assert_cylinders(model: &Model, count: f64) {
    assert_near(model.mass_properties().volume.unwrap(), count * VOLUME);
}

#[test]
fn a_part_in_another_file_is_stored_once_whatever_the_case_or_the_slashes() {
    let model = read("external_assembly.step");
    assert_eq!(
        (model.parts().len(), model.parts()[0].name(), model.scene().nodes().len(), codes(&model)),
        (1, "part", 4, vec![])
    );
    assert_cylinders(&model, 2.0);
    let part = text("external_part.step");
    let paths = [("PARTS\\Pin.STEP", false), ("./other/../parts/pin.step", false), ("C:\\work\\parts\\pin.step", true)];
    for (path, is_guess) in paths {
        let model =
            among("top.step", &[("top.step", naming(path).as_bytes()), ("parts/pin.step", part.as_bytes())]).unwrap();
        assert_eq!(codes(&model), if is_guess { vec![Code::Assumed] } else { vec![] });
        assert_cylinders(&model, 2.0);
    }
}

#[test]
fn a_document_may_stand_for_a_product_that_lists_the_file() {
    let indirect = "#60=DOCUMENT('','',$,#51);#70=PRODUCT_DEFINITION_FORMATION('','',#13);
        #71=DOCUMENT_PRODUCT_EQUIVALENCE('equivalence',$,#60,#70);
        #72=PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('1','',#70,#15,(#52));";
    let top =
        text("external_assembly.step").replace("#60=PROPERTY_DEFINITION('external definition','',#52);", indirect);
    let top = top.replace("APPLIED_DOCUMENT_REFERENCE(#52", "APPLIED_DOCUMENT_REFERENCE(#60");
    let files = [("top.step", top.as_bytes()), ("external_part.step", &text("external_part.step").into_bytes())];
    assert_cylinders(&among("top.step", &files).unwrap(), 2.0);
}

#[test]
fn assemblies_nest_across_files_and_formats() {
    let (top, middle) = (iges(&["416,12Hsub/two.step", "408,1,0,0,0,1", "408,1,0,50,0,1"]), naming("../pin.stpZ"));
    let pin = gzipped(text("external_part.step").as_bytes());
    let model =
        among("top.igs", &[("top.igs", top.as_bytes()), ("sub/two.step", middle.as_bytes()), ("pin.stpZ", &pin)])
            .unwrap();
    assert_eq!((model.parts().len(), model.bounds().max.y.round()), (1, 55.0));
    assert_cylinders(&model, 4.0);
}

#[test]
fn nothing_outside_the_folder_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let (outside, top) = (folder.path().join("pin.step"), folder.path().join("in/top.step"));
    std::fs::create_dir(top.parent().unwrap()).unwrap();
    std::fs::write(&outside, text("external_part.step")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(&outside, top.with_file_name("link.step")).unwrap();
    for path in ["../pin.step", "a/../../pin.step", outside.to_str().unwrap(), "link.step"] {
        std::fs::write(&top, naming(path)).unwrap();
        assert!(loftsman::read(&top).unwrap_err().to_string().contains("not in this file's folder"), "{path}");
    }
}

#[test]
fn a_missing_part_is_named_and_the_rest_is_read() {
    let top = iges(&["416,8Hpin.step", "416,9Hgear.step", "416,8Hbad.step"]);
    let files = [
        ("top.igs", top.as_bytes()),
        ("pin.step", &text("external_part.step").into_bytes()),
        ("bad.step", b"ISO-10303-21;"),
    ];
    let model = among("top.igs", &files).unwrap();
    assert_cylinders(&model, 1.0);
    assert_eq!(codes(&model), [Code::ExternalFile; 2]);
    assert!(crate::warnings(&model)[0].contains("`gear.step`") && crate::warnings(&model)[1].contains("cut short"));
}

#[test]
fn a_cycle_of_files_is_refused() {
    let (a, b) = (naming("b.step"), naming("A.step"));
    let error = among("a.step", &[("a.step", a.as_bytes()), ("b.step", b.as_bytes())]).unwrap_err();
    assert!(error.to_string().contains("cycle: a.step → b.step → a.step"), "{error}");
}

#[test]
fn a_folder_or_an_archive_has_each_part_once() {
    let (top, part) = (text("external_assembly.step"), text("external_part.step"));
    let files = [
        ("top.stp", top.as_bytes()),
        ("external_part.step", part.as_bytes()),
        ("alone.step", part.as_bytes()),
        ("notes.txt", b"1"),
    ];
    assert_cylinders(&among("", &files).unwrap(), 3.0);
    assert_cylinders(&loftsman::parse(&zipped(&files), "all.zip").unwrap(), 3.0);
    assert!(among("", &files[3..]).unwrap_err().to_string().contains("holds no model"));
}

#[test]
fn packed_files_are_read_whole_or_not_at_all() {
    assert_near(read("can_zip.stpZ").mass_properties().area, 150.0 * PI);
    let part = text("external_part.step");
    for packed in [gzipped(part.as_bytes()), zipped(&[("any name", part.as_bytes())])] {
        assert!(loftsman::parse(&packed, "file").unwrap().faces() == parse(&part).faces());
        let mut damaged = packed.clone();
        damaged[packed.len() / 2] ^= 1;
        for bad in [&packed[..packed.len() - 9], &damaged] {
            assert!(loftsman::parse(bad, "file").unwrap_err().to_string().contains("cannot be unpacked"));
        }
    }
}

#[test]
fn an_archive_that_unpacks_past_the_limit_is_refused() {
    let mut packed = zipped(&[("a.step", b"small")]);
    // Its length, in the central directory.
    let entry = packed.windows(4).position(|word| word == b"PK\x01\x02").unwrap();
    packed[entry + 24..][..4].copy_from_slice(&(3u32 << 30).to_le_bytes());
    assert!(loftsman::parse(&packed, "file").unwrap_err().to_string().contains("limit of 1 GiB"));
}
