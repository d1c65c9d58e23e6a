//! `loftsman curve`.

use std::fs;

use serde_json::json;

use crate::Shell;

/// `curve subdivide --depth 0` prints the control points as they were read.
fn points_of(shell: &Shell, text: &str) -> crate::Outcome {
    shell.run_with("curve subdivide - --depth 0", text, &[])
}

#[test]
fn points_are_read_however_people_have_them() {
    let forms = [
        "-0.5,0 1,4 2,5.25 3,0",
        "-0.5, 0  1, 4  2, 5.25  3, 0",
        "-0.5 0, 1 4, 2 5.25, 3 0",
        "-1/2 0; 1 4; 2 21/4; 3 0",
        "-0,5;0 1;4 2;5,25 3;0",
        "[-0.5 1 2 3; 0 4 5.25 0]",
        "P = [-.5, 0; 1, 4; 2, 5.25; 3, 0];  % a comment",
        "[-0.5 1 ...\n 2 3\n 0 4 5.25 0]",
        "[-0.5 0\n 1 4\n 2 5.25\n 3 0]'",
        "y = [0; 4; 5.25; 0];\nx = [-0.5 1 2 3];",
        "# y x\n0 -0.5\n4 1\n5.25 2\n0 3",
        "(−0.5, 0) (1, 4) (2, 5.25) (3, 0)",
        "(-0,5; 0) (1; 4) (2; 5,25) (3; 0)",
        "points = [(-0.5, 0), (1, 4),\n  (2, 5.25), (3, 0),]",
        "np.array([[-0.5, 0], [1, 4], [2, 5.25], [3, 0]], dtype=np.float64)",
        "[[-0.5   0.  ]\n [ 1.    4.  ]\n [ 2.    5.25]\n [ 3.    0.  ]]",
        "[(np.float64(-0.5), np.int64(0)), (1, 4), (2, 5.25), (3, 0)]",
        "-0.5 0\n\n1 4\n\n2 5.25\n\n3 0\n",
        "-0.5 1 2 3\n0 4 5.25 0",
        "\u{feff}x,y\r\n-0.5,0\r\n1,4\r\n\r\n2,5.25\r\n3,0\r\n,\r\n",
        "sep=;\nMy curve 2\nX (mm);Y (mm);\n-0,5;0;\n1;4;\n2;5,25;\n3;0;",
        "\"y\",\"x\"\n0,\"-0,5\"\n4,1\n\"5,25\",2\n0,3",
        ",x,y\n0,-0.5,0\n1,1,4\n2,2,5.25\n3,3,0",
        "P0\t-0,5\t0\nP1\t1\t4\nP2\t2\t5,25\nP3\t3\t0",
    ];
    let shell = Shell::new();
    for form in forms {
        let (piped, typed) = (
            points_of(&shell, form),
            shell.run(&format!("curve subdivide `{}` --depth 0", form.trim_start_matches('\u{feff}'))),
        );
        assert_eq!(piped.out, "-0.5 0\n1 4\n2 5.25\n3 0\n", "{form}: {}", piped.errors);
        assert!(form.contains('\n') || typed.out == piped.out, "{form}: {}", typed.errors);
    }
}

