//! The local dip along a line of traces.

use rayon::prelude::*;

use super::cells::Cells;

/// The pairs of traces to either side that have a say in a dip.
pub(super) const REACH: usize = 3;

/// For each trace but the last and each cell, how many samples later the next trace has the same
/// event. Dips of up to a third of a period are found. Dead traces are empty.
pub(super) fn dips(line: &[&[f32]], cells: Cells, period: f64) -> Vec<Vec<f32>> {
    let steepest = (period / 3.0) as usize + 1;
    let misfits: Vec<_> =
        line.par_windows(2).map(|pair| misfits(pair[0], pair[1], cells, steepest)).collect();
    let of_pair = |pair: usize| {
        let mut pooled = vec![0.0; (2 * steepest + 1) * cells.count];
        let near = pair.saturating_sub(REACH)..misfits.len().min(pair + REACH + 1);
        for other in near {
            let weight = (REACH + 1 - other.abs_diff(pair)) as f32;
            pooled.iter_mut().zip(&misfits[other]).for_each(|(sum, one)| *sum += weight * one);
        }
        let best = |cell: usize| lowest(&|lag| pooled[lag * cells.count + cell], steepest);
        (0..cells.count).map(best).collect()
    };
    (0..misfits.len()).into_par_iter().map(of_pair).collect()
}

/// The mean squared difference in each cell, for each lag from `−steepest` to `steepest` in turn.
fn misfits(this: &[f32], next: &[f32], cells: Cells, steepest: usize) -> Vec<f32> {
    if this.is_empty() || next.is_empty() {
        return Vec::new();
    }
    let (zeros, mut squares) = (vec![0.0; steepest], vec![0.0; this.len()]);
    let mut misfits = Vec::new();
    for shifted in [&zeros, next, &zeros].concat().windows(this.len()) {
        for ((square, ours), theirs) in squares.iter_mut().zip(this).zip(shifted) {
            *square = (ours - theirs) * (ours - theirs);
        }
        misfits.extend(cells.means(&squares));
    }
    misfits
}

/// The lag from `middle` at which a parabola through the least misfit is lowest; zero in a tie.
fn lowest(misfit: &impl Fn(usize) -> f32, middle: usize) -> f32 {
    let lower = |best: usize, lag: usize| if misfit(lag) < misfit(best) { lag } else { best };
    let best = (1..2 * middle).fold(middle, lower);
    let [before, at, after] = [best - 1, best, best + 1].map(misfit);
    let bend = before + after - 2.0 * at;
    let fraction = if bend > 0.0 { (0.5 * (before - after) / bend).clamp(-1.0, 1.0) } else { 0.0 };
    best as f32 - middle as f32 + fraction
}
