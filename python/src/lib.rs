//! `ilo._native`: a run that the Python half drives. `ilo/_native.pyi` has the types.

mod call;
mod convert;
mod errors;
mod run;
mod sandbox;

use std::ffi::OsString;

use ilo::internals::cli::Launcher;
use ilo::internals::embed::is_name;
use ilo::internals::host::Limits;
use ilo::internals::host::tools::{DataType, Tool, described};
use pyo3::prelude::*;

/// A host function, as the verifier sees it.
#[pyclass(frozen)]
struct Signature(Tool);

#[pymethods]
impl Signature {
    /// From the JSON Schemas of its arguments and its result.
    #[new]
    fn new(name: String, takes: &str, gives: &str) -> PyResult<Self> {
        let schema = |text| serde_json::from_str(text).map_err(errors::value_error);
        let mut tool = Tool { name, ..described(&schema(takes)?, Some(&schema(gives)?)) };
        if let Some(signature) = &mut tool.signature {
            // An exception stops the program, as a failing builtin does, so there is no Result.
            if let DataType::Result(ok, _) = &signature.returns {
                signature.returns = (**ok).clone();
            }
            for param in signature.params.iter_mut().filter(|param| is_name(&param.key)) {
                param.name = param.key.clone();
            }
        }
        Ok(Signature(tool))
    }

    /// Its parameters, in the order of a call's arguments.
    #[getter]
    fn params(&self) -> Vec<&str> {
        self.0.params().iter().map(|param| param.key.as_str()).collect()
    }

    #[getter]
    fn header(&self) -> String {
        self.0.script_header()
    }
}

/// The `ilo` command. `program` with `leading` starts another.
#[pyfunction]
fn main(py: Python, program: OsString, leading: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| Launcher { program, leading, arguments }.main())
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    let Limits { runtime, memory, output_bytes } = Limits::SANDBOX;
    module.add("SANDBOX_LIMITS", (runtime.map(|it| it.as_secs_f64()), memory, output_bytes))?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Signature>()?;
    module.add_class::<run::Run>()?;
    module.add_class::<run::PyJob>()?;
    module.add_class::<call::Call>()?;
    module.add_class::<call::Answer>()?;
    module.add_class::<run::Ended>()?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