#[test]
fn a_matrix_that_fits_both_ways_is_planar_first_and_a_note_says_so() {
    let shell = Shell::new();
    let known = [
        ("`[0 1 2; 3 4 5]`", "0 3\n1 4\n2 5\n", "each column"),
        ("`[0 1; 2 3; 4 5]`", "0 1\n2 3\n4 5\n", "each row"),
        ("`[0 1 2; 3 4 5; 6 7 8]`", "0 1 2\n3 4 5\n6 7 8\n", "each row"),
        ("`[0 1 2; 3 4 5]` --rows", "0 1 2\n3 4 5\n", ""),
        ("`[0 1; 2 3]` --columns", "0 2\n1 3\n", ""),
        ("`0,1,2 3,4,5`", "0 1 2\n3 4 5\n", ""),
    ];
    for (curve, points, note) in known {
        let outcome = shell.run(&format!("curve subdivide {curve} --depth 0"));
        assert!(
            outcome.out == points && outcome.errors.contains(note) && outcome.errors.is_empty() == note.is_empty(),
            "{curve}"
        );
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_named() {
    let shell = Shell::new();
    let bad_points = [
        ("0 0 1 4 2 5", "where in these 6 numbers a point ends"),
        ("0,0 1,4,2 2,5", "point 2 has 3 coordinates"),
        ("[0,5 1,5; 2 3]", "decimal commas"),
        ("0,5 1,5\n2,5 3,5\n4,5 1,5", ":1: `0,5` may be a number with a decimal comma"),
        ("x,y\n0,5,1,5\n2,5,3,5", "has 4 fields, and the header on line 1 has 2"),
        ("x;y\n1.000;2,5\n3;4", "none between thousands"),
        ("x,y\n0,0\n1,\n2,2", ":3: this row has 1 fields"),
        ("0,O\n1,1\n2,0\n3,3", ":1: `O` is not a number"),
        ("[0 1 2; 3 4]", "row 2 has 2 numbers"),
        ("[0 1 2 3; 0 4 5 0", "`[` is never closed"),
        ("2*[0 1 2 3; 0 4 5 0]", "outside the brackets"),
        ("0,0 nan,1", "not a finite number"),
        ("x,y\n0,0\n#DIV/0!,4\n2,5", ":3: `#DIV/0!,4` has a spreadsheet's error"),
        ("P =\n 1.0e+03 *\n 0 1 2 3\n 0 4 5 0", "a factor"),
        ("[0 sqrt(2) 2; 0 1 5]", "`sqrt` is a function"),
        ("3\n0 0\n1 4\n2 5", "a count alone"),
        ("", "no points"),
    ];
    for (text, cause) in bad_points {
        let outcome = points_of(&shell, text);
        assert!(
            outcome.status == 1 && outcome.out.is_empty() && outcome.errors.contains(cause),
            "{text}: {}",
            outcome.errors
        );
    }
    let bad_flags = [
        ("subdivide --depth 40", "the limit is"),
        ("eval --samples 1e11", "the limit is"),
        ("flatten --tolerance 1e-30", "rounding"),
        ("eval --at 0 --weights 1,0,1", "weight 0"),
        ("eval --at 0 --degree 2 --knots 0,0,1,1", "needs 6"),
        ("eval --at 2 --degree 1", "not inside"),
        ("eval --at 1e300", "beyond the range"),
        ("interpolate --at 0 --parameters 0,1,1", "points 2 and 3 have the same parameter"),
        ("plot -o a.jpg", ".svg or .png"),
    ];
    for (line, cause) in bad_flags {
        let outcome = shell.run(&format!("curve {line} `0,0 1,2 2,0`"));
        assert!(
            matches!(outcome.status, 1 | 2) && outcome.out.is_empty() && outcome.errors.contains(cause),
            "{line}: {}",
            outcome.errors
        );
    }
}

#[test]
fn each_command_prints_its_known_answer() {
    let shell = Shell::new();
    let known = [
        ("eval `-1,1 0,-1 1,1` --at -1,1/2 --method bernstein", "-3 9\n0 0\n"),
        ("eval `-1,1 0,-1 1,1` --at 0.5 --derivative 2 --curvature", "0 8 2\n"),
        ("eval `-1,1 0,-1 1,1` --interval -1,1 --samples 3 --derivative 1", "1 -2\n1 0\n1 2\n"),
        ("eval `0,0 2,0 2,2` --degree 1 --knots 0,0,1,3,3 --at 2", "2 1\n"),
        ("eval `1,0 1,1 0,1` --weights 1,1,2 --at 1/2", "0.6 0.8\n"),
        ("eval `x=[1 1 0]; w=[1 1 2]; y=[0 1 1]` --at 1/2", "0.6 0.8\n"),
        ("intersect `0,0 1,0 1,0 1,0 1,1` `1,0 2,0` --degree 1", "0.25 0 1 0\n"),
        ("eval `0,0 2,4 4,0` --at 0.5 --shells", "0 0\n2 4\n4 0\n\n1 2\n3 2\n\n2 2\n"),
        ("subdivide `0,0 2,4 4,0` --depth 1 --on-curve", "0 0\n2 2\n4 0\n"),
        ("split `0,0 2,4 4,0` --at 0.5", "0 0\n1 2\n2 2\n\n2 2\n3 2\n4 0\n"),
        ("flatten `0,0 2,4 4,0` --tolerance 0.6", "0 0\n2 2\n4 0\n"),
        ("elevate `0,0,0 4,2,6`", "0 0 0\n2 1 3\n4 2 6\n"),
        ("smooth `0,0 1,1 2,0` `2,1 3,3 4,0` --continuity C1", "0 0\n1 1\n2 0\n\n2 0\n3 -1\n4 0\n"),
        ("intersect `0,0 2,4 4,0` `0,1.5 4,1.5`", "0.25 0.25 1 1.5\n0.75 0.75 3 1.5\n"),
        ("interpolate `0,0 1,1 2,4` --at 3,-1", "3 9\n-1 1\n"),
        ("basis --knots 0,3,4,6 --degree 2 --at -1,3", "0\n0.75\n"),
        ("basis --knots 0,1,2,4 --degree 1", "0 2\n1 4\n"),
    ];
    for (line, expected) in known {
        let out = shell.run(&format!("curve {line}")).out;
        let tidy = |word: &str| {
            word.parse().map_or(word.into(), |number: f64| ((number * 1e12).round() / 1e12 + 0.0).to_string())
        };
        let lines: Vec<_> =
            out.split('\n').map(|line| line.split(' ').map(tidy).collect::<Vec<_>>().join(" ")).collect();
        assert_eq!(lines.join("\n"), expected, "{line}");
        assert!(shell.json(&format!("curve {line}")).is_object());
    }
    let info = shell.json("curve info `0,0 3,4` `3,4 3,0` `3,0 0,0`");
    assert_eq!(
        (&info["curves"][0]["length"], &info["joins"][2]["continuity"], &info["joins"][1]["angle"]),
        (&json!(5.0), &json!("C0"), &json!(90.0))
    );
    let compared = shell.json("curve compare `0.1,0 1,4.7 2,5.3 3,0`");
    for row in compared["degrees"].as_array().unwrap() {
        let errors = ["casteljau", "bernstein", "subdivision"].map(|method| crate::number(&row[method]["error"]));
        assert!(errors.iter().all(|error| (1e-17..1e-13).contains(error)), "{row}");
    }
}

#[test]
fn what_one_command_prints_another_reads_whole() {
    let shell = Shell::new();
    let curve = "`0,0 1,3 2,0 3,3 4,0` --degree 2 --weights 1,2,3,2,1";
    for output in ["", "--json"] {
        let parts = shell.run(&format!("curve split {curve} --at 0.4 {output}")).out;
        assert!(shell.run_with("curve info -", &parts, &[]).out.contains("join from 1 to 2: C2"), "{parts}");
    }
    shell.run(&format!("curve elevate {curve} --by 0 -o same.obj"));
    assert_eq!(
        shell.run("curve eval same.obj --samples 7").out,
        shell.run(&format!("curve eval {curve} --samples 7")).out
    );
    assert_eq!(shell.json("info same.obj")["curves"], 1);
    assert_eq!(shell.run("mesh same.obj").status, 1);
}

/// Every later release must open this.
#[test]
fn version_1_of_the_editor_s_file_opens() {
    let file = r#"{"format":"loftsman-curves","version":1,"curves":[
        {"kind":"bezier","points":[[1,0],[1,1],[0,1]],"weights":[1,1,2],"domain":[2,4]},
        {"kind":"bspline","degree":1,"knots":[0,0,1,3,3],"points":[[0,0,0],[2,0,0],[2,0,2]]},
        {"kind":"interpolating","parameters":"chord","points":[[0,0],[3,4]]},
        {"kind":"bezier","points":[]}]}"#;
    let info: serde_json::Value = Shell::new().run_with("curve info - --json", file, &[]).out.parse().unwrap();
    let found =
        |key: &str| info["curves"].as_array().unwrap().iter().map(|curve| curve[key].clone()).collect::<Vec<_>>();
    assert_eq!(found("domain"), [json!([2.0, 4.0]), json!([0.0, 3.0]), json!([0.0, 5.0])]);
    assert!(
        found("length").iter().zip([std::f64::consts::FRAC_PI_2, 4.0, 5.0]).all(|(found, length)| (crate::number(
            found
        ) - length)
            .abs()
            < 1e-12)
    );
    assert!(
        Shell::new()
            .run_with("curve info -", &file.replace(":1,\"curves", ":2,\"curves"), &[])
            .errors
            .contains("newer")
    );
}

