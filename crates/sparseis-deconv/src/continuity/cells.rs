//! A coarse time axis, for what changes slowly: dips and weights.

/// Cells of a quarter of a period.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells {
    /// The samples of a cell.
    pub(super) size: usize,
    pub(super) count: usize,
}

impl Cells {
    pub(super) fn new(len: usize, period: f64) -> Self {
        let size = ((period / 4.0).round() as usize).max(2);
        Self { size, count: len.div_ceil(size) }
    }

    /// The mean of a value of each sample, over about a period around each cell.
    pub(super) fn means(self, samples: &[f32]) -> Vec<f32> {
        const BELL: [f32; 9] = [0.03, 0.065, 0.125, 0.18, 0.2, 0.18, 0.125, 0.065, 0.03];
        let mut padded = vec![0.0; self.count + BELL.len() - 1];
        for (sum, cell) in padded[BELL.len() / 2..].iter_mut().zip(samples.chunks(self.size)) {
            *sum = cell.iter().sum::<f32>() / self.size as f32;
        }
        let mut means = vec![0.0; self.count];
        for (offset, weight) in BELL.iter().enumerate() {
            means.iter_mut().zip(&padded[offset..]).for_each(|(mean, sum)| *mean += weight * sum);
        }
        means
    }

    /// The value at a place that is counted in cells, on straight lines between them.
    pub(super) fn at(values: &[f32], place: f32) -> f32 {
        let last = values.len() - 1;
        let place = place.clamp(0.0, last as f32);
        let cell = place as usize;
        values[cell] + (place - cell as f32) * (values[last.min(cell + 1)] - values[cell])
    }

    /// Writes the value at each sample, on straight lines between the middles of the cells.
    pub(super) fn spread(self, values: &[f32], samples: &mut [f32]) {
        let (head, rest) = samples.split_at_mut((self.size / 2).min(samples.len()));
        head.fill(values[0]);
        for (cell, samples) in rest.chunks_mut(self.size).enumerate() {
            let slope = (values[(cell + 1).min(self.count - 1)] - values[cell]) / self.size as f32;
            let mut value = values[cell];
            for sample in samples {
                (*sample, value) = (value, value + slope);
            }
        }
    }
}
