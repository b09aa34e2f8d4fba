//! Keyword arguments as the libraries' options.

use std::str::FromStr;

use numpy::{Element, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sparseis_core::ndarray::ArrayD;
use strum::VariantNames;

use crate::failure::{Failure, Result};
use crate::memory;

/// The crate `numpy` panics on more.
const MOST_AXES: usize = 32;

/// Keywords, each of which is taken once. One that is absent or `None` leaves its default.
pub(crate) struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    pub(crate) fn new(keywords: &Bound<'py, PyDict>) -> Result<Self> {
        Ok(Self(keywords.copy()?))
    }

    pub(crate) fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> Result<Option<T>> {
        let Some(value) = self.0.get_item(name)? else { return Ok(None) };
        self.0.del_item(name)?;
        if value.is_none() {
            return Ok(None);
        }
        value.extract::<T>().map(Some).map_err(|error| {
            let error: PyErr = error.into();
            if error.is_instance_of::<PyOverflowError>(value.py()) {
                Failure::Value(format!("invalid {name}: {value} is out of range"))
            } else {
                PyTypeError::new_err(format!("{name}: {}", error.value(value.py()))).into()
            }
        })
    }

    pub(crate) fn require<T: FromPyObjectOwned<'py>>(&self, name: &str) -> Result<T> {
        self.take(name)?.ok_or_else(|| PyTypeError::new_err(format!("{name} is needed")).into())
    }

    /// A copy of an array.
    pub(crate) fn array<T: Element + Clone + 'static>(&self, name: &str) -> Result<ArrayD<T>> {
        let array: PyReadonlyArrayDyn<T> = self.require(name)?;
        if array.ndim() > MOST_AXES {
            return Err(Failure::Value(format!("invalid {name}: it has over {MOST_AXES} axes")));
        }
        Ok(array.as_array().to_owned())
    }

    /// The same, if it is given.
    pub(crate) fn optional_array(&self, name: &str) -> Result<Option<ArrayD<f64>>> {
        match self.0.get_item(name)?.is_some_and(|value| !value.is_none()) {
            true => self.array(name).map(Some),
            false => self.take::<Py<PyAny>>(name).map(|_| None),
        }
    }

    /// A shape whose array would fit in memory, so that tables of its size can be made.
    pub(crate) fn shape(&self, name: &str) -> Result<Vec<usize>> {
        let shape: Vec<usize> = self.require(name)?;
        memory::require(name, shape.iter().map(|&len| len.max(1) as f64).product())?;
        Ok(shape)
    }

    /// The value, if it is of this type. If not, it stays to be taken.
    pub(crate) fn take_if<T: FromPyObjectOwned<'py>>(&self, name: &str) -> Result<Option<T>> {
        let fits = self.0.get_item(name)?.is_some_and(|value| value.extract::<T>().is_ok());
        if fits { self.take(name) } else { Ok(None) }
    }

    /// A variant of an enum that has no names of its own.
    pub(crate) fn among<T: Copy>(&self, name: &str, table: &[(&str, T)]) -> Result<T> {
        let word: String = self.require(name)?;
        let found = table.iter().find(|(known, _)| *known == word.replace('_', "-"));
        let words: Vec<_> = table.iter().map(|(known, _)| *known).collect();
        found.map(|(_, value)| *value).ok_or_else(|| unknown(name, &word, &words))
    }

    /// A variant of an enum, by the name that the command uses.
    pub(crate) fn choice<T: FromStr + VariantNames>(&self, name: &str) -> Result<Option<T>> {
        self.take(name)?.map(|word: String| variant(name, &word)).transpose()
    }

    /// A list of those.
    pub(crate) fn choices<T: FromStr + VariantNames>(&self, name: &str) -> Result<Option<Vec<T>>> {
        let each = |words: Vec<String>| words.iter().map(|word| variant(name, word)).collect();
        self.take(name)?.map(each).transpose()
    }

    /// Refuses whatever was not taken.
    pub(crate) fn finish(self) -> Result<()> {
        match self.0.keys().iter().next() {
            Some(name) => {
                Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'")).into())
            }
            None => Ok(()),
        }
    }
}

/// The name of something to make, and its settings.
#[derive(FromPyObject)]
pub(crate) struct Named<'py>(String, Bound<'py, PyDict>);

impl<'py> Named<'py> {
    pub(crate) fn opened(&self) -> Result<(&str, Keywords<'py>)> {
        Ok((&self.0, Keywords::new(&self.1)?))
    }
}

fn variant<T: FromStr + VariantNames>(name: &str, word: &str) -> Result<T> {
    word.replace('_', "-").parse().map_err(|_| unknown(name, word, T::VARIANTS))
}

pub(crate) fn unknown(name: &str, word: &str, known: &[&str]) -> Failure {
    Failure::Value(format!("invalid {name}: {word:?} is none of {}", known.join(", ")))
}
