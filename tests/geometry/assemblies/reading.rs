use loftsman::{Code, DVec3, Error, Model, Node, Reader, Selection, Split, Unit};

use super::{assert_near, codes, meshed, parse, path, read, showing_hidden, text, with};
use crate::cad::iges::iges;
use crate::checks::volume;

const BLUE: Option<[u8; 3]> = Some([0, 0, 255]);
const GREEN: Option<[u8; 3]> = Some([0, 255, 0]);

fn leaves(model: &Model) -> Vec<&Node> {
    model.scene().instances().iter().map(|instance| &model.scene().nodes()[instance.node().index()]).collect()
}

fn colours(model: &Model) -> Vec<Option<[u8; 3]>> {
    model.faces().iter().map(|face| face.colour().map(|colour| colour.rgb)).collect()
}

fn range_of_x(model: &Model) -> [f64; 2] {
    [model.bounds().min.x.round(), model.bounds().max.x.round()]
}

fn selection(only: &[&str], hide: &[&str]) -> Selection {
    let mut selection = Selection::default();
    [selection.only, selection.hide] = [only, hide].map(|names| names.iter().map(|&name| name.into()).collect());
    selection
}

#[test]
fn the_rig_has_its_parts_its_names_and_its_windows() {
    let rig = read("rig.step");
    let leaves = leaves(&rig);
    assert_eq!((rig.parts().len(), leaves.len(), codes(&rig)), (6, 163, vec![]));
    assert!(leaves.iter().all(|leaf| !leaf.instance_name().is_empty()));
    assert_eq!((leaves[4].name(), leaves[4].instance_name()), ("Washer Ø6", "washer"));
    let is_clear = |index: &usize| (rig.scene().instances()[*index].colour().unwrap().alpha - 0.3).abs() < 1e-6;
    assert_eq!((0..163).filter(is_clear).map(|index| leaves[index].name()).collect::<Vec<_>>(), ["Window"; 6]);
    assert!((rig.bounds().max - rig.bounds().min).abs_diff_eq(DVec3::new(400.0, 280.0, 62.5), 1e-6));
}

#[test]
fn a_colour_is_the_fronts_with_its_transparency() {
    assert_eq!(colours(&read("colour_back_side.step")), [BLUE; 6]);
    assert_eq!(colours(&read("group_colour.igs")), [Some([255, 0, 0])]);
    assert!((read("transparent.step").faces()[0].colour().unwrap().alpha - 0.3).abs() < 1e-6);
}

#[test]
fn instances_of_one_part_have_colours_of_their_own() {
    let cubes = read("occ_instance_colour.step");
    assert_eq!((cubes.parts().len(), colours(&cubes)), (1, [[None; 6], [BLUE; 6], [GREEN; 6]].concat()));
    assert!(leaves(&cubes).iter().all(|leaf| leaf.instance_name().is_empty()));

    // The part is green, and one face of its first instance is blue.
    let more = "#900=PRESENTATION_STYLE_ASSIGNMENT((#411));#901=STYLED_ITEM('',(#900),#41);
        #902=PRESENTATION_STYLE_ASSIGNMENT((#403));#903=CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(#902),#163,#901,(#377));";
    let expected = [[GREEN, BLUE, GREEN, GREEN, GREEN, GREEN], [BLUE; 6], [GREEN; 6]].concat();
    assert_eq!(colours(&parse(&with("occ_instance_colour.step", more))), expected);
}

#[test]
fn what_is_hidden_is_left_out_unless_it_is_asked_for() {
    let on_layer = text("invisible_body.step")
        .replace("INVISIBILITY((#331));", "INVISIBILITY((#400));#400=PRESENTATION_LAYER_ASSIGNMENT('a','',(#308));");
    let one_instance = with("occ_instance_colour.step", "#900=INVISIBILITY((#401));");
    let files =
        [(text("invisible_body.step"), 6, 12), (on_layer, 6, 12), (one_instance, 12, 18), (text("blanked.igs"), 1, 2)];
    for (file, shown, all) in files {
        let (without, with) = (parse(&file), showing_hidden(&file));
        assert_eq!((without.face_count(), codes(&without)), (shown, vec![Code::Hidden]));
        assert_eq!((with.face_count(), codes(&with)), (all, vec![]));
        assert_eq!(leaves(&with).iter().filter(|leaf| leaf.is_hidden()).count(), 1);
    }
    let all_hidden = parse(&text("invisible_body.step").replace("((#331))", "((#323,#331))"));
    assert_eq!((all_hidden.face_count(), codes(&all_hidden)), (12, vec![Code::Hidden]));
    // A solid keeps a face that is on a hidden layer.
    assert_eq!(parse(&text("invisible_body.step").replace("((#331))", "((#56))")).face_count(), 12);
}

