//! The tight short-time Fourier transform of many traces.

use bytemuck::zeroed_vec;
use ndarray::{ArrayViewMut1, ArrayViewMut2};
use sparseis_core::simd::{Complexes, LANES, Reals, carve, room, vectorised};
use sparseis_core::{Error, require};

use super::lengths::{side_from, side_near};
use super::tables::sine_taper;
use super::transpose::transposed;
use super::window::WindowFft;
use crate::workers;

/// A plain window pads the trace by one part in this many, against wrap-around.
const PADDING: usize = 5;
/// A sample's trip through the windows costs about as much as this many plain copies.
const COST: usize = 8;

/// The [`WindowFft`] of each window of each trace. The windows make a tight frame, so
/// [`traces`](Self::traces) undoes [`spectra`](Self::spectra).
///
/// The spectra are ordered by window, slice and trace. A slice has [`slice_len`](Self::slice_len)
/// entries: one for each trace, and zeros up to a multiple of eight.
///
/// ```
/// use sparseis_operators::fft::ShortTime;
///
/// let traces: Vec<f32> = (0..300).map(|i| (0.3 * i as f32).sin()).collect();
/// let transform = ShortTime::tapered(3, 100, 32)?;
/// let back = transform.traces(&transform.spectra(&traces));
/// assert!(back.iter().zip(&traces).all(|(a, b)| (a - b).abs() < 1e-5));
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ShortTime {
    traces: usize,
    samples: usize,
    taper: Vec<f32>,
    hop: usize,
    shift: usize,
    fft: WindowFft,
}

/// One worker's traces, window and spectrum, with a trace in each lane.
struct Buffers<'a> {
    /// From the start of the first window to the end of the last.
    padded: &'a mut [Reals],
    window: &'a mut [Reals],
    spectrum: &'a mut [Complexes],
}

impl ShortTime {
    /// The fewest samples of a window. It needs a multiple of 16, which every side from this one is.
    pub const SHORTEST: usize = 32;

    /// Sine-tapered windows that overlap by half, of the [`side_near`] `len` or the shortest.
    ///
    /// # Errors
    /// If there are no traces or no samples, or too many.
    pub fn tapered(traces: usize, samples: usize, len: usize) -> Result<Self, Error> {
        let len = side_near(len as f64).max(Self::SHORTEST);
        Self::new(traces, samples, len, len / 2)
    }

    /// One plain window over each whole trace and some padding.
    ///
    /// # Errors
    /// If there are no traces or no samples, or too many.
    pub fn whole(traces: usize, samples: usize) -> Result<Self, Error> {
        require::entries(&[traces, samples])?;
        let len = side_from(samples + samples / PADDING).max(Self::SHORTEST);
        Self::new(traces, samples, len, len)
    }

    fn new(traces: usize, samples: usize, len: usize, hop: usize) -> Result<Self, Error> {
        require::entries(&[traces, samples])?;
        if len > Self::SHORTEST.max(samples).saturating_mul(64) {
            let reason = format!("{len} samples are far more than the {samples} of a trace");
            return Err(Error::invalid("window", reason));
        }
        let taper = (0..len).map(|n| if hop < len { sine_taper(n, len) } else { 1.0 }).collect();
        Ok(Self { traces, samples, taper, hop, shift: 0, fft: WindowFft::new(len)? })
    }

    /// Moves tapered windows earlier by a share of their hop, from 0 to less than 1.
    pub fn set_shift(&mut self, share: f64) {
        if self.hop < self.taper.len() {
            self.shift = ((share * self.hop as f64) as usize).min(self.hop - 1);
        }
    }

    /// The weight of each sample of a window.
    pub fn taper(&self) -> &[f32] {
        &self.taper
    }

    /// The time of a window's first sample, which may be negative.
    pub fn start(&self, window: usize) -> isize {
        (window * self.hop) as isize - self.lead() as isize
    }

    /// How many windows a trace has at this shift.
    pub fn windows(&self) -> usize {
        (self.samples + self.lead()).div_ceil(self.hop)
    }

    /// How many slices a window has.
    pub fn slices(&self) -> usize {
        self.fft.slices()
    }

