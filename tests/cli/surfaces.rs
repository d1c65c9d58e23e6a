//! The commands for models and meshes.

use std::fs;

use serde_json::{Value, json};

use crate::{Shell, number};

#[track_caller]
fn assert_is_mesh_report(report: &Value) {
    for key in ["triangles", "vertices", "faces", "skipped_faces", "tolerance", "error_bound", "open_edges", "area"] {
        assert!(report[key].is_number(), "{key} in {report}");
    }
    assert!(["read", "mesh", "write"].iter().all(|key| report["seconds"][key].is_number()), "{report}");
}

#[test]
fn mesh_reports_a_closed_sphere_and_measure_agrees() {
    let shell = Shell::new();
    let report = shell.json("mesh $CASES/sphere.obj --tolerance 0.005 -o ball.obj");
    assert_is_mesh_report(&report);
    assert_eq!(
        (&report["open_edges"], number(&report["vertices"])),
        (&json!(0), number(&report["triangles"]) / 2.0 + 2.0)
    );
    assert!((number(&report["area"]) / (4.0 * std::f64::consts::PI) - 1.0).abs() < 0.01);

    let mut measured = shell.json("measure $CASES/sphere.obj ball.obj");
    assert!((0.0045..=number(&report["error_bound"])).contains(&number(&measured["deviation"].take())));
    assert_eq!(
        measured,
        json!({ "deviation": null, "triangles": report["triangles"], "open_edges": 0, "non_manifold_edges": 0, "misoriented_edges": 0, "diagnostics": [] })
    );
}

#[test]
fn files_are_byte_for_byte_the_same_for_any_number_of_threads() {
    let shell = Shell::new();
    let with = |threads: usize| {
        shell.json(&format!("mesh teaset --tolerance 0.05% --threads {threads} -o set.obj"));
        fs::read(shell.0.path().join("set.obj")).unwrap()
    };
    assert!(with(1) == with(5));
}

#[test]
fn info_describes_a_file_standard_input_and_each_built_in_model() {
    let shell = Shell::new();
    let expected = json!({
        "format": "obj", "faces": 1, "curves": 0, "polygon_triangles": 0, "parts": [], "unit": null,
        "bounds": [[-1.0, -1.0, -1.0], [1.0, 1.0, 1.0]], "free_edges": 4, "closed": false,
        "area": null, "volume": null, "centroid": null, "inertia": null,
        "tree": [{ "name": "", "instance": "", "part": null, "children": [] }], "diagnostics": [],
    });
    let mut found = shell.json("info $CASES/saddle.obj");
    assert_eq!(shell.run_with("info - --json", include_str!("../cases/saddle.obj"), &[]).out.trim(), found.to_string());
    // The integral of √(1 + x² + y²) over the square, in closed form.
    let area = 4.0 / 3f64.sqrt() + 8.0 / 3.0 * (2.0 + 3f64.sqrt()).ln() - 2.0 * std::f64::consts::PI / 9.0;
    assert!((number(&found["area"].take()) - area).abs() < 1e-7);
    assert_eq!(found, expected);
    for (name, faces) in
        [("teapot", 32), ("teacup", 26), ("teaspoon", 16), ("teaset", 74), ("patch", 1), ("bspline", 1)]
    {
        assert_eq!(shell.json(&format!("info {name}"))["faces"], faces);
    }
    fs::write(shell.0.path().join("teapot"), include_str!("../cases/cone.obj")).unwrap();
    assert_eq!(shell.json("info teapot")["closed"], true);
}

#[test]
fn eval_gives_the_saddle_s_middle() {
    let expected = json!({
        "point": [0.0, 0.0, 0.0], "du": [2.0, 0.0, 0.0], "dv": [0.0, 2.0, 0.0], "normal": [0.0, 0.0, 1.0],
        "gaussian": -1.0, "mean": 0.0, "principal": [1.0, -1.0], "reversed": false, "diagnostics": [],
    });
    assert_eq!(Shell::new().json("eval $CASES/saddle.obj --face 0 --uv 0.5,0.5"), expected);
}

