//! The smooth windows that cut the frequency plane, or space, into scales and angles.
//!
//! Frequencies are in cycles per sample, so the tiling stretches with the array. A scale is the
//! shell between two nested boxes. Each face of a box is cut into equal ranges of slope.

use std::f64::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

/// A frequency in bins. A 2-D array leaves the last entry zero.
pub(super) type Bin = [isize; 3];

/// The finest curvelets fade out between these frequencies, which lie evenly about Nyquist. What
/// passes it comes back on the other side, so they stay smooth on the periodic spectrum.
const OUTER_FADE: (f64, f64) = (0.4, 0.6);

/// One window.
#[derive(Clone, Copy)]
pub(super) struct Tile {
    pub(super) scale: usize,
    /// `None` for a window over all directions.
    pub(super) cone: Option<Cone>,
}

/// A range of directions on one face.
#[derive(Clone, Copy)]
pub(super) struct Cone {
    /// The axis that the face is normal to, and on which side.
    pub(super) axis: usize,
    sign: isize,
    /// The central slope on each other axis, and the distance to the next cone's.
    centre: [f64; 3],
    spacing: f64,
}

impl Cone {
    /// The central frequency, scaled to a largest entry of ±1.
    pub(super) fn direction(&self, axes: usize) -> Vec<f64> {
        (0..axes).map(|a| if a == self.axis { self.sign as f64 } else { self.centre[a] }).collect()
    }
}

/// What the finest scale of a [`Curvelet`](crate::Curvelet) holds.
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
pub enum Finest {
    /// Curvelets, which tell dips apart up to Nyquist.
    #[default]
    Curvelets,
    /// One undirected band, with far fewer coefficients.
    Wavelets,
}

pub(super) struct Tiling<'a> {
    pub(super) shape: &'a [usize],
    pub(super) scales: usize,
    pub(super) angles: usize,
    pub(super) finest: Finest,
    /// Whether opposite cones are both needed, as they are for complex data.
    pub(super) both_sides: bool,
}

impl Tiling<'_> {
    /// The number of cones across a face: it doubles every second scale.
    pub(super) fn cones_across(&self, scale: usize) -> usize {
        (self.angles / 4) << (scale / 2)
    }

    /// The windows of a scale. In 2-D they go round in order, and the far side follows the near.
    pub(super) fn tiles(&self, scale: usize) -> Vec<Tile> {
        if scale == 0 || (scale == self.scales - 1 && self.finest == Finest::Wavelets) {
            return vec![Tile { scale, cone: None }];
        }
        let (axes, across) = (self.shape.len(), self.cones_across(scale));
        let spacing = 2.0 / across as f64;
        let signs: &[isize] = if self.both_sides { &[1, -1] } else { &[1] };
        let mut tiles = Vec::new();
        for &sign in signs {
            for (axis, mut cell) in ndarray::indices((axes, across.pow(axes as u32 - 1))) {
                let sense = if axis % 2 == 0 { sign } else { -sign } as f64;
                let mut centre = [0.0; 3];
                for other in (0..axes).rev().filter(|&other| other != axis) {
                    centre[other] = sense * (((cell % across) as f64 + 0.5) * spacing - 1.0);
                    cell /= across;
                }
                tiles.push(Tile { scale, cone: Some(Cone { axis, sign, centre, spacing }) });
            }
        }
        tiles
    }

    /// The bins where a window is not zero, in row-major order, with its values. Their squares sum
    /// to about one; only where three faces meet is that not exact.
    pub(super) fn support(&self, tile: Tile) -> Vec<(Bin, f64)> {
        let shell = Shell::new(self, tile);
        let mut support = Vec::new();
        // Each slice across the cone is a box, with a product of 1-D windows on it.
        let mut add_box = |windows: [Vec<(isize, f64)>; 3]| {
            for &(i, first) in &windows[0] {
                for &(j, second) in &windows[1] {
                    for &(k, third) in &windows[2] {
                        let value = first * second * third * shell.at([i, j, k]);
                        if value > 0.0 {
                            support.push(([i, j, k], value));
                        }
                    }
                }
            }
        };
        let flat = |bins: RangeInclusive<isize>| bins.map(|bin| (bin, 1.0)).collect();
        let Some(cone) = tile.cone else {
            add_box([0, 1, 2].map(|axis| flat(shell.bins[axis].clone())));
            return support;
        };
        for depth in 1..=*shell.bins[cone.axis].end() {
            add_box([0, 1, 2].map(|axis| match self.shape.get(axis) {
                None => flat(0..=0),
                Some(_) if axis == cone.axis => flat(cone.sign * depth..=cone.sign * depth),
                Some(&len) => {
                    let bins_per_slope = depth as f64 * len as f64 / self.shape[cone.axis] as f64;
                    angular(cone.centre[axis], cone.spacing, bins_per_slope, &shell.bins[axis])
                }
            }));
        }
        support.sort_unstable_by_key(|&(bin, _)| bin);
        support
    }
}