/// Names in Windows-1252, Windows-1251, Shift-JIS, EUC-JP, EUC-KR, GBK, Big5 and UTF-8.
const ENCODED_NAMES: [(&[u8], &str); 10] = [
    (b"Geh\xe4use", "Gehäuse"),
    (b"Coude 90\xb0", "Coude 90°"),
    (b"\xca\xee\xf0\xef\xf3\xf1, \xed\xe0\xf1\xee\xf1\xe0", "Корпус, насоса"),
    (b"\xca\xd0\xdb\xd8\xca\xc0", "КРЫШКА"),
    // The second byte of the last letter is a backslash.
    (b"\x83\x7b\x83\x8b\x83\x67\x82\xcc\x95\x5c", "ボルトの表"),
    (b"\xcf\xbb\xb3\xd1\xa5\xdc\xa5\xeb\xa5\xc8", "六角ボルト"),
    (b"\xc0\xb0\xb0\xa2 \xba\xbc\xc6\xae", "육각 볼트"),
    (b"\xc2\xdd\xcb\xa8", "螺栓"),
    (b"\xbe\xa6\xbd\xfc\xbd\x63\xbb\x5c\xaa\x4f", "齒輪箱蓋板"),
    ("螺栓; M8".as_bytes(), "螺栓; M8"),
];

/// An IGES file whose part is named by so many tildes, with `indent` spaces before that string.
fn iges_with_blank_name(length: usize, indent: usize) -> String {
    iges(&[SQUARE, &format!("308,0,{:indent$}{length}H{},1,1", "", "~".repeat(length)), "408,3,0,0,0,1"])
}

fn assert_named(file: &[u8], name: &str) {
    let model = loftsman::parse(file, "file").unwrap();
    assert_eq!((model.parts()[0].name(), codes(&model)), (name, vec![]));
}

#[test]
fn bytes_that_cannot_be_decoded_get_a_warning_only_if_they_are_in_a_name() {
    let with_stray_byte = |place: &str| {
        let (before, after) = crate::cad::PINS.split_once(place).unwrap();
        let bytes = [b"\xef\xbb\xbf", before.as_bytes(), place.as_bytes(), b"\xff", after.as_bytes()].concat();
        crate::warnings(&loftsman::parse(&bytes, "pins").unwrap())
    };
    assert!(matches!(&with_stray_byte("'Stift")[..], [only] if only.contains("not in the encoding")));
    assert_eq!(with_stray_byte("FILE_NAME('"), [""; 0]);
}

#[test]
fn names_are_read_in_any_code_page_wherever_their_line_breaks() {
    assert_eq!(read("code_page_name.step").parts()[0].name(), "Болт");
    let file = text("code_page_name.step");
    let (before, after) = file.rsplit_once(r"\PE\\S\1\S\^\S\[\S\b").unwrap();
    for (bytes, name) in ENCODED_NAMES {
        assert_named(&[before.as_bytes(), bytes, after.as_bytes()].concat(), name);
        // A title in the same encoding, which changes its length when it is decoded.
        assert_named(&[bytes, b"\n", before.as_bytes(), bytes, after.as_bytes()].concat(), name);
        for (head, tail) in (0..=bytes.len()).map(|at| bytes.split_at(at)) {
            assert_named(&[before.as_bytes(), head, b"\r\n", tail, after.as_bytes()].concat(), name);
        }
        for indent in 0..64 {
            let (blank, mut rest) = (iges_with_blank_name(bytes.len(), indent), bytes.iter());
            let filled = blank.bytes().map(|byte| if byte == b'~' { *rest.next().unwrap() } else { byte });
            assert_named(&filled.collect::<Vec<_>>(), name);
        }
    }
}

