//! Outside calls and their answers. Each has a JSON form, in which it can go to another machine.

use ilo::internals::embed::perform;
use ilo::internals::formats::json;
use ilo::internals::host::relay::{Answered, Effect};
use pyo3::prelude::*;

use crate::convert::{packed, to_object};
use crate::errors::value_error;
use crate::sandbox::Sandbox;

#[pyclass(frozen)]
pub struct Call {
    pub id: u64,
    pub effect: Effect,
}

#[pymethods]
impl Call {
    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Call> {
        Ok(Call { id: 0, effect: serde_json::from_str(text).map_err(value_error)? })
    }

    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.effect).map_err(value_error)
    }

    #[getter]
    fn kind(&self) -> &str {
        self.effect.outline().0
    }

    #[getter]
    fn target(&self) -> String {
        self.effect.outline().1
    }

    #[getter]
    fn is_momentary(&self) -> bool {
        self.effect.is_momentary()
    }

    #[getter]
    fn is_repeatable(&self) -> bool {
        self.effect.is_repeatable()
    }

    /// Those of a function. Another call has none.
    fn arguments<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let Effect::Function { arguments, .. } = &self.effect else { return Ok(Vec::new()) };
        arguments.iter().map(|it| to_object(py, &json::parse(it).map_err(value_error)?)).collect()
    }

    fn perform(&self, py: Python, sandbox: Sandbox) -> Answer {
        Answer(py.detach(|| perform(&self.effect, sandbox.permissions, sandbox.limits)))
    }
}

#[pyclass(frozen)]
pub struct Answer(pub Answered);

#[pymethods]
impl Answer {
    /// A function's result.
    #[staticmethod]
    fn value(value: &Bound<PyAny>) -> PyResult<Answer> {
        packed(value).map(Answered::Gave).map(Answer)
    }

    /// The seconds that the clock shows, or nothing for the end of a sleep.
    #[staticmethod]
    fn time(seconds: Option<f64>) -> Answer {
        Answer(Answered::done(seconds))
    }

    #[staticmethod]
    fn failure(cause: String) -> Answer {
        Answer(Answered::Failed(cause))
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Answer> {
        serde_json::from_str(text).map(Answer).map_err(value_error)
    }

    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(value_error)
    }
}