/// The window of one scale, `√(outer² − inner²)`, where each is a product of 1-D low passes.
struct Shell {
    bins: [RangeInclusive<isize>; 3],
    /// By axis and absolute bin, the outer and the inner low pass.
    passes: [Vec<(f64, f64)>; 3],
}

impl Shell {
    fn new(tiling: &Tiling, Tile { scale, cone }: Tile) -> Self {
        let fade = |scale: usize| match tiling.scales - 1 - scale {
            0 => OUTER_FADE,
            coarser => (1.0 / f64::from(3 << coarser), 2.0 / f64::from(3 << coarser)),
        };
        let low_pass = |scale: usize, frequency: f64| {
            let (start, end) = fade(scale);
            fall((frequency - start) / (end - start))
        };
        // The finest wavelets take all that is left of the spectrum, once.
        let rest = cone.is_none() && scale > 0;
        let lens = [0, 1, 2].map(|axis| tiling.shape.get(axis).map_or(1, |&len| len as isize));
        let bins = lens.map(|len| {
            let reach = (fade(scale).1 * len as f64) as isize;
            if rest { -(len / 2)..=(len - 1) / 2 } else { -reach..=reach }
        });
        let passes = [0, 1, 2].map(|axis| {
            let frequencies = (0..=-bins[axis].start()).map(|bin| bin as f64 / lens[axis] as f64);
            let outer = |frequency| if rest { 1.0 } else { low_pass(scale, frequency) };
            let inner = |frequency| if scale == 0 { 0.0 } else { low_pass(scale - 1, frequency) };
            frequencies.map(|frequency| (outer(frequency), inner(frequency))).collect()
        });
        Self { bins, passes }
    }

    fn at(&self, bin: Bin) -> f64 {
        let [a, b, c] = [0, 1, 2].map(|axis| self.passes[axis][bin[axis].unsigned_abs()]);
        ((a.0 * b.0 * c.0).powi(2) - (a.1 * b.1 * c.1).powi(2)).max(0.0).sqrt()
    }
}

/// A bump over slope that reaches to the centres of its neighbours, on the bins of one axis.
///
/// Past the edge of the face, slope is measured as the next face measures it, so that the bumps
/// on both sides of the edge match.
fn angular(
    centre: f64,
    spacing: f64,
    bins_per_slope: f64,
    limits: &RangeInclusive<isize>,
) -> Vec<(isize, f64)> {
    let angle = |s: f64| if s.abs() <= 1.0 { s } else { (2.0 - 1.0 / s.abs()).copysign(s) };
    let slope = |a: f64| if a.abs() <= 1.0 { a } else { (1.0 / (2.0 - a.abs())).copysign(a) };
    let first = (slope(centre - spacing) * bins_per_slope).ceil() as isize;
    let last = (slope(centre + spacing) * bins_per_slope).floor() as isize;
    (first.max(*limits.start())..=last.min(*limits.end()))
        .map(|bin| (bin, fall((angle(bin as f64 / bins_per_slope) - centre).abs() / spacing)))
        .collect()
}

/// Falls smoothly from 1 at `t ≤ 0` to 0 at `t ≥ 1`, with `fall(t)² + fall(1 − t)² = 1`.
fn fall(t: f64) -> f64 {
    // A bin on the very edge of a window must not widen it by rounding error.
    const EDGE: f64 = 1e-9;
    let rise = if t > 1.0 - EDGE { 0.0 } else { (1.0 - t).min(1.0) };
    (FRAC_PI_2 * rise * rise * (3.0 - 2.0 * rise)).sin()
}
