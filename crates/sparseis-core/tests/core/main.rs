//! Tests of the public interface.

mod algebra;
mod violations;