#[test]
fn compare_measures_both_methods_and_draws_them() {
    let shell = Shell::new();
    let report = shell.json("compare teapot --tolerance 0.01 -o both.png --size 201x100");
    for method in ["uniform", "adaptive"] {
        assert_is_mesh_report(&report[method]);
        assert!((0.008..=0.01).contains(&number(&report[method]["deviation"])));
    }
    assert!(3.0 * number(&report["adaptive"]["triangles"]) < number(&report["uniform"]["triangles"]));
    assert_eq!(shell.picture_size("both.png"), (201, 100));
    assert_eq!(shell.run("compare patch").out.lines().count(), 3);
    for limit in ["--tolerance 0.01", "--segments 9"] {
        let report = shell.json(&format!("compare teapot --equal triangles {limit}"));
        let ratio = |key: &str| number(&report["uniform"][key]) / number(&report["adaptive"][key]);
        assert!((ratio("triangles") - 1.0).abs() < 0.02 && ratio("deviation") > 2.0, "{report}");
    }
}

#[test]
fn render_takes_every_picture_flag() {
    let shell = Shell::new();
    let flags = "--size 64x48 --msaa 1 --eye -3,0,1 --target -0.1,0,0 --up 0,-1,0 --fov 50 --orthographic --background #abc --shading faces --normals flat --wireframe --control-net";
    assert_is_mesh_report(&shell.json(&format!("render patch teaspoon -o p.png {flags}")));
    assert_eq!(shell.picture_size("p.png"), (64, 48));
    let flags = "--size 9x1 --face-borders --free-edges --normal-lines --stripes 5 --stripe-angle -10 --shading mean";
    assert_eq!(shell.json(&format!("render patch -o p.png {flags} --range -2,3"))["range"], json!([-2.0, 3.0]));
    assert_eq!(shell.run("render patch -o p.png --range 1,1").status, 2);
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_the_bare_command_draws_a_file_and_view_points_to_render() {
    let shell = Shell::new();
    let view = shell.run("view");
    assert!(view.status == 1 && view.errors.contains("loftsman render") && shell.files().is_empty());
    let bare = shell.run("");
    assert!(bare.status == 0 && bare.out.contains("teaset.png"));
    assert_eq!(shell.picture_size("teaset.png"), (1280, 720));
}

#[test]
fn with_no_adapter_render_says_what_to_install_and_mesh_still_works() {
    let (shell, no_adapter) = (Shell::new(), [("WGPU_BACKEND", "noop")]);
    let render = shell.run_with("render patch -o p.png", "", &no_adapter);
    assert!(render.status == 1 && render.errors.contains("mesa-vulkan-drivers") && shell.files().is_empty());
    assert_eq!(shell.run_with("mesh patch", "", &no_adapter).status, 0);
}

#[test]
fn a_missed_tolerance_is_written_named_and_exits_with_3() {
    let shell = Shell::new();
    let outcome = shell.run("mesh teapot --tolerance 0.001 --max-triangles 2000 -o pot.stl --json");
    assert!(outcome.status == 3 && outcome.errors.contains("tolerance was not met") && shell.files() == ["pot.stl"]);
    assert!(number(&serde_json::from_str::<Value>(&outcome.out).unwrap()["error_bound"]) > 0.001);
}

const BUMP_AT_2000: &str =
    "1\n2 2\n2000 0 0\n2001 0 0\n2002 0 0\n2000 1 0\n2001 1 3\n2002 1 0\n2000 2 0\n2001 2 0\n2002 2 0\n";

#[test]
fn single_precision_is_warned_of_only_when_it_loses_the_tolerance() {
    let shell = Shell::new();
    let outcome = shell.run("mesh $CASES/sphere_far.obj --tolerance 0.01 -o far.stl --json");
    let report: Value = serde_json::from_str(&outcome.out).unwrap();
    assert!(outcome.errors.contains("f32") && outcome.status == 3, "{}", outcome.errors);
    assert!(report["limits_met"] == false && number(&report["error_bound"]) > 0.01);
    // Rounding takes about a third of this tolerance.
    fs::write(shell.0.path().join("bump.bpt"), BUMP_AT_2000).unwrap();
    let report = shell.json("mesh bump.bpt --tolerance 0.0003 -o bump.stl");
    assert!(report["limits_met"] == true && number(&report["error_bound"]) <= 0.0003);
    assert_eq!(shell.run("mesh teapot --tolerance 0.001 -o pot.stl").errors, "");
}

#[test]
fn each_failure_is_one_line_and_leaves_no_file() {
    let shell = Shell::new();
    fs::write(shell.0.path().join("cut.obj"), "v 0 0 0\nv 1 0\n").unwrap();
    let failures = [
        ("mesh cut.obj -o out.obj", 1, "cut.obj:2: "),
        ("mesh missing.bpt -o out.obj", 1, "missing.bpt: "),
        ("mesh teapto", 1, "no such file, command or built-in model"),
        ("mesh teapot --tolerance 1e-12 -o out.obj", 1, "--max-triangles"),
        ("mesh teapot -o nowhere/out.obj", 1, "its folder does not exist"),
        ("measure teapot teacup", 1, "no polygons"),
        ("mesh cut.obj -o ./cut.obj", 2, "this is an input"),
        ("mesh teapot --tolerance 0 -o out.obj", 2, "greater than 0"),
        ("mesh teapot --max-edge -1", 2, "greater than 0"),
        ("mesh teapot --tolerance nan", 2, "not a finite number"),
        ("mesh teapot --segments 4 --method adaptive", 2, "segments set a uniform grid"),
        ("mesh teapot -o out.fbx", 2, ".obj, .ply, .stl or .glb"),
        ("render teapot -o out.png --size 0x5", 2, "pixels"),
        ("render teapot -o out.png --eye 1,1,1 --target 1,1,1", 2, "must differ"),
        ("eval teapot --face 32 --uv 0,0", 2, "no face 32"),
        ("eval teapot --face 0 --uv -0.5,0", 2, "outside the domain"),
    ];
    for (line, status, cause) in failures {
        let outcome = shell.run(line);
        assert_eq!(
            (outcome.status, outcome.errors.lines().count(), &outcome.out[..]),
            (status, 1, ""),
            "{line}: {}",
            outcome.errors
        );
        assert!(outcome.errors.starts_with("error: ") && outcome.errors.contains(cause), "{line}: {}", outcome.errors);
        assert_eq!(shell.files(), ["cut.obj"]);
    }
}

#[test]
fn a_cad_file_reports_its_unit_its_parts_and_its_gap() {
    let shell = Shell::new();
    let info = shell.json("info $CASES/cad/pins.step");
    assert!(info["format"] == "step" && info["unit"] == "mm" && info["faces"] == 6 && info["closed"] == true);
    assert_eq!(info["parts"][1]["name"], "Stift 'groß'; \"1\"");

    let lifted = include_str!("../cases/cad/can.igs").replace("3.0D0", "3.001");
    let outcome = shell.run_with("mesh - --stitch 0.02 --tolerance 0.005 --json", &lifted, &[]);
    let report: Value = outcome.out.parse().unwrap();
    assert!(outcome.status == 0 && report["open_edges"] == 0 && (number(&report["gap"]) - 0.01).abs() < 1e-4);
    assert!(report["diagnostics"][0]["code"] == "wide-gap" && report["limits_met"] == false);

    let broken = include_str!("../cases/cad/pins.step").replace("SPHERICAL", "ODD");
    let outcome = shell.run_with("render - --size 64x48 -o pins.png", &broken, &[]);
    assert!(outcome.status == 3 && outcome.errors.contains("entity #34") && shell.files() == ["pins.png"]);
}

#[test]
fn the_gpu_method_is_for_pictures_and_reports_what_it_drew() {
    let shell = Shell::new();
    let [fine, coarse] = [0.25, 4.0]
        .map(|error| shell.json(&format!("render teapot --method gpu --pixel-error {error} --size 320x240 -o a.png")));
    assert!(
        number(&fine["triangles"]) > 2.0 * number(&coarse["triangles"])
            && fine["base_triangles"] == coarse["base_triangles"]
    );
    assert_eq!(["mesh", "compare"].map(|command| shell.run(&format!("{command} teapot --method gpu")).status), [2, 2]);
    assert!(shell.run("completions bash").out.contains("--pixel-error"));
}

#[test]
fn every_report_has_the_diagnostics_that_were_printed() {
    let shell = Shell::new();
    let pins = fs::read_to_string(format!("{}/cad/pins.step", crate::CASES)).unwrap();
    fs::write(shell.0.path().join("broken.step"), pins.replace("SPHERICAL_SURFACE", "BLOB")).unwrap();
    for command in ["mesh", "info", "compare", "convert -o saved.obj", "mesh --output-dir meshes"] {
        let outcome = shell.run(&format!("{command} broken.step --json"));
        let report: Value = serde_json::from_str(&outcome.out).unwrap();
        let first = &report["diagnostics"][0];
        assert_eq!((&first["code"], &first["face"], &first["entity"]), (&json!("skipped-face"), &json!(1), &json!(34)));
        assert_eq!(first["part"], "Stift 'groß'; \"1\"");
        assert_eq!(report["diagnostics"].as_array().unwrap().len(), outcome.errors.lines().count(), "{command}");
        assert!(outcome.errors.contains(first["message"].as_str().unwrap()));
    }
    for command in
        ["mesh teapot", "eval patch --uv 0,0", "curve eval `0,0 1,1 2,0` --at 0.5", "curve info `0,0 1,1 2,0`"]
    {
        assert_eq!(shell.json(command)["diagnostics"], json!([]), "{command}");
    }
}

#[test]
fn the_flags_for_fewer_and_for_better_triangles() {
    let shell = Shell::new();
    let mesh = |flags: &str| shell.json(&format!("mesh $CASES/sphere.obj --tolerance 0.1% {flags}"));
    assert!(number(&mesh("--off-surface")["triangles"]) < 0.6 * number(&mesh("")["triangles"]));
    assert!((25.0..=60.0).contains(&number(&mesh("--min-angle 25")["min_angle"])));

    let cornered = shell.run("mesh $CASES/degree_15.obj --tolerance 0.1% --min-angle 25");
    assert!(cornered.status == 0 && cornered.errors.contains("the model's own corner"), "{}", cornered.errors);
    for refused in ["--min-angle 40", "--min-angle 20 --method uniform", "--off-surface --segments 4"] {
        assert_eq!(shell.run(&format!("mesh patch {refused}")).status, 2, "{refused}");
    }
}

#[test]
fn joins_are_graded_by_gap_angle_and_curvature() {
    let shell = Shell::new();
    // A level square, and then a strip whose profile has these four heights, at x = 1 to 4.
    let join = |heights: [f64; 4], flags: &str| {
        let row = |y: u8| (1..).zip(heights).map(|(x, z)| format!("{x} {y} {z}\n")).collect::<String>();
        let points: Vec<_> = row(0).lines().zip(row(1).lines()).map(|(a, b)| format!("{a}\n{b}\n")).collect();
        let text = format!("2\n1 1\n0 0 0\n0 1 0\n1 0 0\n1 1 0\n3 1\n{}", points.concat());
        fs::write(shell.0.path().join("two.bpt"), text).unwrap();
        let report = shell.json(&format!("joins two.bpt {flags}"));
        let [join] = &report["joins"].as_array().unwrap()[..] else { panic!("{report}") };
        assert_eq!(join["faces"], json!([0, 1]));
        (
            join["continuity"].as_str().unwrap().to_owned(),
            (1e6 * number(&join["gap"])).round() / 1e6,
            number(&join["angle"]).round(),
        )
    };
    assert_eq!(join([0.01; 4], ""), ("gap".into(), 0.01, 0.0));
    assert_eq!(join([0.01; 4], "--gap 0.02").0, "G2");
    assert_eq!(join([0.0, 1.0, 1.0, 1.0], ""), ("G0".into(), 0.0, 45.0));
    assert_eq!(join([0.0, 0.0, 1.0, 1.0], ""), ("G1".into(), 0.0, 0.0));
    assert_eq!(join([0.0, 0.0, 0.0, 1.0], ""), ("G2".into(), 0.0, 0.0));
}