#[test]
fn an_iges_file_keeps_its_names_when_an_editor_converts_it_to_unicode() {
    let file = iges_with_blank_name(14, 0).replace(&"~".repeat(14), "Корпус, насоса");
    assert_named(file.as_bytes(), "Корпус, насоса");
    let in_utf_16: Vec<_> = format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_named(&in_utf_16, "Корпус, насоса");
}

#[test]
fn a_line_may_break_inside_a_letter() {
    let file = text("transparent.step").replace("'p','p'", "'Большой болт','Большой болт'");
    let (before, after) = file.as_bytes().split_at(file.rfind("болт").unwrap() + 1);
    let model = loftsman::parse(&[before, b"\r\n", after].concat(), "file").unwrap();
    assert_eq!((model.parts()[0].name(), codes(&model)), ("Большой болт", vec![]));
}

#[test]
fn open_cascade_means_its_own_operators_and_styles() {
    let operator =
        "#900=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,$,#901,0.5,$);#901=CARTESIAN_POINT('',(-50.,0.,0.));";
    let file =
        with("occ_instance_colour.step", operator).replace("WITH_TRANSFORMATION(#378)", "WITH_TRANSFORMATION(#900)");
    assert_near(parse(&file).bounds().min.x, -100.0);
    assert_near(parse(&file.replace("Open CASCADE STEP processor", "other")).bounds().min.x, -50.0);

    // A second solid, of the same shell, in a part whose instances are coloured by their first.
    let file =
        with("occ_instance_colour.step", "#900=MANIFOLD_SOLID_BREP('',#42);").replace("(#11,#41)", "(#11,#41,#900)");
    assert_eq!(colours(&parse(&file))[12..24], [BLUE; 12]);
    assert_eq!(
        colours(&parse(&file.replace("Open CASCADE STEP processor", "other")))[12..24],
        [[BLUE; 6], [None; 6]].concat()
    );
}

#[test]
fn a_model_without_a_unit_takes_that_of_the_others() {
    for is_first in [false, true] {
        let mut models = [read("transparent.step"), crate::case("sphere")];
        models.rotate_left(is_first.into());
        let [mut all, other] = models;
        all.append(other);
        assert_eq!((all.scene().unit(), codes(&all)), (Some(Unit::Millimetre), vec![Code::AssumedUnit]));
    }
}

#[test]
fn placements_are_followed_in_all_their_forms() {
    assert_eq!(range_of_x(&read("placement_items_swapped.step")), [15.0, 55.0]);
    assert_eq!(range_of_x(&read("group_transform.igs")), [50.0, 60.0]);
    let network = read("network_subfigure.igs");
    assert_eq!((range_of_x(&network), network.parts().len(), network.face_count()), ([50.0, 90.0], 1, 2));
}

const SQUARE: &str = "128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,0,0,0,1,0,0,0,1,0,1,1,0,0,1,0,1";

#[test]
fn named_iges_groups_are_parts_unless_they_meet() {
    for (shift, parts, free_edges) in [(5, vec!["inlet", "wall"], 8), (1, vec![""], 6)] {
        let (moved, shift) = (format!("{SQUARE}@5"), format!("124,1,0,0,{shift},0,1,0,0,0,0,1,0"));
        let file = iges(&[SQUARE, &moved, &shift, "402,1,1,0,1,11", "402,1,3,0,1,13", "406,1,5Hinlet", "406,1,4Hwall"]);
        let form = |kind: u32, form: u32| (format!("{kind:8}{:64}D", ""), format!("{kind:8}{form:32}{:32}D", ""));
        let file = [form(402, 7), form(406, 15)].iter().fold(file, |file, (from, to)| file.replace(from, to));
        let model = parse(&file);
        assert_eq!((model.parts().iter().map(|part| part.name()).collect(), model.free_edges()), (parts, free_edges));
        assert_eq!(model.faces().iter().map(|face| face.name()).collect::<Vec<_>>(), ["inlet", "wall"]);
        assert_near(meshed(&model).area(), 2.0);
    }
}

