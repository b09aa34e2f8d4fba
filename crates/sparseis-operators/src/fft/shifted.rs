//! Windows that start at another time in each trace, and their spectra.

use sparseis_core::Error;
use sparseis_core::simd::{Complexes, LANES, Reals};

use super::{WindowFft, phasor, sine_taper};

/// A start is rounded to this share of a sample.
const FRACTIONS: usize = 64;

/// Where a window lies.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// Its trace.
    pub cell: usize,
    /// The whole samples of its start.
    pub start: isize,
    fraction: usize,
}

impl Cut {
    /// The window that begins `delay` samples after `start`.
    #[inline(always)]
    pub fn new(cell: usize, start: isize, delay: f32) -> Self {
        // Far beyond any trace, and far from overflow.
        let delay = delay.clamp(-1e9, 1e9);
        let fraction = ((delay - delay.floor()) * FRACTIONS as f32).round() as usize;
        Self { cell, start: start + delay.floor() as isize, fraction }
    }
}

/// The transform of sine-tapered [`Cut`]s.
#[derive(Debug)]
pub struct ShiftedWindows {
    /// The taper, whose length is the window's.
    pub taper: Vec<f32>,
    fft: WindowFft,
    /// By fraction and slice, the phases that advance a trace by it.
    advances: Vec<Complexes>,
}

/// One thread's room for [`ShiftedWindows`].
#[derive(Debug)]
pub struct WindowBuffers {
    samples: Vec<Reals>,
    folded: Vec<Complexes>,
}

impl ShiftedWindows {
    /// For windows of `len` samples.
    ///
    /// # Errors
    /// As [`WindowFft::new`].
    pub fn new(len: usize) -> Result<Self, Error> {
        let fft = WindowFft::new(len)?;
        let advance = |index: usize| {
            let (fraction, slice) = (index / fft.slices(), index % fft.slices());
            let frequency = |lane| ((slice * LANES + lane) as f64 + 0.5) / len as f64;
            Complexes::from_fn(|lane| phasor(-frequency(lane) * fraction as f64 / FRACTIONS as f64))
        };
        let advances = (0..(FRACTIONS + 1) * fft.slices()).map(advance).collect();
        Ok(Self { taper: (0..len).map(|i| sine_taper(i, len)).collect(), fft, advances })
    }

    fn len(&self) -> usize {
        self.taper.len()
    }

    /// The groups of eight frequencies in a spectrum.
    pub fn slices(&self) -> usize {
        self.fft.slices()
    }

    /// Room for the transforms.
    pub fn buffers(&self) -> WindowBuffers {
        WindowBuffers {
            samples: vec![Reals::default(); self.len()],
            folded: vec![Complexes::default(); self.len() / 2],
        }
    }

    /// Writes the spectra of the `cuts`, by slice and cut. `piece` gives what there is of a cut's
    /// samples, and their place in the window.
    #[inline(always)]
    pub fn analyse<'a>(
        &self,
        piece: impl Fn(&Cut) -> (usize, &'a [f32]),
        cuts: &[Cut],
        spectra: &mut Vec<Complexes>,
        buffers: &mut WindowBuffers,
    ) {
        spectra.resize(self.slices() * cuts.len(), Complexes::default());
        for (group, members) in cuts.chunks(LANES).enumerate() {
            buffers.samples.fill(Reals::default());
            for (lane, cut) in members.iter().enumerate() {
                let (place, piece) = piece(cut);
                let slots = buffers.samples[place..].iter_mut().zip(piece);
                slots.for_each(|(slot, &value)| slot.0[lane % LANES] = value);
            }
            buffers
                .samples
                .iter_mut()
                .zip(&self.taper)
                .for_each(|(value, &taper)| *value = *value * taper);
            self.fft.analyse(
                &buffers.samples,
                &mut buffers.folded,
                #[inline(always)]
                |slice, values| {
                    let slots = spectra[slice * cuts.len() + group * LANES..].iter_mut();
                    for ((slot, &value), cut) in slots.zip(&values).zip(members) {
                        *slot = value * self.advances[cut.fraction * self.slices() + slice];
                    }
                },
            );
        }
    }

    /// The inverse of [`Self::analyse`], but for the taper. `take` gets the number of each cut, and
    /// samples of which that cut's lie in lane `number % LANES`.
    #[inline(always)]
    pub fn synthesise(
        &self,
        spectra: &[Complexes],
        cuts: &[Cut],
        buffers: &mut WindowBuffers,
        mut take: impl FnMut(usize, &[Reals]),
    ) {
        for (group, members) in cuts.chunks(LANES).enumerate() {
            self.fft.synthesise(
                &mut buffers.samples,
                &mut buffers.folded,
                #[inline(always)]
                |slice| {
                    let values = &spectra[slice * cuts.len() + group * LANES..];
                    let mut slots = [Complexes::default(); LANES];
                    for ((slot, &value), cut) in slots.iter_mut().zip(values).zip(members) {
                        *slot =
                            value.times_conj(self.advances[cut.fraction * self.slices() + slice]);
                    }
                    slots
                },
            );
            (0..members.len()).for_each(|lane| take(group * LANES + lane, &buffers.samples));
        }
    }
}
