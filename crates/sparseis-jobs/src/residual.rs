//! The side output of what a job removed.

use std::path::PathBuf;

use ndarray::ArrayD;
use sparseis_io::{Block, Output, Outputs};

use crate::error::{Error, Result};

/// Where a job puts what it removed. Missing and killed traces are zero there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Residual {
    /// For a [`Run`](crate::Run): a file with the headers of the result.
    File(PathBuf),
    /// For [`run_array`](crate::run_array): a second array.
    Array,
}

/// The file, or else memory, for the residual of this `result`.
pub(crate) fn claim(
    residual: &Residual,
    result: Option<&Output>,
    names: &mut Outputs,
) -> Result<Option<Output>> {
    match (residual, result) {
        (Residual::File(path), Some(result)) => {
            let mut output = names.traces(path)?;
            output.byte_order = result.byte_order;
            Ok(Some(output))
        }
        (Residual::Array, None) => Ok(None),
        _ => Err(Error::Invalid("result and residual must both be files or arrays".into())),
    }
}

/// The arrays of a block: its `result`, and the residual if one is asked for.
pub(crate) fn arrays(
    residual: Option<&Residual>,
    block: &Block,
    result: ArrayD<f32>,
) -> Result<Vec<ArrayD<f32>>> {
    let removed = residual.map(|_| sparseis_reconstruct::residual(&block.data, &result));
    Ok([result].into_iter().chain(removed.transpose()?).collect())
}
