//! Each format as people save it, and each way of being wrong.

use loftsman::spline::Direction;
use loftsman::{DVec2, DVec3, Error, Model, Obstacle, Options, Shortfall, Tolerance};
use rayon::prelude::*;

const BPT: &str = "1\n1 2\n0 0 0\n0 1 0.5\n0 2 0\n3 0 0\n3 1 1.5\n3 2 0\n";
const POINTS: &str = "v 0 0 0\nv 1 0 0\nv 2 0 1\nv 0 1 0\nv 1 1 0\nv 2 1 1\n";
const BODY: &str = "cstype bspline\ndeg 2 1\nsurf 0 1 0 1 1 2 3 4 5 6\nparm u 0 0 0 1 1 1\nparm v 0 0 1 1\nend\n";

fn parse(text: impl AsRef<[u8]>) -> Model {
    loftsman::parse(text.as_ref(), "file").unwrap()
}

fn newell() -> String {
    let indices: Vec<_> = (1..=16).map(|index| index.to_string()).collect();
    let points: String = (0..16).map(|k| format!("{}.0,{}.0,0.5\n", k / 4, k % 4)).collect();
    format!("1\n{}\n16\n{points}", indices.join(","))
}

#[test]
fn a_bpt_patch_lists_v_fastest() {
    let model = parse(BPT);
    let surface = model.faces()[0].surface();
    assert_eq!([Direction::U, Direction::V].map(|direction| surface.knots(direction).degree()), [1, 2]);
    assert_eq!(surface.point(DVec2::new(1.0, 0.5)), DVec3::new(3.0, 1.0, 0.75));
}

#[test]
fn a_bpt_with_point_counts_is_read_with_a_warning() {
    let model = parse(BPT.replacen("1 2", "2 3", 1));
    assert_eq!((model.faces(), model.diagnostics().len()), (parse(BPT).faces(), 1));
}

#[test]
fn newell_s_format_indexes_its_points_from_one() {
    assert!(
        parse(newell()).faces()[0].surface().point(DVec2::new(1.0, 0.5)).abs_diff_eq(DVec3::new(3.0, 1.5, 0.5), 1e-15)
    );
}

