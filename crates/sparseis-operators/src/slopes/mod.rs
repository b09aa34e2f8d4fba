//! Local slopes, and the operators that follow them.

mod aperture;
mod difference;
mod estimate;
mod flattening;
mod scan;

pub use aperture::{Aperture, EventPath};
pub use difference::SlopeDifference;
pub use flattening::Flattening;
pub use scan::SlopeScan;

use ndarray::{ArrayD, ArrayRef, ArrayViewD, Dimension};
use sparseis_core::{Error, require};

const MOST_AXES: usize = 4;

/// The local slopes of events on a grid of one to four spatial axes and time: `sₐ[i, t] = ∂t/∂iₐ`
/// for each spatial axis `a`, in samples per cell. A slope is positive where events come later at
/// a higher index. [`Flattening`] and [`SlopeDifference`] follow them, and [`Slopes::estimate`]
/// finds them in data.
///
/// ```
/// use sparseis_operators::{Slopes, ndarray::Array4};
///
/// // In a cube of 5 by 6 traces, events dip along the first axis and are level along the second.
/// let field = Array4::from_shape_fn((2, 5, 6, 100), |(axis, ..)| [0.5, 0.0][axis]);
/// let slopes = Slopes::new(&field)?;
/// assert_eq!(slopes.array()[[0, 4, 5, 99]], 0.5);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Slopes {
    /// Row-major and finite.
    array: ArrayD<f32>,
}

impl Slopes {
    /// Copies an array of the shape `[axes, spatial…, time]`, where `axes` is the number of
    /// spatial axes. It may have any memory layout.
    ///
    /// # Errors
    /// If the shape is not of that form or is empty, or a slope is not finite.
    pub fn new<D: Dimension>(array: &ArrayRef<f32, D>) -> Result<Self, Error> {
        let (shape, axes) = (array.shape(), array.ndim().saturating_sub(2));
        if !(1..=MOST_AXES).contains(&axes) || shape[0] != axes {
            let form = format!("[axes, spatial..., time] with 1 to {MOST_AXES} spatial axes");
            return Err(Error::invalid("slopes", format!("the shape {shape:?} is not {form}")));
        }
        require::entries(shape)?;
        if let Some(entry) = array.iter().position(|slope| !slope.is_finite()) {
            return Err(Error::invalid("slopes", format!("entry {entry} is not finite")));
        }
        Ok(Self { array: array.as_standard_layout().into_owned().into_dyn() })
    }

    /// The slopes, in the shape `[axes, spatial…, time]`.
    pub fn array(&self) -> ArrayViewD<'_, f32> {
        self.array.view()
    }

    /// The shape of the data.
    fn shape(&self) -> &[usize] {
        &self.array.shape()[1..]
    }

    /// The lengths of the spatial axes.
    fn cells(&self) -> &[usize] {
        &self.shape()[..self.shape().len() - 1]
    }

    fn samples(&self) -> usize {
        self.shape()[self.cells().len()]
    }

    /// The traces from a cell to the next along a spatial axis.
    fn stride(&self, axis: usize) -> usize {
        self.cells()[axis + 1..].iter().product()
    }

    /// The slopes along a spatial axis, in the shape of the data.
    fn along(&self, axis: usize) -> &[f32] {
        let len = self.array.len() / self.cells().len();
        &self.array.as_slice().expect("the layout is standard")[axis * len..][..len]
    }
}
