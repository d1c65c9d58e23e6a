//! The flags that several commands share.

use clap::Args;
use loftsman_core::{Error, Method, Options, Reader, Selection, Tolerance, Unit};

use super::{choices, values};

/// More threads than this are surely a slip, and starting them would take long.
const MOST_THREADS: usize = 1024;

#[derive(Args, Default)]
#[command(next_help_heading = "Reading")]
pub(super) struct Reading {
    /// Only the parts, assemblies or instances of this name; `*` matches any text. May be repeated
    #[arg(long, value_name = "NAME")]
    part: Vec<String>,
    /// All but those of this name. May be repeated
    #[arg(long, value_name = "NAME")]
    hide: Vec<String>,
    /// Also what the file marks as hidden
    #[arg(long)]
    show_hidden: bool,
    /// The unit of every length that is given, reported or written; glTF stays in metres [default: mm for CAD files]
    #[arg(long, value_parser = choices::any::<Unit>())]
    unit: Option<Unit>,
    /// Sew faces whose boundaries are this near [default: the file's resolution]
    #[arg(long, value_name = "DISTANCE", value_parser = values::positive, allow_hyphen_values = true)]
    stitch: Option<f64>,
}

impl Reading {
    pub fn reader(&self) -> Reader {
        let mut reader = Reader::default();
        (reader.stitch, reader.unit, reader.show_hidden) = (self.stitch, self.unit, self.show_hidden);
        reader
    }

    pub fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        (selection.only, selection.hide) = (self.part.clone(), self.hide.clone());
        selection
    }
}

#[derive(Args)]
#[command(next_help_heading = "Meshing")]
pub(super) struct Meshing {
    /// How points are chosen [default: adaptive]
    #[arg(long, value_parser = choices::any::<Method>())]
    method: Option<Method>,
    /// The largest distance between mesh and surface: in model units, or as in 0.1% of the diagonal
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    tolerance: Option<Tolerance>,
    /// The most that the normal may turn within a triangle
    #[arg(long, value_name = "DEG", value_parser = values::positive, allow_hyphen_values = true)]
    max_angle: Option<f64>,
    /// The longest edge, in model units
    #[arg(long, value_name = "L", value_parser = values::positive, allow_hyphen_values = true)]
    max_edge: Option<f64>,
    /// The least angle of a triangle, up to 25, where the model's own corners allow
    #[arg(long, value_name = "DEG", value_parser = values::positive, allow_hyphen_values = true)]
    min_angle: Option<f64>,
    /// Let vertices lie off the surface, within the tolerance, for fewer triangles
    #[arg(long)]
    off_surface: bool,
    /// A uniform mesh with N × N cells in each Bézier patch or knot span
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    segments: Option<usize>,
    /// The budget; a request far beyond it is refused
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true, default_value_t = Options::default().max_triangles)]
    max_triangles: usize,
    /// Do not refine where the walls of a solid are so close that their triangles cross
    #[arg(long)]
    allow_self_intersections: bool,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    threads: Option<usize>,
}

impl Meshing {
    /// As [`Self::start`], for a command whose result is the mesh itself.
    pub fn start_on_cpu(&self) -> Result<Options, Error> {
        self.start().and_then(|options| options.check_for_export().map(|()| options))
    }

    /// Also starts the threads.
    pub fn start(&self) -> Result<Options, Error> {
        let mut options = Options::default();
        options.method = self.method.unwrap_or(Method::implied_by(self.segments));
        (options.tolerance, options.max_angle, options.max_edge) = (self.tolerance, self.max_angle, self.max_edge);
        (options.min_angle, options.off_surface) = (self.min_angle, self.off_surface);
        (options.segments, options.max_triangles) = (self.segments, self.max_triangles);
        options.allow_self_intersections = self.allow_self_intersections;
        options.check()?;
        let threads = self.threads.unwrap_or(0).min(MOST_THREADS);
        let started = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
        started.map_err(|error| Error::Options(format!("the threads could not be started: {error}")))?;
        Ok(options)
    }
}
