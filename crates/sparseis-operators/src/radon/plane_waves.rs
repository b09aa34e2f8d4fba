//! The linear Radon operator between spectra, along any one axis.

use std::fmt;

use num_complex::Complex32;
use sparseis_core::simd::vectorised;
use sparseis_core::{Error, Hints, LinearOperator, require};

use super::axes::check_axis;
use crate::fft::phasor;

/// The most phase factors in the table: 130 MB.
const MOST_PHASES: usize = 1 << 24;

/// The spectra of traces from those of plane waves, in `f32`:
/// `d[…, x, …, f] = Σ_p m[…, p, …, f]·exp(−2πi f p x)`. The adjoint is the slant stack, or beamformer.
///
/// It is the linear Radon transform (Thorson and Claerbout, 1985) along one axis of an array whose
/// last axis has the frequencies. Its product over several axes is the transform in as many
/// dimensions, with a list of slownesses for each. Positions, slownesses and frequencies may be
/// irregular. For traces in time, see [`FrequencyRadon`](crate::FrequencyRadon).
///
/// ```
/// use sparseis_operators::sparseis_core::OperatorExt;
/// use sparseis_operators::{PlaneWaves, ndarray::Array3, num_complex::Complex32};
///
/// // One wave of 10 Hz that dips along both axes of a patch of 2 by 3 traces.
/// let along_x = PlaneWaves::new(&[1, 1, 1], 0, &[0.0, 25.0], &[1e-3], &[10.0])?;
/// let along_y = PlaneWaves::new(&[2, 1, 1], 1, &[0.0, 20.0, 50.0], &[5e-4], &[10.0])?;
/// let traces = along_x.then(along_y)?.forward(&Array3::from_elem((1, 1, 1), Complex32::ONE))?;
/// // The far corner is 50 ms late, which is half a period.
/// assert!((traces[[1, 2, 0]] + 1.0).norm() < 1e-6);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone)]
pub struct PlaneWaves {
    domain: Vec<usize>,
    range: Vec<usize>,
    axis: usize,
    /// By position, slowness and frequency.
    phases: Vec<Complex32>,
}

impl PlaneWaves {
    /// The operator on models of this `shape`, which has the `slownesses` along `axis` and the
    /// `frequencies` last. The data has the `positions` in place of the slownesses. Any units will do
    /// in which a product of the three is in cycles, such as metres, s/m and hertz.
    ///
    /// # Errors
    /// If a list is empty, not finite or does not fit the shape, `axis` is not before the last, the
    /// product of the lists' lengths is over 2²⁴, or a phase overflows.
    pub fn new(
        shape: &[usize],
        axis: usize,
        positions: &[f64],
        slownesses: &[f64],
        frequencies: &[f64],
    ) -> Result<Self, Error> {
        check_axis("positions", positions)?;
        check_axis("slownesses", slownesses)?;
        check_axis("frequencies", frequencies)?;
        require::entries(shape)?;
        let lists = [slownesses.len(), frequencies.len()];
        if axis >= shape.len() - 1 || [shape[axis], shape[shape.len() - 1]] != lists {
            let [slownesses, frequencies] = lists;
            let reason = format!(
                "{shape:?} lacks {slownesses} slownesses along axis {axis} and then {frequencies} frequencies"
            );
            return Err(Error::invalid("shape", reason));
        }
        let mut range = shape.to_vec();
        range[axis] = positions.len();
        require::entries(&range)?;
        if require::entries(&[positions.len(), lists[0], lists[1]])? > MOST_PHASES {
            let reason = "with the positions and frequencies they make over 2^24 combinations";
            return Err(Error::invalid("slownesses", reason));
        }
        let delays = positions.iter().flat_map(|x| slownesses.iter().map(move |p| p * x));
        let phases: Vec<_> =
            delays.flat_map(|delay| frequencies.iter().map(move |f| phasor(f * delay))).collect();
        if !phases.iter().all(|phase| phase.is_finite()) {
            return Err(Error::invalid("slownesses", "a phase is not finite: check the units"));
        }
        Ok(Self { domain: shape.to_vec(), range, axis, phases })
    }

    fn apply<const ADJOINT: bool>(&self, input: &[Complex32], output: &mut [Complex32]) {
        let (waves, traces) = (self.domain[self.axis], self.range[self.axis]);
        let bins = self.domain[self.domain.len() - 1];
        let inner: usize = self.domain[self.axis + 1..].iter().product();
        let (from, to) = if ADJOINT { (traces, waves) } else { (waves, traces) };
        output.fill(Complex32::ZERO);
        vectorised(
            #[inline(always)]
            || {
                for (index, sums) in output.chunks_exact_mut(bins).enumerate() {
                    let (row, within) = (index * bins / inner, index * bins % inner);
                    let (first, own) = (row / to * from * inner + within, row % to);
                    for other in 0..from {
                        let pair = if ADJOINT { other * waves + own } else { own * waves + other };
                        let values = input[first + other * inner..][..bins].iter();
                        for (sum, (value, phase)) in
                            sums.iter_mut().zip(values.zip(&self.phases[pair * bins..]))
                        {
                            *sum += value * if ADJOINT { phase.conj() } else { *phase };
                        }
                    }
                }
            },
        );
    }
}

impl LinearOperator for PlaneWaves {
    type Domain = Complex32;
    type Range = Complex32;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[Complex32], y: &mut [Complex32], _: &mut [f32]) {
        self.apply::<false>(x, y);
    }
    fn adjoint_into(&self, y: &[Complex32], x: &mut [Complex32], _: &mut [f32]) {
        self.apply::<true>(y, x);
    }
    fn hints(&self) -> Hints {
        let pairs = self.domain[self.axis] * self.range[self.axis];
        Hints::default().with_norm_bound((pairs as f64).sqrt())
    }
}

impl fmt::Debug for PlaneWaves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PlaneWaves")
            .field("domain_shape", &self.domain)
            .field("range_shape", &self.range)
            .finish_non_exhaustive()
    }
}
