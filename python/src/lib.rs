//! `loftsman._core`, which converts between Python's values and the library's. The public classes are written in
//! Python, on top of it.

mod arrays;
mod curve;
mod errors;
mod keywords;
mod mesh;
mod model;
mod picture;
mod scene;
mod sketch;
mod surface;
mod tabulate;
mod threads;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        curve::Curve,
        mesh::{Mesh, Triangles},
        model::{Face, Model},
        scene::Scene,
        surface::Surface,
    };

    /// As Rust's own, after a panic.
    const PANIC_STATUS: u8 = 101;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const BUILT_IN: &[&str] = loftsman::Model::BUILT_IN;

    /// On the calling thread, since some systems let only the main one have a window.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        let run = || loftsman::cli::run(arguments.into_iter());
        py.detach(|| std::panic::catch_unwind(run).unwrap_or(PANIC_STATUS))
    }
}
