use std::path::{Path, PathBuf};

use glam::DVec3;

use super::batch::Batch;
use super::diagnostics::{note, warn};
use super::flags::{Meshing, Reading};
use super::input::{self, ReadTime};
use super::report::{self, Meshed, timed};
use super::{Done, progress, values};
use crate::numbers::short;
use crate::{Code, Diagnostic, Error, Mesh, MeshFormat, Model, Options, Split, Writer, Written};

/// Without a tolerance, a mesh is ruined if writing moves it by this share of its size.
const RUINOUS_ROUNDING: f64 = 1e-3;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(value_name = "MODEL", required = true, help = input::MODEL_HELP)]
    models: Vec<PathBuf>,
    /// The mesh file: .obj, .ply, .stl, .glb or .3mf. Without it, only the report
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Mesh each model on its own, to a file of its name in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    output_dir: Option<PathBuf>,
    /// The format of those files [default: obj]
    #[arg(long, value_parser = ["obj", "ply", "stl", "glb", "3mf"], ignore_case = true, requires = "output_dir", conflicts_with = "output")]
    format: Option<String>,
    /// A file in that folder for each part or each instance, with its name
    #[arg(long, requires = "output_dir", conflicts_with = "output")]
    split: Option<Split>,
    /// STL as text, with a solid for each name of a face, or else for each part
    #[arg(long)]
    ascii: bool,
    /// glTF with the model's edges as lines
    #[arg(long)]
    edges: bool,
    /// glTF with smaller numbers, within the tolerance (KHR_mesh_quantization)
    #[arg(long)]
    quantize: bool,
    /// The model's up, which glTF's root turns to +y; 0,1,0 turns nothing [default: as for `render`]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    up: Option<DVec3>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    meshing: Meshing,
}

/// What is done to each model.
struct Job<'a> {
    reading: &'a Reading,
    options: Options,
    writer: Writer,
    format: Option<MeshFormat>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Done, Error> {
    let (output, ending) = (arguments.output.as_deref(), arguments.format.as_deref().unwrap_or("obj"));
    let in_folder = arguments.output_dir.as_ref().map(|_| PathBuf::from("mesh").with_extension(ending));
    let job = Job::new(arguments, output.or(in_folder.as_deref()).map(MeshFormat::of).transpose()?)?;
    let Some(folder) = &arguments.output_dir else {
        return job.whole(&arguments.models, output)?.print(arguments.json, output);
    };
    Batch::start(&arguments.models, folder, ending, arguments.json)?.run(|batch, input| match arguments.split {
        Some(split) => job.split(batch, input, split),
        None => {
            let output = batch.output_for(input, "");
            batch.record(input, job.whole(std::slice::from_ref(input), Some(&output)).map(|meshed| (meshed, output)))
        }
    })
}

impl<'a> Job<'a> {
    fn new(arguments: &'a Arguments, format: Option<MeshFormat>) -> Result<Self, Error> {
        let &Arguments { up, edges, quantize, ascii, .. } = arguments;
        let writer = Writer { up, edges, quantize, ascii };
        writer.check()?;
        let is_none_of = |formats: &[MeshFormat]| format.is_some_and(|format| !formats.contains(&format));
        if ascii && is_none_of(&[MeshFormat::Stl, MeshFormat::Obj]) {
            return Err(Error::Options("--ascii is for .stl".into()));
        }
        let for_gltf = [("--edges", edges), ("--quantize", quantize), ("--up", up.is_some())];
        if let Some((flag, _)) = for_gltf.iter().find(|(_, is_set)| *is_set && is_none_of(&[MeshFormat::Glb])) {
            return Err(Error::Options(format!("{flag} is for .glb")));
        }
        let options = arguments.meshing.start_on_cpu()?;
        let options = format.map_or(options.clone(), |format| writer.options_for(format, &options));
        Ok(Self { reading: &arguments.reading, options, writer, format })
    }

