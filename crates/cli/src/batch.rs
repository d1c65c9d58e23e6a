//! `--output-dir`: outputs for each input, whatever becomes of the others.

use std::path::{Path, PathBuf};

use loftsman_core::numbers::{grouped, short};
use loftsman_core::{Error, FileNames};
use serde_json::{Value, json};

use super::report::{self, Meshed};
use super::{Done, diagnostics, input, progress, terminal};

pub(super) struct Batch {
    inputs: Vec<PathBuf>,
    as_json: bool,
    names: FileNames,
    entries: Vec<Value>,
    /// How many ended in each way.
    counts: [usize; 3],
    /// How many diagnostics earlier entries have taken.
    said: usize,
}

impl Batch {
    pub fn start(inputs: &[PathBuf], folder: &Path, ending: &str, as_json: bool) -> Result<Self, Error> {
        let inputs = input::unfolded(inputs);
        std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
        let names = FileNames::new(folder, ending, &inputs);
        Ok(Self { inputs, as_json, names, entries: Vec::new(), counts: [0; 3], said: 0 })
    }

    /// `work` records what it makes of an input.
    pub fn run(mut self, mut work: impl FnMut(&mut Self, &PathBuf) -> Result<(), Error>) -> Result<Done, Error> {
        let bar = progress::Files::start(self.inputs.len());
        for input in std::mem::take(&mut self.inputs) {
            bar.turn_to(terminal::printable(&input.display().to_string()));
            work(&mut self, &input)?;
        }
        drop(bar);

        let [whole, lacking, failed] = self.counts;
        let (written, count) = (whole + lacking, self.entries.len());
        if self.as_json {
            let files = self.entries;
            report::print_json(
                json!({ "files": files, "written": written, "with_shortfalls": lacking, "failed": failed }),
            )?;
        } else {
            terminal::to_stdout(format_args!(
                "{written} of {count} written, {lacking} with shortfalls; {failed} failed"
            ))?;
        }
        Ok([Done::InPart, Done::WithShortfalls]
            .into_iter()
            .find(|&done| self.counts[done as usize] > 0)
            .unwrap_or(Done::Fully))
    }

    pub fn output_for(&mut self, input: &Path, part: &str) -> PathBuf {
        self.names.next(input, part)
    }

    /// Reports an output of an input, or a failure. It fails only if that cannot be printed.
    pub fn record(&mut self, input: &Path, outcome: Result<(Meshed, PathBuf), Error>) -> Result<(), Error> {
        let name = input.display().to_string();
        let (mut entry, output, done) = match outcome {
            Ok((meshed, output)) => {
                let (triangles, bound) = (grouped(meshed.mesh.triangle_count()), short(meshed.error_bound));
                let output = output.display().to_string();
                if !self.as_json {
                    let line = format!("{name}: {triangles} triangles within {bound}, in {output}");
                    terminal::to_stdout(terminal::printable(&line))?;
                }
                (if self.as_json { meshed.json() } else { Value::Null }, Some(output), meshed.done())
            }
            Err(error) => {
                let message = error.to_string();
                let place = if message.starts_with(&name) { String::new() } else { format!("{name}: ") };
                terminal::to_stderr(&format!("error: {place}{message}"));
                (json!({ "error": message }), None, Done::InPart)
            }
        };
        (entry["input"], entry["output"]) = (json!(name), json!(output));
        entry["diagnostics"] = diagnostics::json(std::mem::replace(&mut self.said, diagnostics::count()));
        self.counts[done as usize] += 1;
        self.entries.push(entry);
        Ok(())
    }
}