#[test]
fn ready_made_triangles_are_used_only_where_there_are_no_faces() {
    let plain = text("tessellated_solid.step");
    let as_strip = plain.replace("TRIANGULATED_FACE", "COMPLEX_TRIANGULATED_FACE");
    let list = "((1,3,2),(1,2,4),(2,3,4),(3,1,4))";
    let forms = [
        plain.clone(),
        plain.replace(list, "((1,2,3),(1,4,2),(2,4,3),(3,4,1))"),
        plain.replace(&format!("(),{list}"), "(4,3,2,1),((4,2,3),(4,3,1),(3,2,1),(2,4,1))"),
        as_strip.replace(list, "((1,3,2,4,1,3)),()"),
        as_strip.replace(list, "((1,3,2)),((4,1,2,3,1))"),
    ];
    for form in forms {
        let (model, mesh) = (parse(&form), meshed(&parse(&form)));
        assert_eq!(
            (mesh.triangle_count(), mesh.edge_report(), codes(&model)),
            (4, Default::default(), vec![Code::Assumed])
        );
        assert_near(volume(&mesh), 1000.0 / 6.0);
    }
    let error = loftsman::parse(plain.replace("(3,1,4)", "(3,1,5)").as_bytes(), "file").unwrap_err();
    assert!(error.to_string().contains("none of its points"), "{error}");
    let both = read("occ_brep_and_triangles.step");
    assert_eq!((both.face_count(), meshed(&both).triangle_count(), codes(&both)), (6, 12, vec![]));
}

#[test]
fn a_unit_scales_a_cad_file_and_only_labels_any_other() {
    let mut reader = Reader::default();
    reader.unit = Some(Unit::Inch);
    let pins = reader.parse(crate::cad::PINS.as_bytes(), "pins").unwrap();
    assert_eq!((pins.scene().unit(), codes(&pins)), (Some(Unit::Inch), vec![]));
    assert_near(pins.bounds().max.x, 8.0);
    assert_near(reader.read(path("tessellated_solid.step")).unwrap().bounds().max.x, 10.0 / 25.4);
    let ball = reader.parse(include_bytes!("../../cases/sphere.obj"), "ball").unwrap();
    assert_eq!((ball.scene().unit(), codes(&ball)), (Some(Unit::Inch), vec![Code::AssumedUnit]));
    assert_near(ball.bounds().max.x, 1.0);
}

#[test]
fn parts_are_chosen_by_any_name_above_them() {
    let rig = read("rig.step");
    let count = |only: &[&str], hide: &[&str]| {
        let chosen = rig.clone().select(&selection(only, hide)).unwrap();
        assert_eq!(meshed(&chosen).edge_report().open, 0);
        (chosen.parts().len(), chosen.scene().instances().len())
    };
    assert_eq!(count(&["Bolt*"], &[]), (1, 72));
    assert_eq!(count(&["pump_2", "base"], &["Fastener"]), (4, 4));
    assert_eq!(count(&[], &["pump_*"]), (1, 1));
    let unknown = rig.clone().select(&selection(&["Base", "Nut"], &[])).unwrap_err();
    assert!(matches!(unknown, Error::Options(_)) && unknown.to_string().contains("`Nut`; there are `Rig`, `Base`"));
    assert_eq!(codes(&rig.clone().select(&selection(&[], &["Nut"])).unwrap()), [Code::UnknownName]);
    assert!(matches!(rig.select(&selection(&[], &["*"])), Err(Error::Empty(_))));
}

#[test]
fn a_split_has_parts_at_home_and_instances_in_place() {
    let pins = read("placement_items_swapped.step");
    let ranges = |split| pins.split(split).map(|(name, model)| (name, range_of_x(&model))).collect::<Vec<_>>();
    assert_eq!(ranges(Split::Parts), [("pin", [-5.0, 5.0])]);
    assert_eq!(ranges(Split::Instances), [("pin", [15.0, 25.0]), ("pin", [45.0, 55.0])]);
}
