//! The discrete curvelet transform by wrapping.

mod boxes;
mod options;
mod tiling;
mod wedge;
mod wrapping;

use std::f64::consts::SQRT_2;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;
use sparseis_core::{Error, Frame, Hints, LinearOperator, Scalar, scratch};

use self::boxes::BoxFft;
pub use self::options::CurveletOptions;
pub use self::tiling::Finest;
use self::tiling::Tiling;
pub use self::wedge::Wedge;
use self::wrapping::{Layout, Wrapping};
use crate::fourier::Axes;
use crate::workers;

/// The 2-D or 3-D curvelet transform by wrapping (Candès, Demanet, Donoho and Ying, 2006): a tight
/// frame, `AᴴA = I`, at any size.
///
/// With `x̂` the unitary spectrum and `U` the smooth window of a [`Wedge`] of shape `L`,
///
/// `c[m] = (ΠLₐ)^(−1/2) Σₖ U[k] x̂[k] exp(2πi Σₐ kₐmₐ/Lₐ)`.
///
/// The range is one complex vector that holds the wedges one after another, from coarse to fine.
/// For real `T`, opposite wedges are conjugates, so only one of each pair is kept, times `√2`;
/// undirected wedges then have real values. Read as pairs of real numbers, the coefficients are
/// those of a real tight frame. Like the FFT, the transform is periodic at the edges.
///
/// ```
/// use sparseis_operators::sparseis_core::OperatorExt;
/// use sparseis_operators::{Curvelet, CurveletOptions, ndarray::Array2};
///
/// let data = Array2::from_shape_fn((61, 100), |(x, t)| (0.3 * x as f64 + 0.9 * t as f64).sin());
/// let curvelet = Curvelet::new(data.shape(), &CurveletOptions::default())?;
/// let mut coefficients = curvelet.forward(&data)?;
/// assert!((curvelet.adjoint(&coefficients)? - &data).iter().all(|error| error.abs() < 1e-12));
///
/// // Mute one dip at one scale.
/// let wedge = curvelet.wedge(2, 5).unwrap();
/// wedge.view_mut(coefficients.as_slice_mut().unwrap())?.fill(Default::default());
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone)]
pub struct Curvelet<T: Scalar> {
    domain: Vec<usize>,
    range: [usize; 1],
    wedges: Vec<Wedge>,
    wrappings: Vec<Wrapping<T::Real>>,
    fourier: Axes<T::Real>,
    boxes: Vec<Arc<BoxFft<T::Real>>>,
    spectrum_len: usize,
    workers: usize,
    /// The adjoint sums each group of wedges into a spectrum of its own, so that the order of the
    /// sums is the same on any number of threads.
    groups: Vec<Range<usize>>,
}

impl<T: Scalar> Curvelet<T> {
    /// The transform of arrays of this shape.
    ///
    /// # Errors
    /// If the shape does not have 2 or 3 axes, is empty or has more than 2²⁸ samples, or an option
    /// is out of range.
    pub fn new(shape: &[usize], options: &CurveletOptions) -> Result<Self, Error> {
        const MOST_GROUPS: usize = 4;
        let tiling = options.tiling(shape, T::IS_COMPLEX)?;
        let fourier = Axes::new(shape, shape, T::IS_COMPLEX);
        let layout = Layout { shape, bins: &fourier.bins() };
        let (wedges, wrappings) = lay_out(&tiling, &layout);
        let energy = wrapping::energy(&wrappings, &layout, !T::IS_COMPLEX);
        let wrappings = wrappings.into_iter().zip(&wedges);
        let len = wedges.last().map_or(0, |wedge| wedge.range.end);
        let workers = workers::count_for(2 * len);
        let groups = workers.min(MOST_GROUPS);
        let cut = |group| wedges.partition_point(|wedge| wedge.range.start * groups < group * len);
        Ok(Self {
            domain: shape.to_vec(),
            range: [len],
            wrappings: wrappings
                .map(|(w, wedge)| w.normalised(&energy, wedge.range.len()))
                .collect(),
            boxes: boxes::plan(wedges.iter().map(Wedge::shape)),
            groups: (0..groups).map(|group| cut(group)..cut(group + 1)).collect(),
            spectrum_len: energy.len(),
            wedges,
            fourier,
            workers,
        })
    }

