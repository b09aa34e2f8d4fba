//! An operator as a dense matrix.

use sparseis_core::{LinearOperator, Real, Scalar, vector};

use super::cast;
use crate::Error;
use crate::arithmetic::{distance, zeros};
use crate::system::System;

const MOST_DATA: usize = 2048;
const MOST_ENTRIES: usize = 1 << 24;

pub(super) fn check_size<A: LinearOperator + ?Sized>(operator: &A) -> Result<(), Error> {
    let (rows, columns) = (operator.range_len(), operator.domain_len());
    if (1..=MOST_DATA).contains(&rows) && columns <= MOST_ENTRIES / rows {
        return Ok(());
    }
    let limit = format!("at most {MOST_DATA} rows and {MOST_ENTRIES} entries");
    let reason = format!("its matrix of {rows} by {columns} is formed, so it may have {limit}");
    Err(Error::invalid("operator", reason))
}

/// The columns, one after another. They are found row by row, as rows are limited in number.
pub(super) fn of<T: Scalar, W: Scalar>(system: &mut System<T, T>) -> Result<Vec<W>, Error> {
    let (mut unit, mut row) = (system.range_zeros(), system.domain_zeros());
    let rows = unit.len();
    let mut columns = zeros(rows * row.len());
    for i in 0..rows {
        unit[i] = T::one();
        system.adjoint(&unit, &mut row);
        unit[i] = T::zero();
        for (column, entry) in columns.chunks_exact_mut(rows).zip(&row) {
            column[i] = cast(entry.conjugate());
        }
    }
    if T::IS_COMPLEX && differs_on_imaginary_data(system, &columns) {
        return Err(Error::invalid("operator", "it is not linear over the complex numbers"));
    }
    Ok(columns)
}

/// An operator need only be linear over the reals, as conjugation is, and then has no such matrix.
fn differs_on_imaginary_data<T: Scalar, W: Scalar>(
    system: &mut System<T, T>,
    columns: &[W],
) -> bool {
    const TOLERANCE: f64 = 1e-3;
    let scattered = |i: usize| T::from_parts(Real::of(0.0), Real::of(((i * i) as f64).cos()));
    let probe = Vec::from_iter((0..system.data.len()).map(scattered));
    let mut found = system.domain_zeros();
    system.adjoint(&probe, &mut found);
    let product = |column: &[W]| -> T {
        cast::<W, T>(column.iter().zip(&probe).map(|(a, &y)| a.conjugate() * cast(y)).sum())
    };
    let expected = Vec::from_iter(columns.chunks_exact(probe.len()).map(product));
    distance(&found, &expected) > TOLERANCE * vector::norm(columns)
}
