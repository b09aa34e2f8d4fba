//! Lateral continuity: the spikes of a trace must also fit its neighbours, along the local dip.
//!
//! The misfit `Σₖ wₖ·(Ar − Sₖyₖ)²` to neighbours `yₖ`, shifted by `Sₖ` and with weights that add up
//! to one, differs by a constant from the misfit to `Σₖ wₖSₖyₖ`. So that stack is all that a solver
//! needs. A weight falls where the neighbour differs by more than noise would, as across a fault.

mod cells;
mod dips;
mod warp;

use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;
use sparseis_core::LinearOperator;
use sparseis_operators::Convolution;

use crate::Error;
use crate::signal::tapered;
use crate::statistics::Statistics;
use crate::traces::Traces;
use cells::Cells;
use dips::dips;
use warp::warped;

/// The widest radius, in traces.
pub(crate) const WIDEST: usize = 16;
/// By default the radius grows by a trace for each such share of noise in the band, up to a limit.
const NOISE_FOR_A_TRACE: f64 = 0.012;
const WIDEST_DEFAULT: usize = 4;
/// Neighbours that differ by more than this share of their energy show no common events.
const UNRELATED: f64 = 0.45;
/// The mean difference of Gaussian noise, over that which a tenth of its cells stay under.
const MEAN_OVER_DECILE: f64 = 2.5;
/// A difference of this many times that of noise has full weight, and each as many more cost `1/e`.
const TOLERANCE: f32 = 2.0;

/// How the traces of one survey are coupled.
#[derive(Clone, Debug)]
pub(crate) struct Coupling {
    /// The neighbours to either side on a line.
    pub(crate) radius: usize,
    /// The filter of the guides, the traces in the signal's band that dips and weights come from.
    band: Vec<f64>,
    period: f64,
    /// The variance of the noise in the guide of a trace of unit RMS.
    noise: f64,
}

impl Coupling {
    /// Measures the noise on a line of traces within the window. Without a `radius`, there is a
    /// coupling only if the traces are alike and the noise matters.
    pub(crate) fn new(
        line: &Traces,
        window: &Range<usize>,
        statistics: &Statistics,
        radius: Option<usize>,
    ) -> Result<Option<Self>, Error> {
        // Among fewer, some dip always fits, and what it leaves of the signal looks like noise.
        const FEWEST_TRACES: usize = 16;
        if line.count() < radius.map_or(FEWEST_TRACES, |_| 2) {
            return Ok(None);
        }
        let (period, half) = (statistics.period, (1.5 * statistics.period) as usize);
        let power = statistics.wavelet_power(2 * half);
        let amplitude = power.iter().map(|power| Complex64::from(power.sqrt()));
        let band = tapered(statistics.fourier.signal(amplitude, half, 2 * half + 1));
        let mut coupling = Self { radius: 0, band, period, noise: 0.0 };

        let mut places = coupling.pairs_compared(line, window)?;
        let total = |of: fn(&Comparison) -> f32| places.iter().map(of).map(f64::from).sum::<f64>();
        let (differing, all) = (total(|at| at.difference), total(|at| at.difference + at.sum));
        if all <= 0.0 {
            return Ok(None);
        }
        // Signal that changes from trace to trace differs too, but only noise does so everywhere.
        let count = places.len();
        let by_difference = |a: &Comparison, b: &Comparison| a.difference.total_cmp(&b.difference);
        let decile = places.select_nth_unstable_by(count / 10, by_difference).1.difference;
        coupling.noise = MEAN_OVER_DECILE * f64::from(decile) / 2.0;

        let share = coupling.noise / (all / 4.0 / count as f64);
        let related = 2.0 * differing / all < UNRELATED;
        let needed = ((share / NOISE_FOR_A_TRACE) as usize).min(WIDEST_DEFAULT);
        coupling.radius = radius.unwrap_or(if related { needed } else { 0 });
        Ok((coupling.radius > 0).then_some(coupling))
    }

    /// The traces to either side that have any part in the stack of one.
    pub(crate) fn margin(&self) -> usize {
        self.radius + dips::REACH
    }

    /// The deviation of the noise that a stack on a line has left, in its correlation with a
    /// wavelet of unit norm.
    pub(crate) fn noise_left(&self) -> f64 {
        let weights = || (1..=self.radius).map(|step| f64::from(nearness(step, self.radius)));
        let squares = 1.0 + 2.0 * weights().map(|weight| weight * weight).sum::<f64>();
        (self.noise * squares).sqrt() / (1.0 + 2.0 * weights().sum::<f64>())
    }

