//! A run and its events. No method holds the GIL while it waits.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ilo::internals::embed::{self, Event, Job};
use ilo::internals::formats::json;
use ilo::internals::formats::packed::{pack, unpack};
use ilo::internals::host::tools::Answer;
use ilo::{Error, Grant, Limits, Permissions, Report};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::Signature;
use crate::convert::{to_object, to_value};

#[pyclass(frozen)]
pub struct Run(Mutex<embed::Run>);

/// `ilo.Grants`, where `None` grants all of a kind.
type Grants = [Option<Vec<String>>; 5];

/// `ilo.Limits`.
type Amounts = (Option<f64>, Option<usize>, Option<u64>);

#[pymethods]
impl Run {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are those of `ilo.run`")]
    fn new(
        source: String,
        function: Option<String>,
        inputs: &Bound<PyDict>,
        signatures: Vec<PyRef<Signature>>,
        is_strict: bool,
        grants: Grants,
        limits: Amounts,
        wake: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let inputs = inputs.iter().map(|(name, value)| Ok((name.extract()?, packed(&value)?)));
        let inputs = inputs.collect::<PyResult<_>>()?;
        let tools = signatures.iter().map(|signature| signature.0.clone()).collect();
        let job = Job { source, function, inputs, tools, is_strict };
        let wake = Box::new(move || {
            // It fails only if the event loop has closed, and then nobody waits.
            wake.as_ref().and_then(|wake| Python::try_attach(|py| drop(wake.call0(py))));
        });
        Ok(Run(embed::Run::start(job, permissions(grants), self::limits(limits)?, wake).into()))
    }

    /// A `Call`, an `Ended` or a list of warnings, if there is one within this time.
    fn next(&self, py: Python, seconds: f64) -> PyResult<Py<PyAny>> {
        match py.detach(|| self.run().next(Duration::from_secs_f64(seconds))) {
            None => Ok(py.None()),
            Some(Event::Warned(warnings)) => reports(py, &warnings)?.into_py_any(py),
            Some(Event::Called(call)) => Call(call).into_py_any(py),
            Some(Event::Ended(ended)) => Ended(ended).into_py_any(py),
        }
    }

    fn answer(&self, call: &Call, value: &Bound<PyAny>) -> PyResult<()> {
        let answer = Answer::Packed(packed(value)?);
        self.run().answer(call.0.id, Ok(answer));
        Ok(())
    }

    fn fail(&self, call: &Call, message: String) {
        self.run().answer(call.0.id, Err(message));
    }

    fn take_output(&self) -> String {
        self.run().take_output()
    }

    fn stop(&self, py: Python) {
        py.detach(|| self.run().stop());
    }
}

impl Run {
    fn run(&self) -> MutexGuard<'_, embed::Run> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pyclass(frozen)]
pub struct Call(embed::Call);

#[pymethods]
impl Call {
    #[getter]
    fn name(&self) -> &str {
        &self.0.name
    }

    fn arguments<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let argument = |text: &String| {
            let value = json::parse(text);
            to_object(py, &value.map_err(|error| PyValueError::new_err(error.to_string()))?)
        };
        self.0.arguments.iter().map(argument).collect()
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

fn exception(py: Python, error: &Error) -> PyErr {
    match error {
        Error::Invalid(found) => raised(py, "Invalid", reports(py, found)),
        Error::Stopped(found) => raised(py, "Stopped", reports(py, std::slice::from_ref(found))),
        other => raised(py, "Failed", Ok(other.to_string())),
    }
}

fn raised<'py>(py: Python<'py>, class: &str, argument: PyResult<impl IntoPyObject<'py>>) -> PyErr {
    let made = argument.and_then(|it| py.import("ilo._errors")?.call_method1(class, (it,)));
    made.map_or_else(|error| error, PyErr::from_value)
}

fn reports<'py>(py: Python<'py>, reports: &[Report]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let class = py.import("ilo._errors")?.getattr("Report")?;
    let report = |Report { code, message, text, place, suggestion, .. }: &Report| {
        let (line, column) = place.unzip();
        class.call1((code, message, line, column, suggestion, text))
    };
    reports.iter().map(report).collect()
}

fn packed(object: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    pack(&to_value(object)?).map_err(|fault| PyValueError::new_err(fault.0.message))
}

fn permissions([read, write, net, run, env]: Grants) -> Permissions {
    fn grant<T: From<String>>(entries: Option<Vec<String>>) -> Grant<T> {
        entries.map_or(Grant::All, |it| Grant::Only(it.into_iter().map(T::from).collect()))
    }
    let (read, write) = (grant(read), grant(write));
    let [net, run, env] = [net, run, env].map(grant);
    Permissions { read, write, net, run, env, ..Permissions::default() }
}

fn limits((seconds, memory, output_bytes): Amounts) -> PyResult<Limits> {
    let runtime = seconds.map(Duration::try_from_secs_f64).transpose();
    let runtime = runtime.map_err(|error| PyValueError::new_err(format!("seconds: {error}")))?;
    Ok(Limits { runtime, memory, output_bytes })
}
