//! Unnormalised FFTs along the first axis of a matrix, a cache-sized panel of columns at a time.

use ndarray::{ArrayView2, ArrayViewMut2, Axis};
use num_complex::Complex;
use rustfft::FftDirection;
use sparseis_core::Real;

use crate::fft::panel::{self, CACHED, PanelFft, REGISTER};
use crate::fft::plans::ComplexPlan;
use crate::workers;

/// The transforms of one length.
#[derive(Clone)]
pub(super) struct Columns<R> {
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
pub(super) struct Pass {
    pub(super) direction: FftDirection,
    /// The rows that hold input; later ones count as zero.
    pub(super) read: usize,
    /// The rows of output that are wanted.
    pub(super) write: usize,
}

type Source<'a, R> = Option<ArrayView2<'a, Complex<R>>>;

impl<R: Real> Columns<R> {
    pub(super) fn new(len: usize) -> Self {
        let engine = match PanelFft::new(len) {
            Some(fft) => Engine::Lanes(fft),
            None => Engine::Transposed(ComplexPlan::new(len)),
        };
        let registers = (CACHED / (len * REGISTER)).clamp(2, 16);
        Self { len, width: registers * panel::width::<R>(1), engine }
    }

    /// The real numbers of scratch for one worker.
    pub(super) fn scratch_len(&self) -> usize {
        panel::scratch_len::<R>(self.buffer_len())
    }

    fn buffer_len(&self) -> usize {
        let extra = match &self.engine {
            Engine::Lanes(_) => 0,
            Engine::Transposed(plan) => plan.scratch_len(),
        };
        self.len * self.width + extra
    }

    /// Transforms the `columns` columns of `source` into `target`, or those of `target` in place.
    pub(super) fn apply(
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
        let strip = panel::width::<R>(columns.div_ceil(workers));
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
        let (buffer, _) = panel::split(scratch, self.buffer_len());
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
        let width = panel::width::<R>(columns);
        let panel = &mut buffer[..self.len * width];
        let input = source.as_ref().map_or(target.view(), |source| source.view());
        let (filled, padding) = panel.split_at_mut(pass.read * width);
        for (i, row) in filled.chunks_exact_mut(width).enumerate() {
            if columns < width {
                panel::clear_spare_lanes(row);
            }
            row[..columns].copy_from_slice(input.row(i).to_slice().expect(contiguous));
        }
        padding.fill(Complex::default());
        fft.apply(panel);
        for i in 0..pass.write {
            let row = match pass.direction {
                FftDirection::Forward => fft.forward_row(i),
                FftDirection::Inverse => fft.inverse_row(i),
            };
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
