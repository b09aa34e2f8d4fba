//! Adding up overlapping windows.

use sparseis_core::simd::{LANES, Reals};

/// Where only the tapered ends of windows reach, they are raised by no more than its inverse root.
const LEAST_COVER: f32 = 0.05;

/// Weighted sums of windows, for some traces.
pub(super) struct Sums {
    samples: usize,
    /// Per sample, of the windows' squared tapers, of their weights alone, and of each estimate.
    planes: Vec<Vec<f32>>,
    /// Of all power, of that which is missed, of the power times the size of its slope, of that
    /// off the paths, and of the missed power that a guide explains.
    powers: [f64; 5],
}

impl Sums {
    pub(super) fn new(traces: usize, samples: usize, estimates: usize) -> Self {
        let planes = (0..2 + estimates).map(|_| vec![0.0; traces * samples]).collect();
        Self { samples, planes, powers: [0.0; 5] }
    }

    /// Adds a window of one estimate. The first also counts towards the weights.
    #[inline(always)]
    pub(super) fn add_window(
        &mut self,
        (estimate, trace): (usize, usize),
        start: isize,
        values: &[Reals],
        taper: &[f32],
        weight: f32,
    ) {
        let skipped = (-start).clamp(0, taper.len() as isize) as usize;
        let (values, taper) = (&values[skipped..], &taper[skipped..]);
        let first = start.clamp(0, self.samples as isize) as usize;
        let place = trace * self.samples + first..(trace + 1) * self.samples;
        let [covers, weights, estimates @ ..] = &mut self.planes[..] else { return };
        for ((sum, value), taper) in
            estimates[estimate][place.clone()].iter_mut().zip(values).zip(taper)
        {
            *sum += weight * taper * value.0[trace % LANES];
        }
        if estimate == 0 {
            for ((cover, total), taper) in
                covers[place.clone()].iter_mut().zip(&mut weights[place]).zip(taper)
            {
                *cover += weight * taper * taper;
                *total += weight;
            }
        }
    }

    /// Adds the traces of `other` to these `traces`.
    pub(super) fn add(&mut self, other: &Self, traces: impl Iterator<Item = usize>) {
        for (index, trace) in traces.enumerate() {
            for (sums, values) in self.planes.iter_mut().zip(&other.planes) {
                let values = &values[index * self.samples..][..self.samples];
                sums[trace * self.samples..]
                    .iter_mut()
                    .zip(values)
                    .for_each(|(sum, value)| *sum += value);
            }
        }
        self.add_powers(other.powers);
    }

    pub(super) fn add_powers(&mut self, powers: [f64; 5]) {
        self.powers.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power);
    }

    /// One estimate of one trace.
    pub(super) fn mean(&self, estimate: usize, trace: usize) -> impl Iterator<Item = f32> {
        let [covers, weights, sums] = [0, 1, 2 + estimate]
            .map(|plane| &self.planes[plane][trace * self.samples..][..self.samples]);
        let mean = |((sum, cover), weight): ((&f32, &f32), &f32)| {
            sum / (cover.max(LEAST_COVER * weight) + 1e-20)
        };
        sums.iter().zip(covers).zip(weights).map(mean)
    }

    /// The share of the power that is missed, its mean slope, its share off the paths, and the
    /// share of the missed power that a guide explains.
    pub(super) fn shares(&self) -> [f32; 4] {
        [(1, 0), (2, 0), (3, 0), (4, 1)].map(|(part, whole)| {
            (self.powers[part] / (self.powers[whole] + f64::MIN_POSITIVE)) as f32
        })
    }
}
