//! The solvers against known sparse vectors, optimality conditions and each other.

mod allocation;
mod contract;
mod convex;
mod cooled;
#[cfg(feature = "lapack")]
mod dense;
mod fixtures;
mod least_squares;
mod recovery;
mod robust;
mod sparse_bayes;
mod total_variation;
