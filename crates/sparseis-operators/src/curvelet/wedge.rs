//! Where the coefficients of one scale and angle are.

use std::ops::Range;

use ndarray::{ArrayViewD, ArrayViewMutD};
use sparseis_core::Error;

/// The coefficients of a [`Curvelet`](crate::Curvelet) at one scale and angle.
///
/// They form an array over the whole of the data: along an axis of `N` samples and `L` coefficients,
/// coefficient `m` belongs to the curvelet centred on sample `mN/L`.
#[derive(Clone, Debug, PartialEq)]
pub struct Wedge {
    pub(super) scale: usize,
    pub(super) angle: usize,
    pub(super) direction: Option<Vec<f64>>,
    pub(super) shape: Vec<usize>,
    pub(super) range: Range<usize>,
}

impl Wedge {
    /// The scale, from 0 for the coarsest.
    pub fn scale(&self) -> usize {
        self.scale
    }

    /// The index among the wedges of its scale.
    pub fn angle(&self) -> usize {
        self.angle
    }

    /// The direction of its central frequency, in cycles per sample and scaled to a largest entry of
    /// ±1; `None` if it takes all directions. In 2-D, `[k, f]` holds events that dip by `−k/f`
    /// samples per trace.
    pub fn direction(&self) -> Option<&[f64]> {
        self.direction.as_deref()
    }

    /// The shape of its array of coefficients.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// Its place in the vector of all coefficients.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// Its array within the vector of all coefficients.
    ///
    /// # Errors
    /// If the vector is too short.
    pub fn view<'a, C>(&self, coefficients: &'a [C]) -> Result<ArrayViewD<'a, C>, Error> {
        let own = coefficients.get(self.range()).ok_or_else(|| self.too_short())?;
        Ok(ArrayViewD::from_shape(self.shape(), own).expect("the range has the shape's length"))
    }

    /// Its array within the vector of all coefficients, to change.
    ///
    /// # Errors
    /// If the vector is too short.
    pub fn view_mut<'a, C>(
        &self,
        coefficients: &'a mut [C],
    ) -> Result<ArrayViewMutD<'a, C>, Error> {
        let own = coefficients.get_mut(self.range()).ok_or_else(|| self.too_short())?;
        Ok(ArrayViewMutD::from_shape(self.shape(), own).expect("the range has the shape's length"))
    }

    fn too_short(&self) -> Error {
        Error::invalid("coefficients", format!("there are fewer than {}", self.range.end))
    }
}
