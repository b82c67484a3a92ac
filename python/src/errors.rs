//! The exceptions of `ilo._errors`.

use std::fmt::Display;

use ilo::{Error, Report};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub fn exception(py: Python, error: &Error) -> PyErr {
    match error {
        Error::Invalid(found) => raised(py, "Invalid", reports(py, found)),
        Error::Stopped(found) => raised(py, "Stopped", reports(py, std::slice::from_ref(found))),
        other => raised(py, "Failed", Ok(other.to_string())),
    }
}

pub fn raised<'py>(
    py: Python<'py>,
    class: &str,
    argument: PyResult<impl IntoPyObject<'py>>,
) -> PyErr {
    let made = argument.and_then(|it| py.import("ilo._errors")?.call_method1(class, (it,)));
    made.map_or_else(|error| error, PyErr::from_value)
}

pub fn reports<'py>(py: Python<'py>, reports: &[Report]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let class = py.import("ilo._errors")?.getattr("Report")?;
    let report = |Report { code, message, text, place, suggestion, .. }: &Report| {
        let (line, column) = place.unzip();
        class.call1((code, message, line, column, suggestion, text))
    };
    reports.iter().map(report).collect()
}

pub fn value_error(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}
