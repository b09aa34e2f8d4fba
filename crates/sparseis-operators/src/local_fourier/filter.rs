//! Shrinkage by a noise spectrum and a guide, with windows that count by their certainty.

use ndarray::{ArrayD, ArrayRef, Dimension};
use rayon::prelude::*;
use sparseis_core::simd::{LANES, Reals};
use sparseis_core::{Error, LinearOperator, Shrinkage, require};

use super::LocalFourier;
use super::shrinking::Rule;
use crate::workers;

/// The squared cut-offs by slice, and any factors on them by patch, wavenumbers and slice.
type Cutoffs<'a> = (&'a [Reals], Option<&'a [Reals]>);

/// The result of [`LocalFourier::filter`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Filtered {
    /// The estimate of the signal.
    pub signal: ArrayD<f32>,
    /// About the share of the noise's power that is left in it. The less, the better the frame suits
    /// the signal.
    pub passed: f64,
}

impl LocalFourier {
    /// Multiplies each coefficient of `x` by the gain that the `shrinkage` gives to that of `guide`,
    /// which is an earlier estimate or else `x` itself.
    ///
    /// The cut-off is the level of stationary noise whose power at a frequency, in cycles per sample,
    /// `noise` gives; for white noise that is its variance. Where windows overlap, each counts by the
    /// inverse of the noise that it lets through. Traces that are not [wanted](Self::only_for) stay.
    ///
    /// ```
    /// use sparseis_operators::{LocalFourier, ndarray::Array2, sparseis_core::Shrinkage};
    ///
    /// struct Hard;
    /// impl Shrinkage<f32> for Hard {
    ///     fn gains(&self, powers: &[f32], _shape: &[usize], gains: &mut [f32]) {
    ///         gains.iter_mut().zip(powers).for_each(|(gain, &p)| *gain = f32::from(p > 1.0));
    ///     }
    /// }
    ///
    /// // The guide has only the slower of two waves.
    /// let wave = |frequency: f32| Array2::from_shape_fn((16, 256), |(_, t)| (frequency * t as f32).sin());
    /// let frame = LocalFourier::new(&[16, 256], &[8, 64])?;
    /// let found = frame.filter(&(wave(0.5) + wave(2.0)), Some(&wave(0.5)), &|_| 0.01, &Hard)?.signal;
    /// assert!((found[[5, 128]] - wave(0.5)[[5, 128]]).abs() < 0.02);
    /// # Ok::<(), sparseis_operators::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an array does not have the shape of the domain, or the noise is negative or not finite.
    pub fn filter<D: Dimension>(
        &self,
        x: &ArrayRef<f32, D>,
        guide: Option<&ArrayRef<f32, D>>,
        noise: &dyn Fn(f64) -> f32,
        shrinkage: &dyn Shrinkage<f32>,
    ) -> Result<Filtered, Error> {
        self.filtered(x, guide, (&self.cutoffs(noise)?, None), shrinkage)
    }

    /// [`filter`](Self::filter) against noise that neighbouring traces share, or that varies from place
    /// to place. `noise` has the axes of the range but the first: its power by patch, wavenumbers and
    /// frequency, which for white noise is its variance. [Bends](Self::with_bends) would change that
    /// power, and are not allowed for.
    ///
    /// ```
    /// use sparseis_operators::ndarray::{Array2, Array3};
    /// use sparseis_operators::{LocalFourier, sparseis_core::Shrinkage};
    /// # struct Hard;
    /// # impl Shrinkage<f32> for Hard {
    /// #     fn gains(&self, powers: &[f32], _shape: &[usize], gains: &mut [f32]) {
    /// #         gains.iter_mut().zip(powers).for_each(|(gain, &p)| *gain = f32::from(p > 1.0));
    /// #     }
    /// # }
    ///
    /// // Two waves of one frequency. The flat one is noise, at the wavenumbers around zero.
    /// let wave = |dip: f32| Array2::from_shape_fn((32, 256), |(x, t)| (t as f32 - dip * x as f32).sin());
    /// let frame = LocalFourier::new(&[32, 256], &[16, 64])?;
    /// let noise = Array3::from_shape_fn((4, 16, 32), |(_, k, _)| if (4..13).contains(&k) { 1e-3 } else { 1e4 });
    /// let found = frame.filter_shared(&(wave(0.0) + wave(3.1)), None, &noise, &Hard)?.signal;
    /// assert!((found[[16, 128]] - wave(3.1)[[16, 128]]).abs() < 0.05);
    /// # Ok::<(), sparseis_operators::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`filter`](Self::filter), and if `noise` has another shape.
    pub fn filter_shared<D: Dimension, E: Dimension>(
        &self,
        x: &ArrayRef<f32, D>,
        guide: Option<&ArrayRef<f32, D>>,
        noise: &ArrayRef<f32, E>,
        shrinkage: &dyn Shrinkage<f32>,
    ) -> Result<Filtered, Error> {
        require::same_shape("the noise", &self.range[1..], noise.shape())?;
        let bins = self.time.slices() * LANES;
        let mut means = vec![0.0; bins];
        for (at, &power) in noise.iter().enumerate() {
            means[at % bins] +=
                require::non_negative("noise", power.into())? / (noise.len() / bins) as f64;
        }
        let mut colour = vec![Reals::default(); noise.len() / LANES];
        let factors = colour.iter_mut().flat_map(|slice| &mut slice.0);
        for ((factor, &power), mean) in factors.zip(noise).zip(means.iter().cycle()) {
            *factor = ((f64::from(power) / mean) as f32).max(f32::EPSILON);
        }
        let cutoffs =
            self.cutoffs(&|frequency| means[(2.0 * frequency * bins as f64) as usize] as f32)?;
        self.filtered(x, guide, (&cutoffs, Some(&colour)), shrinkage)
    }

