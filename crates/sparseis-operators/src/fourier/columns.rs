//! Unnormalised FFTs along the first axis of a matrix, a cache-sized panel of columns at a time.

use ndarray::{ArrayView2, ArrayViewMut2, Axis};
use num_complex::Complex;
use rustfft::FftDirection;
use sparseis_core::{Real, scratch};

use super::panel::{PanelFft, REGISTER};
use crate::plans::ComplexPlan;
use crate::workers;

/// The transforms of one length.
#[derive(Clone)]
pub(crate) struct Columns<R> {
    len: usize,
    /// The most columns in a panel.
    width: usize,
    engine: Engine<R>,
}

#[derive(Clone)]
enum Engine<R> {
    Lanes(PanelFft<R>),
    /// For lengths with a prime factor above 5.
    Transposed(ComplexPlan<R>),
}

/// One application of [`Columns`].
#[derive(Clone, Copy)]
pub(crate) struct Pass {
    pub(crate) direction: FftDirection,
    /// The rows that hold input; later ones count as zero.
    pub(crate) read: usize,
    /// The rows of output that are wanted.
    pub(crate) write: usize,
}

type Source<'a, R> = Option<ArrayView2<'a, Complex<R>>>;

impl<R: Real> Columns<R> {
    const PER_REGISTER: usize = REGISTER / size_of::<Complex<R>>();

    pub(crate) fn new(len: usize) -> Self {
        const FIRST_LEVEL_CACHE: usize = 24 << 10;
        let engine = match PanelFft::new(len) {
            Some(fft) => Engine::Lanes(fft),
            None => Engine::Transposed(ComplexPlan::new(len)),
        };
        let registers = (FIRST_LEVEL_CACHE / (len * REGISTER)).clamp(2, 16);
        Self { len, width: registers * Self::PER_REGISTER, engine }
    }

    /// The real numbers of scratch for one worker.
    pub(crate) fn scratch_len(&self) -> usize {
        let extra = match &self.engine {
            Engine::Lanes(_) => 0,
            Engine::Transposed(plan) => plan.scratch_len(),
        };
        2 * (self.len * self.width + Self::PER_REGISTER + extra)
    }

    /// Transforms the `columns` columns of `source` into `target`, or those of `target` in place.
    pub(crate) fn apply(
        &self,
        pass: Pass,
        source: Option<&[Complex<R>]>,
        target: &mut [Complex<R>],
        columns: usize,
        scratch: &mut [R],
        workers: usize,
    ) {
        let whole = "whole rows";
        let source = source.map(|x| ArrayView2::from_shape((pass.read, columns), x).expect(whole));
        let mut target =
            ArrayViewMut2::from_shape((target.len() / columns, columns), target).expect(whole);
        if workers == 1 {
            return self.apply_to_strip(pass, source, target, scratch);
        }
        let strip = columns.div_ceil(workers).next_multiple_of(Self::PER_REGISTER);
        let mut sources = source.as_ref().map(|x| x.axis_chunks_iter(Axis(1), strip));
        let strips = target.axis_chunks_iter_mut(Axis(1), strip);
        let jobs = strips.map(|target| (sources.as_mut().and_then(Iterator::next), target));
        workers::share(jobs, workers, scratch, |(source, target), scratch| {
            self.apply_to_strip(pass, source, target, scratch);
        });
    }

    fn apply_to_strip(
        &self,
        pass: Pass,
        source: Source<R>,
        mut target: ArrayViewMut2<Complex<R>>,
        scratch: &mut [R],
    ) {
        let misalignment = scratch.as_ptr().align_offset(REGISTER).min(2 * Self::PER_REGISTER);
        let scratch = &mut scratch[misalignment..];
        let (buffer, _) = scratch::split::<Complex<R>>(scratch, scratch.len() / 2);
        let mut sources = source.as_ref().map(|x| x.axis_chunks_iter(Axis(1), self.width));
        for target in target.axis_chunks_iter_mut(Axis(1), self.width) {
            let source = sources.as_mut().and_then(Iterator::next);
            match &self.engine {
                Engine::Lanes(fft) => self.by_lanes(fft, pass, source, target, buffer),
                Engine::Transposed(plan) => self.by_transposing(plan, pass, source, target, buffer),
            }
        }
    }

    fn by_lanes(
        &self,
        fft: &PanelFft<R>,
        pass: Pass,
        source: Source<R>,
        mut target: ArrayViewMut2<Complex<R>>,
        buffer: &mut [Complex<R>],
    ) {
        let (columns, contiguous) = (target.ncols(), "rows are contiguous");
        let width = columns.next_multiple_of(Self::PER_REGISTER);
        let panel = &mut buffer[..self.len * width];
        let input = source.as_ref().map_or(target.view(), |source| source.view());
        let (filled, padding) = panel.split_at_mut(pass.read * width);
        for (i, row) in filled.chunks_exact_mut(width).enumerate() {
            // Stale numbers in the spare lanes could be subnormal, and so very slow.
            if columns < width {
                row[width - Self::PER_REGISTER..][..Self::PER_REGISTER].fill(Complex::default());
            }
            row[..columns].copy_from_slice(input.row(i).to_slice().expect(contiguous));
        }
        padding.fill(Complex::default());
        fft.apply(panel);
        for i in 0..pass.write {
            // The inverse transform is the forward one read backwards.
            let backwards = pass.direction == FftDirection::Inverse && i > 0;
            let row = fft.rows()[if backwards { self.len - i } else { i }];
            let output = target.row_mut(i).into_slice().expect(contiguous);
            output.copy_from_slice(&panel[row * width..][..columns]);
        }
    }

    fn by_transposing(
        &self,
        plan: &ComplexPlan<R>,
        pass: Pass,
        source: Source<R>,
        mut target: ArrayViewMut2<Complex<R>>,
        buffer: &mut [Complex<R>],
    ) {
        let (panel, scratch) = buffer.split_at_mut(self.len * target.ncols());
        let input = source.as_ref().map_or(target.view(), |source| source.view());
        for (line, column) in panel.chunks_exact_mut(self.len).zip(input.columns()) {
            let (filled, padding) = line.split_at_mut(pass.read);
            filled.iter_mut().enumerate().for_each(|(i, entry)| *entry = column[i]);
            padding.fill(Complex::default());
        }
        plan.towards(pass.direction).process_with_scratch(panel, scratch);
        for (line, mut column) in panel.chunks_exact(self.len).zip(target.columns_mut()) {
            line[..pass.write].iter().enumerate().for_each(|(i, &entry)| column[i] = entry);
        }
    }
}
