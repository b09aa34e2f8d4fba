//! The native half of the Python package `sparseis`. Its Python half has the signatures, defaults
//! and documentation that users see.
#![cfg(feature = "python")]

mod failure;
mod files;
mod job;
mod operators;
mod options;
mod prox;
mod running;
mod survey;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        files::{headers, info, read, write},
        job::Job,
        operators::Operator,
        prox::apply_map,
        survey::Survey,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
