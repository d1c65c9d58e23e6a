//! OpenCASCADE, through its Python package in an environment of its own.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use loftsman::Model;
use serde_json::Value;

use crate::{Outcome, Run};

pub struct Occt {
    python: Child,
    answers: BufReader<ChildStdout>,
}

impl Occt {
    /// Installs the package on first use.
    pub fn start(model: &Model) -> Outcome<Self> {
        let here = Path::new(env!("CARGO_MANIFEST_DIR"));
        let environment = here.join("target/python");
        let (python, ready) = (environment.join("bin/python"), environment.join("ready"));
        if !ready.exists() {
            let made = Command::new("python3").args(["-m", "venv"]).arg(&environment).status()?.success();
            if !made
                || !Command::new(&python)
                    .args(["-m", "pip", "install", "--quiet", "-r"])
                    .arg(here.join("requirements.txt"))
                    .status()?
                    .success()
            {
                return Err("could not install OpenCASCADE's Python package".into());
            }
            std::fs::write(ready, "")?;
        }
        let mut python =
            Command::new(python).arg(here.join("occt.py")).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(python.stdout.take().ok_or("no pipe")?);
        let nets: Vec<Vec<_>> = model
            .faces()
            .iter()
            .map(|face| face.surface().points().iter().map(|point| point.to_array()).collect())
            .collect();
        writeln!(python.stdin.as_ref().ok_or("no pipe")?, "{}", serde_json::to_string(&nets)?)?;
        Ok(Self { python, answers })
    }

    pub fn mesh(&mut self, deflection: f64, angle: f64) -> Outcome<Run> {
        writeln!(self.python.stdin.as_ref().ok_or("no pipe")?, "{deflection} {angle}")?;
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        let mut answer: Value = serde_json::from_str(&line)?;
        Ok(Run {
            seconds: answer["seconds"].as_f64().ok_or("no time")?,
            triangles: serde_json::from_value(answer["triangles"].take())?,
        })
    }
}

impl Drop for Occt {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        _ = self.python.wait();
    }
}
