//! The spectrum of one window of eight real traces.

use num_complex::Complex32;
use sparseis_core::Error;
use sparseis_core::simd::{Complexes, LANES, Reals, vectorised};

use super::small::SmallFft;
use super::tables::phasor;
use super::transpose::transposed;

/// The orthogonal transform `X[k] = √(2/n) Σ x[t] exp(−2πi(k + ½)t/n)`, `k < n/2`, of eight traces.
///
/// The frequencies lie half a bin off the usual ones, so `n` real samples have exactly `n/2` complex
/// values. Samples have a trace in each lane. Spectra come in *slices*, each with one entry for a
/// trace and eight rising frequencies in its lanes.
///
/// ```
/// use sparseis_operators::fft::WindowFft;
/// use sparseis_operators::sparseis_core::simd::{Complexes, Reals, energy};
///
/// let fft = WindowFft::new(16)?;
/// let (mut slice, mut buffer) = ([Complexes::default(); 8], [Complexes::default(); 8]);
/// fft.analyse(&[Reals::splat(0.5); 16], &mut buffer, |_, entries| slice = entries);
/// assert!((energy(&slice).total() - 32.0).abs() < 1e-4);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WindowFft {
    fft: SmallFft,
    twist: Vec<Complex32>,
    /// Per frequency, its place in the FFT's output. The odd ones are found conjugated.
    places: Vec<[usize; LANES]>,
}

impl WindowFft {
    /// The transform of `len` samples.
    ///
    /// # Errors
    /// Unless `len` is a multiple of 16 whose only prime factors are 2 and 3.
    pub fn new(len: usize) -> Result<Self, Error> {
        if !len.is_multiple_of(2 * LANES) {
            return Err(Error::invalid("window", format!("{len} is not a multiple of 16")));
        }
        let (bins, fft) = (len / 2, SmallFft::new(&[len / 2])?);
        let mut places = vec![[0; LANES]; bins / LANES];
        for (place, k) in fft.frequencies(0).into_iter().enumerate() {
            places.as_flattened_mut()[(2 * k).min(len - 1 - 2 * k)] = place;
        }
        let twist = |n| phasor(n as f64 / (2 * len) as f64) / (bins as f32).sqrt();
        Ok(Self { fft, twist: (0..bins).map(twist).collect(), places })
    }

    /// How many slices a spectrum has: one for 16 samples.
    pub fn slices(&self) -> usize {
        self.places.len()
    }

    /// Gives `take` the number of each slice and the entries of the eight traces in it. The `buffer`
    /// is half as long as the `samples`.
    #[inline(always)]
    pub fn analyse(
        &self,
        samples: &[Reals],
        buffer: &mut [Complexes],
        mut take: impl FnMut(usize, [Complexes; LANES]),
    ) {
        self.fold(samples, buffer);
        for (slice, places) in self.places.iter().enumerate() {
            let (mut re, mut im) = ([Reals::default(); LANES], [Reals::default(); LANES]);
            for lane in 0..LANES {
                Complexes { re: re[lane], im: im[lane] } = mirrored(buffer[places[lane]], lane);
            }
            let (re, im) = (transposed(re), transposed(im));
            let mut entries = [Complexes::default(); LANES];
            for lane in 0..LANES {
                entries[lane] = Complexes { re: re[lane], im: im[lane] };
            }
            take(slice, entries);
        }
    }

    /// Writes the `samples` whose spectra `give` has: the inverse of [`analyse`](Self::analyse).
    #[inline(always)]
    pub fn synthesise(
        &self,
        samples: &mut [Reals],
        buffer: &mut [Complexes],
        mut give: impl FnMut(usize) -> [Complexes; LANES],
    ) {
        for (slice, places) in self.places.iter().enumerate() {
            let entries = give(slice);
            let (mut re, mut im) = ([Reals::default(); LANES], [Reals::default(); LANES]);
            for lane in 0..LANES {
                Complexes { re: re[lane], im: im[lane] } = entries[lane];
            }
            let (re, im) = (transposed(re), transposed(im));
            for lane in 0..LANES {
                buffer[places[lane]] = mirrored(Complexes { re: re[lane], im: im[lane] }, lane);
            }
        }
        self.unfold(buffer, samples);
    }

    fn fold(&self, samples: &[Reals], buffer: &mut [Complexes]) {
        let (early, late) = samples.split_at(self.twist.len());
        vectorised(
            #[inline(always)]
            || {
                for (((value, &re), &late), &twist) in
                    buffer.iter_mut().zip(early).zip(late).zip(&self.twist)
                {
                    *value = Complexes { re, im: -late } * twist;
                }
            },
        );
        self.fft.forward(buffer);
    }

    fn unfold(&self, buffer: &mut [Complexes], samples: &mut [Reals]) {
        self.fft.inverse(buffer);
        let (early, late) = samples.split_at_mut(self.twist.len());
        vectorised(
            #[inline(always)]
            || {
                for (((value, early), late), &twist) in
                    buffer.iter().zip(early).zip(late).zip(&self.twist)
                {
                    let folded = value.times_conj(twist);
                    (*early, *late) = (folded.re, -folded.im);
                }
            },
        );
    }
}

#[inline(always)]
fn mirrored(value: Complexes, frequency: usize) -> Complexes {
    if frequency % 2 == 1 { value.conj() } else { value }
}
