//! Windows that start at another time in each trace, and their spectra.

use sparseis_core::simd::{Complexes, LANES, Reals};
use sparseis_operators::fft::{WindowFft, phasor, sine_taper};

use super::continued::Continued;
use crate::Error;

/// A start is rounded to this share of a sample.
const FRACTIONS: usize = 64;

/// Where a window lies.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(super) cell: usize,
    pub(super) start: isize,
    fraction: usize,
}

impl Cut {
    #[inline(always)]
    pub(super) fn new(cell: usize, start: isize, delay: f32) -> Self {
        // Far beyond any trace, and far from overflow.
        let delay = delay.clamp(-1e9, 1e9);
        let fraction = ((delay - delay.floor()) * FRACTIONS as f32).round() as usize;
        Self { cell, start: start + delay.floor() as isize, fraction }
    }
}

pub(super) struct Windows {
    pub(super) taper: Vec<f32>,
    fft: WindowFft,
    /// By fraction and slice, the phases that advance a trace by it.
    advances: Vec<Complexes>,
}

pub(super) struct Buffers {
    samples: Vec<Reals>,
    folded: Vec<Complexes>,
}

impl Windows {
    pub(super) fn new(len: usize) -> Result<Self, Error> {
        let fft = WindowFft::new(len)?;
        let advance = |index: usize| {
            let (fraction, slice) = (index / fft.slices(), index % fft.slices());
            let frequency = |lane| ((slice * LANES + lane) as f64 + 0.5) / len as f64;
            Complexes::from_fn(|lane| phasor(-frequency(lane) * fraction as f64 / FRACTIONS as f64))
        };
        let advances = (0..(FRACTIONS + 1) * fft.slices()).map(advance).collect();
        Ok(Self { taper: (0..len).map(|i| sine_taper(i, len)).collect(), fft, advances })
    }

    pub(super) fn len(&self) -> usize {
        self.taper.len()
    }

    pub(super) fn slices(&self) -> usize {
        self.fft.slices()
    }

    pub(super) fn buffers(&self) -> Buffers {
        Buffers {
            samples: vec![Reals::default(); self.len()],
            folded: vec![Complexes::default(); self.len() / 2],
        }
    }

    /// Writes the spectra of the `cuts`, by slice and cut.
    #[inline(always)]
    pub(super) fn analyse(
        &self,
        traces: &Continued,
        cuts: &[Cut],
        spectra: &mut Vec<Complexes>,
        buffers: &mut Buffers,
    ) {
        spectra.resize(self.slices() * cuts.len(), Complexes::default());
        for (group, members) in cuts.chunks(LANES).enumerate() {
            buffers.samples.fill(Reals::default());
            for (lane, cut) in members.iter().enumerate() {
                let (place, piece) = traces.piece(cut.cell, cut.start, self.len());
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
    pub(super) fn synthesise(
        &self,
        spectra: &[Complexes],
        cuts: &[Cut],
        buffers: &mut Buffers,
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
