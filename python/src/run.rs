//! A run and its events. No method holds the GIL while it waits.

use std::sync::Mutex;
use std::time::Duration;

use ilo::Error;
use ilo::internals::embed::{self, Event, Job};
use ilo::internals::formats::packed::unpack;
use ilo::internals::host::locked;
use ilo::internals::host::tools::Tool;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::Signature;
use crate::call::{Answer, Call};
use crate::convert::{packed, to_object};
use crate::errors::{exception, raised, reports};
use crate::sandbox::Sandbox;

/// A program with its inputs.
#[pyclass(frozen, name = "Job")]
pub struct PyJob(Job);

#[pymethods]
impl PyJob {
    #[new]
    fn new(
        source: String,
        function: Option<String>,
        inputs: &Bound<PyDict>,
        signatures: Vec<PyRef<Signature>>,
        is_strict: bool,
    ) -> PyResult<Self> {
        let inputs = inputs.iter().map(|(name, value)| Ok((name.extract()?, packed(&value)?)));
        let inputs = inputs.collect::<PyResult<_>>()?;
        Ok(PyJob(Job { source, function, inputs, tools: tools(&signatures), is_strict }))
    }

    /// `wake` is called, from another thread, whenever the run has an event.
    fn run(&self, sandbox: Sandbox, wake: Option<Py<PyAny>>) -> Run {
        let wake = Box::new(move || {
            // It fails only if the event loop has closed, and then nobody waits.
            wake.as_ref().and_then(|wake| Python::try_attach(|py| drop(wake.call0(py))));
        });
        Run(embed::Run::start(self.0.clone(), sandbox.permissions, sandbox.limits, wake).into())
    }

    fn start(&self, sandbox: Sandbox) -> Run {
        Run(embed::Run::start_pausable(self.0.clone(), sandbox.permissions, sandbox.limits).into())
    }
}

fn tools(signatures: &[PyRef<Signature>]) -> Vec<Tool> {
    signatures.iter().map(|signature| signature.0.clone()).collect()
}

#[pyclass(frozen)]
pub struct Run(Mutex<embed::Run>);

#[pymethods]
impl Run {
    #[staticmethod]
    fn restore(
        py: Python,
        bytes: &[u8],
        signatures: Vec<PyRef<Signature>>,
        sandbox: Sandbox,
    ) -> PyResult<Run> {
        let run =
            embed::Run::restore(bytes, &tools(&signatures), sandbox.permissions, sandbox.limits);
        run.map(|run| Run(run.into())).map_err(|error| exception(py, &error))
    }

    /// A `Call`, an `Ended` or a list of warnings, if there is one within this time.
    fn next(&self, py: Python, seconds: f64) -> PyResult<Py<PyAny>> {
        match py.detach(|| locked(&self.0).next(Duration::from_secs_f64(seconds))) {
            None => Ok(py.None()),
            Some(Event::Warned(warnings)) => reports(py, &warnings)?.into_py_any(py),
            Some(Event::Called(id, effect)) => Call { id, effect }.into_py_any(py),
            Some(Event::Ended(ended)) => Ended(ended).into_py_any(py),
        }
    }

    /// With no answer, the run makes the call itself.
    fn answer(&self, call: &Call, answer: Option<&Answer>) {
        locked(&self.0).answer(call.id, answer.map(|answer| answer.0.clone()));
    }

    fn to_bytes(&self) -> Vec<u8> {
        locked(&self.0).to_bytes()
    }

    fn take_output(&self) -> String {
        locked(&self.0).take_output()
    }

    fn stop(&self, py: Python) {
        py.detach(|| locked(&self.0).stop());
    }
}

#[pyclass(frozen)]
pub struct Ended(Result<Vec<u8>, Error>);

#[pymethods]
impl Ended {
    /// The program's value, or else its error is raised.
    fn value<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let value = self.0.as_ref().map_err(|error| exception(py, error))?;
        let value = unpack(value).ok_or_else(|| PyValueError::new_err("the result is damaged"))?;
        match value.as_result().unwrap_or(Ok(&value)) {
            Ok(value) => to_object(py, value),
            Err(value) => Err(raised(py, "Failed", to_object(py, value))),
        }
    }
}
