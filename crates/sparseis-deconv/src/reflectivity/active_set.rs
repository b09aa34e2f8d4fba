//! The elastic net of one trace, by an active set.
//!
//! With the positions and signs `s` of the spikes fixed, the minimiser of
//! `½‖Ar − y‖² + λ‖r‖₁ + ½ρ‖r‖²` solves `(G + ρI)r = Aᵀy − λs` on those positions. That system is
//! small and banded, and its cost does not depend on how alike neighbouring wavelets are, which is
//! what makes gradient methods crawl.

use sparseis_core::simd::vectorised;

use super::Spike;
use super::gram::Gram;

/// A sample joins the spikes when its gradient passes λ by this factor.
const SLACK: f64 = 1.01;
const MOST_ROUNDS: usize = 300;

pub(super) struct ActiveSet<'a> {
    gram: &'a Gram,
    /// `Aᵀy`.
    target: &'a [f64],
    /// λ for each sample.
    weights: &'a [f64],
    ridge: f64,
    /// The rows of the Cholesky factor from their first non-zero on, with the diagonal inverted.
    factor: Vec<f64>,
    /// For each row, its first column and where it begins in `factor`.
    profile: Vec<(usize, usize)>,
    solution: Vec<f64>,
}

impl<'a> ActiveSet<'a> {
    pub(super) fn new(gram: &'a Gram, target: &'a [f64], weights: &'a [f64], ridge: f64) -> Self {
        let (factor, profile, solution) = Default::default();
        Self { gram, target, weights, ridge, factor, profile, solution }
    }

    /// Moves `spikes` to the minimiser. Returns twice the objective's fall from `r = 0`.
    pub(super) fn minimise(&mut self, spikes: &mut Vec<Spike>) -> f64 {
        let mut gain = self.settle(spikes);
        let (mut gradient, mut grown) = (Vec::new(), Vec::new());
        for _ in 0..MOST_ROUNDS {
            self.gradient(spikes, &mut gradient);
            self.grow(spikes, &gradient[self.gram.reach..], &mut grown);
            if grown.len() == spikes.len() {
                break;
            }
            spikes.clone_from(&grown);
            let before = std::mem::replace(&mut gain, self.settle(spikes));
            if gain <= before {
                spikes.clone_from(&grown);
                gain = self.descend(spikes);
                if gain <= before {
                    break;
                }
            }
        }
        gain
    }

    /// Solves on the given positions, and drops all spikes whose sign turned, until none does.
    /// This is quick, but may raise the objective.
    pub(super) fn settle(&mut self, spikes: &mut Vec<Spike>) -> f64 {
        loop {
            let (gain, count) = (self.solve(spikes), spikes.len());
            let mut solution = self.solution.iter();
            spikes.retain_mut(|spike| {
                let sign = spike.value.signum();
                spike.value = *solution.next().expect("one value a spike");
                spike.value * sign > 0.0
            });
            if spikes.len() == count {
                return gain;
            }
        }
    }

    /// Walks towards the solution only until the first spike vanishes, drops it and goes on, so
    /// that the objective never rises.
    fn descend(&mut self, spikes: &mut Vec<Spike>) -> f64 {
        let crossing = |from: f64, to: f64| {
            if to * from.signum() > 0.0 { f64::INFINITY } else { from / (from - to) }
        };
        loop {
            let gain = self.solve(spikes);
            let crossings = spikes.iter().zip(&self.solution).map(|(s, &to)| crossing(s.value, to));
            let first = crossings.fold(f64::INFINITY, f64::min);
            if first > 1.0 {
                spikes.iter_mut().zip(&self.solution).for_each(|(spike, &to)| spike.value = to);
                return gain;
            }
            let mut solution = self.solution.iter();
            spikes.retain_mut(|spike| {
                let (from, to) = (spike.value, *solution.next().expect("one value a spike"));
                spike.value = (from + first * (to - from)).copysign(from);
                crossing(from, to) > first
            });
        }
    }

    /// Writes `Aᵀy − Gr`, zeroed at the spikes and padded by at least the reach at both ends.
    fn gradient(&self, spikes: &[Spike], padded: &mut Vec<f64>) {
        let (reach, len) = (self.gram.reach, self.target.len());
        padded.resize(len + 2 * reach + 1, 0.0);
        padded[reach..][..len].copy_from_slice(self.target);
        vectorised(
            #[inline(always)]
            || self.gram.subtract(spikes, padded),
        );
        padded[..reach].fill(0.0);
        padded[reach + len..].fill(0.0);
        spikes.iter().for_each(|spike| padded[reach + spike.at] = 0.0);
    }

