//! Survey designs: which positions of a line or grid to record.

use std::ops::Range;

use ndarray::{ArrayD, ArrayRef, ArrayViewMutD, Axis, Dimension, Slice};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use sparseis_core::{Error, require};

/// A way to choose `K` of `N` positions. The gap bounds are for lines; on a grid the cells and
/// pieces are boxes, as near to square as the counts allow.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    strum::Display,
    strum::EnumString,
    strum::VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Sampling {
    /// Every `s`-th position where a whole step gives the count, else as evenly as can be. It
    /// aliases coherently. No gap exceeds `⌈N/K⌉ − 1`, except before the far edge.
    Regular,
    /// Any `K` positions, with equal chance. A gap may reach `N − K`.
    #[default]
    Random,
    /// One random position in each of `K` cells. No gap exceeds `2(⌈N/K⌉ − 1)`.
    Jittered,
    /// `K/M` random positions in each of `M` pieces. No gap exceeds `2⌈⌈K/M⌉(N − K)/K⌉`, which is
    /// `2(N/M)(1 − K/N)` when the counts divide.
    Piecewise,
}

/// The options of [`sampling_mask`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SamplingOptions {
    /// The design.
    pub scheme: Sampling,
    /// The `M` of [`Sampling::Piecewise`], from 1 to `K`, and approximate on a grid. By default a
    /// piece holds three kept positions.
    pub pieces: Option<usize>,
    /// The seed of the random designs.
    pub seed: u64,
}

sparseis_core::setters!(SamplingOptions {
    with_scheme(scheme: Sampling),
    with_pieces(pieces: usize),
    with_seed(seed: u64),
});

/// Marks exactly `keep` positions of a line or grid of this shape.
///
/// # Errors
/// If the grid is empty or has more than 2³⁰ positions, `keep` is zero or more than the grid holds,
/// or `pieces` is out of range.
///
/// ```
/// use sparseis_operators::{Sampling, SamplingOptions, largest_gap, sampling_mask};
///
/// let options = SamplingOptions::default().with_scheme(Sampling::Jittered);
/// let live = sampling_mask(&[120], 40, &options)?;
/// assert_eq!(live.iter().filter(|&&live| live).count(), 40);
/// assert!(largest_gap(&live) <= 4);
/// # Ok::<(), sparseis_operators::Error>(())
/// ```
pub fn sampling_mask(
    shape: &[usize],
    keep: usize,
    options: &SamplingOptions,
) -> Result<ArrayD<bool>, Error> {
    let positions = require::entries(shape)?;
    if positions > 1 << 30 {
        return Err(Error::invalid("shape", format!("{shape:?} has more than 2^30 positions")));
    }
    if !(1..=positions).contains(&keep) {
        return Err(Error::invalid("keep", format!("{keep} is not from 1 to {positions}")));
    }
    let pieces = match options.scheme {
        Sampling::Regular | Sampling::Jittered => keep,
        Sampling::Random => 1,
        Sampling::Piecewise => options.pieces.unwrap_or(keep.div_ceil(3)),
    };
    if !(1..=keep).contains(&pieces) {
        return Err(Error::invalid("pieces", format!("{pieces} is not from 1 to {keep}")));
    }
    let regular = options.scheme == Sampling::Regular;
    let mut live = ArrayD::from_elem(shape, false);
    if regular && let Some(steps) = whole_steps(shape, keep) {
        let mut lattice =
            live.slice_each_axis_mut(|a| Slice::new(0, None, steps[a.axis.index()] as isize));
        lattice.iter_mut().take(keep).for_each(|live| *live = true);
        return Ok(live);
    }
    let mut random = ChaCha8Rng::seed_from_u64(options.seed);
    divide(live.view_mut(), 0, keep, pieces as f64 / keep as f64, &mut |mut piece, quota| {
        let mut marks: Vec<bool> = (0..piece.len()).map(|i| i < quota).collect();
        if !regular {
            marks.shuffle(&mut random);
        }
        piece.iter_mut().zip(marks).for_each(|(live, mark)| *live = mark);
    });
    Ok(live)
}

