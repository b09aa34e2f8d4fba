//! The hyperbolic Radon operator, in time.

use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;
use sparseis_core::{Error, LinearOperator, Real, require};

use super::RadonTime;
use super::axes::{check_axis, select};
use super::spectra::Spectra;

/// The fewest samples of hyperbola that repay a task of their own.
const TASK_WORK: usize = 1 << 16;

/// Models a gather from its velocity panel: each sample `m(p, τ)` is spread along
/// `t = √(τ² + p²x²)`, shared linearly between the two nearest samples. The adjoint stacks along
/// the same curves.
///
/// The slowness `p` is one over the velocity, in s/m. Offsets and slownesses may be irregular. What
/// falls past the end of the record is dropped, and samples with `τ < 0` model nothing. A band
/// filters the data. The model has shape (slownesses, samples) and the data (offsets, samples).
///
/// ```
/// use sparseis_operators::sparseis_core::{OperatorExt, ndarray::Array2};
/// use sparseis_operators::{HyperbolicRadon, RadonTime};
///
/// let radon = HyperbolicRadon::<f64>::new(&[800.0], &[1.0 / 2000.0], RadonTime::new(80, 0.01))?;
/// let mut panel = Array2::zeros((1, 80));
/// panel[[0, 30]] = 1.0;
/// assert!((radon.forward(&panel)?[[0, 50]] - 1.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct HyperbolicRadon<T> {
    offsets: Vec<f64>,
    slownesses: Vec<f64>,
    time: RadonTime,
    band: Option<Arc<Spectra<T>>>,
    domain_shape: [usize; 2],
    range_shape: [usize; 2],
}

impl<T: Real> HyperbolicRadon<T> {
    /// The operator for offsets in metres and slownesses in s/m.
    ///
    /// # Errors
    /// If an axis is empty or not finite, or the band holds no frequency.
    pub fn new(offsets: &[f64], slownesses: &[f64], time: RadonTime) -> Result<Self, Error> {
        time.check()?;
        check_axis("offsets", offsets)?;
        check_axis("slownesses", slownesses)?;
        let (domain_shape, range_shape) =
            ([slownesses.len(), time.samples], [offsets.len(), time.samples]);
        require::entries(&domain_shape)?;
        require::entries(&range_shape)?;
        // The filter rings, so the padding is as long as the record.
        let band = time.band.map(|_| Spectra::new(time, time.samples as f64 * time.dt));
        Ok(Self {
            offsets: offsets.to_vec(),
            slownesses: slownesses.to_vec(),
            time,
            band: band.transpose()?.map(Arc::new),
            domain_shape,
            range_shape,
        })
    }

    /// The operator on some rows of the model only, in the order given, at a cost in proportion to
    /// their number.
    ///
    /// # Errors
    /// If there is no group, or one is out of range.
    pub fn restricted(&self, groups: &[usize]) -> Result<Self, Error> {
        Ok(Self {
            slownesses: select(&self.slownesses, groups)?,
            domain_shape: [groups.len(), self.time.samples],
            ..self.clone()
        })
    }

    /// Visits `(τ, t, share of sample t + 1)`, in samples, along the curves of one delay `px`.
    #[inline(always)]
    fn walk(&self, delay: f64, mut visit: impl FnMut(usize, usize, T)) {
        let RadonTime { samples, dt, start, .. } = self.time;
        let (start, delay) = (start / dt, delay / dt);
        for tau in (-start).ceil() as usize..samples {
            let t = ((start + tau as f64).powi(2) + delay * delay).sqrt() - start;
            if t >= samples as f64 {
                break;
            }
            let whole = t as u32;
            visit(tau, whole as usize, T::of(t - f64::from(whole)));
        }
    }

    /// Zeroes each row of `output` and lets `fill` add `terms` curves to it, on all threads.
    fn fill_rows(&self, output: &mut [T], terms: usize, fill: impl Fn(usize, &mut [T]) + Sync) {
        let rows = output.par_chunks_exact_mut(self.time.samples).enumerate();
        rows.with_min_len(TASK_WORK.div_ceil(terms * self.time.samples)).for_each(
            |(index, row)| {
                row.fill(T::zero());
                fill(index, row);
            },
        );
    }
}

fn filter<T: Real>(band: &Spectra<T>, traces: &mut [T], scratch: &mut [T]) {
    let (spectrum, scratch) = band.split(scratch, 1);
    for trace in traces.chunks_exact_mut(band.time.samples) {
        band.analyse(trace, spectrum, scratch);
        band.synthesise(spectrum, trace, scratch);
    }
}

impl<T: Real> LinearOperator for HyperbolicRadon<T> {
    type Domain = T;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.domain_shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.range_shape
    }
    fn forward_into(&self, x: &[T], y: &mut [T], scratch: &mut [T]) {
        self.fill_rows(y, self.slownesses.len(), |index, trace| {
            for (p, row) in self.slownesses.iter().zip(x.chunks_exact(trace.len())) {
                self.walk(p * self.offsets[index], |tau, t, late| {
                    trace[t] += (T::one() - late) * row[tau];
                    if let Some(next) = trace.get_mut(t + 1) {
                        *next += late * row[tau];
                    }
                });
            }
        });
        if let Some(band) = &self.band {
            filter(band, y, scratch);
        }
    }
    fn adjoint_into(&self, y: &[T], x: &mut [T], scratch: &mut [T]) {
        let y = self.band.as_ref().map_or(y, |band| {
            let (filtered, scratch) = scratch.split_at_mut(y.len());
            filtered.copy_from_slice(y);
            filter(band, filtered, scratch);
            filtered
        });
        self.fill_rows(x, self.offsets.len(), |index, row| {
            for (offset, trace) in self.offsets.iter().zip(y.chunks_exact(row.len())) {
                self.walk(self.slownesses[index] * offset, |tau, t, late| {
                    let next = trace.get(t + 1).copied().unwrap_or_default();
                    row[tau] += (T::one() - late) * trace[t] + late * next;
                });
            }
        });
    }
    fn scratch_len(&self) -> usize {
        self.band
            .as_ref()
            .map_or(0, |band| self.range_len() + band.rows_len(1) + band.scratch_len())
    }
}

impl<T> fmt::Debug for HyperbolicRadon<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HyperbolicRadon")
            .field("domain_shape", &self.domain_shape)
            .field("range_shape", &self.range_shape)
            .finish_non_exhaustive()
    }
}
