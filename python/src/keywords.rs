//! The command's flags as keywords, read into the library's options.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use loftsman::{DVec3, Error, MeshFormat, Method, Options, Reader, Tolerance, Writer};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::{errors, threads};

/// More threads than this are surely a slip, and starting them would take long.
const MOST_THREADS: usize = 1024;

/// A keyword that is absent or `None` leaves its default.
#[derive(FromPyObject)]
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.get_item(name)?.filter(|value| !value.is_none());
        value.map(|value| value.extract::<T>().map_err(Into::<PyErr>::into)).transpose().map_err(|cause| {
            let (py, text) = (self.0.py(), cause.value(self.0.py()).to_string());
            if cause.is_instance_of::<PyTypeError>(py) {
                PyTypeError::new_err(format!("{name}: {text}"))
            } else {
                self.refusal(name, &text)
            }
        })
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        self.0.get_item(name)?.map_or(Ok(false), |value| value.is_truthy())
    }

    pub fn vector(&self, name: &str) -> PyResult<Option<DVec3>> {
        Ok(self.get::<[f64; 3]>(name)?.map(DVec3::from))
    }

    /// A float will do if it is whole, as `1e6` is.
    pub fn count(&self, name: &str) -> PyResult<Option<usize>> {
        match self.get::<f64>(name)? {
            Some(count) if !(count >= 1.0 && count.fract() == 0.0) => {
                Err(self.refusal(name, &format!("it must be a whole number greater than 0, not {count}")))
            }
            count => Ok(count.map(|count| count as usize)),
        }
    }

    /// From text, as its flag is.
    pub fn parsed<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Option<T>> {
        let parse = |text: String| text.parse().map_err(|cause: T::Err| self.refusal(name, &cause.to_string()));
        self.get(name)?.map(parse).transpose()
    }

    /// What the library found wrong with them, as an exception.
    pub fn checked<T>(&self, outcome: Result<T, Error>) -> PyResult<T> {
        outcome.map_err(|error| errors::of(self.0.py(), error))
    }

    pub fn refusal(&self, name: &str, cause: &str) -> PyErr {
        errors::of_option(self.0.py(), format!("{name}: {cause}"))
    }

    pub fn reader(&self) -> PyResult<Reader> {
        let mut reader = Reader::default();
        (reader.stitch, reader.unit) = (self.get("stitch")?, self.parsed("unit")?);
        reader.show_hidden = self.flag("show_hidden")?;
        Ok(reader)
    }

    pub fn threads(&self) -> PyResult<usize> {
        Ok(self.count("threads")?.map_or(threads::ALL, |count| count.min(MOST_THREADS)))
    }

    pub fn options(&self) -> PyResult<Options> {
        let mut options = Options::default();
        options.tolerance = match self.0.get_item("tolerance")?.is_some_and(|value| value.is_instance_of::<PyString>())
        {
            true => self.parsed("tolerance")?,
            false => self.get("tolerance")?.map(Tolerance::Absolute),
        };
        (options.max_angle, options.max_edge) = (self.get("max_angle")?, self.get("max_edge")?);
        (options.min_angle, options.off_surface) = (self.get("min_angle")?, self.flag("off_surface")?);
        options.max_triangles = self.count("max_triangles")?.unwrap_or(options.max_triangles);
        options.allow_self_intersections = self.flag("allow_self_intersections")?;
        options.segments = self.count("segments")?;
        options.method = self.parsed("method")?.unwrap_or(Method::implied_by(options.segments));
        if self.get::<String>("format")?.is_none() && !self.flag("quantize")? {
            return Ok(options);
        }
        let format = self.mesh_format(Some(PathBuf::from("mesh.glb")))?;
        Ok(self.writer(format)?.options_for(format, &options))
    }

    /// A name that ends as the format does, which the keyword gives, or else the path.
    pub fn name_with_format(&self, path: Option<PathBuf>) -> PyResult<PathBuf> {
        let given = self.get::<String>("format")?.map(|ending| format!("*.{}", ending.trim_start_matches('.')).into());
        given.or(path).ok_or_else(|| self.refusal("format", "it is needed, since the output has no name to tell it by"))
    }

    pub fn mesh_format(&self, path: Option<PathBuf>) -> PyResult<MeshFormat> {
        self.checked(MeshFormat::of(self.name_with_format(path)?))
    }

    pub fn writer(&self, format: MeshFormat) -> PyResult<Writer> {
        let mut writer = Writer::default();
        (writer.up, writer.edges) = (self.vector("up")?, self.flag("edges")?);
        (writer.quantize, writer.ascii) = (self.flag("quantize")?, self.flag("ascii")?);
        self.checked(writer.check(format)).map(|()| writer)
    }
}
