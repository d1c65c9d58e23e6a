//! The slow steps of the viewer's tasks. Each is a value, so that a browser can send it to a worker.

use std::path::PathBuf;
use std::sync::Arc;

use super::platform::Portable;
use super::source::Source;
use crate::comparison::{Equal, Timed};
use crate::numbers::short;
use crate::render::{Cloud, Occlusion};
use crate::{Error, MassProperties, Method, Model, ModelFormat, Options, Progress, Reader, Selection};

pub(super) trait Job: Portable {
    type Output: Portable;

    fn run(self, progress: &Progress) -> Result<Self::Output, Error>;
}

#[cfg_attr(target_arch = "wasm32", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Read {
    pub sources: Vec<Source>,
    pub reader: Reader,
    pub selection: Selection,
}

impl Job for Read {
    type Output = Model;

    fn run(self, progress: &Progress) -> Result<Model, Error> {
        Source::read_all(&self.sources, self.reader, progress)?.select(&self.selection)
    }
}

#[cfg_attr(target_arch = "wasm32", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Tessellate {
    pub model: Arc<Model>,
    pub options: Options,
    pub comparison: Option<Equal>,
}

impl Job for Tessellate {
    /// One mesh, or the uniform and the adaptive one.
    type Output = Vec<Timed>;

    fn run(self, progress: &Progress) -> Result<Vec<Timed>, Error> {
        let options = Options { progress: Some(progress.clone()), ..self.options };
        Ok(match self.comparison {
            Some(equal) => self.model.compare(&options, equal, |grid| Ok(grid.error_bound()))?.into(),
            None => vec![self.model.tessellate_timed(&options)?],
        })
    }
}

impl Job for Cloud {
    type Output = Occlusion;

    fn run(self, _: &Progress) -> Result<Occlusion, Error> {
        Ok(Occlusion::of(self))
    }
}

#[cfg_attr(target_arch = "wasm32", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Weigh(pub Arc<Model>);

impl Job for Weigh {
    type Output = Vec<MassProperties>;

    fn run(self, _: &Progress) -> Result<Vec<MassProperties>, Error> {
        Ok(self.0.mass_properties_of_instances())
    }
}

#[cfg_attr(target_arch = "wasm32", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Save {
    pub model: Arc<Model>,
    pub path: PathBuf,
}

impl Job for Save {
    /// What the file lacks.
    type Output = Option<String>;

    fn run(self, _: &Progress) -> Result<Option<String>, Error> {
        self.model.write(&self.path)?;
        let losses = ModelFormat::of(self.path)?.diagnostics(&self.model);
        Ok((!losses.is_empty()).then(|| losses.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")))
    }
}

#[cfg_attr(target_arch = "wasm32", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Export {
    pub model: Arc<Model>,
    pub timed: Arc<Timed>,
    pub path: PathBuf,
}

impl Job for Export {
    /// What the file lacks.
    type Output = Option<String>;

    fn run(self, _: &Progress) -> Result<Option<String>, Error> {
        // The GPU's base mesh is of no use in a file.
        let usual = (self.timed.mesh.method() == Method::Gpu).then(|| self.model.tessellate(&Options::default()));
        let written = usual.transpose()?.as_ref().unwrap_or(&self.timed.mesh).write(self.path)?;
        let moved = || format!("this format moved vertices by up to {}, past the tolerance", short(written.rounding));
        Ok(written.lost_tolerance.then(moved))
    }
}
