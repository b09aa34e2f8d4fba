//! Checks a caller's array and brings it to the form that the methods share.

use sparseis_core::ndarray::{Array, ArrayD, ArrayRef, Dimension};

use crate::Error;
use crate::volume::Volume;

const MOST_SAMPLES: usize = 1 << 28;
/// Arithmetic on the squares of smaller numbers is slow, and they are far below `f32` precision.
const NEGLIGIBLE: f32 = 1e-15;

/// An array without its spatial axes of length one, with NaN for missing traces.
pub(crate) struct Input {
    pub(crate) volume: Volume,
    /// Per axis of the volume, the positions of its cells, or nothing if they are evenly spaced.
    pub(crate) positions: Vec<Vec<f64>>,
    shape: Vec<usize>,
}

impl Input {
    pub(crate) fn new<D: Dimension>(
        data: &ArrayRef<f32, D>,
        positions: &[Vec<f64>],
    ) -> Result<Self, Error> {
        let shape = data.shape().to_vec();
        check_shape(&shape)?;
        let (&samples, space) = shape.split_last().expect("the shape was checked");
        check_positions(positions, space)?;

        let mut values =
            data.as_slice().map_or_else(|| data.iter().copied().collect(), <[_]>::to_vec);
        let mut any_live = false;
        for (index, trace) in values.chunks_exact_mut(samples).enumerate() {
            // Magnitudes order as their bits do, with NaN last, and that is vectorised.
            let peak =
                f32::from_bits(trace.iter().map(|value| value.abs().to_bits()).fold(0, u32::max));
            if peak == 0.0 {
                trace.fill(f32::NAN);
            } else if peak.is_finite() {
                any_live = true;
            } else {
                let sample = 1 + trace.iter().take_while(|value| value.is_finite()).count();
                return Err(Error::NotFinite { trace: index + 1, sample });
            }
        }
        if !any_live {
            return Err(Error::NoLiveTrace);
        }
        let mut axes: Vec<usize> = (0..space.len()).filter(|&axis| space[axis] > 1).collect();
        if axes.is_empty() {
            axes.push(0);
        }
        let grid = axes.iter().map(|&axis| space[axis]).collect();
        let positions = axes.iter().map(|&axis| positions.get(axis).cloned().unwrap_or_default());
        Ok(Self { volume: Volume { grid, samples, values }, positions: positions.collect(), shape })
    }

    /// Puts `factor − 1` missing traces between neighbours along every spatial axis.
    pub(crate) fn upsample(&mut self, factor: usize) -> Result<(), Error> {
        if factor == 1 {
            return Ok(());
        }
        let finer = |len: usize| (len - 1) * factor + 1;
        let space = self.shape.len() - 1;
        self.shape[..space].iter_mut().for_each(|len| *len = finer(*len));
        check_shape(&self.shape)?;
        let grid: Vec<usize> = self.volume.grid.iter().copied().map(finer).collect();
        self.volume = self.volume.spread(&grid, |_, i| i * factor);
        for positions in self.positions.iter_mut().filter(|positions| !positions.is_empty()) {
            let between = |i: usize| {
                let (before, after) = (positions[i / factor], positions[i.div_ceil(factor)]);
                before + (after - before) * (i % factor) as f64 / factor as f64
            };
            *positions = (0..finer(positions.len())).map(between).collect();
        }
        Ok(())
    }

    /// A volume like this input's as an array of the caller's shape.
    pub(crate) fn to_array<D: Dimension>(&self, volume: Volume) -> Array<f32, D> {
        let array = ArrayD::from_shape_vec(&self.shape[..], volume.values);
        array.and_then(Array::into_dimensionality).expect("the volume keeps its size and axes")
    }
}

/// Runs `work` on a thread of the current pool. From outside it, each of a job's many short parallel
/// steps would have to wake the pool and then wait to be woken.
pub(crate) fn in_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::scope(|_| work())
}

/// Runs `method` on the volume scaled to a peak of one, and scales its result back.
pub(crate) fn at_unit_scale<T>(
    volume: &Volume,
    method: impl FnOnce(&Volume) -> Result<(Volume, T), Error>,
) -> Result<(Volume, T), Error> {
    let peak = volume.peak().max(f32::MIN_POSITIVE);
    let (mut result, details) = method(&unit_scaled(volume, peak))?;
    result.values.iter_mut().for_each(|value| *value = (*value * peak).clamp(f32::MIN, f32::MAX));
    Ok((result, details))
}

/// The volume in units of `peak`.
pub(crate) fn unit_scaled(volume: &Volume, peak: f32) -> Volume {
    let peak = peak.max(f32::MIN_POSITIVE);
    volume.map(|value| if value.abs() / peak < NEGLIGIBLE { 0.0 } else { value / peak })
}

fn check_shape(shape: &[usize]) -> Result<(), Error> {
    let len = shape.iter().try_fold(1usize, |len, &n| len.checked_mul(n));
    if !(2..=5).contains(&shape.len()) {
        Err(Error::shape(shape, "it needs one to four spatial axes and then time"))
    } else if len == Some(0) {
        Err(Error::shape(shape, "it is empty"))
    } else if len.is_none_or(|len| len > MOST_SAMPLES) {
        Err(Error::shape(shape, "it has more than 2^28 samples; process it in parts"))
    } else {
        Ok(())
    }
}

fn check_positions(positions: &[Vec<f64>], space: &[usize]) -> Result<(), Error> {
    let invalid = |reason| Err(Error::invalid("positions", reason));
    if !positions.is_empty() && positions.len() != space.len() {
        return invalid(format!("{} lists for {} spatial axes", positions.len(), space.len()));
    }
    for (axis, (list, &len)) in positions.iter().zip(space).enumerate() {
        if !list.is_empty() && list.len() != len {
            return invalid(format!("{} for the {len} cells of axis {axis}", list.len()));
        }
        let ordered = list.is_sorted_by(|a, b| a < b) || list.is_sorted_by(|a, b| a > b);
        let span = list.last().zip(list.first()).map_or(0.0, |(last, first)| last - first);
        if !ordered || !span.is_finite() {
            return invalid(format!(
                "those of axis {axis} must be finite and rise or fall strictly"
            ));
        }
    }
    Ok(())
}
