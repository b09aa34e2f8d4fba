//! Linear and parabolic Radon operators with the model in frequency and slowness.

use std::fmt;
use std::sync::Arc;

use sparseis_core::num_complex::Complex;
use sparseis_core::{Error, Hints, LinearOperator, Real, require};

use super::axes::{RadonTime, check_axis, select};
use super::chirp::Chirp;
use super::shifts::{Shifts, sum_shifted};
use super::spectra::{Block, Spectra, pack, unpack};

/// Models a gather from its f-p panel, a complex spectrum for each slowness:
///
/// `d(x, t) = Re Σ_p Σ_f c_f · m(p, f) · exp(2πi f (t − p·g(x)))`,
///
/// with `g(x) = x` for linear events and `g(x) = x²` for parabolic ones. The adjoint is the slant
/// stack. Offsets and slownesses may be irregular. Traces are padded to `n` samples, enough that
/// an event which leaves the record at one end does not come back at the other, and `c_f` is
/// `√(2/n)`, or `√(1/n)` at zero frequency and Nyquist, so that one slowness on one trace keeps its
/// energy. Offsets measured from the middle of the spread need the least padding.
///
/// The model has shape (slownesses, frequencies) and the data (offsets, samples). The cost is in
/// proportion to offsets × slownesses × frequencies, and the memory to offsets × slownesses. In 2-D,
/// at least 64 evenly spaced offsets and as many such slownesses take a much faster chirp-z transform.
///
/// ```
/// use sparseis_operators::sparseis_core::{LinearOperator, OperatorExt, ndarray::Array2};
/// use sparseis_operators::{FrequencyRadon, RadonTime};
///
/// let (offsets, slownesses) = ([0.0, 20.0, 60.0], [-2e-4, 0.0, 2e-4]);
/// let radon = FrequencyRadon::<f32>::linear(&offsets, &slownesses, RadonTime::new(100, 0.004))?;
/// let panel = radon.adjoint(&Array2::ones((3, 100)))?;
/// assert_eq!(panel.shape(), [3, radon.frequencies().len()]);
/// assert_eq!(radon.restricted(&[2])?.domain_shape()[0], 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct FrequencyRadon<T> {
    pub(super) spectra: Arc<Spectra<T>>,
    /// The delays along the first spatial axis, and along the second if there is one.
    shifts: Arc<(Shifts<T>, Option<Shifts<T>>)>,
    /// The faster way to the same sums, if both axes are regular and long.
    chirp: Option<Arc<Chirp<T>>>,
    /// For each row of the model, its slowness index on the first and on the second axis.
    groups: Vec<(usize, usize)>,
    /// In 3-D, each first-axis slowness in use, with its rows of the model.
    lines: Vec<(usize, Vec<usize>)>,
    domain_shape: Vec<usize>,
    range_shape: Vec<usize>,
}

impl<T: Real> FrequencyRadon<T> {
    /// Events `t = τ + px`, with offsets in metres and slownesses in s/m.
    ///
    /// # Errors
    /// If an axis is empty or not finite, the band holds no frequency, or the padded samples or
    /// the pairs of offset and slowness number more than 2²².
    pub fn linear(offsets: &[f64], slownesses: &[f64], time: RadonTime) -> Result<Self, Error> {
        Self::new(&[(offsets, slownesses)], time)
    }

    /// Events `t = τ + qx²`, with offsets in metres and curvatures in s/m².
    ///
    /// # Errors
    /// As for [`linear`](Self::linear).
    pub fn parabolic(offsets: &[f64], curvatures: &[f64], time: RadonTime) -> Result<Self, Error> {
        let squares: Vec<f64> = offsets.iter().map(|x| x * x).collect();
        Self::new(&[(&squares, curvatures)], time)
    }

    /// Planes `t = τ + pₓx + p_y·y` on the grid of two offset axes, applied one axis after the
    /// other. The model has shape (pₓ, p_y, frequencies) and the data (x, y, samples).
    ///
    /// # Errors
    /// As for [`linear`](Self::linear), on each axis.
    pub fn linear_3d(
        offsets: [&[f64]; 2],
        slownesses: [&[f64]; 2],
        time: RadonTime,
    ) -> Result<Self, Error> {
        Self::new(&[(offsets[0], slownesses[0]), (offsets[1], slownesses[1])], time)
    }

    /// The frequencies along the last axis of the model, in hertz.
    pub fn frequencies(&self) -> Vec<f64> {
        (0..self.spectra.frequencies()).map(|index| self.spectra.frequency(index)).collect()
    }

