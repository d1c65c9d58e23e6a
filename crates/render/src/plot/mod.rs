//! Plots of curves and of basis functions, as SVG or PNG. They need no graphics adapter.
//!
//! ```no_run
//! # mod loftsman { pub use {loftsman_core::*, loftsman_render::plot, loftsman_spline as spline}; }
//! use loftsman::{DVec3, plot::{Layer, Plot}, spline::Curve};
//!
//! let arch = Curve::bezier([DVec3::ZERO, DVec3::new(1.0, 2.0, 0.0), DVec3::X * 2.0])?;
//! let mut plot = Plot::default();
//! plot.layers = vec![Layer::Polygon, Layer::Shells];
//! plot.write_curves(&[("arch", &arch)], "arch.svg")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
mod basis;
#[doc(hidden)]
mod layers;
#[doc(hidden)]
mod page;

use std::path::Path;

use loftsman_core::curves::{Kind, Sketch};
use loftsman_core::internal::unknown_choice;
use loftsman_core::{Code, Diagnostic, Error, Output};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Basis, Curve};
use strum::{Display, EnumMessage, EnumString, IntoStaticStr, VariantArray};

use self::page::Page;
#[doc(hidden)]
pub use self::{
    basis::graphs,
    layers::{Drawing, Trace, colour_of_level},
    page::colour_of,
};

/// A plot of a basis costs the square of the degree for each of its many samples.
const HIGHEST_DEGREE: usize = 500;

/// Something that is drawn with the curves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumMessage, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase", parse_err_ty = Error, parse_err_fn = unknown_choice::<Self>)]
#[non_exhaustive]
pub enum Layer {
    /// The control points and the lines between them
    Polygon,
    /// The control points' convex hull
    Hull,
    /// The tight box, and the control points' box
    Box,
    /// De Casteljau's points at one parameter
    Shells,
    /// The nodes of midpoint subdivision
    Nodes,
    /// The curvature, as lines on the outside of each bend
    Comb,
    /// Where curves meet each other and themselves
    Intersections,
}

/// The size and contents of a plot. Curves are seen from above, with x and y at the same scale.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plot {
    /// By default it says what kind of curve or basis is shown.
    pub title: Option<String>,
    /// Width and height in pixels; 960 × 720 by default.
    pub size: [u32; 2],
    /// None by default.
    pub layers: Vec<Layer>,
    /// The parameter of the shells; by default the middle of each curve's domain.
    pub at: Option<f64>,
    /// The rounds of subdivision for the nodes; 2 by default.
    pub depth: u32,
}

impl Default for Plot {
    fn default() -> Self {
        Self { title: None, size: [960, 720], layers: Vec::new(), at: None, depth: 2 }
    }
}

impl Plot {
    /// Writes curves, each with its name for the legend, as the path ends in `.svg` or `.png`.
    ///
    /// # Errors
    ///
    /// If the ending is neither, a setting does not suit the curves, or writing fails.
    pub fn write_curves(&self, curves: &[(&str, &Curve)], path: impl AsRef<Path>) -> Result<(), Error> {
        let trace = |(index, &(name, curve)): (usize, &(&str, &Curve))| Trace {
            name: name.into(),
            colour: colour_of(index),
            curve: curve.clone(),
            through: None,
        };
        self.write_traces(&curves.iter().enumerate().map(trace).collect::<Vec<_>>(), 0.5, Output::File(path.as_ref()))
    }

    /// As [`Self::write_curves`], for curves as they were given. One that interpolates shows the points that it passes
    /// through, in place of its control polygon. It gives a warning for each curve whose z the plot leaves out.
    ///
    /// # Errors
    ///
    /// As for [`Self::write_curves`], or if a sketch makes no curve.
    pub fn write_sketches(
        &self,
        sketches: &[(&str, &Sketch)],
        path: impl AsRef<Path>,
    ) -> Result<Vec<Diagnostic>, Error> {
        let trace = |(index, &(name, sketch)): (usize, &(&str, &Sketch))| {
            let curve = sketch.curve().map_err(|cause| Error::format(name, cause))?;
            let through = matches!(sketch.kind, Kind::Interpolating(_)).then(|| sketch.points.clone());
            Ok(Trace { name: name.into(), colour: colour_of(index), curve, through })
        };
        let traces = sketches.iter().enumerate().map(trace).collect::<Result<Vec<_>, Error>>()?;
        self.write_traces(&traces, 0.5, Output::File(path.as_ref()))?;
        let is_spatial = |trace: &&Trace| trace.curve.points().iter().any(|point| point.z != trace.curve.points()[0].z);
        let detail = "the plot leaves out z; `render` and `view` show a curve in space";
        let warning = |trace: &Trace| Diagnostic::new(Code::LeftOut, detail).in_file(&trace.name);
        Ok(traces.iter().filter(is_spatial).map(warning).collect())
    }

    /// Without [`Self::at`], the shells are at `share` of each curve's domain.
    #[doc(hidden)]
    pub fn write_traces(&self, traces: &[Trace], share: f64, output: Output) -> Result<(), Error> {
        let title = self.title.clone().unwrap_or_else(|| match traces {
            [only] => only.description(),
            _ => format!("{} curves", traces.len()),
        });
        let page = Page::new(self.size, title, output)?;
        let at = |trace: &Trace| match (self.at, trace.curve.knots().domain()) {
            (Some(t), _) => t,
            (None, [start, end]) => mix(start, end, share),
        };
        let drawing = Drawing::new(traces, &self.layers, at, self.depth).map_err(Error::Options)?;
        page.write(&drawing.keys, drawing.bounds(), true, ["x", "y"], |figure, axes| drawing.draw(figure, axes))
    }

    /// Writes the functions of a basis, over its knots. Only the title and the size apply.
    ///
    /// # Errors
    ///
    /// If the path does not end in `.svg` or `.png`, the degree is over 500, or writing fails.
    pub fn write_basis(&self, basis: &Basis, path: impl AsRef<Path>) -> Result<(), Error> {
        if basis.degree() > HIGHEST_DEGREE {
            return Err(Error::Options(format!("a basis can be plotted up to degree {HIGHEST_DEGREE}")));
        }
        let title = self.title.clone().unwrap_or_else(|| format!("B-spline basis of degree {}", basis.degree()));
        basis::write(basis, Page::new(self.size, title, Output::File(path.as_ref()))?)
    }
}