#[test]
fn every_way_of_saving_a_text_gives_the_same_model() {
    for clean in [BPT.to_owned(), newell(), format!("{POINTS}{BODY}")] {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{clean}").encode_utf16().flat_map(bytes).collect();
        let variants = [
            format!("\u{feff}{clean}").into_bytes(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            [b"# B\xe9zier\n", clean.as_bytes()].concat(),
            // No-break spaces, in Windows-1252.
            clean.bytes().map(|byte| if byte == b' ' { 0xa0 } else { byte }).collect(),
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            clean.replace('\n', " # note\n\n").replace(' ', "\t ").into_bytes(),
            format!("A title line\n{}", clean.trim_end().to_uppercase()).into_bytes(),
            clean.replace("0.5", "5.0D-01").into_bytes(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(parse(variant).faces(), parse(&clean).faces(), "variant {index} of {clean}");
        }
    }
}

#[test]
fn utf_16_without_a_byte_order_mark_is_refused_with_the_cause() {
    for clean in crate::formats::samples().into_iter().chain([crate::cad::iges::assembly()]) {
        for (unit, name) in [(u16::to_le_bytes as fn(u16) -> [u8; 2], "file.stl"), (u16::to_be_bytes, "file")] {
            let bytes: Vec<_> = clean.encode_utf16().flat_map(unit).collect();
            let message = loftsman::parse(&bytes, name).map(drop).unwrap_err().to_string();
            assert!(message.contains("UTF-16 text without a byte-order mark, save it as UTF-8"), "{message}");
        }
    }
}

#[test]
fn obj_statements_persist_continue_and_count_from_the_end() {
    let second = "surf 0 1 0 1 -6/1 -5/1 -4 \\\n -3 -2 -1\nparm u 0 0 0 1 1 1\nparm v 0 0 1 1\nend\n";
    let model = parse(format!("{POINTS}{BODY}{second}"));
    assert_eq!(model.faces()[0], model.faces()[1]);
}

#[test]
fn a_bezier_parm_lists_breakpoints_and_the_surf_range_may_be_less() {
    let model =
        parse(format!("{POINTS}cstype bezier\ndeg 1 1\nsurf 1 4 0 1 1 2 3 4 5 6\nparm u 0 2 4\nparm v 0 1\nend\n"));
    assert_eq!(model.faces()[0].surface().point(DVec2::new(3.0, 0.0)), DVec3::new(1.5, 0.0, 0.5));
    assert!((model.tessellate(&Options::default()).unwrap().area() - (0.5 + 2f64.sqrt())).abs() < 1e-12);
}

#[test]
fn a_concave_polygon_keeps_its_area_and_what_is_left_out_is_named() {
    let model = parse("v 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nf 2 3 4 5 6 1\nl 1 2\n");
    let mesh = model.tessellate(&Options::default()).unwrap();
    assert!((mesh.area() - 3.0).abs() < 1e-12 && mesh.normals().iter().all(|&normal| normal == DVec3::Z));
    assert_eq!(crate::warnings(&model), ["file: line 8: `l` is not read"]);
}

#[test]
fn obj_polygons_share_weighted_points_with_a_surface() {
    let points = POINTS.replace("v 1 0 0", "v 1 0 0 0.5").replace("v 0 1 0", "V 0 1.0D+00 0 0 # a zero weight");
    let model = parse(format!("{points}{BODY}g lid\nF 1 2 \\\n -3 # a triangle\no other\nf 2 5 4\n"));
    assert_eq!((model.face_count(), model.polygon_count()), (1, 2));
    assert_eq!(parse(format!("{points}f 1 2 4\n")).tessellate(&Options::default()).unwrap().area(), 0.5);
}

#[test]
fn only_some_obj_polygons_need_have_normals_and_texture_pairs() {
    let text =
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 5\nv 1 0 5\nv 0 1 5\nvt 0.25\nvn 0 3 4\nf 1 2 3\nf 4/1/1 5/1/1 6/1/1\n";
    let mesh = parse(text).tessellate(&Options::default()).unwrap();
    assert_eq!(mesh.positions().len(), 6);
    for ((position, normal), uv) in mesh.positions().iter().zip(mesh.normals()).zip(mesh.uvs()) {
        let expected =
            if position.z == 0.0 { (DVec3::Z, DVec2::ZERO) } else { (DVec3::new(0.0, 0.6, 0.8), DVec2::X / 4.0) };
        assert!(normal.abs_diff_eq(expected.0, 1e-15) && *uv == expected.1, "{position} {normal} {uv}");
    }
}

#[test]
fn each_fault_is_named_with_its_line() {
    let obj = |from: &str, to: &str| format!("{POINTS}{BODY}").replacen(from, to, 1);
    let faults = [
        (BPT[..BPT.len() - 6].to_owned(), "file:7: the file ends in patch 1 of 1"),
        (format!("{BPT}7\n"), "file:9: `7` is more than the 1 patches"),
        (BPT.replace("0.5", "nan"), "file:4: `nan` is not a finite number"),
        (BPT.replace("0.5", "0,5"), "file:4: `0,5` looks like a number with a decimal comma"),
        (BPT.replace("0 1 0.5", "0 1"), "file:4: a point needs three coordinates"),
        (BPT.replacen('1', "4000000000", 1), "file:8: the file ends in patch 2 of 4000000000"),
        (BPT.replacen("1 2", "1 900", 1), "file:2: the degree of a surface must be from 1 to 64"),
        (newell().replacen("15,16", "15,17", 1), "file:2: `17` is out of range"),
        (format!("{POINTS}vn 0 0,6 0,8\nf 1 2 4\n"), "file:7: `0,6` looks like a number with a decimal comma"),
        (format!("{POINTS}f 1 2 4\nvt 0 \\\nx\nf 2 5 4\n"), "file:9: `x` is not a number"),
        (format!("{POINTS}f 1 2 7\nf 2 5 4\n"), "file:7: `7` is out of range: there are 6 points"),
        (format!("{POINTS}f 1//1 2//1 4//1\n"), "file:7: `1` is out of range: there are 0 normals"),
        (obj("4 5 6", "4 5 7"), "file:9: `7` is out of range: there are 6 points"),
        (obj("u 0 0 0 1 1 1", "u 0 0 1 0 1 1"), "file:10: `parm u`: knots must not decrease"),
        (
            obj("u 0 0 0 1 1 1", "u 0 0 0 1 1 1 1"),
            "file:10: `parm u` has 7 knots; degree 2 with 3 control points needs 6",
        ),
        (obj("surf 0 1", "surf 0 2"), "file:9: in u, the range 0 to 2 is not a part of the knots' range"),
        (obj("end\n", ""), "file:9: the file ends before this surface's `end`"),
        (obj("end\n", "trim 0 1 1\nend\n"), "file:12: `1` is out of range: there are 0 `curv2` curves"),
        (
            obj("bspline", "rat bspline").replacen("v 1 0 0", "v 1 0 0 -1", 1),
            "file:9: its weight function reaches zero",
        ),
        (obj("bspline", "taylor"), "file:9: `surf` is of type `taylor`"),
        (obj("v 1 0 0", "v 1 \u{1b}[2J 0"), "file:2: `\\u{1b}[2J` is not a number"),
        (format!("{POINTS}f 1 2 0\n"), "file:7: `0` is out of range"),
        ("P0|1|2\n|||\n".to_owned(), "file:2: this row has 0 fields"),
        ("1|2|3\n|||\n|||\n".to_owned(), "file:2: this row has 0 fields"),
        (POINTS.to_owned(), "file: the file holds no surface, curve or polygon"),
        ("# nothing\n".to_owned(), "file: the file is empty"),
        ("solid cube\nendsolid\n".to_owned(), "file: the format is not known"),
    ];
    for (text, expected) in faults {
        let message = loftsman::parse(text.as_bytes(), "file").unwrap_err().to_string();
        assert!(message.starts_with(expected) && !message.contains('\n'), "{message:?} is not {expected:?}");
    }
}

/// Whether a small file gave a mesh, or else what went wrong. It may be refused, but not for want of triangles.
fn meshes_coarsely(bytes: &[u8]) -> Result<bool, String> {
    // At this tolerance a whole sphere takes about a hundred triangles.
    const TOLERANCE: Tolerance = Tolerance::Relative(0.01);
    const MOST_FOR_A_SPAN: usize = 1000;
    let Ok(model) = loftsman::parse(bytes, "file") else { return Ok(false) };
    let mut options = Options::default();
    (options.tolerance, options.max_triangles) = (Some(TOLERANCE), 20_000);
    let mesh = match model.tessellate(&options) {
        Ok(mesh) => mesh,
        Err(error @ (Error::TooManyTriangles { .. } | Error::BudgetTooSmall { .. })) => return Err(error.to_string()),
        Err(_) => return Ok(false),
    };
    let is_over_budget = |shortfall: &&Shortfall| {
        matches!(
            shortfall,
            Shortfall::Tolerance { obstacle: Obstacle::Budget, .. }
                | Shortfall::Angle { obstacle: Obstacle::Budget, .. }
                | Shortfall::EdgeLength { obstacle: Obstacle::Budget, .. }
        )
    };
    let spans: usize = model.faces().iter().map(|face| face.surface().bezier_patches().len()).sum();
    let triangles = mesh.triangles().len();
    if let Some(shortfall) = mesh.shortfalls().iter().find(is_over_budget) {
        Err(shortfall.to_string())
    } else if triangles > MOST_FOR_A_SPAN * spans.max(1) {
        Err(format!("{triangles} triangles for {spans} knot spans"))
    } else if !mesh.positions().iter().chain(mesh.normals()).all(|vector| vector.is_finite()) {
        Err("a position or a normal is not finite".into())
    } else {
        Ok(true)
    }
}

/// How many of the files gave a mesh. One that panics or runs away fails the test, and is kept in `target/tmp/`.
#[track_caller]
pub fn count_meshed<T: AsRef<[u8]> + Sync>(name: &str, damaged: &[T]) -> usize {
    let attempt = |bytes: &[u8]| std::panic::catch_unwind(|| meshes_coarsely(bytes)).unwrap_or(Err("a panic".into()));
    let (mut meshed, mut failures) = (0, Vec::new());
    for (index, outcome) in damaged.par_iter().map(T::as_ref).map(attempt).collect::<Vec<_>>().into_iter().enumerate() {
        match outcome {
            Ok(has_mesh) => meshed += usize::from(has_mesh),
            Err(fault) => {
                let path = format!("{}/damaged-{name}-{index}", env!("CARGO_TARGET_TMPDIR"));
                std::fs::write(&path, &damaged[index]).unwrap();
                failures.push(format!("{path}: {fault}"));
            }
        }
    }
    assert!(failures.is_empty(), "{} of {} failed:\n{}", failures.len(), damaged.len(), failures.join("\n"));
    meshed
}

#[test]
fn no_damaged_file_panics_in_reading_or_meshing() {
    let rng = &mut fastrand::Rng::with_seed(5);
    let sources =
        [BPT.to_owned(), newell(), format!("{POINTS}{BODY}f 1 2 5 4\n"), include_str!("../cases/cone.obj").to_owned()];
    let points = ["x;y\n0;0\n1,5;4\n2;5\n", "P = [0 1 2; 0 4 5]'", "[(0, 0), (1, 4), (2, 5)]"].map(String::from);
    let (sources, mut damaged) = ([&sources[..], &points, &crate::formats::samples()].concat(), Vec::new());
    for source in sources.iter().cycle().take(4000) {
        let mut words: Vec<&str> = source.split_inclusive([' ', '\n', ',']).collect();
        for _ in 0..rng.u8(1..4) {
            let (at, other) = (rng.usize(..words.len()), words[rng.usize(..words.len())]);
            words[at] =
                rng.choice([other, other, "", "0 ", "-1 ", "1e55 ", "1e-300 ", "99999999999 ", "\\\n"]).unwrap();
        }
        damaged.push(words.concat());
    }
    let meshed = count_meshed("text", &damaged);
    assert!(meshed > 100, "{meshed}");
}
