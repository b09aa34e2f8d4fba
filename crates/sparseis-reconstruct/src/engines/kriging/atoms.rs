//! The covariances, along one axis, of events that dip against the path.

use std::f32::consts::{PI, TAU};
use std::sync::OnceLock;

use sparseis_core::num_complex::Complex32;
use sparseis_core::simd::{Aligned, Complexes, LANES};

use super::Kriging;
use super::tuning::SPREAD;

/// Positions are rounded to this share of a cell.
const TICKS: f32 = 64.0;
/// Nothing is coherent over more cells than this.
const LONGEST: f32 = 1024.0;
/// A covariance that has decayed to this would only make slow, subnormal products.
const VANISHING: f32 = 1e-8;

/// Atom zero follows the path. Each other stands for a dip and, conjugated, for its opposite.
pub(super) struct Atoms {
    /// The dip of each atom and its step to the next, in periods per cell.
    dips: Vec<(f32, f32)>,
    /// Each cell's position.
    ticks: Vec<i64>,
    /// The distances that occur, and the row of each distance in ticks. Row 0 is for traces that are
    /// too far apart to be related.
    lags: Vec<f32>,
    rows: Vec<u32>,
    /// The dominant period over the length of a window.
    period: f32,
    /// As in the profile.
    standing: (f32, f32),
    /// Whether an atom is more than one plane wave in windows that follow it. Only tests do without.
    is_blurred: bool,
    /// By slice, then row and atom. Those of empty frequencies are never made.
    tables: Vec<OnceLock<Aligned<Complexes>>>,
}

/// The dips and steps that begin with the step `finest`. The step grows, since steep events soon leave
/// the window.
fn dips(count: usize, finest: f32, steepest: f32) -> Vec<(f32, f32)> {
    let with = |growth: f32| {
        let next = |&(dip, step): &(f32, f32)| {
            let next_step = finest + growth * (dip + 0.5 * finest);
            Some((dip + step.midpoint(next_step), next_step))
        };
        Vec::from_iter(std::iter::successors(Some((0.0, finest)), next).take(count))
    };
    let reaching = (0..200).map(|step| with(0.01 * step as f32));
    reaching.take_while(|dips| dips[count - 1].0 <= steepest).last().unwrap_or_else(|| with(0.0))
}

impl Atoms {
    /// The atoms for cells at `places`, in tiles of usually `width` and at most `reach` cells.
    pub(super) fn new(sizes: &Kriging, places: &[f64], (width, reach): (f32, usize)) -> Self {
        let ticks =
            Vec::from_iter(places.iter().map(|place| (place * f64::from(TICKS)).round() as i64));
        let longest = (ticks[ticks.len() - 1] - ticks[0]).min((LONGEST * TICKS) as i64);
        let (mut rows, mut lags) = (vec![0; longest as usize + 1], vec![LONGEST]);
        for (first, &from) in ticks.iter().enumerate() {
            for to in ticks[first..].iter().take(reach) {
                let Some(row) = rows.get_mut((to - from) as usize) else { break };
                if *row == 0 {
                    *row = lags.len() as u32;
                    lags.push((to - from) as f32 / TICKS);
                }
            }
        }
        let tables = (0..sizes.window / (2 * LANES)).map(|_| OnceLock::new()).collect();
        let dips = dips(sizes.profile.dips, sizes.profile.finest / width, sizes.profile.steepest);
        let period = sizes.period as f32 / sizes.window as f32;
        let standing = sizes.profile.standing;
        Self { dips, ticks, lags, rows, period, standing, is_blurred: true, tables }
    }

    #[cfg(test)]
    pub(super) fn without_blur(self) -> Self {
        Self { is_blurred: false, ..self }
    }

    pub(super) fn len(&self) -> usize {
        self.dips.len()
    }

    /// The row for two cells, and whether the first lies before the second.
    pub(super) fn row(&self, cells: [usize; 2]) -> (u32, bool) {
        let lag = self.ticks[cells[0]] - self.ticks[cells[1]];
        (self.rows.get(lag.unsigned_abs() as usize).copied().unwrap_or(0), lag < 0)
    }

    /// A slice's covariances, by row and atom.
    pub(super) fn table(&self, slice: usize) -> &[Complexes] {
        self.tables[slice].get_or_init(|| {
            let mut table = Aligned::zeros(self.lags.len() * self.len());
            for (atom, &(dip, step)) in self.dips.iter().enumerate() {
                // Faults and footprints have short wavelengths even at low frequencies.
                let exponent = 1.0 - self.standing.0 * (dip / self.standing.1).min(1.0);
                let scales: [f32; LANES] = std::array::from_fn(|lane| {
                    let relative = ((slice * LANES + lane) as f32 + 0.5) * self.period;
                    relative.max(relative.min(1.0).powf(exponent))
                });
                for (row, &lag) in self.lags.iter().enumerate().skip(1) {
                    // What two sine tapers share when the events in them lie this far apart.
                    let apart = (dip * lag * self.period).min(1.0);
                    let shared = (1.0 - apart) * (PI * apart).cos() + (PI * apart).sin() / PI;
                    table[row * self.len() + atom] = Complexes::from_fn(|lane| {
                        let phase = TAU * lag * scales[lane];
                        let size = shared
                            * (1.0 - lag / LONGEST)
                            * (-0.5 * (SPREAD * step * phase).powi(2)).exp();
                        let size = if self.is_blurred { size } else { 1.0 };
                        if size > VANISHING {
                            Complex32::from_polar(size, -dip * phase)
                        } else {
                            Complex32::ZERO
                        }
                    });
                }
            }
            table
        })
    }

    /// Each atom's dip and step.
    pub(super) fn dips(&self) -> &[(f32, f32)] {
        &self.dips
    }
}
