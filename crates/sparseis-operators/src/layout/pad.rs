use std::marker::PhantomData;
use std::ops::Range;

use sparseis_core::{Error, Hints, LinearOperator, Scalar, require};

use super::{gather, scatter, strides};

/// Cuts a box out of an array: `y[i] = x[i + start]`. The adjoint puts it back among zeros, so
/// `AAᴴ = I`.
///
/// An unknown that is larger than the data, and cropped to it, gives a periodic transform a margin
/// in which events need neither end nor wrap around.
///
/// ```
/// use sparseis_operators::{Crop, ndarray::array, sparseis_core::OperatorExt};
///
/// let crop = Crop::new(&[2, 3], &[1..2, 0..2])?;
/// let part = crop.forward(&array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]])?;
/// assert_eq!(part, array![[4.0, 5.0]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Crop<T> {
    whole: Vec<usize>,
    part: Vec<usize>,
    view: Vec<(usize, usize)>,
    start: usize,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Crop<T> {
    /// Keeps one range of each axis of arrays of this shape.
    ///
    /// # Errors
    /// Unless each axis has one range, inside it and not empty.
    pub fn new(shape: &[usize], kept: &[Range<usize>]) -> Result<Self, Error> {
        require::entries(shape)?;
        let fits = |(range, &len): (&Range<usize>, &usize)| !range.is_empty() && range.end <= len;
        if kept.len() != shape.len() || !kept.iter().zip(shape).all(fits) {
            return Err(Error::invalid("ranges", format!("{kept:?} is no box inside {shape:?}")));
        }
        let part: Vec<usize> = kept.iter().map(Range::len).collect();
        Ok(Self {
            whole: shape.to_vec(),
            view: part.iter().copied().zip(strides(shape)).collect(),
            start: kept.iter().zip(strides(shape)).map(|(range, step)| range.start * step).sum(),
            part,
            scalar: PhantomData,
        })
    }
}

impl<T: Scalar> LinearOperator for Crop<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.whole
    }
    fn range_shape(&self) -> &[usize] {
        &self.part
    }
    fn forward_into(&self, x: &[T], y: &mut [T], _: &mut [T::Real]) {
        gather(&self.view, &x[self.start..], y);
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], _: &mut [T::Real]) {
        x.fill(T::zero());
        scatter(&self.view, y, &mut x[self.start..]);
    }
    fn hints(&self) -> Hints {
        Hints::default().with_range_gram(1.0)
    }
}

/// Surrounds an array with zeros: `y[i + before] = x[i]`. The adjoint is a [`Crop`], so `AᴴA = I`.
///
/// ```
/// use sparseis_operators::{Pad, ndarray::array, sparseis_core::OperatorExt};
///
/// let padded = Pad::new(&[1, 2], &[(0, 1), (1, 0)])?.forward(&array![[1.0, 2.0]])?;
/// assert_eq!(padded, array![[0.0, 1.0, 2.0], [0.0, 0.0, 0.0]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pad<T>(Crop<T>);

impl<T: Scalar> Pad<T> {
    /// Adds so many zeros before and after each axis of arrays of this shape.
    ///
    /// # Errors
    /// If the shape is empty, there is not one pair for each axis, or the result is too large.
    pub fn new(shape: &[usize], zeros: &[(usize, usize)]) -> Result<Self, Error> {
        require::entries(shape)?;
        require::same_shape("the list of paddings", &[shape.len()], &[zeros.len()])?;
        let (whole, kept): (Vec<_>, Vec<_>) = (shape.iter().zip(zeros))
            .map(|(&len, &(before, after))| {
                let end = before.saturating_add(len);
                (end.saturating_add(after), before..end)
            })
            .unzip();
        Crop::new(&whole, &kept).map(Self)
    }
}

impl<T: Scalar> LinearOperator for Pad<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.0.part
    }
    fn range_shape(&self) -> &[usize] {
        &self.0.whole
    }
    fn forward_into(&self, x: &[T], y: &mut [T], scratch: &mut [T::Real]) {
        self.0.adjoint_into(x, y, scratch);
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], scratch: &mut [T::Real]) {
        self.0.forward_into(y, x, scratch);
    }
    fn hints(&self) -> Hints {
        Hints::default().with_domain_gram(1.0)
    }
}
