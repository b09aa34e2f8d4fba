//! The maps of isotropic total variation, on a field of vectors that is stored component by component.

use sparseis_core::require::non_negative;
use sparseis_core::simd::vectorised;
use sparseis_core::{Real, Scalar};

use crate::parts::{check_count, check_divides};
use crate::{Error, Prox, magnitude};

/// The vectors whose lengths are held at a time.
const BLOCK: usize = 256;

/// The map of `R(p) = Σᵢ ‖p[·, i]‖₂` for an array `p` whose first axis holds the components of vectors:
/// each vector is scaled by `max(1 − λ/‖p[·, i]‖, 0)`.
///
/// Of a gradient, `R` is the isotropic total variation, which favours no direction of an edge.
///
/// ```
/// use sparseis_prox::{IsotropicNorm, Prox};
///
/// // The vectors (3, 4) and (1, 1).
/// let mut p = [3.0, 1.0, 4.0, 1.0];
/// IsotropicNorm::new(2)?.apply(&mut p, 2.5)?;
/// assert_eq!(p, [1.5, 0.0, 2.0, 0.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct IsotropicNorm {
    components: usize,
}

impl IsotropicNorm {
    /// The map for vectors of this many components.
    ///
    /// # Errors
    /// If there are none.
    pub fn new(components: usize) -> Result<Self, Error> {
        Ok(Self { components: check_count("number of components", components)? })
    }

    /// The lengths of the vectors from `first` on, and zeros after the last.
    #[inline(always)]
    fn lengths<T: Scalar>(&self, p: &[T], first: usize) -> [f64; BLOCK] {
        let mut lengths = [0.0; BLOCK];
        for component in p.chunks_exact(p.len() / self.components) {
            for (sum, &entry) in lengths.iter_mut().zip(&component[first..]) {
                *sum += magnitude::squared(entry);
            }
        }
        lengths.iter_mut().for_each(|length| *length = length.sqrt());
        lengths
    }

    /// Scales each vector by the `gain` of its length.
    fn scale<T: Scalar>(&self, p: &mut [T], gain: impl Fn(f64) -> f64) {
        let vectors = p.len() / self.components;
        vectorised(
            #[inline(always)]
            || {
                for first in (0..vectors).step_by(BLOCK) {
                    let mut gains = self.lengths(p, first);
                    gains.iter_mut().for_each(|length| *length = gain(*length));
                    for component in p.chunks_exact_mut(vectors) {
                        for (entry, &gain) in component[first..].iter_mut().zip(&gains) {
                            *entry = entry.times(Real::of(gain));
                        }
                    }
                }
            },
        );
    }
}

impl<T: Scalar> Prox<T> for IsotropicNorm {
    fn apply_with(&self, p: &mut [T], weight: f64, _: &mut [T::Real]) {
        self.scale(p, |length| if length <= weight { 0.0 } else { 1.0 - weight / length });
    }

    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_divides("number of components", self.components, len)
    }

    fn full_cutoff(&self, p: &[T]) -> f64 {
        let firsts = (0..p.len() / self.components).step_by(BLOCK);
        firsts.flat_map(|first| self.lengths(p, first)).fold(0.0, f64::max)
    }
}

/// The projection on `‖p[·, i]‖₂ ≤ radius` for every `i`: each vector is scaled by
/// `min(radius/‖p[·, i]‖, 1)`. The weight is ignored.
///
/// It is the dual step of isotropic total variation, and takes away what [`IsotropicNorm`] keeps at
/// `λ = radius`.
///
/// ```
/// use sparseis_prox::{IsotropicBall, Prox};
///
/// let mut p = [3.0, 1.0, 4.0, 1.0];
/// IsotropicBall::new(2, 2.5)?.apply(&mut p, 0.0)?;
/// assert_eq!(p, [1.5, 1.0, 2.0, 1.0]);
/// # Ok::<(), sparseis_prox::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct IsotropicBall {
    norm: IsotropicNorm,
    radius: f64,
}

impl IsotropicBall {
    /// The ball of this radius for vectors of this many components.
    ///
    /// # Errors
    /// If there are none, or the radius is negative or not finite.
    pub fn new(components: usize, radius: f64) -> Result<Self, Error> {
        Ok(Self { norm: IsotropicNorm::new(components)?, radius: non_negative("radius", radius)? })
    }
}

impl<T: Scalar> Prox<T> for IsotropicBall {
    fn apply_with(&self, p: &mut [T], _: f64, _: &mut [T::Real]) {
        self.norm.scale(p, |length| if length <= self.radius { 1.0 } else { self.radius / length });
    }

    fn check_len(&self, len: usize) -> Result<(), Error> {
        Prox::<T>::check_len(&self.norm, len)
    }
}
