//! Windows that start at another time in each trace, and their spectra.

use super::line::Line;
use crate::adaptive::fft::phasor;
use crate::adaptive::lanes::{Complexes, LANES, Reals};
use crate::adaptive::stft::Stft;
use crate::adaptive::window::{Side, sine};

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
    stft: Stft,
    /// By fraction and slice, the phases that advance a trace by it.
    advances: Vec<Complexes>,
}

pub(super) struct Buffers {
    samples: Vec<Reals>,
    slices: Vec<Complexes>,
    folded: Vec<Complexes>,
}

impl Windows {
    /// `len` must be a fast length and a multiple of 16.
    pub(super) fn new(len: usize) -> Self {
        let slices = len / (2 * LANES);
        let advance = |index: usize| {
            let mut phases = Complexes::default();
            for lane in 0..LANES {
                let frequency = ((index % slices * LANES + lane) as f64 + 0.5) / len as f64;
                let phase = phasor(-frequency * (index / slices) as f64 / FRACTIONS as f64);
                (phases.re.0[lane], phases.im.0[lane]) = (phase.re, phase.im);
            }
            phases
        };
        Self {
            taper: (0..len).map(|i| sine(i, len)).collect(),
            stft: Stft::new(Side { len, tapered: false }, len, LANES),
            advances: (0..(FRACTIONS + 1) * slices).map(advance).collect(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.taper.len()
    }

    pub(super) fn slices(&self) -> usize {
        self.stft.slices_per_window()
    }

    pub(super) fn buffers(&self) -> Buffers {
        let spectrum = vec![Complexes::default(); self.len() / 2];
        Buffers {
            samples: vec![Reals::default(); self.len()],
            slices: spectrum.clone(),
            folded: spectrum,
        }
    }

    /// Writes the spectra of the `cuts`, by slice and cut.
    #[inline(always)]
    pub(super) fn analyse(
        &self,
        line: &Line,
        cuts: &[Cut],
        spectra: &mut Vec<Complexes>,
        buffers: &mut Buffers,
    ) {
        spectra.resize(self.slices() * cuts.len(), Complexes::default());
        for (group, members) in cuts.chunks(LANES).enumerate() {
            buffers.samples.fill(Reals::default());
            for (lane, cut) in members.iter().enumerate() {
                let (place, piece) = line.piece(cut.cell, cut.start, self.len());
                let slots = buffers.samples[place..].iter_mut().zip(piece);
                slots.for_each(|(slot, &value)| slot.0[lane % LANES] = value);
            }
            buffers
                .samples
                .iter_mut()
                .zip(&self.taper)
                .for_each(|(value, &taper)| *value = *value * taper);
            self.stft.analyse_window(
                &buffers.samples,
                0,
                0,
                &mut buffers.slices,
                &mut buffers.folded,
            );
            for (slice, values) in buffers.slices.chunks_exact(LANES).enumerate() {
                let slots = spectra[slice * cuts.len() + group * LANES..].iter_mut();
                for ((slot, &value), cut) in slots.zip(values).zip(members) {
                    *slot = value * self.advances[cut.fraction * self.slices() + slice];
                }
            }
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
            for (slice, slots) in buffers.slices.chunks_exact_mut(LANES).enumerate() {
                let values = &spectra[slice * cuts.len() + group * LANES..];
                slots.fill(Complexes::default());
                for ((slot, &value), cut) in slots.iter_mut().zip(values).zip(members) {
                    *slot = value.times_conj(self.advances[cut.fraction * self.slices() + slice]);
                }
            }
            buffers.samples.fill(Reals::default());
            self.stft.add_window(&buffers.slices, 0, 0, &mut buffers.samples, &mut buffers.folded);
            (0..members.len()).for_each(|lane| take(group * LANES + lane, &buffers.samples));
        }
    }
}
