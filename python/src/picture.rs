//! The picture's keywords, and the one renderer of a process.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use loftsman::render::{Image, Picture, Renderer};
use loftsman::{Error, Mesh, Model};
use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::keywords::Keywords;
use crate::{errors, threads};

/// It is slow to make, and never dropped, since drivers do not all survive that while a process ends.
static RENDERER: Mutex<Option<Renderer>> = Mutex::new(None);

/// The process that first loaded a graphics driver, or 0.
static PROCESS: AtomicU32 = AtomicU32::new(0);

pub fn of(keywords: &Keywords, model: &Model) -> PyResult<Picture> {
    let mut picture = Picture::default();
    picture.size = keywords.get("size")?.unwrap_or(picture.size);
    picture.multisample = match keywords.count("msaa")? {
        None | Some(4) => true,
        Some(1) => false,
        Some(other) => return Err(keywords.refusal("msaa", &format!("it must be 1 or 4, not {other}"))),
    };
    (picture.eye, picture.target, picture.up) =
        (keywords.vector("eye")?, keywords.vector("target")?, keywords.vector("up")?);
    picture.field_of_view = keywords.get("fov")?.unwrap_or(picture.field_of_view);
    (picture.view, picture.orthographic) = (keywords.parsed("view")?, keywords.flag("orthographic")?);
    picture.background = keywords.parsed("background")?.unwrap_or_default();
    picture.shading = keywords.parsed("shading")?.unwrap_or_default();
    picture.normals = keywords.parsed("normals")?.unwrap_or_default();
    picture.face_borders = keywords.get("face_borders")?.unwrap_or(picture.suits_face_borders(model));
    (picture.wireframe, picture.control_net) = (keywords.flag("wireframe")?, keywords.flag("control_net")?);
    (picture.free_edges, picture.normal_lines) = (keywords.flag("free_edges")?, keywords.flag("normal_lines")?);
    (picture.isocurves, picture.joins) = (keywords.flag("isocurves")?, keywords.flag("joins")?);
    (picture.section, picture.range) = (keywords.parsed("section")?, keywords.get("range")?);
    picture.explode = keywords.get("explode")?.unwrap_or(picture.explode);
    picture.stripes = keywords.get("stripes")?.unwrap_or(picture.stripes);
    picture.stripe_angle = keywords.get("stripe_angle")?.unwrap_or(picture.stripe_angle);
    picture.pixel_error = keywords.get("pixel_error")?.unwrap_or(picture.pixel_error);
    Ok(picture)
}

pub fn draw(py: Python, model: &Model, mesh: &Mesh, picture: &Picture) -> PyResult<Image> {
    let process = std::process::id();
    if PROCESS.compare_exchange(0, process, Relaxed, Relaxed).is_err_and(|first| first != process) {
        let cause = "this process was forked from one that has drawn, and graphics drivers hang after that; \
                     start it with the method \"spawn\" or \"forkserver\"";
        return Err(errors::of(py, Error::Graphics(cause.into())));
    }
    let kept = &mut *RENDERER.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
    threads::run_to_end(py, |_| {
        // One that panics, or whose device fails, is not used again.
        let mut renderer = kept.take().map_or_else(Renderer::new, Ok)?;
        let image = renderer.draw(model, mesh, picture);
        *kept = (!matches!(image, Err(Error::Graphics(_)))).then_some(renderer);
        image
    })
}
