//! The N-D transform, by recursion over the axes: a slab is finished while it is in cache, and
//! slabs of padding are never transformed.

use num_complex::Complex;
use rustfft::FftDirection;
use sparseis_core::Real;

use super::columns::{Columns, Pass};
use super::rows::Rows;
use crate::workers;

/// The unitary transform over all axes of any number of consecutive arrays. Their samples, real or
/// complex, are given as real numbers.
#[derive(Clone)]
pub(crate) struct Axes<R> {
    leading: Vec<LeadingAxis<R>>,
    rows: Rows<R>,
}

#[derive(Clone)]
struct LeadingAxis<R> {
    len: usize,
    padded: usize,
    /// The real numbers of data, and the bins of spectrum, at one index of this axis.
    data_step: usize,
    spectrum_step: usize,
    columns: Columns<R>,
}

impl<R: Real> Axes<R> {
    pub(crate) fn new(shape: &[usize], padded: &[usize], complex: bool) -> Self {
        let last = shape.len() - 1;
        let scale = (padded.iter().product::<usize>() as f64).sqrt().recip();
        let rows = Rows::new(shape[last], padded[last], complex, scale);
        let leading = (0..last).map(|axis| LeadingAxis {
            len: shape[axis],
            padded: padded[axis],
            data_step: shape[axis + 1..].iter().product::<usize>() * (1 + usize::from(complex)),
            spectrum_step: padded[axis + 1..last].iter().product::<usize>() * rows.bins(),
            columns: Columns::new(padded[axis]),
        });
        Self { leading: leading.collect(), rows }
    }

    /// The shape of one spectrum.
    pub(crate) fn bins(&self) -> Vec<usize> {
        self.leading.iter().map(|axis| axis.padded).chain([self.rows.bins()]).collect()
    }

    /// The real numbers of scratch for one worker.
    pub(crate) fn scratch_len(&self) -> usize {
        let columns = self.leading.iter().map(|axis| axis.columns.scratch_len());
        columns.fold(self.rows.scratch_len(), usize::max)
    }

    /// The length of the `work` of [`Self::adjoint`].
    pub(super) fn work_len(&self) -> usize {
        self.leading.first().map_or(0, |axis| axis.len * axis.spectrum_step)
    }

    pub(crate) fn forward(&self, x: &[R], y: &mut [Complex<R>], scratch: &mut [R], workers: usize) {
        self.forward_from(0, x, y, scratch, workers);
    }

    fn forward_from(
        &self,
        depth: usize,
        x: &[R],
        y: &mut [Complex<R>],
        scratch: &mut [R],
        workers: usize,
    ) {
        let Some(axis) = self.leading.get(depth) else { return self.rows.forward(x, y, scratch) };
        let &LeadingAxis { len, padded, data_step, spectrum_step, .. } = axis;
        let pass = Pass { direction: FftDirection::Forward, read: len, write: padded };
        let slabs = len.div_ceil(workers);
        let spectra = y.chunks_exact_mut(padded * spectrum_step);
        for (x, y) in x.chunks_exact(len * data_step).zip(spectra) {
            let filled = &mut y[..len * spectrum_step];
            let jobs = x.chunks(slabs * data_step).zip(filled.chunks_mut(slabs * spectrum_step));
            workers::share(jobs, workers, scratch, |(x, y), scratch| {
                self.forward_from(depth + 1, x, y, scratch, 1);
            });
            axis.columns.apply(pass, None, y, spectrum_step, scratch, workers);
        }
    }

    pub(super) fn adjoint(
        &self,
        y: &[Complex<R>],
        x: &mut [R],
        work: &mut [Complex<R>],
        scratch: &mut [R],
        workers: usize,
    ) {
        let Some(axis) = self.leading.first() else { return self.rows.adjoint(y, x, scratch) };
        let spectra = y.chunks_exact(axis.padded * axis.spectrum_step);
        for (x, y) in x.chunks_exact_mut(axis.len * axis.data_step).zip(spectra) {
            self.adjoint_of_one(0, Some(y), work, x, scratch, workers);
        }
    }

    /// The adjoint of spectra that it may overwrite, over the axes from `depth` on.
    pub(crate) fn adjoint_in_place(
        &self,
        depth: usize,
        y: &mut [Complex<R>],
        x: &mut [R],
        scratch: &mut [R],
        workers: usize,
    ) {
        let Some(axis) = self.leading.get(depth) else { return self.rows.adjoint(y, x, scratch) };
        let spectra = y.chunks_exact_mut(axis.padded * axis.spectrum_step);
        for (x, y) in x.chunks_exact_mut(axis.len * axis.data_step).zip(spectra) {
            self.adjoint_of_one(depth, None, y, x, scratch, workers);
        }
    }

    fn adjoint_of_one(
        &self,
        depth: usize,
        source: Option<&[Complex<R>]>,
        work: &mut [Complex<R>],
        x: &mut [R],
        scratch: &mut [R],
        workers: usize,
    ) {
        let LeadingAxis { len, padded, data_step, spectrum_step, ref columns } =
            self.leading[depth];
        let pass = Pass { direction: FftDirection::Inverse, read: padded, write: len };
        columns.apply(pass, source, work, spectrum_step, scratch, workers);
        let (kept, slabs) = (&mut work[..len * spectrum_step], len.div_ceil(workers));
        let jobs = kept.chunks_mut(slabs * spectrum_step).zip(x.chunks_mut(slabs * data_step));
        workers::share(jobs, workers, scratch, |(y, x), scratch| {
            self.adjoint_in_place(depth + 1, y, x, scratch, 1);
        });
    }
}
