//! Many files at once, conversion, and writes that go wrong.

use std::fs;

use crate::Shell;

#[test]
fn a_batch_goes_on_past_a_failure_and_gives_each_input_its_own_name() {
    let shell = Shell::new();
    for folder in ["a", "b"] {
        fs::create_dir(shell.0.path().join(folder)).unwrap();
    }
    for (model, name) in [("patch", "a/part.obj"), ("bspline", "b/Part.json"), ("patch", "b/part.bpt")] {
        assert_eq!(shell.run(&format!("convert {model} -o {name}")).status, 0);
    }
    let (inputs, source) =
        ("a/part.obj missing.obj b/Part.json b/part.bpt", fs::read(shell.0.path().join("a/part.obj")).unwrap());
    let outcome = shell.run(&format!("mesh {inputs} --output-dir a --json"));
    let report: serde_json::Value = outcome.out.parse().unwrap();
    let outputs: Vec<_> =
        report["files"].as_array().unwrap().iter().map(|file| file["output"].as_str().map(|name| &name[2..])).collect();
    assert_eq!(outputs, [Some("part-2.obj"), None, Some("Part-3.obj"), Some("part-4.obj")]);
    assert!(outcome.status == 1 && outcome.errors.contains("missing.obj") && report["failed"] == 1);
    assert_eq!(fs::read(shell.0.path().join("a/part.obj")).unwrap(), source);

    assert!(
        shell
            .run("mesh patch b/Part.json --output-dir new/stl --format STL")
            .out
            .ends_with("2 of 2 written, 0 with shortfalls; 0 failed\n")
    );
    assert!(crate::number(&shell.json("measure patch new/stl/patch.STL")["deviation"]) < 1e-3);
    assert_eq!(shell.run("render patch bspline --output-dir new --size 40x30").status, 0);
    assert_eq!(shell.picture_size("new/bspline.png"), (40, 30));
}

#[test]
fn convert_refuses_what_the_format_cannot_hold() {
    let shell = Shell::new();
    let refused = shell.run("convert $CASES/sphere.obj -o a.bpt");
    assert!(refused.status == 1 && refused.errors.contains("has weights") && shell.files().is_empty());
    assert_eq!(shell.json("convert bspline -o a.bpt")["faces"], 5 * 4);
}

#[test]
fn convert_writes_step_and_iges_and_says_what_it_assumes() {
    let shell = Shell::new();
    for name in ["a.step", "a.stp", "a.iges", "a.IGS"] {
        assert_eq!(
            shell.json(&format!("convert $CASES/sphere.obj -o {name}"))["diagnostics"][0]["code"],
            "assumed-unit"
        );
        shell.json(&format!("convert $CASES/sphere.obj --unit in -o {name}"));
        let volume = crate::number(&shell.json(&format!("info {name}"))["volume"]);
        assert!((volume / 25.4f64.powi(3) - 4.0 / 3.0 * std::f64::consts::PI).abs() < 1e-6, "{name}: {volume}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_or_a_kill_leaves_no_part_of_an_output() {
    let shell = Shell::new();
    std::os::unix::fs::symlink("/dev/full", shell.0.path().join("full.obj")).unwrap();
    let full = shell.run("mesh teapot -o full.obj");
    assert!(full.status == 1 && full.errors.contains("No space left") && !full.errors.contains("panic"));

    // A limit on the size of files kills the process in the middle of the write.
    let script = format!("ulimit -c 0 -f 100; exec '{}' mesh teapot -o cut.obj", env!("CARGO_BIN_EXE_loftsman"));
    let killed = std::process::Command::new("bash").args(["-c", &script]).current_dir(&shell.0).output().unwrap();
    let mut files = shell.files();
    files.retain(|name| !name.starts_with(".loftsman-"));
    assert_eq!((killed.status.code(), files), (None, vec!["full.obj".to_owned()]));
}