    fn load(&self, names: &[PathBuf]) -> Result<(Model, ReadTime), Error> {
        let (model, read) = input::load_timed(names, self.reading)?;
        input::check_has_surface(&model, names)?;
        if let Some(format) = self.format {
            curves_left_out(&model).into_iter().for_each(warn);
            unit_assumed(&model, format).into_iter().for_each(note);
        }
        Ok((model, read))
    }

    fn whole(&self, names: &[PathBuf], output: Option<&Path>) -> Result<Meshed, Error> {
        output.iter().try_for_each(|output| input::check_is_not_an_input(output, names))?;
        let (model, read) = self.load(names)?;
        self.mesh(names, &model, read, output)
    }

    fn split(&self, batch: &mut Batch, input: &PathBuf, split: Split) -> Result<(), Error> {
        let names = std::slice::from_ref(input);
        let (model, mut read) = match self.load(names) {
            Ok(loaded) => loaded,
            Err(error) => return batch.record(input, Err(error)),
        };
        // A missing part counts against the first file, as the time to read does.
        let mut lacks_part = report::done(&model, 0) != Done::Fully;
        for (name, piece) in model.split(split) {
            let output = batch.output_for(input, name);
            let meshed = input::check_is_not_an_input(&output, names)
                .and_then(|()| self.mesh(names, &piece, std::mem::take(&mut read), Some(&output)));
            let finish = |mut meshed: Meshed| {
                meshed.is_flawed |= std::mem::take(&mut lacks_part);
                (meshed, output)
            };
            batch.record(input, meshed.map(finish))?;
        }
        Ok(())
    }

    fn mesh(&self, names: &[PathBuf], model: &Model, read: ReadTime, output: Option<&Path>) -> Result<Meshed, Error> {
        let mut meshed = Meshed::new(names, model, &self.options, read)?;
        let Some(output) = output else { return Ok(meshed) };
        let written;
        (written, meshed.write) =
            progress::watching("writing", None, || timed(|| self.writer.write(&meshed.mesh, output)))?;
        meshed.error_bound = written.error_bound;
        if let Some(rounding) = ruinous_rounding(model, &meshed.mesh, &written) {
            warn(rounding.in_file(output.display()));
            meshed.is_flawed = true;
        }
        unquantized(&written).into_iter().for_each(|said| note(said.in_file(output.display())));
        Ok(meshed)
    }
}

pub(super) fn curves_left_out(model: &Model) -> Option<Diagnostic> {
    let count = model.curves().len();
    (count > 0).then(|| Diagnostic::new(Code::LeftOut, format!("the model's curves ({count}) are no part of a mesh")))
}

pub(super) fn unit_assumed(model: &Model, format: MeshFormat) -> Option<Diagnostic> {
    let detail = "the model has no unit and 3MF needs one, so it says mm; see --unit";
    (format == MeshFormat::ThreeMf && model.scene().unit().is_none())
        .then(|| Diagnostic::new(Code::AssumedUnit, detail))
}

pub(super) fn ruinous_rounding(model: &Model, mesh: &Mesh, written: &Written) -> Option<Diagnostic> {
    let allowed = || mesh.tolerance().unwrap_or_else(|| RUINOUS_ROUNDING * model.bounds().diagonal());
    (written.lost_tolerance || written.rounding > allowed()).then(|| {
        let moved = short(written.rounding);
        let detail = format!(
            "this format holds only f32, which moves vertices by up to {moved} and cannot keep the tolerance; .obj and .ply can"
        );
        Diagnostic::new(Code::Rounding, detail)
    })
}

pub(super) fn unquantized(written: &Written) -> Option<Diagnostic> {
    let count = written.unquantized_parts;
    let detail = format!("parts for which 16 bits cannot keep the tolerance have positions in f32 ({count})");
    (count > 0).then(|| Diagnostic::new(Code::Assumed, detail))
}
