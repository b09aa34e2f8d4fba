#![doc = include_str!("../README.md")]

mod admm;
mod arithmetic;
mod cgls;
mod cooled;
#[cfg(feature = "lapack")]
mod dense;
mod driver;
mod greedy;
mod group_omp;
mod irls;
mod lsqr;
mod pocs;
mod primal_dual;
mod problem;
mod projection;
mod report;
mod smooth;
mod sparse_bayes;
mod spgl1;
mod splitting;
mod system;
mod thresholding;
mod weight;
mod wiener;

pub use admm::{AdmmOptions, admm};
pub use cgls::{CglsOptions, cgls};
pub use cooled::{CooledOptions, cooled};
#[cfg(feature = "lapack")]
pub use dense::{pseudo_inverse, tikhonov};
pub use greedy::{GreedyOptions, mp, omp};
pub use group_omp::{GroupOmpOptions, group_omp, group_omp_restricted};
pub use irls::{IrlsOptions, irls};
pub use lsqr::{LsqrOptions, lsqr};
pub use pocs::{PocsOptions, pocs};
pub use primal_dual::{PrimalDualOptions, primal_dual, primal_dual_constrained};
pub use problem::Problem;
pub use report::{Iterate, Report, Solution, Stop};
pub use smooth::{SmoothOptions, SmoothStep, smooth_descent};
pub use sparse_bayes::{Posterior, SparseBayesOptions, sparse_bayes, sparse_bayes_pooled};
pub use sparseis_core::{self, Error, ndarray, num_complex};
pub use sparseis_prox;
pub use spgl1::{Spgl1Form, Spgl1Options, spgl1};
pub use splitting::Misfit;
pub use thresholding::{Step, ThresholdingOptions, fista, ist};
pub use weight::Weight;
pub use wiener::{WienerOptions, wiener};
