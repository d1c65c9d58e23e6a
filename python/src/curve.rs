//! A curve, and its values at arrays of parameters.

use std::path::PathBuf;
use std::sync::Arc;

use loftsman::plot::{Layer, Plot};
use loftsman::spline::Projector;
use loftsman::{Error, snapshot, spline};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::surface::{Axis, KnotFields, knot_fields, knots};
use crate::tabulate::{Domain, QUICK, SLOW, Tables, tabulate};
use crate::{arrays, errors, threads};

#[pyclass(frozen, module = "loftsman._core")]
pub struct Curve(pub Arc<spline::Curve>);

impl From<&spline::Curve> for Curve {
    fn from(curve: &spline::Curve) -> Self {
        Self(Arc::new(curve.clone()))
    }
}

#[pymethods]
impl Curve {
    #[new]
    fn new(
        py: Python,
        axis: Axis,
        points: PyReadonlyArray2<f64>,
        weights: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<Self> {
        let points = arrays::points(&points);
        let plain = knots(&axis, points.len()).and_then(|knots| spline::Curve::new(knots, points));
        let made = weights.iter().fold(plain, |plain, weights| plain?.with_weights(arrays::numbers(weights)));
        Ok(Self(Arc::new(made.map_err(|error| errors::of_spline(py, &error))?)))
    }

    #[staticmethod]
    fn from_snapshot(py: Python, data: &[u8]) -> PyResult<Self> {
        threads::run_here(py, || snapshot::from_bytes(data)).map(Self)
    }

    fn snapshot(&self, py: Python) -> PyResult<Vec<u8>> {
        threads::run_here(py, || snapshot::to_bytes(&self.0))
    }

    fn axis(&self) -> KnotFields {
        knot_fields(self.0.knots())
    }

    fn control_points<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        arrays::view::<_, f64>(py, &self.0, 3, |curve| bytemuck::cast_slice(curve.points()))
    }

    /// Empty unless it is rational.
    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        arrays::view(py, &self.0, 1, |curve| curve.weights().unwrap_or_default())
    }

    fn derivative<'py>(&self, t: PyReadonlyArray1<'py, f64>, order: usize) -> PyResult<Tables<'py>> {
        self.evaluate(&t, |t| self.0.derivative(t, order).to_array())
    }

    fn curvature<'py>(&self, t: PyReadonlyArray1<'py, f64>) -> PyResult<Tables<'py>> {
        self.evaluate(&t, |t| [self.0.curvature(t).unwrap_or(f64::NAN)])
    }

    fn nearest<'py>(&self, py: Python<'py>, targets: PyReadonlyArray2<'py, f64>) -> PyResult<Tables<'py>> {
        let projector = &threads::run_here(py, || Projector::of_curve(&self.0).map_err(Error::Options))?;
        let targets = &arrays::points(&targets);
        tabulate(py, targets.len(), SLOW, |range| targets[range].iter().map(|&at| Ok([[projector.nearest(at).x]])))
    }

    fn length(&self, py: Python) -> PyResult<f64> {
        let curve = Arc::clone(&self.0);
        threads::run(py, move |_| Ok(curve.length()))
    }

    /// The coordinates of one point after another.
    fn flatten<'py>(&self, py: Python<'py>, tolerance: f64) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let curve = Arc::clone(&self.0);
        let points = threads::run(py, move |_| Ok(curve.flatten(tolerance)))?;
        let points = points.map_err(|error| errors::of_spline(py, &error))?;
        Ok(bytemuck::cast_vec::<_, f64>(points).into_pyarray(py))
    }

    fn plot(&self, py: Python, path: PathBuf, size: [u32; 2]) -> PyResult<()> {
        let mut plot = Plot::default();
        (plot.size, plot.layers) = (size, vec![Layer::Polygon]);
        threads::run_to_end(py, |_| plot.write_curves(&[("curve", &self.0)], path))
    }
}

impl Curve {
    fn evaluate<'py, const WIDTH: usize>(
        &self,
        t: &PyReadonlyArray1<'py, f64>,
        row: impl Fn(f64) -> [f64; WIDTH] + Sync,
    ) -> PyResult<Tables<'py>> {
        let (py, t, domain, row) = (t.py(), t.as_array(), Domain::new("t", self.0.knots().domain()), &row);
        tabulate(py, t.len(), QUICK, |range| range.map(move |index| Ok([row(domain.check(t[index])?)])))
    }
}
