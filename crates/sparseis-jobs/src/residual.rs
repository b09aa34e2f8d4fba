//! The side output of what a job removed.

use std::path::PathBuf;

use ndarray::ArrayD;
use sparseis_io::Block;

use crate::error::Result;
use crate::job::Opening;

/// Where a job puts what it removed. Missing and killed traces are zero there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Residual {
    /// For a [`Run`](crate::Run): a file with the headers of the result.
    File(PathBuf),
    /// For [`run_array`](crate::run_array): a second array.
    Array,
}

/// Adds the residual to the outputs, if one is asked for.
pub(crate) fn claim(residual: Option<&Residual>, opening: &mut Opening) -> Result<()> {
    opening.outputs.extend(match residual {
        Some(Residual::File(path)) => {
            let mut output = opening.names.traces(path)?;
            output.byte_order = opening.outputs[0].as_ref().and_then(|first| first.byte_order);
            Some(Some(output))
        }
        Some(Residual::Array) => Some(None),
        None => None,
    });
    Ok(())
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
