use std::path::PathBuf;

use loftsman_core::Error;
use loftsman_core::numbers::short;
use serde_json::json;

use super::{Done, input, progress, report};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(value_name = "MODEL", help = input::MODEL_HELP)]
    model: PathBuf,
    /// A mesh: OBJ, PLY or STL
    #[arg(value_name = "MESH")]
    mesh: PathBuf,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: super::flags::Reading,
}

pub(super) fn run(arguments: &Arguments) -> Result<Done, Error> {
    let (model, mesh) =
        (input::load(&arguments.model, &arguments.reading)?, input::load(&arguments.mesh, &Default::default())?);
    let mesh = mesh.polygons();
    if mesh.triangles().is_empty() {
        return Err(Error::Empty(format!(
            "{}: it holds no polygons; the model comes first, then the mesh",
            arguments.mesh.display()
        )));
    }
    let done = report::done(&model);
    let deviation = progress::watching("measuring", None, || model.deviation_from(&mesh, &Default::default()))?;
    let (triangles, edges) = (mesh.triangles().len(), mesh.edge_report());
    let json = json!({
        "deviation": deviation,
        "triangles": triangles,
        "open_edges": edges.open,
        "non_manifold_edges": edges.non_manifold,
        "misoriented_edges": edges.misoriented,
    });
    let rows = [
        ("deviation", short(deviation)),
        ("triangles", triangles.to_string()),
        ("open edges", edges.open.to_string()),
        ("non-manifold edges", edges.non_manifold.to_string()),
        ("misoriented edges", edges.misoriented.to_string()),
    ];
    report::print(arguments.json, &json, &rows).map(|()| done)
}
