//! Fourier synthesis at arbitrary positions.

mod axis;

use std::fmt;

use bytemuck::{cast_slice, cast_slice_mut};
use ndarray::ArrayRef2;
use num_complex::Complex;
use sparseis_core::simd::vectorised;
use sparseis_core::{Error, LinearOperator, Real, require};

use self::axis::{Axis, BATCH, Lanes, add, times};
use crate::fft::panel;

const MOST_AXES: usize = 4;
const MOST_WAVES: usize = 1 << 24;
/// From this tolerance up, a grid that is only a quarter finer than the waves will do.
const LOOSE: f64 = 0.01;

/// Sums plane waves at any positions in one to four dimensions, by a non-uniform FFT:
///
/// `y[p, t] = M^(−1/2) Σₖ x[k, t] exp(2πi Σₐ (kₐ − ⌊Mₐ/2⌋)·uₚₐ)`,
///
/// where `Mₐ` is the number of waves on axis `a` and `M` their product. The position `uₚ` is in periods,
/// so the sum repeats when it moves by one. Zero wavenumber lies in the middle of each axis. Further
/// axes `t`, such as frequency, are kept; they go eight entries at a time, so one costs as much as eight.
///
/// Each term is right to within the `tolerance`, as a share of its size, at every position. Errors
/// reach that bound only at the highest wavenumbers. The adjoint is that of the approximation, exactly.
///
/// The waves are transformed to a finer grid, which is read with the kernel `exp(β√(1 − z²))` of
/// Barnett, Magland and af Klinteberg (2019). Each digit of accuracy costs about one more cell of it on
/// each axis.
///
/// ```
/// use sparseis_operators::ndarray::{Array2, array};
/// use sparseis_operators::num_complex::Complex64;
/// use sparseis_operators::{NonUniformFourier, sparseis_core::OperatorExt};
///
/// // One cycle along the first axis, and minus two along the second.
/// let mut waves = Array2::zeros((4, 4));
/// waves[[3, 0]] = Complex64::from(4.0);
/// let positions = array![[0.0, 0.0], [0.45, 0.1]];
/// let values = NonUniformFourier::new(&[4, 4], &positions, 1e-6)?.forward(&waves)?;
/// assert!((values[0] - 1.0).norm() < 1e-6);
/// assert!((values[1] - Complex64::I).norm() < 1e-6);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
#[derive(Clone)]
pub struct NonUniformFourier<R> {
    domain: Vec<usize>,
    range: Vec<usize>,
    /// Those that the positions lack have one wave.
    axes: [Axis<R>; MOST_AXES],
    /// The fine grid is made a slab of its first axis at a time, which stays in cache. For each
    /// slab, these are the positions that read it, and by what weight.
    readers: Vec<Vec<(usize, R)>>,
    /// For each position, its taps on the other axes in turn.
    taps: Vec<Tap<R>>,
}

#[derive(Clone, Copy)]
struct Tap<R> {
    /// The offset in a slab that was synthesised, and in one that is yet to be analysed.
    read: u32,
    write: u32,
    weight: R,
}

/// The buffers of one batch.
struct Work<'a, R> {
    /// Its own copy of the waves, unless it is the only batch.
    waves: &'a mut [Lanes<R>],
    /// The waves with their first axis on the fine grid.
    slabs: &'a mut [Lanes<R>],
    /// One slab, with its last one, two and three axes on the fine grid.
    stages: [&'a mut [Lanes<R>]; 3],
    values: &'a mut [Lanes<R>],
}

