//! Operators made of operators.

mod adjoint;
mod block_diagonal;
mod product;
mod scaled;
mod stack;
mod sum;

pub use adjoint::Adjoint;
pub use block_diagonal::BlockDiagonal;
pub use product::Product;
pub use scaled::Scaled;
pub use stack::Stack;
pub use sum::Sum;