    /// The operator on some slowness groups only, at a cost in proportion to their number.
    ///
    /// A group is a row of the model; in 3-D, rows count in row-major order over (pₓ, p_y). The new
    /// model has shape (groups, frequencies), in the order given. The tables are shared.
    ///
    /// # Errors
    /// If there is no group, or one is out of range.
    pub fn restricted(&self, groups: &[usize]) -> Result<Self, Error> {
        let groups = select(&self.groups, groups)?;
        Ok(Self {
            spectra: Arc::clone(&self.spectra),
            shifts: Arc::clone(&self.shifts),
            chirp: None,
            lines: if self.shifts.1.is_some() { lines(&groups) } else { Vec::new() },
            domain_shape: vec![groups.len(), self.spectra.frequencies()],
            range_shape: self.range_shape.clone(),
            groups,
        })
    }

    fn new(axes: &[(&[f64], &[f64])], time: RadonTime) -> Result<Self, Error> {
        time.check()?;
        let mut moveout = 0.0;
        for &(positions, slownesses) in axes {
            check_axis("offsets", positions)?;
            check_axis("slownesses", slownesses)?;
            let reach = |sign: f64| positions.iter().fold(0.0, |most, x| (sign * x).max(most));
            let steepest = slownesses.iter().fold(0.0, |most, p| p.abs().max(most));
            moveout += steepest * (reach(1.0) + reach(-1.0));
        }
        let spectra = Spectra::new(time, moveout)?;
        let (mut range_shape, mut domain_shape): (Vec<_>, Vec<_>) =
            axes.iter().map(|(x, p)| (x.len(), p.len())).unzip();
        range_shape.push(time.samples);
        domain_shape.push(spectra.frequencies());
        require::entries(&range_shape)?;
        require::entries(&domain_shape)?;

        let shifts = |&(x, p): &(&[f64], &[f64])| Shifts::new(x, p, &spectra);
        let (first, second) = (shifts(&axes[0])?, axes.get(1).map(shifts).transpose()?);
        let across = second.as_ref().map_or(1, |shifts| shifts.slownesses);
        let groups: Vec<_> =
            (0..first.slownesses * across).map(|row| (row / across, row % across)).collect();
        let chirp = match *axes {
            [(positions, slownesses)] => Chirp::new(positions, slownesses, &spectra).map(Arc::new),
            _ => None,
        };
        Ok(Self {
            chirp,
            lines: if second.is_some() { lines(&groups) } else { Vec::new() },
            spectra: Arc::new(spectra),
            shifts: Arc::new((first, second)),
            groups,
            domain_shape,
            range_shape,
        })
    }

    /// The forward kernel, on a model that `load` writes in blocks with the help of some scratch.
    pub(super) fn spread(
        &self,
        load: impl FnOnce(&mut [Block<T>], &mut [T]),
        traces: &mut [T],
        scratch: &mut [T],
    ) {
        let ([model, between, data], scratch) = self.buffers(scratch);
        load(model, scratch);
        match &self.chirp {
            Some(chirp) => chirp.apply::<false>(model, data, scratch),
            None => self.spread_blocks(model, between, data),
        }
        self.spectra.synthesise(data, traces, scratch);
    }