impl<R: Real> NonUniformFourier<R> {
    /// The operator on waves of this shape. `positions` has a row for each place, and a column for
    /// each leading axis. The `tolerance` is from a thousand roundings of `R` to less than 1.
    ///
    /// # Errors
    /// If the shape or the positions are empty, they have more than four axes or more than the shape,
    /// there are over 2²⁴ waves, a position is not finite, or the tolerance is out of range.
    pub fn new(shape: &[usize], positions: &ArrayRef2<f64>, tolerance: f64) -> Result<Self, Error> {
        require::entries(shape)?;
        let (count, dimensions) = positions.dim();
        if count == 0 || !(1..=shape.len().min(MOST_AXES)).contains(&dimensions) {
            let reason = format!(
                "{count} of {dimensions} axes do not suit the shape {shape:?}; there may be up to four"
            );
            return Err(Error::invalid("positions", reason));
        }
        if let Some(((row, _), _)) = positions.indexed_iter().find(|(_, at)| !at.is_finite()) {
            return Err(Error::invalid("positions", format!("row {row} is not finite")));
        }
        let (waves, kept) = shape.split_at(dimensions);
        if waves.iter().product::<usize>() > MOST_WAVES {
            return Err(Error::invalid("shape", format!("{waves:?} are more than 2^24 waves")));
        }
        let least = 1e3 * R::epsilon().as_f64();
        if !(least..1.0).contains(&tolerance) {
            let reason = format!("{tolerance} is not from {least:.1e} to less than 1");
            return Err(Error::invalid("tolerance", reason));
        }
        let range = [&[count], kept].concat();
        require::entries(&range)?;

        let oversampling = if tolerance >= LOOSE { 1.25 } else { 2.0 };
        let share = tolerance.ln_1p() / dimensions as f64;
        let axes: [Axis<R>; MOST_AXES] =
            std::array::from_fn(|a| Axis::new(*waves.get(a).unwrap_or(&1), oversampling, share));
        let (mut readers, mut taps) = (vec![Vec::new(); axes[0].cells()], Vec::new());
        for (index, position) in positions.rows().into_iter().enumerate() {
            axes[0]
                .around(position[0])
                .for_each(|(cell, weight)| readers[cell].push((index, weight)));
            for (a, axis) in axes.iter().enumerate().skip(1) {
                let stride: usize = axes[a + 1..].iter().map(Axis::cells).product();
                taps.extend(axis.around(*position.get(a).unwrap_or(&0.0)).map(|(cell, weight)| {
                    let [read, write] =
                        [axis.fft.inverse_row(cell), cell].map(|r| (r * stride) as u32);
                    Tap { read, write, weight }
                }));
            }
        }
        Ok(Self { domain: shape.to_vec(), range, axes, readers, taps })
    }

    fn columns(&self) -> usize {
        self.range[1..].iter().product()
    }

    /// The waves of one slab.
    fn slab_len(&self) -> usize {
        self.axes[1..].iter().map(Axis::waves).product()
    }

    fn buffer_lens(&self) -> [usize; 6] {
        let [first, second, third, fourth] = &self.axes;
        [
            if self.columns() == BATCH { 0 } else { first.waves() * self.slab_len() },
            first.cells() * self.slab_len(),
            second.waves() * third.waves() * fourth.cells(),
            second.waves() * third.cells() * fourth.cells(),
            second.cells() * third.cells() * fourth.cells(),
            self.range[0],
        ]
    }

    fn work<'a>(&self, scratch: &'a mut [R]) -> Work<'a, R> {
        let lens = self.buffer_lens();
        let all = panel::split(scratch, BATCH * lens.iter().sum::<usize>()).0;
        let mut rest = cast_slice_mut::<_, R>(all).as_chunks_mut().0;
        let [waves, slabs, a, b, c, values] =
            lens.map(|len| rest.split_off_mut(..len).expect("enough scratch"));
        Work { waves, slabs, stages: [a, b, c], values }
    }

    /// A position's taps on the second, third and fourth axis.
    #[inline(always)]
    fn taps_of(&self, position: usize) -> [&[Tap<R>]; 3] {
        let (a, b, c) = (self.axes[1].taps(), self.axes[2].taps(), self.axes[3].taps());
        let own = &self.taps[position * (a + b + c)..][..a + b + c];
        [&own[..a], &own[a..a + b], &own[a + b..]]
    }

    #[inline(always)]
    fn read(&self, slab: &[Lanes<R>], readers: &[(usize, R)], values: &mut [Lanes<R>]) {
        for &(position, weight) in readers {
            let ([planes, rows, cells], mut sum) = (self.taps_of(position), [R::zero(); 2 * BATCH]);
            for plane in planes {
                for row in rows {
                    let (start, mut line) =
                        ((plane.read + row.read) as usize, [R::zero(); 2 * BATCH]);
                    for cell in cells {
                        add(&mut line, times(&slab[start + cell.read as usize], cell.weight));
                    }
                    add(&mut sum, times(&line, plane.weight * row.weight));
                }
            }
            add(&mut values[position], times(&sum, weight));
        }
    }

    #[inline(always)]
    fn spread(&self, values: &[Lanes<R>], readers: &[(usize, R)], slab: &mut [Lanes<R>]) {
        slab.fill([R::zero(); 2 * BATCH]);
        for &(position, weight) in readers {
            let ([planes, rows, cells], value) =
                (self.taps_of(position), times(&values[position], weight));
            for plane in planes {
                for row in rows {
                    let start = (plane.write + row.write) as usize;
                    let line = times(&value, plane.weight * row.weight);
                    for cell in cells {
                        add(&mut slab[start + cell.write as usize], times(&line, cell.weight));
                    }
                }
            }
        }
    }
}