    /// The number of scales.
    pub fn scales(&self) -> usize {
        self.wedges.last().map_or(0, |wedge| wedge.scale + 1)
    }

    /// All wedges, in the order of their coefficients: by scale, then by angle.
    pub fn wedges(&self) -> &[Wedge] {
        &self.wedges
    }

    /// The wedge of this scale and angle, if there is one.
    pub fn wedge(&self, scale: usize, angle: usize) -> Option<&Wedge> {
        let found = self.wedges.binary_search_by_key(&(scale, angle), |w| (w.scale, w.angle));
        found.ok().map(|index| &self.wedges[index])
    }

    fn workers_for_spectrum(&self) -> usize {
        workers::count_for(2 * self.spectrum_len)
    }
}

fn lay_out(tiling: &Tiling, layout: &Layout) -> (Vec<Wedge>, Vec<Wrapping<f64>>) {
    let (axes, mut end) = (tiling.shape.len(), 0);
    let tiles = (0..tiling.scales).flat_map(|scale| tiling.tiles(scale).into_iter().enumerate());
    let wedges = tiles.map(|(angle, tile)| {
        let support = tiling.support(tile);
        let shape = wrapping::box_shape(tile, &support, axes);
        let gain = if tile.cone.is_some() && !tiling.both_sides { SQRT_2 } else { 1.0 };
        let wrapping = Wrapping::new(&support, gain, &shape, layout);
        let start = end;
        end += shape.iter().product::<usize>();
        let direction = tile.cone.map(|cone| cone.direction(axes));
        (Wedge { scale: tile.scale, angle, direction, shape, range: start..end }, wrapping)
    });
    wedges.unzip()
}

impl<T: Scalar> Frame for Curvelet<T> {}

impl<T: Scalar> LinearOperator for Curvelet<T> {
    type Domain = T;
    type Range = Complex<T::Real>;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[T], mut y: &mut [Self::Range], scratch: &mut [T::Real]) {
        let (spectrum, scratch) = scratch::split::<Self::Range>(scratch, self.spectrum_len);
        self.fourier.forward(cast_slice(x), spectrum, scratch, self.workers_for_spectrum());
        let own = |wedge: &Wedge| y.split_off_mut(..wedge.range.len()).expect("the range's length");
        let jobs = self.wedges.iter().map(own).enumerate();
        workers::share(jobs, self.workers, scratch, |(index, own), scratch| {
            self.boxes[index].analyse(&self.wrappings[index], spectrum, own, scratch);
        });
    }
    fn adjoint_into(&self, y: &[Self::Range], x: &mut [T], scratch: &mut [T::Real]) {
        let (groups, bins) = (self.groups.len(), self.spectrum_len);
        let (spectra, scratch) = scratch::split::<Self::Range>(scratch, groups * bins);
        let jobs = self.groups.iter().cloned().zip(spectra.chunks_exact_mut(bins));
        workers::share(jobs, groups, scratch, |(group, spectrum), scratch| {
            spectrum.fill(Complex::default());
            for index in group {
                let own = &y[self.wedges[index].range()];
                self.boxes[index].add_synthesis(&self.wrappings[index], own, spectrum, scratch);
            }
        });
        let workers = self.workers_for_spectrum();
        let ((total, others), part) = (spectra.split_at_mut(bins), bins.div_ceil(workers));
        workers::share(total.chunks_mut(part).enumerate(), workers, scratch, |(job, total), _| {
            for other in others.chunks_exact(bins) {
                total.iter_mut().zip(&other[job * part..]).for_each(|(sum, bin)| *sum += *bin);
            }
        });
        self.fourier.adjoint_in_place(0, total, cast_slice_mut(x), scratch, workers);
    }
    fn scratch_len(&self) -> usize {
        let boxes = self.boxes.iter().map(|fft| fft.scratch_len());
        let workers = self.workers.max(self.workers_for_spectrum());
        2 * self.groups.len() * self.spectrum_len
            + workers * boxes.fold(self.fourier.scratch_len(), usize::max)
    }
    fn hints(&self) -> Hints {
        Hints::default().with_domain_gram(1.0)
    }
}

impl<T: Scalar> fmt::Debug for Curvelet<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = f.debug_struct("Curvelet");
        fields.field("domain", &self.domain).field("scales", &self.scales()).finish_non_exhaustive()
    }
}
