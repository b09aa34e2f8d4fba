//! Li and Trad, "Robust reconstruction via group sparsity with Radon operators".

mod denoising;
mod field;
mod gaps;
mod inversion;
mod survey;

use anyhow::Result;

use self::survey::Survey;
use super::{Context, Table};

pub(super) fn run(context: &Context) -> Result<Vec<Table>> {
    let line = Survey::line()?;
    let mut tables = vec![gaps::energy_map(context, &line)?];
    tables.extend(denoising::run(context, &line)?);
    // With most traces missing, a smaller survey has too few clean ones left to say anything.
    if !context.quick {
        tables.push(gaps::restore(context, &line)?);
    }
    tables.extend(field::run(context)?);
    Ok(tables)
}
