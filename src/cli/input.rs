//! Turns the names on the command line into a model, and keeps outputs off them.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::report;
use crate::{Error, Model};

pub(super) const MODEL_HELP: &str =
    "A file, `-` for standard input, or one of teaset, teapot, teacup, teaspoon, patch, bspline";

/// The built-in model that a name stands for. A file of the name wins.
pub(super) fn built_in_name(name: &Path) -> Option<&str> {
    name.to_str().filter(|text| Model::BUILT_IN.contains(text) && (!name.exists() || name.is_dir()))
}

/// Warnings go to standard error.
pub(super) fn load(name: &Path) -> Result<Model, Error> {
    let model = if let Some(model) = built_in_name(name).and_then(Model::built_in) {
        model
    } else if name == Path::new("-") {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map_err(|cause| Error::io(Path::new("standard input"), cause))?;
        crate::parse(&bytes, "standard input")?
    } else if !name.exists() && name.extension().is_none() && name.parent() == Some(Path::new("")) {
        let cause = format!("no such file, command or built-in model ({})", Model::BUILT_IN.join(", "));
        return Err(Error::io(name, io::Error::new(io::ErrorKind::NotFound, cause)));
    } else {
        crate::read(name)?
    };
    model.warnings().iter().for_each(report::warn);
    Ok(model)
}

/// Several models become one.
pub(super) fn load_all(names: &[PathBuf]) -> Result<Model, Error> {
    let mut models = names.iter().map(|name| load(name));
    let first = models.next().unwrap_or_else(|| Err(Error::Options("no model was given".into())))?;
    models.try_fold(first, |mut all, model| {
        all.append(model?);
        Ok(all)
    })
}

pub(super) fn check_is_not_an_input(output: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    let source = |input: &PathBuf| {
        if input == Path::new("-") { Path::new("/dev/stdin").canonicalize() } else { input.canonicalize() }
    };
    if inputs.iter().any(|input| source(input).is_ok_and(|source| source == target)) {
        return Err(Error::Options(format!(
            "{}: this is an input; choose another name for the output",
            output.display()
        )));
    }
    Ok(())
}

pub(super) fn check_picture_name(output: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    if !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(Error::Options(format!("{}: the name of a picture must end in .png", output.display())));
    }
    check_is_not_an_input(output, inputs)
}
