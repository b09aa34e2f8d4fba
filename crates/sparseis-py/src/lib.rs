//! The native half of the Python package `sparseis`. Its Python half has the signatures, defaults
//! and documentation that users see.
#![cfg(feature = "python")]

mod bayes;
mod cluster;
mod combinations;
mod constructors;
mod failure;
mod files;
mod foreign;
mod job;
mod matrix;
mod memory;
mod operators;
mod options;
mod pool;
mod prox;
mod regularize;
mod running;
mod shrinkage;
mod solvers;
mod stacks;
mod survey;
mod synth;
mod task;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        bayes::sparse_bayes,
        cluster::{Client, Worker},
        constructors::estimate_slopes,
        files::{headers, info, read, write},
        job::Job,
        operators::Operator,
        prox::apply_map,
        regularize::Regularize,
        solvers::solve,
        survey::Request,
        synth::{largest_gap, synthesize, wavelet},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::pool::note_import();
        Ok(())
    }
}