    /// How many entries a slice has.
    pub fn slice_len(&self) -> usize {
        self.traces.next_multiple_of(LANES)
    }

    /// The spectra of traces that follow each other in `x`.
    ///
    /// # Panics
    /// If `x` has another length.
    pub fn spectra(&self, x: &[f32]) -> Vec<Complexes> {
        let mut spectra = zeroed_vec(self.windows() * self.window_len());
        self.analyse(x, &mut spectra, &mut vec![0.0; self.scratch_len()]);
        spectra
    }

    /// The traces of these `spectra`, by the adjoint.
    ///
    /// # Panics
    /// If `spectra` has another length.
    pub fn traces(&self, spectra: &[Complexes]) -> Vec<f32> {
        let mut x = vec![0.0; self.traces * self.samples];
        self.synthesise(spectra, &mut x, |_| true, &mut vec![0.0; self.scratch_len()]);
        x
    }

    /// Adds the squared taper of each window, times its weight, to the `sums` of a trace.
    pub(crate) fn cover(&self, weights: impl Iterator<Item = f32>, sums: &mut [f32]) {
        for (window, weight) in weights.enumerate() {
            let start = self.start(window);
            let tapers = &self.taper[start.min(0).unsigned_abs()..];
            for (sum, taper) in sums[start.max(0).unsigned_abs()..].iter_mut().zip(tapers) {
                *sum += weight * taper * taper;
            }
        }
    }

    /// The mean power of the spectra of white noise, over its variance.
    pub(crate) fn power_share(&self) -> f32 {
        let len = self.taper.len();
        if self.hop < len { 1.0 } else { 2.0 * self.samples as f32 / len as f32 }
    }

    /// The entries of the spectra of one window.
    pub(crate) fn window_len(&self) -> usize {
        self.slices() * self.slice_len()
    }

    /// The most windows at any shift.
    pub(crate) fn most_windows(&self) -> usize {
        (self.samples + 2 * (self.taper.len() - self.hop)).div_ceil(self.hop)
    }

    pub(crate) fn workers(&self) -> usize {
        workers::count_for(COST * self.traces * self.samples)
    }

    pub(crate) fn scratch_len(&self) -> usize {
        let len = self.taper.len();
        let own = room::<Reals>(self.padded_len(self.most_windows())) + room::<Reals>(len);
        self.workers() * (own + room::<Complexes>(len / 2))
    }

    pub(crate) fn analyse(&self, x: &[f32], spectra: &mut [Complexes], scratch: &mut [f32]) {
        assert_eq!(x.len(), self.traces * self.samples, "the traces have another size");
        let shape = (self.windows() * self.slices(), self.slice_len() / LANES);
        let mut spectra = ArrayViewMut2::from_shape(shape, spectra.as_chunks_mut().0)
            .expect("room for every slice");
        let groups = x.chunks(LANES * self.samples).zip(spectra.columns_mut());
        workers::share(groups, self.workers(), scratch, |(traces, slices), scratch| {
            vectorised(
                #[inline(always)]
                || self.analyse_group(traces, slices, self.buffers(scratch)),
            );
        });
    }

    /// Writes the traces that are `wanted`, and leaves the others.
    pub(crate) fn synthesise(
        &self,
        spectra: &[Complexes],
        x: &mut [f32],
        wanted: impl Fn(usize) -> bool + Sync,
        scratch: &mut [f32],
    ) {
        assert_eq!(spectra.len(), self.windows() * self.window_len(), "spectra of another size");
        let groups =
            x.chunks_mut(LANES * self.samples).enumerate().filter_map(|(group, traces)| {
                let is_wanted = |trace: usize| trace < self.traces && wanted(trace);
                let lanes: [bool; LANES] =
                    std::array::from_fn(|lane| is_wanted(group * LANES + lane));
                lanes.contains(&true).then_some((group, traces, lanes))
            });
        workers::share(groups, self.workers(), scratch, |(group, traces, lanes), scratch| {
            self.synthesise_group(&spectra[group * LANES..], traces, lanes, scratch);
        });
    }

