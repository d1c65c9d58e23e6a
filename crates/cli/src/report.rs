//! What commands print as their result, as text or JSON.

use std::path::{Path, PathBuf};
use std::time::Instant;

use loftsman_core::numbers::{exact, short};
use loftsman_core::{Error, Mesh, Model, Options, Part, Progress, Shortfall, Timed, Unit};
use serde_json::{Value, json};

use super::diagnostics::{self, warn};
use super::input::ReadTime;
use super::terminal::{printable, to_stdout};
use super::{Done, progress};

/// For a command that makes no mesh. It warns of each face that could not be read.
pub(super) fn done(model: &Model) -> Done {
    let unread = model.unread_faces().into_iter().map(warn).count();
    if unread > 0 || model.lacks_part() { Done::WithShortfalls } else { Done::Fully }
}

/// Prints a report, with all the diagnostics of this run.
pub(super) fn print_json(mut report: Value) -> Result<(), Error> {
    report["diagnostics"] = diagnostics::json(0);
    to_stdout(report)
}

/// Prints the JSON value, or else the rows with their names lined up.
pub(super) fn print(as_json: bool, value: &Value, rows: &[(&str, String)]) -> Result<(), Error> {
    if as_json {
        return print_json(value.clone());
    }
    let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    rows.iter().try_for_each(|(name, text)| to_stdout(format_args!("{name:width$}  {}", printable(text))))
}

pub(super) fn list(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(exact).collect::<Vec<_>>().join(" ")
}

pub(super) fn timed<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<(T, f64), Error> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

/// Runs a job of meshing with a progress bar, and names the models if they have nothing to mesh.
pub(super) fn meshing<T>(
    names: &[PathBuf],
    options: &Options,
    job: impl FnOnce(&Options) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut options = options.clone();
    options.progress = Some(Progress::default());
    progress::watching("meshing", options.progress.as_ref(), || job(&options)).map_err(|error| match error {
        Error::Empty(cause) => {
            let names: Vec<_> = names.iter().map(|name| name.display().to_string()).collect();
            Error::Empty(format!("{}: {cause}", names.join(", ")))
        }
        other => other,
    })
}

/// A mesh that a command made, and the seconds that each step took.
pub(super) struct Meshed {
    pub mesh: Mesh,
    faces: usize,
    is_from_cad: bool,
    read: f64,
    pub seconds: f64,
    pub write: f64,
    /// With what writing has added.
    pub error_bound: f64,
    /// Whether a part is missing, or writing moved a vertex too far.
    pub is_flawed: bool,
    /// The ends of the colour scale that it was drawn with.
    pub range: Option<[f64; 2]>,
    /// If it was refined on the GPU, the triangles that were drawn and the pixel error.
    pub refined: Option<(usize, f64)>,
}

impl Meshed {
    pub fn new(names: &[PathBuf], model: &Model, options: &Options, read: ReadTime) -> Result<Self, Error> {
        Ok(Self::of(meshing(names, options, |options| model.tessellate_timed(options))?, model, read, names))
    }

    /// Also warns of each shortfall.
    pub fn of(Timed { mesh, seconds, .. }: Timed, model: &Model, read: ReadTime, names: &[PathBuf]) -> Self {
        let file = if let [only] = names { Some(only.display().to_string()) } else { None };
        for mut diagnostic in mesh.diagnostics().iter().cloned() {
            diagnostic.file.clone_from(&file);
            warn(diagnostic);
        }
        let is_from_cad = model.parts().iter().any(Part::is_body);
        // A CAD file's faces are sewn as it is read, and that counts as meshing.
        let (read, seconds) = (read.parsing, seconds + read.sewing);
        Self {
            error_bound: mesh.error_bound(),
            mesh,
            faces: model.face_count(),
            is_from_cad,
            read,
            seconds,
            write: 0.0,
            is_flawed: model.lacks_part(),
            range: None,
            refined: None,
        }
    }

    pub fn done(&self) -> Done {
        if self.mesh.shortfalls().is_empty() && !self.is_flawed { Done::Fully } else { Done::WithShortfalls }
    }

    pub fn json(&self) -> Value {
        let mesh = &self.mesh;
        let (vertices, edges) = progress::watching("checking", None, || mesh.count_positions_and_edges());
        let mut json = json!({
            "triangles": mesh.triangle_count(),
            "vertices": vertices,
            "faces": self.faces,
            "skipped_faces": mesh.shortfalls().iter().filter(|shortfall| matches!(shortfall, Shortfall::SkippedFace { .. })).count(),
            "segments": mesh.segments(),
            "tolerance": mesh.tolerance(),
            "error_bound": self.error_bound,
            "gap": mesh.gap(),
            "limits_met": mesh.limits_met() && !self.is_flawed,
            "open_edges": edges.open,
            "area": mesh.area(),
            "min_angle": mesh.min_angle(),
            "unit": mesh.scene().unit().map(Unit::symbol),
            "seconds": { "read": self.read, "mesh": self.seconds, "write": self.write },
        });
        if let Some(range) = self.range {
            json["range"] = json!(range);
        }
        if let Some((drawn, pixel_error)) = self.refined {
            json["base_triangles"] = std::mem::replace(&mut json["triangles"], json!(drawn));
            json["pixel_error"] = json!(pixel_error);
        }
        json
    }

    pub fn print(&self, as_json: bool, written: Option<&Path>) -> Result<Done, Error> {
        let (json, mesh) = (self.json(), &self.mesh);
        let skipped =
            if json["skipped_faces"] == 0 { String::new() } else { format!(" ({} skipped)", json["skipped_faces"]) };
        let mut rows = vec![("faces", format!("{}{skipped}", self.faces))];
        rows.extend(mesh.segments().map(|segments| ("segments", segments.to_string())));
        if let Some((drawn, pixel_error)) = self.refined {
            rows.push(("drawn", format!("{drawn} triangles, within {pixel_error} px; the rest is of the base mesh")));
        }
        rows.extend([("triangles", mesh.triangle_count().to_string()), ("vertices", json["vertices"].to_string())]);
        rows.extend(mesh.tolerance().map(|tolerance| ("tolerance", short(tolerance))));
        rows.push(("error bound", short(self.error_bound)));
        rows.extend(self.is_from_cad.then(|| ("widest gap", short(mesh.gap()))));
        rows.extend([
            ("open edges", json["open_edges"].to_string()),
            ("area", short(json["area"].as_f64().unwrap_or_default())),
            ("least angle", format!("{}°", short(json["min_angle"].as_f64().unwrap_or_default()))),
            ("meshed in", format!("{:.1} ms", 1e3 * self.seconds)),
        ]);
        rows.extend(self.range.map(|[low, high]| ("colour scale", format!("{} to {}", short(low), short(high)))));
        rows.extend(written.map(|path| ("wrote", path.display().to_string())));
        print(as_json, &json, &rows)?;
        Ok(self.done())
    }
}
