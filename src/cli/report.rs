//! What commands print: results on standard output, as text or JSON, and warnings on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use super::{Done, progress};
use crate::{Error, Mesh, Model, Options, Progress, Shortfall};

pub(super) fn to_stderr(line: &str) {
    // A name from a file or the command line must not be able to steer the terminal.
    let shown: String =
        line.chars().map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() }).collect();
    _ = writeln!(io::stderr(), "{shown}");
}

pub(super) fn warn(warning: impl Display) {
    to_stderr(&format!("warning: {warning}"));
}

/// A reader that has gone away is no failure.
pub(super) fn to_stdout(text: impl Display) -> Result<(), Error> {
    match writeln!(io::stdout(), "{text}") {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::io(Path::new("standard output"), cause)),
        _ => Ok(()),
    }
}

/// Prints the JSON value, or else the rows with their names lined up.
pub(super) fn print(as_json: bool, value: &Value, rows: &[(&str, String)]) -> Result<(), Error> {
    if as_json {
        return to_stdout(value);
    }
    let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    rows.iter().try_for_each(|(name, text)| to_stdout(format_args!("{name:width$}  {text}")))
}

/// Four significant digits, for reading.
pub(super) fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    exact(rounded)
}

/// The shortest text that reads back as the same number.
pub(super) fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { format!("{}", value + 0.0) } else { format!("{value:e}") }
}

pub(super) fn list(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(exact).collect::<Vec<_>>().join(" ")
}

pub(super) fn timed<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<(T, f64), Error> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

/// A mesh that a command made, and the seconds that each step took.
pub(super) struct Meshed {
    pub mesh: Mesh,
    faces: usize,
    read: f64,
    pub seconds: f64,
    pub write: f64,
}

impl Meshed {
    /// Also warns of each shortfall.
    pub fn new(names: &[PathBuf], model: &Model, options: &Options, read: f64) -> Result<Self, Error> {
        let named = |error| match error {
            Error::Empty(cause) => {
                let names: Vec<_> = names.iter().map(|name| name.display().to_string()).collect();
                Error::Empty(format!("{}: {cause}", names.join(", ")))
            }
            other => other,
        };
        let options = Options { progress: Some(Progress::default()), ..options.clone() };
        let (mesh, seconds) =
            progress::watching("meshing", options.progress.as_ref(), || timed(|| model.tessellate(&options)))
                .map_err(named)?;
        mesh.shortfalls().iter().for_each(warn);
        Ok(Self { mesh, faces: model.faces().len(), read, seconds, write: 0.0 })
    }

    pub fn done(&self) -> Done {
        if self.mesh.shortfalls().is_empty() { Done::Fully } else { Done::WithShortfalls }
    }

    pub fn json(&self) -> Value {
        let mesh = &self.mesh;
        let (vertices, edges) = progress::watching("checking", None, || mesh.count_positions_and_edges());
        json!({
            "triangles": mesh.triangles().len(),
            "vertices": vertices,
            "faces": self.faces,
            "skipped_faces": mesh.shortfalls().iter().filter(|shortfall| matches!(shortfall, Shortfall::SkippedFace { .. })).count(),
            "segments": mesh.segments(),
            "tolerance": mesh.tolerance(),
            "error_bound": mesh.error_bound(),
            "limits_met": mesh.shortfalls().iter().all(|shortfall| matches!(shortfall, Shortfall::SkippedFace { .. })),
            "open_edges": edges.open,
            "area": mesh.area(),
            "seconds": { "read": self.read, "mesh": self.seconds, "write": self.write },
        })
    }

    pub fn print(&self, as_json: bool, written: Option<&Path>) -> Result<Done, Error> {
        let (json, mesh) = (self.json(), &self.mesh);
        let skipped =
            if json["skipped_faces"] == 0 { String::new() } else { format!(" ({} skipped)", json["skipped_faces"]) };
        let mut rows = vec![("faces", format!("{}{skipped}", self.faces))];
        rows.extend(mesh.segments().map(|segments| ("segments", segments.to_string())));
        rows.extend([("triangles", json["triangles"].to_string()), ("vertices", json["vertices"].to_string())]);
        rows.extend(mesh.tolerance().map(|tolerance| ("tolerance", short(tolerance))));
        rows.extend([
            ("error bound", short(mesh.error_bound())),
            ("open edges", json["open_edges"].to_string()),
            ("area", short(json["area"].as_f64().unwrap_or_default())),
            ("meshed in", format!("{:.1} ms", 1e3 * self.seconds)),
        ]);
        rows.extend(written.map(|path| ("wrote", path.display().to_string())));
        print(as_json, &json, &rows)?;
        Ok(self.done())
    }
}