    /// Lists the spikes and, as signed zeros, the local peaks of the gradient above λ.
    fn grow(&self, spikes: &[Spike], gradient: &[f64], grown: &mut Vec<Spike>) {
        grown.clear();
        let excess = |at: usize| {
            self.weights.get(at).map_or(0.0, |weight| gradient[at].abs() - SLACK * weight)
        };
        let mut old = spikes.iter().copied().peekable();
        for (at, (slope, weight)) in gradient.iter().zip(self.weights).enumerate() {
            if slope.abs() > SLACK * weight
                && excess(at) >= excess(at.saturating_sub(1))
                && excess(at) > excess(at + 1)
            {
                grown.extend(std::iter::from_fn(|| old.next_if(|spike| spike.at < at)));
                grown.push(Spike { at, value: 0.0f64.copysign(*slope) });
            }
        }
        grown.extend(old);
    }

    /// Solves `(G + ρI)r = Aᵀy − λs` on the spikes into `solution`, and returns `rᵀ(Aᵀy − λs)`.
    fn solve(&mut self, spikes: &[Spike]) -> f64 {
        let Self { gram, factor, profile, solution, .. } = self;
        factor.clear();
        profile.clear();
        solution.clear();
        let (mut first, mut gain) = (0, 0.0);
        for (index, spike) in spikes.iter().enumerate() {
            while spike.at - spikes[first].at > gram.reach {
                first += 1;
            }
            let (start, entries) = (factor.len(), gram.row(spike.at));
            factor.extend(
                spikes[first..=index].iter().map(|s| entries[gram.reach + s.at - spike.at]),
            );
            let (above, row) = factor.split_at_mut(start);
            for (column, &(their_first, their_start)) in profile[first..].iter().enumerate() {
                let theirs = &above[their_start + first - their_first..][..=column];
                row[column] = (row[column] - dot(&row[..column], theirs)) * theirs[column];
            }
            let (diagonal, left) = row.split_last_mut().expect("a row has its diagonal");
            *diagonal = ((*diagonal - dot(left, left)).max(0.0) + self.ridge).sqrt().recip();
            let right_side = self.target[spike.at] - self.weights[spike.at].copysign(spike.value);
            let value = (right_side - dot(left, &solution[first..])) * *diagonal;
            gain += value * value;
            solution.push(value);
            profile.push((first, start));
        }
        for (index, &(first, start)) in profile.iter().enumerate().rev() {
            let row = &factor[start..=start + index - first];
            let value = solution[index] * row[index - first];
            solution[first..index].iter_mut().zip(row).for_each(|(x, entry)| *x -= entry * value);
            solution[index] = value;
        }
        gain
    }
}

/// The rows are too short for vector code to pay.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use ndarray::Array1;
    use sparseis_core::OperatorExt;
    use sparseis_operators::Convolution;

    use super::*;

    fn scattered(len: usize, seed: usize) -> Vec<f64> {
        (0..len).map(|index| (((index + seed) * (index + 7)) as f64).sin()).collect()
    }

    #[test]
    fn the_result_meets_the_optimality_conditions() {
        let smooth: Vec<_> = (-12..=12).map(|t| (-f64::from(t * t) / 30.0).exp() / 2.6).collect();
        let wavelets = [(smooth, 12), (scattered(9, 1), 0), (scattered(8, 2), 7), (vec![1.0], 0)];
        for (wavelet, origin) in &wavelets {
            for (len, weight) in [(1, 0.01), (5, 0.05), (25, 0.1), (97, 0.02), (200, 0.3)] {
                let operator = Convolution::new(&[len], wavelet, *origin).unwrap();
                let target = operator.adjoint(&Array1::from(scattered(len, 3))).unwrap();
                let gram = Gram::new(wavelet, *origin, len);
                let mut spikes = Vec::new();
                ActiveSet::new(&gram, target.as_slice().unwrap(), &vec![weight; len], 1e-3)
                    .minimise(&mut spikes);

                let mut r = Array1::zeros(len);
                spikes.iter().for_each(|spike| r[spike.at] = spike.value);
                let slopes = target - operator.adjoint(&operator.forward(&r).unwrap()).unwrap();
                for (slope, &r) in slopes.iter().zip(&r) {
                    if r == 0.0 {
                        assert!(slope.abs() <= SLACK * weight + 1e-9);
                    } else {
                        assert!((slope - 1e-3 * r - weight.copysign(r)).abs() < 1e-9);
                    }
                }
            }
        }
    }

    #[test]
    fn the_vector_gradient_equals_the_scalar_one() {
        let (gram, target) = (Gram::new(&scattered(21, 1), 6, 90), scattered(90, 2));
        let spikes = [0, 3, 44, 89].map(|at| Spike { at, value: 1.5 - at as f64 });
        let gradient = || {
            let mut gradient = Vec::new();
            ActiveSet::new(&gram, &target, &[], 0.0).gradient(&spikes, &mut gradient);
            gradient
        };
        assert_eq!(gradient(), sparseis_core::simd::without_vectors(gradient));
    }
}