#[test]
fn plots_keep_text_as_text_and_x_and_y_at_one_scale() {
    let shell = Shell::new();
    let flags = "--show polygon,hull,box,shells,comb,intersections,nodes --title `<script>&\u{7}` --label `</text>`";
    assert_eq!(shell.run(&format!("curve plot `0,0 8,0 8,2` {flags} -o a.svg")).status, 0);
    let svg = fs::read_to_string(shell.0.path().join("a.svg")).unwrap();
    assert!(
        svg.contains(">&lt;script&gt;&amp; </text>")
            && svg.contains(">&lt;/text&gt;</text>")
            && !svg.contains("<script")
    );
    let place = |line: &str| [1, 3].map(|field| line.split('"').nth(field).unwrap().parse::<f64>().unwrap());
    let dots: Vec<_> = svg.lines().filter(|line| line.contains(r#"r="3.5""#)).map(place).collect();
    assert!(((dots[2][0] - dots[1][0]) / (dots[2][1] - dots[3][1]) - 4.0).abs() < 1e-3);

    for line in ["curve plot `1,1` `1,1 1,1`", "curve basis --knots 0,3,4,6 --degree 2", "render `0,0,0 1,2,0 2,0,3`"] {
        assert_eq!(shell.run(&format!("{line} --size 300x200 -o a.png")).status, 0, "{line}");
        assert_eq!(shell.picture_size("a.png"), (300, 200));
    }
}
