//! A surface, and its values at arrays of parameters.

use std::ops::Range;
use std::sync::Arc;

use loftsman::spline::{self, Direction, Evaluator, Knots, Projector, SplineError};
use loftsman::{DVec2, DVec3, snapshot};
use numpy::ndarray::ArrayView2;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::tabulate::{Domain, Outside, QUICK, SLOW, Tables, tabulate};
use crate::{arrays, errors, threads};

/// The degree, and the knots unless they are to be even and clamped.
pub type Axis<'py> = (usize, Option<PyReadonlyArray1<'py, f64>>);

/// The degree, the knots and the domain.
pub type KnotFields = (usize, Vec<f64>, (f64, f64));

/// Of one shape, and with any strides, so that a grid is never spelt out.
type Parameters<'py> = (PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f64>);

pub fn knots((degree, values): &Axis, points: usize) -> Result<Knots, SplineError> {
    values
        .as_ref()
        .map_or_else(|| Knots::clamped(*degree, points), |values| Knots::new(*degree, arrays::numbers(values)))
}

pub fn knot_fields(knots: &Knots) -> KnotFields {
    (knots.degree(), knots.values().to_vec(), knots.domain().into())
}

#[pyclass(frozen, module = "loftsman._core")]
pub struct Surface(pub Arc<spline::Surface>);

#[pymethods]
impl Surface {
    /// Points and weights are listed with u running fastest.
    #[new]
    fn new(
        py: Python,
        shape: [usize; 2],
        axes: [Axis; 2],
        points: PyReadonlyArray2<f64>,
        weights: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<Self> {
        let make = || {
            let plain =
                spline::Surface::new(knots(&axes[0], shape[0])?, knots(&axes[1], shape[1])?, arrays::points(&points))?;
            weights.iter().try_fold(plain, |plain, weights| plain.with_weights(arrays::numbers(weights)))
        };
        Ok(Self(Arc::new(make().map_err(|error| errors::of_spline(py, &error))?)))
    }

    #[staticmethod]
    fn from_snapshot(py: Python, data: &[u8]) -> PyResult<Self> {
        threads::run_here(py, || snapshot::from_bytes(data)).map(Self)
    }

    fn snapshot(&self, py: Python) -> PyResult<Vec<u8>> {
        threads::run_here(py, || snapshot::to_bytes(&self.0))
    }

    fn axes(&self) -> (KnotFields, KnotFields) {
        [Direction::U, Direction::V].map(|direction| knot_fields(self.0.knots(direction))).into()
    }

    fn control_points<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        arrays::view::<_, f64>(py, &self.0, 3, |surface| bytemuck::cast_slice(surface.points()))
    }

    /// Empty unless it is rational.
    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        arrays::view(py, &self.0, 1, |surface| surface.weights().unwrap_or_default())
    }

    fn derivative<'py>(&self, uv: Parameters<'py>, orders: [usize; 2]) -> PyResult<Tables<'py>> {
        match orders {
            [0, 0] | [1, 0] | [0, 1] => {
                let which = orders[0] + 2 * orders[1];
                self.evaluate(uv, |evaluator, uv| [evaluator.point_and_tangents(uv)[which].to_array()])
            }
            _ => self.evaluate(uv, |_, uv| [self.0.derivative(uv, orders).to_array()]),
        }
    }

    fn normal<'py>(&self, uv: Parameters<'py>) -> PyResult<Tables<'py>> {
        self.evaluate(uv, |evaluator, uv| [evaluator.point_and_normal(uv).1.unwrap_or(DVec3::NAN).to_array()])
    }

    fn point_and_normal<'py>(&self, uv: Parameters<'py>) -> PyResult<Tables<'py>> {
        self.evaluate(uv, |evaluator, uv| {
            let (point, normal) = evaluator.point_and_normal(uv);
            [point.to_array(), normal.unwrap_or(DVec3::NAN).to_array()]
        })
    }

    /// Gaussian, mean, greatest and least.
    fn curvature<'py>(&self, uv: Parameters<'py>) -> PyResult<Tables<'py>> {
        self.evaluate(uv, |_, uv| {
            let found = self.0.curvature(uv).map(|at| [at.gaussian, at.mean, at.principal[0], at.principal[1]]);
            found.unwrap_or([f64::NAN; 4]).map(|value| [value])
        })
    }

    fn nearest<'py>(&self, py: Python<'py>, targets: PyReadonlyArray2<'py, f64>) -> PyResult<Tables<'py>> {
        let (projector, targets) = (&threads::run_here(py, || Ok(Projector::new(&self.0)))?, &arrays::points(&targets));
        tabulate(py, targets.len(), SLOW, |range| {
            targets[range].iter().map(|&at| Ok([projector.nearest(at).to_array()]))
        })
    }
}

impl Surface {
    fn evaluate<'py, const TABLES: usize, const WIDTH: usize>(
        &self,
        (u, v): Parameters<'py>,
        row: impl Fn(&mut Evaluator, DVec2) -> [[f64; WIDTH]; TABLES] + Sync,
    ) -> PyResult<Tables<'py>> {
        let (py, grid, row) = (u.py(), [u.as_array(), v.as_array()], &row);
        let domains =
            [("u", Direction::U), ("v", Direction::V)].map(|(name, way)| Domain::new(name, self.0.knots(way).domain()));
        tabulate(py, grid[0].len(), QUICK, |range| {
            let mut evaluator = Evaluator::new(&self.0);
            pairs(grid, domains, range).map(move |uv| Ok(row(&mut evaluator, uv?)))
        })
    }
}

/// Some of the parameters, row by row.
fn pairs(
    [u, v]: [ArrayView2<f64>; 2],
    domains: [Domain; 2],
    range: Range<usize>,
) -> impl Iterator<Item = Result<DVec2, Outside>> {
    let columns = u.ncols();
    let mut next = [range.start / columns, range.start % columns];
    range.map(move |_| {
        let at = next;
        next = if at[1] + 1 == columns { [at[0] + 1, 0] } else { [at[0], at[1] + 1] };
        Ok(DVec2::new(domains[0].check(u[at])?, domains[1].check(v[at])?))
    })
}
