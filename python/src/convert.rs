//! Python's objects to and from ilo's values.

use std::collections::HashMap;
use std::rc::Rc;

use ilo::internals::formats::packed::pack;
use ilo::internals::host::relay::Bytes;
use ilo::internals::runtime::limits::{CROSSING_DEPTH, WHOLE_DIGITS};
use ilo::internals::value::{MAX_NATURAL, Map, Shape, ShapeKind, Value, View};
use num_bigint::BigInt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

pub fn packed(object: &Bound<PyAny>) -> PyResult<Bytes> {
    let value = Importer::default().value(object, CROSSING_DEPTH)?;
    pack(&value).map(Bytes).map_err(|fault| PyValueError::new_err(fault.0.message))
}

#[derive(Default)]
struct Importer {
    /// Dicts with the same keys share a shape, as the rows of a table do.
    shapes: HashMap<Vec<String>, Rc<Shape>>,
}

impl Importer {
    fn value(&mut self, object: &Bound<PyAny>, depth_left: usize) -> PyResult<Value> {
        let depth_left = depth_left.checked_sub(1).ok_or_else(too_deep)?;
        if object.is_none() {
            Ok(Value::NIL)
        } else if let Ok(truth) = object.cast::<PyBool>() {
            Ok(truth.is_true().into())
        } else if object.is_instance_of::<PyInt>() {
            object.extract::<i64>().map(Value::from).or_else(|_| big(object))
        } else if let Ok(number) = object.cast::<PyFloat>() {
            Ok(number.value().into())
        } else if let Ok(text) = object.cast::<PyString>() {
            Ok(text.to_str()?.into())
        } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
            object.try_iter()?.map(|item| self.value(&item?, depth_left)).collect()
        } else if let Ok(dict) = object.cast::<PyDict>() {
            self.dict(dict, depth_left)
        } else {
            static PLAIN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
            let plain = PLAIN.import(object.py(), "ilo._values", "plain")?.call1((object,))?;
            self.value(&plain, depth_left)
        }
    }

    /// One whose keys are all text is like a JSON object.
    fn dict(&mut self, dict: &Bound<PyDict>, depth_left: usize) -> PyResult<Value> {
        let (keys, values) = (dict.keys(), dict.values());
        let values = values.iter().map(|value| self.value(&value, depth_left));
        let values = values.collect::<PyResult<Vec<_>>>()?;
        if let Ok(names) = keys.extract::<Vec<String>>() {
            let shape = self.shapes.entry(names).or_insert_with_key(|names| {
                Shape::new(ShapeKind::Json, names.iter().map(|name| name.as_str().into()))
            });
            return Ok(Value::record(shape.clone(), values));
        }
        let entries = keys.iter().zip(values).map(|(key, value)| {
            let key = self.value(&key, depth_left)?.into_key();
            Ok((key.map_err(|fault| PyTypeError::new_err(fault.0.message))?, value))
        });
        Ok(entries.collect::<PyResult<Map>>()?.into())
    }
}

fn big(object: &Bound<PyAny>) -> PyResult<Value> {
    let py = object.py();
    let bits: usize = object.call_method0(intern!(py, "bit_length"))?.extract()?;
    if bits as f64 > WHOLE_DIGITS as f64 * std::f64::consts::LOG2_10 {
        let message = format!("a whole number may have at most {WHOLE_DIGITS} digits");
        return Err(PyValueError::new_err(message));
    }
    let bytes = object.call_method("to_bytes", (bits / 8 + 1, "little"), Some(&signed(py)?))?;
    Ok(BigInt::from_signed_bytes_le(bytes.cast::<PyBytes>()?.as_bytes()).into())
}

fn signed(py: Python) -> PyResult<Bound<PyDict>> {
    let options = PyDict::new(py);
    options.set_item("signed", true)?;
    Ok(options)
}

fn too_deep() -> PyErr {
    PyValueError::new_err(format!(
        "a value may nest {CROSSING_DEPTH} deep, and may not hold itself"
    ))
}

pub fn to_object<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    Exporter { py, is_key: false, depth_left: CROSSING_DEPTH }.object(value)
}

#[derive(Clone, Copy)]
struct Exporter<'py> {
    py: Python<'py>,
    /// A list that is a key becomes a tuple.
    is_key: bool,
    depth_left: usize,
}

impl<'py> Exporter<'py> {
    fn object(mut self, value: &Value) -> PyResult<Bound<'py, PyAny>> {
        self.depth_left = self.depth_left.checked_sub(1).ok_or_else(too_deep)?;
        let py = self.py;
        match value.view() {
            View::Bool(truth) => truth.into_bound_py_any(py),
            View::Number(_) if let Some(big) = value.as_big() => {
                let bytes = PyBytes::new(py, &big.to_signed_bytes_le());
                py.get_type::<PyInt>().call_method(
                    "from_bytes",
                    (bytes, "little"),
                    Some(&signed(py)?),
                )
            }
            View::Number(number) if number.fract() == 0.0 && number.abs() <= MAX_NATURAL as f64 => {
                (number as i64).into_bound_py_any(py)
            }
            View::Number(number) => number.into_bound_py_any(py),
            View::Text(text) => text.into_bound_py_any(py),
            View::List(items) => {
                let list = PyList::empty(py);
                items.iter().try_for_each(|item| list.append(self.object(item)?))?;
                Ok(if self.is_key { list.to_tuple().into_any() } else { list.into_any() })
            }
            View::Map(map) => self.dict(map.iter()),
            View::Record(record) => self.dict(record.entries()),
            View::Ok(inner) => self.dict([(&"ok".into(), inner)]),
            View::Err(inner) => self.dict([(&"err".into(), inner)]),
            View::Variant(variant) => {
                let payload = variant.payload.clone().unwrap_or_default();
                self.dict([(&"tag".into(), &variant.tag), (&"payload".into(), &payload)])
            }
            // Nothing else can be packed.
            _ => Ok(py.None().into_bound(py)),
        }
    }

    fn dict<'a>(
        self,
        entries: impl IntoIterator<Item = (&'a Value, &'a Value)>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let dict = PyDict::new(self.py);
        for (count, (key, value)) in entries.into_iter().enumerate() {
            dict.set_item(Exporter { is_key: true, ..self }.object(key)?, self.object(value)?)?;
            if dict.len() == count {
                let message = format!("Python takes the key {key} for another of the same map");
                return Err(PyValueError::new_err(message));
            }
        }
        Ok(dict.into_any())
    }
}