    /// The adjoint kernel. Returns the model in blocks, and the scratch that is still free.
    pub(super) fn stack<'a>(
        &self,
        traces: &[T],
        scratch: &'a mut [T],
    ) -> (&'a [Block<T>], &'a mut [T]) {
        let ([model, between, data], scratch) = self.buffers(scratch);
        self.spectra.analyse(traces, data, scratch);
        match &self.chirp {
            Some(chirp) => chirp.apply::<true>(data, model, scratch),
            None => self.stack_blocks(data, between, model),
        }
        (model, scratch)
    }

    fn spread_blocks(&self, model: &[Block<T>], between: &mut [Block<T>], data: &mut [Block<T>]) {
        let (blocks, first, groups) = (self.spectra.blocks(), &self.shifts.0, &self.groups);
        let Some(second) = &self.shifts.1 else {
            return sum_shifted::<false, _, _>(model, data, blocks, |x| {
                groups.iter().enumerate().map(move |(row, &(p, _))| (row, first.at(x, p)))
            });
        };
        let ny = second.positions;
        sum_shifted::<false, _, _>(model, between, blocks, |index| {
            let (line, y) = (index / ny, index % ny);
            self.lines[line].1.iter().map(move |&row| (row, second.at(y, groups[row].1)))
        });
        sum_shifted::<false, _, _>(between, data, blocks, |index| {
            let (x, y) = (index / ny, index % ny);
            self.lines
                .iter()
                .enumerate()
                .map(move |(line, &(p, _))| (line * ny + y, first.at(x, p)))
        });
    }

    fn stack_blocks(&self, data: &[Block<T>], between: &mut [Block<T>], model: &mut [Block<T>]) {
        let (blocks, first, groups) = (self.spectra.blocks(), &self.shifts.0, &self.groups);
        let Some(second) = &self.shifts.1 else {
            return sum_shifted::<true, _, _>(data, model, blocks, |row| {
                (0..first.positions).map(move |x| (x, first.at(x, groups[row].0)))
            });
        };
        let ny = second.positions;
        sum_shifted::<true, _, _>(data, between, blocks, |index| {
            let (p, y) = (self.lines[index / ny].0, index % ny);
            (0..first.positions).map(move |x| (x * ny + y, first.at(x, p)))
        });
        sum_shifted::<true, _, _>(between, model, blocks, |row| {
            let (px, py) = groups[row];
            let line = self.lines.partition_point(|&(p, _)| p < px);
            (0..ny).map(move |y| (line * ny + y, second.at(y, py)))
        });
    }

    /// The spectra in the model, between the two axes, and in the data.
    fn rows(&self) -> [usize; 3] {
        let ny = self.shifts.1.as_ref().map_or(1, |shifts| shifts.positions);
        [self.groups.len(), self.lines.len() * ny, self.shifts.0.positions * ny]
    }

    fn buffers<'a>(&self, scratch: &'a mut [T]) -> ([&'a mut [Block<T>]; 3], &'a mut [T]) {
        let rows = self.rows();
        let (model, scratch) = self.spectra.split(scratch, rows[0]);
        let (between, scratch) = self.spectra.split(scratch, rows[1]);
        let (data, scratch) = self.spectra.split(scratch, rows[2]);
        ([model, between, data], scratch)
    }
}

/// The rows of the model, gathered by rising slowness index on the first axis.
fn lines(groups: &[(usize, usize)]) -> Vec<(usize, Vec<usize>)> {
    let mut rows: Vec<usize> = (0..groups.len()).collect();
    rows.sort_by_key(|&row| groups[row].0);
    let lines = rows.chunk_by(|&a, &b| groups[a].0 == groups[b].0);
    lines.map(|rows| (groups[rows[0]].0, rows.to_vec())).collect()
}

impl<T: Real> LinearOperator for FrequencyRadon<T> {
    type Domain = Complex<T>;
    type Range = T;

    fn domain_shape(&self) -> &[usize] {
        &self.domain_shape
    }
    fn range_shape(&self) -> &[usize] {
        &self.range_shape
    }
    fn forward_into(&self, x: &[Complex<T>], y: &mut [T], scratch: &mut [T]) {
        let load = |model: &mut [Block<T>], _: &mut [T]| {
            let rows = model.chunks_exact_mut(self.spectra.blocks());
            for (spectrum, row) in x.chunks_exact(self.spectra.frequencies()).zip(rows) {
                pack(spectrum, T::one(), row);
            }
        };
        self.spread(load, y, scratch);
    }
    fn adjoint_into(&self, y: &[T], x: &mut [Complex<T>], scratch: &mut [T]) {
        let rows = self.stack(y, scratch).0.chunks_exact(self.spectra.blocks());
        for (spectrum, row) in x.chunks_exact_mut(self.spectra.frequencies()).zip(rows) {
            unpack(row, T::one(), spectrum);
        }
    }
    fn scratch_len(&self) -> usize {
        let rows = self.rows().iter().sum();
        let one = self.chirp.as_ref().map_or(0, |chirp| chirp.scratch_len());
        let one = one.max(self.spectra.scratch_len());
        self.spectra.rows_len(rows) + self.spectra.workers(rows) * one
    }
    fn hints(&self) -> Hints {
        let [groups, _, traces] = self.rows();
        Hints::default().with_norm_bound((groups as f64 * traces as f64).sqrt())
    }
}

impl<T> fmt::Debug for FrequencyRadon<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrequencyRadon")
            .field("domain_shape", &self.domain_shape)
            .field("range_shape", &self.range_shape)
            .finish_non_exhaustive()
    }
}
