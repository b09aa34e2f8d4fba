//! Keyword arguments as the libraries' options.

use std::str::FromStr;

use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use strum::VariantNames;

use crate::failure::{Failure, Result};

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

fn variant<T: FromStr + VariantNames>(name: &str, word: &str) -> Result<T> {
    let unknown = |_| {
        Failure::Value(format!("invalid {name}: {word:?} is none of {}", T::VARIANTS.join(", ")))
    };
    word.replace('_', "-").parse().map_err(unknown)
}
