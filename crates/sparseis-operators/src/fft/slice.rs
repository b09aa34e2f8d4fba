//! The Fourier transform across a tile, of the eight frequencies of a slice.

use bytemuck::{cast_slice, cast_slice_mut};
use sparseis_core::num_complex::Complex32;
use sparseis_core::simd::{Complexes, LANES, Reals, carve, energy, room, vectorised};
use sparseis_core::{Cutoff, Error, Frame, Hints, LinearOperator, Shrinkage};

use super::SmallFft;

/// The numbers that a trace has in a slice.
pub const SLICE: usize = 2 * LANES;
/// The noise is measured on this many wavenumbers.
const SAMPLED: usize = 256;

/// Takes an array of the sides and [`SLICE`], which holds a [`Complexes`] for each trace, to one of the
/// wavenumbers and frequencies. It is unitary.
///
/// A relative cut-off refers to each frequency's own level. No cut-off falls under the noise, which
/// fills all wavenumbers alike and so shows in their median.
#[derive(Debug)]
pub struct SliceFourier {
    domain: Vec<usize>,
    range: Vec<usize>,
    fft: SmallFft,
    /// The wavenumber at each place of the transform.
    wavenumbers: Vec<usize>,
    floor: f32,
}

impl SliceFourier {
    /// For a tile with these `sides`. No cut-off has less than `floor` times the power of the noise.
    ///
    /// # Errors
    /// As [`SmallFft::new`].
    pub fn new(sides: &[usize], floor: f32) -> Result<Self, Error> {
        let fft = SmallFft::new(sides)?;
        let wavenumbers = sides.iter().enumerate().fold(vec![0], |rows, (axis, side)| {
            let order = fft.frequencies(axis);
            rows.iter().flat_map(|row| order.iter().map(move |k| row * side + k)).collect()
        });
        let [domain, range] = [SLICE, LANES].map(|last| [sides, &[last]].concat());
        Ok(Self { domain, range, fft, wavenumbers, floor })
    }

    /// The spectrum of `x`, out of order and times the root of its length.
    fn analysed<'a>(&self, x: &[f32], scratch: &mut &'a mut [f32]) -> &'a mut [Complexes] {
        let spectrum = carve(scratch, self.wavenumbers.len());
        cast_slice_mut(spectrum).copy_from_slice(x);
        self.fft.forward(spectrum);
        spectrum
    }

    fn scale(&self) -> f32 {
        (self.wavenumbers.len() as f32).sqrt().recip()
    }
}

/// Per frequency, the power that noise would have on average.
fn noise(spectrum: &[Complexes]) -> Reals {
    let count = SAMPLED.min(spectrum.len());
    // The stride is prime, so it shares no factor with a side.
    let sample = |index: usize| spectrum[index * 7919 % spectrum.len()].power();
    let samples: [Reals; SAMPLED] = std::array::from_fn(sample);
    Reals(std::array::from_fn(|lane| {
        let mut powers = samples.map(|powers| powers.0[lane].to_bits());
        f32::from_bits(*powers[..count].select_nth_unstable(count / 2).1) / std::f32::consts::LN_2
    }))
}

impl LinearOperator for SliceFourier {
    type Domain = f32;
    type Range = Complex32;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[f32], y: &mut [Complex32], mut scratch: &mut [f32]) {
        for (value, &k) in self.analysed(x, &mut scratch).iter().zip(&self.wavenumbers) {
            y.as_chunks_mut().0[k] = (*value * self.scale()).to_array();
        }
    }
    fn adjoint_into(&self, y: &[Complex32], x: &mut [f32], mut scratch: &mut [f32]) {
        let spectrum: &mut [Complexes] = carve(&mut scratch, self.wavenumbers.len());
        for (value, k) in spectrum.iter_mut().zip(&self.wavenumbers) {
            *value = Complexes::from_fn(|lane| y[k * LANES + lane]) * self.scale();
        }
        self.fft.inverse(spectrum);
        x.copy_from_slice(cast_slice(spectrum));
    }
    fn scratch_len(&self) -> usize {
        room::<Complexes>(self.wavenumbers.len())
    }
    fn hints(&self) -> Hints {
        Hints::unitary()
    }
}

impl Frame for SliceFourier {
    fn work_len(&self) -> usize {
        self.scratch_len() + 2 * room::<Reals>(self.wavenumbers.len())
    }

    fn shrink(
        &self,
        x: &mut [f32],
        shrinkage: &dyn Shrinkage<f32>,
        cutoff: Cutoff,
        mut work: &mut [f32],
    ) {
        let (spectrum, len) = (self.analysed(x, &mut work), self.wavenumbers.len());
        let [powers, gains]: [&mut [Reals]; 2] = [(); 2].map(|()| carve(&mut work, len));
        vectorised(
            #[inline(always)]
            || {
                let asked = match cutoff {
                    Cutoff::Absolute(size) => Reals::splat((size * size) as f32 * len as f32),
                    Cutoff::Relative(share) => {
                        energy(spectrum) * ((share * share) as f32 / len as f32)
                    }
                };
                let cutoff = asked.max(noise(spectrum) * self.floor).max(Reals::splat(1e-20));
                let per_cutoff = Reals::splat(1.0) / cutoff;
                for (value, &k) in spectrum.iter().zip(&self.wavenumbers) {
                    powers[k] = value.power() * per_cutoff;
                }
                shrinkage.gains(cast_slice(powers), &self.range, cast_slice_mut(gains));
                for (value, &k) in spectrum.iter_mut().zip(&self.wavenumbers) {
                    *value = *value * (gains[k] * (1.0 / len as f32));
                }
            },
        );
        self.fft.inverse(spectrum);
        x.copy_from_slice(cast_slice(spectrum));
    }

    fn crest(&self, x: &[f32], mut work: &mut [f32]) -> f64 {
        let spectrum = self.analysed(x, &mut work);
        let peak = spectrum.iter().fold(Reals::default(), |peak, value| peak.max(value.power()));
        let mean = energy(spectrum) * (1.0 / spectrum.len() as f32) + Reals::splat(1e-20);
        f64::from((peak / mean).largest()).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use sparseis_core::ndarray::ArrayD;
    use sparseis_core::{OperatorExt, conformance};

    use super::*;
    use crate::Fourier;

    #[test]
    fn it_is_the_fourier_transform_of_each_frequency() {
        let frame = SliceFourier::new(&[3, 8, 6], 0.0).unwrap();
        conformance::check(&frame, 0).unwrap();
        let x = ArrayD::from_shape_fn(frame.domain_shape(), |at| {
            ((at[0] + 3 * at[1] * at[2] + at[3].pow(2)) as f32).sin()
        });
        let third = |at: &[usize], part: usize| x[[at[0], at[1], at[2], part * LANES + 2]];
        let plane = ArrayD::from_shape_fn(&[3, 8, 6][..], |at| {
            let at = [at[0], at[1], at[2]];
            Complex32::new(third(&at, 0), third(&at, 1))
        });
        let expected = Fourier::<Complex32>::new(&[3, 8, 6]).unwrap().forward(&plane).unwrap();
        let found = frame.forward(&x).unwrap();
        assert!(
            found.iter().skip(2).step_by(LANES).zip(&expected).all(|(a, b)| (a - b).norm() < 1e-4)
        );
    }
}
