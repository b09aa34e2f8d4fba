//! The elementary operators.

mod closure;
mod diagonal;
mod identity;
mod matrix;

pub use closure::FnOperator;
pub use diagonal::Diagonal;
pub use identity::Identity;
pub use matrix::Matrix;