/// The steps, as equal as can be, of a lattice that has `keep` points or only a few more.
fn whole_steps(shape: &[usize], keep: usize) -> Option<Vec<usize>> {
    let mut rest = (shape.iter().product::<usize>() + keep / 2) / keep;
    let mut steps = vec![1; shape.len()];
    while let Some(prime) = (2..=rest).find(|&factor| rest.is_multiple_of(factor)) {
        let roomy = (0..shape.len()).rev().filter(|&a| steps[a] * prime <= shape[a]);
        let axis = roomy.min_by_key(|&a| steps[a])?;
        steps[axis] *= prime;
        rest /= prime;
    }
    // Very unequal steps, or many points left out at the end, would leave wide holes.
    let cut = || steps.iter().zip(shape).filter(|&(_, &len)| len > 1).map(|(&step, _)| step);
    let (shortest, longest) = (cut().min()?, cut().max()?);
    let points = || shape.iter().zip(&steps).map(|(len, &step)| len.div_ceil(step));
    let left_out = points().product::<usize>().checked_sub(keep)?;
    let few =
        left_out <= 1 || (longest <= 2 && cut().count() > 1 && left_out < points().next_back()?);
    (few && longest <= 3 * shortest).then_some(steps)
}

/// Cuts `region` along `axis` and the later ones, and hands each piece its share of `keep`.
fn divide(
    mut region: ArrayViewMutD<bool>,
    axis: usize,
    keep: usize,
    pieces_per_kept: f64,
    fill: &mut dyn FnMut(ArrayViewMutD<bool>, usize),
) {
    let uncut = &region.shape()[axis..];
    let Some(&len) = uncut.first() else { return fill(region, keep) };
    let pieces = keep as f64 * pieces_per_kept;
    let density = pieces / uncut.iter().product::<usize>() as f64;
    let strips = (len as f64 * density.powf(1.0 / uncut.len() as f64)).min(pieces);
    for (strip, share) in cuts(len, keep, (strips.round() as usize).clamp(1, len)) {
        let strip = region.slice_axis_mut(Axis(axis), strip.into());
        divide(strip, axis + 1, share, pieces_per_kept, fill);
    }
}

/// Strips of `0..len` with shares of `keep` in proportion. Cuts fall where a whole share ends.
fn cuts(len: usize, keep: usize, strips: usize) -> impl Iterator<Item = (Range<usize>, usize)> {
    let cut = move |strip: usize| (strip * keep / strips * len).div_ceil(keep);
    (0..strips)
        .map(move |strip| (cut(strip), cut(strip + 1)))
        .map(move |(start, end)| (start..end, keep * end / len - keep * start / len))
        .filter(|&(_, share)| share > 0)
}

/// The longest run of missing positions on a line; on a grid, the side of the largest square or cube
/// with no live position. An axis shorter than that side counts whole.
///
/// ```
/// use sparseis_operators::{largest_gap, ndarray::array};
///
/// assert_eq!(largest_gap(&array![true, false, false, true, false]), 2);
/// ```
pub fn largest_gap<D: Dimension>(live: &ArrayRef<bool, D>) -> usize {
    let has_hole = |side: usize| {
        let mut hole_ends_here = live.mapv(|live| !live);
        for (axis, &len) in live.shape().iter().enumerate() {
            for line in hole_ends_here.lanes_mut(Axis(axis)) {
                let mut run = 0;
                for empty in line {
                    run = if *empty { run + 1 } else { 0 };
                    *empty = run >= side.min(len);
                }
            }
        }
        hole_ends_here.iter().any(|&empty| empty)
    };
    let sides: Vec<usize> = (1..=live.shape().iter().copied().max().unwrap_or(0)).collect();
    sides.partition_point(|&side| has_hole(side))
}