/// Copies the batch that starts at column `first`, with zeros for columns that are not there.
fn take<R: Real>(array: &[Complex<R>], first: usize, batch: &mut [Lanes<R>]) {
    for (row, lanes) in array.chunks_exact(array.len() / batch.len()).zip(batch) {
        let own: &[R] = cast_slice(&row[first..row.len().min(first + BATCH)]);
        *lanes = own.try_into().unwrap_or_else(|_| {
            std::array::from_fn(|lane| own.get(lane).copied().unwrap_or_default())
        });
    }
}

fn put<R: Real>(batch: &[Lanes<R>], first: usize, array: &mut [Complex<R>]) {
    let columns = array.len() / batch.len();
    for (row, lanes) in array.chunks_exact_mut(columns).zip(batch) {
        let own: &mut [R] = cast_slice_mut(&mut row[first..columns.min(first + BATCH)]);
        own.copy_from_slice(&lanes[..own.len()]);
    }
}

impl<R: Real> LinearOperator for NonUniformFourier<R> {
    type Domain = Complex<R>;
    type Range = Complex<R>;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[Complex<R>], y: &mut [Complex<R>], scratch: &mut [R]) {
        let Work { waves, slabs, stages: [a, b, c], values } = self.work(scratch);
        let ([first, second, third, fourth], len) = (&self.axes, self.slab_len());
        for column in (0..self.columns()).step_by(BATCH) {
            if waves.is_empty() {
                first.synthesise(cast_slice::<_, R>(x).as_chunks().0, slabs, len);
            } else {
                take(x, column, waves);
                first.synthesise(waves, slabs, len);
            }
            values.fill([R::zero(); 2 * BATCH]);
            for (cell, readers) in self.readers.iter().enumerate().filter(|(_, r)| !r.is_empty()) {
                let mut slab = &slabs[first.fft.inverse_row(cell) * len..][..len];
                let mut inner = 1;
                for (axis, stage) in [(fourth, &mut *a), (third, &mut *b), (second, &mut *c)] {
                    if axis.cells() > 1 {
                        axis.synthesise(slab, stage, inner);
                        (slab, inner) = (&*stage, inner * axis.cells());
                    }
                }
                vectorised(
                    #[inline(always)]
                    || self.read(slab, readers, values),
                );
            }
            put(values, column, y);
        }
    }
    fn adjoint_into(&self, y: &[Complex<R>], x: &mut [Complex<R>], scratch: &mut [R]) {
        let Work { waves, slabs, stages: [a, b, c], values } = self.work(scratch);
        let ([first, second, third, fourth], len) = (&self.axes, self.slab_len());
        for column in (0..self.columns()).step_by(BATCH) {
            take(y, column, values);
            for (own, readers) in slabs.chunks_exact_mut(len).zip(&self.readers) {
                if readers.is_empty() {
                    own.fill([R::zero(); 2 * BATCH]);
                    continue;
                }
                let (mut slab, mut inner) =
                    (&mut *c, second.cells() * third.cells() * fourth.cells());
                vectorised(
                    #[inline(always)]
                    || self.spread(values, readers, slab),
                );
                for (axis, stage) in [(second, &mut *b), (third, &mut *a)] {
                    if axis.cells() > 1 {
                        inner /= axis.cells();
                        axis.analyse(slab, stage, inner);
                        slab = stage;
                    }
                }
                match fourth.cells() {
                    1 => own.copy_from_slice(slab),
                    _ => fourth.analyse(slab, own, 1),
                }
            }
            if waves.is_empty() {
                first.analyse(slabs, cast_slice_mut::<_, R>(x).as_chunks_mut().0, len);
            } else {
                first.analyse(slabs, waves, len);
                put(waves, column, x);
            }
        }
    }
    fn scratch_len(&self) -> usize {
        panel::scratch_len::<R>(BATCH * self.buffer_lens().iter().sum::<usize>())
    }
}

impl<R> fmt::Debug for NonUniformFourier<R> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("NonUniformFourier")
            .field("domain_shape", &self.domain)
            .field("range_shape", &self.range)
            .finish_non_exhaustive()
    }
}
