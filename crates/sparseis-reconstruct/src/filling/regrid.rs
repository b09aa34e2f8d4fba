//! Traces at uneven positions, for methods that need an even grid.
//!
//! Each trace is first put on the nearest node of an even grid. Once that grid is filled, a windowed
//! sinc predicts the traces at their true positions, the misfit corrects the traces on the nodes,
//! and the grid is filled again. The result is read off at the true positions.

use std::f64::consts::PI;

use sparseis_core::progress::Progress;

use crate::Error;
use crate::engines::choices::Choices;
use crate::filling::neighbours::Neighbour;
use crate::volume::{Volume, grid};

/// The nodes of all rounds together may be this many times the cells. So a finer grid, on which the
/// traces start nearer to their positions, gets fewer corrections.
const BUDGET: f64 = 4.0;
/// The finest grid has this many nodes for each cell.
const FINEST: f64 = 3.0;
/// Half the length of the sinc, in nodes.
const REACH: isize = 6;
/// Positions within this share of a step of their nodes count as even.
const EVEN_ENOUGH: f64 = 0.01;
/// The corrections converge for positions within this share of a step of their nodes.
const NEAR_ENOUGH: f64 = 0.55;
/// With one more, the rounds and their overhead would cost over four times an even gather.
const MOST_ROUNDS: usize = 3;

/// Fills a volume, perhaps with the help of similar ones.
pub(crate) type Method<'a> =
    dyn Fn(&Volume, &[Neighbour], Progress) -> Result<(Volume, Choices), Error> + 'a;

pub(crate) fn fill(
    observed: &Volume,
    neighbours: &[Neighbour],
    positions: &[Vec<f64>],
    method: &Method,
    progress: Progress,
) -> Result<(Volume, Choices), Error> {
    let uneven = positions.iter().filter(|positions| !positions.is_empty()).count();
    let most_finer = FINEST.powf(1.0 / uneven.max(1) as f64);
    let axes = positions.iter().zip(&observed.grid);
    let axes: Vec<Axis> =
        axes.map(|(positions, &len)| Axis::new(positions, len, most_finer)).collect();
    let nodes: Vec<usize> = axes.iter().map(Axis::node_count).collect();
    let growth: f64 =
        nodes.iter().zip(&observed.grid).map(|(&n, &len)| n as f64 / len as f64).product();
    let affordable = ((BUDGET / growth) as usize).clamp(1, MOST_ROUNDS);
    let rounds = if axes.iter().all(Axis::is_on_nodes) { 1 } else { affordable };
    if rounds == 1 && nodes == observed.grid {
        return method(observed, neighbours, progress);
    }

    let spread = |volume: &Volume| volume.spread(&nodes, |axis, i| axes[axis].nodes[i]);
    let neighbours: Vec<_> = neighbours.iter().map(|other| other.map(spread)).collect();
    let read = |filled: &Volume| {
        axes.iter().enumerate().fold(filled.clone(), |volume, (i, axis)| axis.read(&volume, i))
    };
    let corrected = |on_nodes: &Volume, predicted: &Volume| {
        on_nodes.zip(&observed.zip(predicted, |a, b| a - b), |own, misfit| own + misfit)
    };
    let mut on_nodes = observed.clone();
    let mut last = None;
    for round in 0..rounds {
        let (filled, choices) =
            method(&spread(&on_nodes), &neighbours, progress.step(round, rounds))?;
        let mut predicted = read(&filled);
        if round + 1 < rounds {
            on_nodes = corrected(&on_nodes, &predicted);
            // The same fills serve for a second correction, which costs next to nothing.
            predicted = read(&spread(&on_nodes).filled_from(&filled));
            on_nodes = corrected(&on_nodes, &predicted);
        }
        last = Some((predicted, choices));
    }
    Ok(last.expect("there is a round"))
}

struct Axis {
    /// Per cell, its position in steps from the first node.
    positions: Vec<f64>,
    /// Per cell, a node of its own, as near as can be.
    nodes: Vec<usize>,
}

