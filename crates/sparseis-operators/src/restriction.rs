//! Keeping what was recorded.

use std::marker::PhantomData;
use std::ops::Range;

use ndarray::{ArrayRef, Dimension};
use sparseis_core::simd::vectorised;
use sparseis_core::{Error, Hints, LinearOperator, Scalar, require, vector};

use crate::workers;

/// A projection sums its misfit in this many parts, whatever the number of threads.
const PARTS: usize = 8;

/// Picks the live traces: `y[k, t] = x[iₖ, t]`, where `iₖ` is the k-th live position in row-major
/// order. The adjoint puts them back among zeros, so `AAᴴ = I`.
///
/// ```
/// use sparseis_operators::{Restriction, ndarray::array, sparseis_core::OperatorExt};
///
/// let restriction = Restriction::new(&array![false, true], 2)?;
/// let recorded = restriction.forward(&array![[1.0, 2.0], [3.0, 4.0]])?;
/// assert_eq!(recorded, array![[3.0, 4.0]].into_dyn());
/// assert_eq!(restriction.adjoint(&recorded)?, array![[0.0, 0.0], [3.0, 4.0]].into_dyn());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Restriction<T> {
    domain: Vec<usize>,
    range: Vec<usize>,
    /// The entries of the domain that are kept, in order, each run within one trace.
    runs: Vec<Range<usize>>,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Restriction<T> {
    /// The restriction of arrays with the axes of `live` and a last axis of `samples`.
    ///
    /// # Errors
    /// If no trace is live, or there are no samples.
    pub fn new<D: Dimension>(live: &ArrayRef<bool, D>, samples: usize) -> Result<Self, Error> {
        let domain = [live.shape(), &[samples]].concat();
        require::entries(&domain)?;
        let kept = live.iter().zip(0..).filter(|(live, _)| **live);
        let runs: Vec<_> = kept.map(|(_, trace)| trace * samples..(trace + 1) * samples).collect();
        if runs.is_empty() {
            return Err(Error::invalid("mask", "no trace is live"));
        }
        Ok(Self { domain, range: vec![runs.len(), samples], runs, scalar: PhantomData })
    }

    /// The restriction to the single samples that are `known`, for mutes and bursts. Its range has
    /// one axis, with those samples in row-major order.
    ///
    /// # Errors
    /// If no sample is known.
    pub fn of_samples<D: Dimension>(known: &ArrayRef<bool, D>) -> Result<Self, Error> {
        require::entries(known.shape())?;
        let (domain, known) = (known.shape().to_vec(), known.as_standard_layout());
        let runs = runs(known.as_slice().expect("standard layout"), domain[domain.len() - 1]);
        match runs.iter().map(Range::len).sum() {
            0 => Err(Error::invalid("mask", "no sample is known")),
            count => Ok(Self { domain, range: vec![count], runs, scalar: PhantomData }),
        }
    }
}

fn runs(known: &[bool], samples: usize) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    for (trace, mut start) in known.chunks_exact(samples).zip((0..).step_by(samples)) {
        // Counting is vectorised, and most traces are known whole or not at all.
        match trace.iter().map(|&known| u32::from(known)).sum::<u32>() as usize {
            0 => {}
            count if count == samples => runs.push(start..start + samples),
            _ => trace.chunk_by(|a, b| a == b).for_each(|run| {
                runs.extend(run[0].then_some(start..start + run.len()));
                start += run.len();
            }),
        }
    }
    runs
}

impl<T: Scalar> LinearOperator for Restriction<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[T], mut y: &mut [T], _: &mut [T::Real]) {
        for run in &self.runs {
            y.split_off_mut(..run.len()).expect("the range").copy_from_slice(&x[run.clone()]);
        }
    }
    fn adjoint_into(&self, mut y: &[T], x: &mut [T], _: &mut [T::Real]) {
        let mut done = 0;
        for run in &self.runs {
            x[done..run.start].fill(T::zero());
            x[run.clone()].copy_from_slice(y.split_off(..run.len()).expect("the range"));
            done = run.end;
        }
        x[done..].fill(T::zero());
    }
    fn hints(&self) -> Hints {
        let keeps_all = self.range_len() == self.domain_len();
        if keeps_all { Hints::unitary() } else { Hints::default().with_range_gram(1.0) }
    }
    fn project_onto(&self, mut y: &[T], mut x: &mut [T], _: &mut [T::Real]) -> Option<f64> {
        let (workers, mut squares, mut first) = (workers::count_for(y.len()), [0.0; PARTS], 0);
        let parts = self.runs.chunks(self.runs.len().div_ceil(PARTS)).map(move |runs| {
            let (start, end) = (first, runs[runs.len() - 1].end);
            let y = y.split_off(..runs.iter().map(Range::len).sum()).expect("the range");
            first = end;
            (runs, start, y, x.split_off_mut(..end - start).expect("the domain"))
        });
        let jobs = parts.zip(&mut squares);
        workers::share(jobs, workers, &mut [(); PARTS], |((runs, start, mut y, x), square), _| {
            vectorised(
                #[inline(always)]
                || {
                    for run in runs {
                        let known = y.split_off(..run.len()).expect("the range");
                        let x = &mut x[run.start - start..run.end - start];
                        x.iter_mut().zip(known).for_each(|(x, &known)| *x -= known);
                        *square += vector::dot(x, x);
                        x.copy_from_slice(known);
                    }
                },
            );
        });
        Some(squares.iter().sum::<f64>().sqrt())
    }
}