    fn filtered<D: Dimension>(
        &self,
        x: &ArrayRef<f32, D>,
        guide: Option<&ArrayRef<f32, D>>,
        noise: Cutoffs,
        shrinkage: &dyn Shrinkage<f32>,
    ) -> Result<Filtered, Error> {
        let own = |what, array: &ArrayRef<f32, D>| {
            require::same_shape(what, &self.domain, array.shape())?;
            Ok::<_, Error>(array.as_standard_layout().into_owned().into_raw_vec_and_offset().0)
        };
        let guide = guide.map(|guide| own("the guide", guide)).transpose()?;
        Ok(self.shrunk(own("the input", x)?, guide, noise, shrinkage))
    }

    /// The mean power of the noise's coefficients, by slice.
    fn cutoffs(&self, noise: &dyn Fn(f64) -> f32) -> Result<Vec<Reals>, Error> {
        let (bins, redundancy) = (self.time.slices() * LANES, 1 << (self.domain.len() - 1));
        let mut cutoffs = vec![Reals::default(); self.time.slices()];
        for (bin, cutoff) in cutoffs.iter_mut().flat_map(|slice| &mut slice.0).enumerate() {
            let power = noise((bin as f64 + 0.5) / (2 * bins) as f64);
            require::non_negative("noise", power.into())?;
            *cutoff = (power * self.time.power_share() / redundancy as f32).max(f32::MIN_POSITIVE);
        }
        Ok(cutoffs)
    }

    fn shrunk(
        &self,
        mut x: Vec<f32>,
        guide: Option<Vec<f32>>,
        (cutoffs, colour): Cutoffs,
        shrinkage: &dyn Shrinkage<f32>,
    ) -> Filtered {
        let guide = guide.map(|guide| self.time.spectra(&guide));
        let mut scratch = vec![0.0; self.scratch_len()];
        let (spectra, scratch) = self.analysed(&x, &mut scratch);
        let (cells, len) = (self.wanted.len(), self.time.window_len());
        let mut weights = vec![0.0; self.time.windows() * cells];
        let jobs = self.windows(spectra).zip(weights.chunks_exact_mut(cells)).enumerate();
        workers::share(
            jobs,
            self.time.workers(),
            scratch,
            |(window, ((slices, bends), own)), scratch| {
                let guide = guide.as_ref().map(|guide| &guide[window * len..][..len]);
                let rule = Rule { shrinkage, cutoff: &|slice| cutoffs[slice], guide, colour };
                self.patches.shrink(slices, bends, rule, Some(own), scratch);
            },
        );
        self.time.synthesise(spectra, &mut x, |trace| self.wanted[trace], scratch);

        let samples = x.len() / cells;
        let traces = x.par_chunks_mut(samples).with_min_len(LANES).enumerate();
        let normalise = |sums: &mut Vec<f32>, (cell, x): (usize, &mut [f32])| {
            self.wanted[cell].then(|| {
                sums.fill(0.0);
                self.time.cover(weights[cell..].iter().step_by(cells).copied(), sums);
                for (x, sum) in x.iter_mut().zip(&mut *sums) {
                    *sum = sum.recip();
                    *x *= *sum;
                }
                sums.iter().map(|&share| f64::from(share)).sum::<f64>()
            })
        };
        let passed: Vec<_> = traces.map_init(|| vec![0.0; samples], normalise).collect();
        let passed: Vec<f64> = passed.into_iter().flatten().collect();
        Filtered {
            signal: ArrayD::from_shape_vec(&self.domain[..], x).expect("the domain's length"),
            passed: passed.iter().sum::<f64>() / (passed.len().max(1) * samples) as f64,
        }
    }
}
