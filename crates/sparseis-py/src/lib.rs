//! The native half of the Python package `sparseis`. Its Python half has the signatures, defaults
//! and documentation that users see.
#![cfg(feature = "python")]

mod failure;
mod files;
mod job;
mod matrix;
mod operators;
mod options;
mod pool;
mod prox;
mod regularize;
mod running;
mod stacks;
mod survey;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        files::{headers, info, read, write},
        job::Job,
        operators::Operator,
        prox::apply_map,
        regularize::{Regularize, RegularizeRun},
        survey::Survey,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::pool::note_import();
        Ok(())
    }
}