    /// Each live trace stacked with its neighbours along one axis after another, in units of its
    /// own RMS. A cube has many more neighbours, so its radius is half as large.
    pub(crate) fn stacked(&self, traces: &Traces) -> Result<Traces<'static>, Error> {
        let guides = self.guides(traces)?;
        let narrow = |trace| traces.balanced(trace).map_or(Vec::new(), |(y, _)| narrowed(&y));
        let mut stacks: Vec<_> = (0..traces.count()).into_par_iter().map(narrow).collect();
        let axes = traces.grid.iter().filter(|&&len| len > 1).count();
        let radius = if axes > 1 { self.radius.div_ceil(2) } else { self.radius };
        for (axis, &len) in traces.grid.iter().enumerate().filter(|&(_, &len)| len > 1) {
            let stride: usize = traces.grid[axis + 1..].iter().product();
            for first in (0..traces.count()).filter(|trace| (trace / stride).is_multiple_of(len)) {
                let members = || (0..len).map(|place| first + place * stride);
                let [guides, data] = [&guides, &stacks]
                    .map(|all| members().map(|trace| all[trace].as_slice()).collect::<Vec<_>>());
                let line = self.line(&guides, traces.len);
                let stack = |place| line.stack(&data, place, radius);
                let done: Vec<_> = (0..len).into_par_iter().map(stack).collect();
                members().zip(done).for_each(|(trace, stack)| stacks[trace] = stack);
            }
        }
        let mut flat = vec![0.0; traces.count() * traces.len];
        for (trace, (samples, stack)) in flat.chunks_mut(traces.len).zip(stacks).enumerate() {
            if !stack.is_empty() {
                let unmuted = traces.unmuted(trace);
                samples[unmuted.clone()].copy_from_slice(&stack[unmuted]);
            }
        }
        Ok(Traces::owning(flat, traces.grid.clone(), traces.len))
    }

    /// That of a dead trace is empty.
    fn guides(&self, traces: &Traces) -> Result<Vec<Vec<f32>>, Error> {
        let filter = Convolution::new(&[traces.len], &self.band, self.band.len() / 2)?;
        let guide = |trace: usize| {
            let Some((samples, _)) = traces.balanced(trace) else { return Vec::new() };
            let (mut guide, mut scratch) = (samples.clone(), vec![0.0; filter.scratch_len()]);
            filter.forward_into(&samples, &mut guide, &mut scratch);
            narrowed(&guide)
        };
        Ok((0..traces.count()).into_par_iter().map(guide).collect())
    }

    fn line<'a>(&self, guides: &'a [&'a [f32]], len: usize) -> Line<'a> {
        let cells = Cells::new(len, self.period);
        let of_noise = (2.0 * self.noise as f32).max(1e-12);
        Line { guides, dips: dips(guides, cells, self.period), cells, of_noise }
    }

    /// Each cell of each trace against the next trace, in the window and outside the mutes.
    fn pairs_compared(
        &self,
        traces: &Traces,
        window: &Range<usize>,
    ) -> Result<Vec<Comparison>, Error> {
        let guides = self.guides(traces)?;
        let guides: Vec<_> = guides.iter().map(Vec::as_slice).collect();
        let Line { dips, cells, .. } = self.line(&guides, traces.len);
        let compare = |(trace, dips): (usize, &Vec<f32>)| {
            let mut shifts = vec![0.0; traces.len];
            cells.spread(dips, &mut shifts);
            let [next, _] = warped([guides[trace + 1]; 2], &shifts);
            let [difference, sum] = [-1.0, 1.0].map(|sign| {
                let squares = guides[trace].iter().zip(&next).map(|(a, b)| (a + sign * b).powi(2));
                cells.means(&squares.collect::<Vec<_>>())
            });
            let (ours, theirs) = (traces.unmuted(trace), traces.unmuted(trace + 1));
            let first = window.start.max(ours.start).max(theirs.start) / cells.size;
            let end = window.end.min(ours.end).min(theirs.end) / cells.size;
            (first..end).map(move |at| Comparison { difference: difference[at], sum: sum[at] })
        };
        Ok(dips.par_iter().enumerate().flat_map_iter(compare).collect())
    }
}

/// The local mean squares of two aligned guides.
struct Comparison {
    difference: f32,
    sum: f32,
}

/// The guides along one axis, with their dips.
struct Line<'a> {
    guides: &'a [&'a [f32]],
    dips: Vec<Vec<f32>>,
    cells: Cells,
    /// The mean squared difference that noise alone gives.
    of_noise: f32,
}

impl Line<'_> {
    /// The weighted mean of the trace at `place` and its neighbours, followed along the dips.
    fn stack(&self, data: &[&[f32]], place: usize, radius: usize) -> Vec<f32> {
        let (mut sum, cells) = (data[place].to_vec(), self.cells);
        if sum.is_empty() {
            return sum;
        }
        let mut total = vec![1.0; sum.len()];
        let [mut shifts, mut weights] = [(); 2].map(|()| vec![0.0; sum.len()]);
        for side in [-1, 1] {
            let mut path = vec![0.0; cells.count];
            for step in 1..=radius {
                let other = place.wrapping_add_signed(side * step as isize);
                let Some(guide) = self.guides.get(other) else { break };
                let dips = &self.dips[other - usize::from(side > 0)];
                for (cell, shift) in path.iter_mut().enumerate() {
                    *shift +=
                        side as f32 * Cells::at(dips, cell as f32 + *shift / cells.size as f32);
                }
                if guide.is_empty() {
                    continue;
                }
                cells.spread(&path, &mut shifts);
                let [mut guide, trace] = warped([guide, data[other]], &shifts);
                guide
                    .iter_mut()
                    .zip(self.guides[place])
                    .for_each(|(a, b)| *a = (*a - b) * (*a - b));
                let mut likeness = cells.means(&guide);
                for value in &mut likeness {
                    let excess = (*value / (TOLERANCE * self.of_noise) - 1.0).clamp(0.0, 40.0);
                    *value = nearness(step, radius) * (-excess).exp();
                }
                cells.spread(&likeness, &mut weights);
                for ((sum, weight), value) in sum.iter_mut().zip(&weights).zip(&trace) {
                    *sum += weight * value;
                }
                total.iter_mut().zip(&weights).for_each(|(total, weight)| *total += weight);
            }
        }
        sum.iter_mut().zip(total).for_each(|(sum, total)| *sum /= total);
        sum
    }
}

fn nearness(step: usize, radius: usize) -> f32 {
    1.0 - (step as f32 / (radius + 1) as f32).powi(2)
}

fn narrowed(samples: &[f64]) -> Vec<f32> {
    samples.iter().map(|&sample| sample as f32).collect()
}