impl Axis {
    fn new(positions: &[f64], len: usize, most_finer: f64) -> Self {
        if positions.len() < 3 {
            return Self {
                positions: (0..len).map(|i| i as f64).collect(),
                nodes: (0..len).collect(),
            };
        }
        let (first, span) = (positions[0], positions[len - 1] - positions[0]);
        let shares: Vec<f64> = positions.iter().map(|x| (x - first) / span).collect();
        // One node per cell if that fits, else the coarsest grid that does and leaves room for a
        // correction, else the one that moves the traces least.
        let finest = (most_finer * (len - 1) as f64) as usize;
        let finer =
            || (len..finest).step_by(len.div_ceil(64)).map(|steps| Self::on_grid(&shares, steps));
        let can_correct = |axis: &Self| 2.0 * axis.node_count() as f64 <= BUDGET * len as f64;
        let moved = |axis: &Self| axis.worst() / axis.node_count() as f64;
        let nearer = |a: Self, b: Self| if moved(&b) < moved(&a) { b } else { a };
        let grids = std::iter::once(Self::fitted(&shares, (0..len).collect())).chain(finer());
        (grids.take_while(can_correct).find(|axis| axis.worst() < NEAR_ENOUGH))
            .unwrap_or_else(|| finer().fold(Self::on_grid(&shares, finest), nearer))
    }

    fn on_grid(shares: &[f64], steps: usize) -> Self {
        let mut nodes: Vec<usize> = Vec::with_capacity(shares.len());
        for share in shares {
            let nearest = (share * steps as f64).round() as usize;
            nodes.push(nearest.max(nodes.last().map_or(0, |node| node + 1)));
        }
        Self::fitted(shares, nodes)
    }

    /// Shifts and stretches the grid to bring the nodes closest to their cells.
    fn fitted(shares: &[f64], nodes: Vec<usize>) -> Self {
        let count = nodes.len() as f64;
        let mean_share = shares.iter().sum::<f64>() / count;
        let mean_node = nodes.iter().sum::<usize>() as f64 / count;
        let centred = || shares.iter().map(|share| share - mean_share);
        let slope = centred().zip(&nodes).map(|(x, &node)| x * node as f64).sum::<f64>()
            / centred().map(|x| x * x).sum::<f64>();
        Self { positions: centred().map(|x| mean_node + slope * x).collect(), nodes }
    }

    fn node_count(&self) -> usize {
        self.nodes[self.nodes.len() - 1] + 1
    }

    fn worst(&self) -> f64 {
        let distances = self.positions.iter().zip(&self.nodes).map(|(x, &n)| (x - n as f64).abs());
        distances.fold(0.0, f64::max)
    }

    fn is_on_nodes(&self) -> bool {
        self.worst() < EVEN_ENOUGH
    }

    /// Reads a volume whose `axis` runs over the nodes at the positions of the cells.
    fn read(&self, volume: &Volume, axis: usize) -> Volume {
        let mut shape = volume.grid.clone();
        shape[axis] = self.nodes.len();
        let block = grid::stride(&shape, axis) * volume.samples;
        let mut read = Volume::zeros(&shape, volume.samples);
        let weights: Vec<_> = self.positions.iter().map(|&x| self.weights(x)).collect();
        let lines = read.values.chunks_exact_mut(shape[axis] * block);
        for (line, source) in lines.zip(volume.values.chunks_exact(self.node_count() * block)) {
            for (cell, weights) in line.chunks_exact_mut(block).zip(&weights) {
                for &(node, weight) in weights {
                    cell.iter_mut()
                        .zip(&source[node * block..])
                        .for_each(|(y, x)| *y += weight * x);
                }
            }
        }
        read
    }

    /// Lanczos weights, which narrow towards the ends of the axis to stay on it.
    fn weights(&self, position: f64) -> Vec<(usize, f32)> {
        let last = self.node_count() as isize - 1;
        let before = (position.floor() as isize).clamp(0, (last - 1).max(0));
        let reach = REACH.min(before + 1).min(last - before);
        let offset = position - before as f64;
        if reach <= 1 {
            let after = (before + 1).min(last);
            return vec![(before as usize, 1.0 - offset as f32), (after as usize, offset as f32)];
        }
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        let weight = |i: isize| sinc(i as f64 - offset) * sinc((i as f64 - offset) / reach as f64);
        let total: f64 = (1 - reach..=reach).map(weight).sum();
        (1 - reach..=reach).map(|i| ((before + i) as usize, (weight(i) / total) as f32)).collect()
    }
}
