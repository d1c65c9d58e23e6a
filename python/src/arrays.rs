//! NumPy arrays over the library's own buffers, and the library's vectors from NumPy's.

use std::any::Any;
use std::sync::Arc;

use loftsman::{DAffine3, DVec3};
use numpy::{Element, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The `base` of an array, which keeps the memory alive. It offers no writable buffer, so NumPy never lets the array
/// be made writable.
#[pyclass(frozen, module = "loftsman._core")]
struct Buffer {
    _owner: Arc<dyn Any + Send + Sync>,
    #[pyo3(get, name = "__array_interface__")]
    interface: Py<PyDict>,
}

/// A read-only array with no copy. What `pick` gives must stay as it is for as long as its owner lives.
pub fn view<'py, Owner: Send + Sync + 'static, T: Element>(
    py: Python<'py>,
    owner: &Arc<Owner>,
    columns: usize,
    pick: impl FnOnce(&Owner) -> &[T],
) -> PyResult<Bound<'py, PyAny>> {
    let (values, interface) = (pick(owner), PyDict::new(py));
    interface.set_item("version", 3)?;
    interface.set_item("shape", (values.len() / columns, columns))?;
    interface.set_item("typestr", T::get_dtype(py).getattr("str")?)?;
    interface.set_item("data", (values.as_ptr().expose_provenance(), true))?;
    let buffer = Buffer { _owner: owner.clone(), interface: interface.unbind() };
    py.import("numpy")?.call_method1("asarray", (buffer,))
}

/// From an n × 3 array.
pub fn points(array: &PyReadonlyArray2<f64>) -> Vec<DVec3> {
    array.as_array().outer_iter().map(|row| DVec3::new(row[0], row[1], row[2])).collect()
}

pub fn numbers(array: &PyReadonlyArray1<f64>) -> Vec<f64> {
    array.as_array().to_vec()
}

/// Those of its 4 × 4 matrix.
pub fn rows(transform: DAffine3) -> [[f64; 4]; 4] {
    let columns = transform.to_cols_array_2d();
    let row = |axis: usize| columns.map(|column| column[axis]);
    [row(0), row(1), row(2), [0.0, 0.0, 0.0, 1.0]]
}
