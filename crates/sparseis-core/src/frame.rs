//! Tight frames whose coefficients can be shrunk, and the rules that shrink them.

use num_traits::Float;

use crate::{Identity, LinearOperator, Product, Real, RealOf, Scalar, scratch, vector};

/// A rule that gives each coefficient a real gain, from its power and that of those beside it.
///
/// `sparseis-prox` has thresholds and the pooled Wiener rule. [`Frame`] shows one of your own.
pub trait Shrinkage<R: Real>: Send + Sync {
    /// Writes a gain for each of the `powers`, which are in units of the squared cut-off.
    ///
    /// They are a row-major array of this `shape`. In a Fourier frame its last axis has the frequencies
    /// from zero up, but for [`negligible`](Self::negligible) ones at the end, and the others have the
    /// wavenumbers, with the negative ones last.
    fn gains(&self, powers: &[R], shape: &[usize], gains: &mut [R]);

    /// A frame may zero one frequency of a window unseen if the powers of all its coefficients sum
    /// to no more than this. By default it may not.
    fn negligible(&self) -> f64 {
        0.0
    }
}

/// The magnitude under which a [`Shrinkage`] takes a coefficient to be noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cutoff {
    /// In the units of the coefficients.
    Absolute(f64),
    /// As a share of their root mean square. A local frame may take that locally.
    Relative(f64),
}

/// The analysis `S` of a tight frame, `SᴴS = cI`, in which a signal can be shrunk.
///
/// Every method has a default, so one line makes an operator a frame. One that works window by
/// window can instead shrink each while it is in cache, and never hold all its coefficients.
///
/// ```
/// use sparseis_core::{Cutoff, Frame, Identity, Shrinkage};
///
/// /// The non-negative garrote.
/// struct Garrote;
///
/// impl Shrinkage<f64> for Garrote {
///     fn gains(&self, powers: &[f64], _shape: &[usize], gains: &mut [f64]) {
///         gains.iter_mut().zip(powers).for_each(|(gain, p)| *gain = 1.0 - 1.0 / p.max(1.0));
///     }
/// }
///
/// let (frame, mut x) = (Identity::new(&[2])?, [4.0, 1.0]);
/// frame.shrink(&mut x, &Garrote, Cutoff::Absolute(2.0), &mut vec![0.0; frame.work_len()]);
/// assert_eq!(x, [3.0, 0.0]);
/// # Ok::<(), sparseis_core::Error>(())
/// ```
pub trait Frame: LinearOperator {
    /// How many real numbers of `work` the other methods need. They allocate nothing.
    fn work_len(&self) -> usize {
        scratch::len::<Self::Range>(self.range_len()) + self.scratch_len().max(2 * self.range_len())
    }

    /// `x ← Sᴴ(g ∘ Sx)/c`: analyses, multiplies by the gains `g` of the `shrinkage`, and synthesises.
    /// A cut-off that is not positive changes nothing.
    ///
    /// By default the shrinkage sees the whole range at once, and `c` is one unless the
    /// hints say otherwise.
    fn shrink(
        &self,
        x: &mut [Self::Domain],
        shrinkage: &dyn Shrinkage<RealOf<Self>>,
        cutoff: Cutoff,
        work: &mut [RealOf<Self>],
    ) {
        let (coefficients, rest) = scratch::split::<Self::Range>(work, self.range_len());
        self.forward_into(x, coefficients, rest);
        let cutoff = match cutoff {
            Cutoff::Absolute(cutoff) => cutoff,
            Cutoff::Relative(share) => share * root_mean_square(coefficients),
        };
        if cutoff > 0.0 {
            let (powers, gains) = rest[..2 * coefficients.len()].split_at_mut(coefficients.len());
            // Dividing before squaring keeps extreme amplitudes in range.
            let per_cutoff = RealOf::<Self>::of(cutoff.recip()).min(Float::max_value());
            for (power, value) in powers.iter_mut().zip(&*coefficients) {
                *power = value.times(per_cutoff).modulus_squared();
            }
            shrinkage.gains(powers, self.range_shape(), gains);
            let per_gram = RealOf::<Self>::of(self.hints().domain_gram().map_or(1.0, f64::recip));
            for (value, &gain) in coefficients.iter_mut().zip(&*gains) {
                *value = value.times(gain * per_gram);
            }
            self.adjoint_into(coefficients, x, rest);
        }
    }

    /// The [`Cutoff::Relative`] that equals the largest coefficient of `x`, or zero if `x` is.
    fn crest(&self, x: &[Self::Domain], work: &mut [RealOf<Self>]) -> f64 {
        let (coefficients, rest) = scratch::split::<Self::Range>(work, self.range_len());
        self.forward_into(x, coefficients, rest);
        let power = |value: &Self::Range| value.re().as_f64().powi(2) + value.im().as_f64().powi(2);
        let largest = coefficients.iter().map(power).fold(0.0, f64::max).sqrt();
        if largest > 0.0 { largest / root_mean_square(coefficients) } else { 0.0 }
    }

    /// Becomes the frame for iteration `step`, counted from 0, whose estimate is `x`. Moving the
    /// windows from step to step does the work of more overlap. By default nothing changes.
    fn advance(&mut self, _step: usize, _x: &[Self::Domain], _work: &mut [RealOf<Self>]) {}
}

fn root_mean_square<T: Scalar>(values: &[T]) -> f64 {
    vector::norm(values) / (values.len() as f64).sqrt()
}

impl<T: Scalar> Frame for Identity<T> {}
impl<A: LinearOperator, B: LinearOperator<Domain = A::Range>> Frame for Product<A, B> {}