    /// How many samples before time zero the first window starts.
    fn lead(&self) -> usize {
        self.taper.len() - self.hop + self.shift
    }

    fn padded_len(&self, windows: usize) -> usize {
        (windows - 1) * self.hop + self.taper.len()
    }

    fn buffers<'a>(&self, mut scratch: &'a mut [f32]) -> Buffers<'a> {
        Buffers {
            padded: carve(&mut scratch, self.padded_len(self.windows())),
            window: carve(&mut scratch, self.taper.len()),
            spectrum: carve(&mut scratch, self.taper.len() / 2),
        }
    }

    #[inline(always)]
    fn analyse_group(
        &self,
        traces: &[f32],
        mut slices: ArrayViewMut1<[Complexes; LANES]>,
        Buffers { padded, window, spectrum }: Buffers,
    ) {
        let (before, rest) = padded.split_at_mut(self.lead());
        let (inside, after) = rest.split_at_mut(self.samples);
        before.fill(Reals::default());
        after.fill(Reals::default());
        into_lanes(traces, inside);
        for index in 0..self.windows() {
            let samples = padded[index * self.hop..].iter().zip(&self.taper);
            for (tapered, (&sample, &taper)) in window.iter_mut().zip(samples) {
                *tapered = sample * taper;
            }
            self.fft.analyse(
                window,
                spectrum,
                #[inline(always)]
                |slice, entries| slices[index * self.slices() + slice] = entries,
            );
        }
    }

    /// `spectra` starts at the group's first entry.
    fn synthesise_group(
        &self,
        spectra: &[Complexes],
        traces: &mut [f32],
        wanted: [bool; LANES],
        scratch: &mut [f32],
    ) {
        let Buffers { padded, window, spectrum } = self.buffers(scratch);
        vectorised(
            #[inline(always)]
            || {
                padded.fill(Reals::default());
                for index in 0..self.windows() {
                    let slices = &spectra[index * self.window_len()..];
                    self.fft.synthesise(
                        window,
                        spectrum,
                        #[inline(always)]
                        |slice| slices[slice * self.slice_len()..].as_chunks().0[0],
                    );
                    let samples = window.iter().zip(&self.taper);
                    for (sum, (&sample, &taper)) in
                        padded[index * self.hop..].iter_mut().zip(samples)
                    {
                        *sum += sample * taper;
                    }
                }
                out_of_lanes(&padded[self.lead()..][..self.samples], traces, wanted);
            },
        );
    }
}

/// Puts each of up to eight `traces` into a lane, and zeros into the others.
#[inline(always)]
fn into_lanes(traces: &[f32], samples: &mut [Reals]) {
    let len = samples.len();
    let (blocks, tail) = samples.as_chunks_mut::<LANES>();
    for (block, samples) in blocks.iter_mut().enumerate() {
        let mut rows = [Reals::default(); LANES];
        for (lane, row) in rows.iter_mut().enumerate() {
            if let Some(own) = traces.get(lane * len + block * LANES..).and_then(<[_]>::first_chunk)
            {
                *row = Reals(*own);
            }
        }
        *samples = transposed(rows);
    }
    for (sample, time) in tail.iter_mut().zip(blocks.len() * LANES..) {
        sample.0 = std::array::from_fn(|lane| traces.get(lane * len + time).map_or(0.0, |&x| x));
    }
}

#[inline(always)]
fn out_of_lanes(samples: &[Reals], traces: &mut [f32], wanted: [bool; LANES]) {
    let (len, (blocks, tail)) = (samples.len(), samples.as_chunks::<LANES>());
    for (block, &samples) in blocks.iter().enumerate() {
        let rows = transposed(samples);
        for lane in 0..LANES {
            if wanted[lane] {
                traces[lane * len + block * LANES..][..LANES].copy_from_slice(&rows[lane].0);
            }
        }
    }
    for (sample, time) in tail.iter().zip(blocks.len() * LANES..) {
        for lane in (0..LANES).filter(|&lane| wanted[lane]) {
            traces[lane * len + time] = sample.0[lane];
        }
    }
}
