//! `ilo.Grants` and `ilo.Limits`.

use std::time::Duration;

use ilo::{Grant, Limits, Permissions};
use pyo3::prelude::*;

use crate::errors::value_error;

pub struct Sandbox {
    pub permissions: Permissions,
    pub limits: Limits,
}

/// The five grants, where `None` is all of a kind, and then the seconds, memory and output.
type Plain = ([Option<Vec<String>>; 5], Option<f64>, Option<usize>, Option<u64>);

impl FromPyObject<'_, '_> for Sandbox {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        let ([read, write, net, run, env], seconds, memory, output_bytes): Plain =
            object.extract()?;
        let (read, write) = (grant(read), grant(write));
        let [net, run, env] = [net, run, env].map(grant);
        let runtime = seconds.map(Duration::try_from_secs_f64).transpose().map_err(value_error)?;
        Ok(Sandbox {
            permissions: Permissions { read, write, net, run, env, ..Permissions::default() },
            limits: Limits { runtime, memory, output_bytes },
        })
    }
}

fn grant<T: From<String>>(entries: Option<Vec<String>>) -> Grant<T> {
    entries.map_or(Grant::All, |entries| Grant::Only(entries.into_iter().map(T::from).collect()))
}
