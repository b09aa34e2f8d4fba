//! Finite differences along the axes of an array.

mod gradient;
mod laplacian;
mod single;

pub use gradient::Gradient;
pub use laplacian::Laplacian;
pub use single::Difference;

use sparseis_core::{Error, Real, Scalar, require};

/// One axis of a row-major array, with the factor of its differences.
#[derive(Clone, Copy, Debug)]
struct Direction {
    /// The entries from a sample to the next along the axis.
    stride: usize,
    /// The entries that share their indices on the axes before it.
    block: usize,
    factor: f64,
}

impl Direction {
    fn new(shape: &[usize], axis: usize) -> Result<Self, Error> {
        require::entries(shape)?;
        if axis >= shape.len() {
            return Err(Error::invalid("axis", format!("{shape:?} has no axis {axis}")));
        }
        let stride: usize = shape[axis + 1..].iter().product();
        Ok(Self { stride, block: stride * shape[axis], factor: 1.0 })
    }

    fn several(shape: &[usize], axes: &[usize]) -> Result<Vec<Self>, Error> {
        if axes.is_empty() || (1..axes.len()).any(|i| axes[..i].contains(&axes[i])) {
            return Err(Error::invalid("axes", format!("{axes:?} is empty or repeats an axis")));
        }
        axes.iter().map(|&axis| Self::new(shape, axis)).collect()
    }

    fn space(directions: &mut [Self], spacing: &[f64]) -> Result<(), Error> {
        require::same_shape("the spacing", &[directions.len()], &[spacing.len()])?;
        for (direction, &step) in directions.iter_mut().zip(spacing) {
            direction.factor = require::positive("spacing", step)?.recip();
        }
        Ok(())
    }

    /// A bound on `‖G‖²` for the gradient `G` in these directions.
    fn squared_norm(directions: &[Self]) -> f64 {
        let longer_than_one = directions.iter().filter(|axis| axis.block > axis.stride);
        longer_than_one.map(|axis| 4.0 * axis.factor * axis.factor).sum()
    }

    fn blocks<'a, T>(
        &self,
        input: &'a [T],
        output: &'a mut [T],
    ) -> impl Iterator<Item = (&'a [T], &'a mut [T])> {
        input.chunks_exact(self.block).zip(output.chunks_exact_mut(self.block))
    }

    /// `y ← Dx`.
    fn write_difference<T: Scalar>(&self, x: &[T], y: &mut [T]) {
        let factor = T::Real::of(self.factor);
        for (x, y) in self.blocks(x, y) {
            for ((y, &here), &next) in y.iter_mut().zip(x).zip(&x[self.stride..]) {
                *y = (next - here).times(factor);
            }
            y[self.block - self.stride..].fill(T::zero());
        }
    }

    /// `x ← x + Dᴴy`.
    fn add_adjoint<T: Scalar>(&self, y: &[T], x: &mut [T]) {
        let factor = T::Real::of(self.factor);
        for (y, x) in self.blocks(y, x) {
            let y = &y[..self.block - self.stride];
            x.iter_mut().zip(y).for_each(|(x, y)| *x -= y.times(factor));
            x[self.stride..].iter_mut().zip(y).for_each(|(x, y)| *x += y.times(factor));
        }
    }
}
