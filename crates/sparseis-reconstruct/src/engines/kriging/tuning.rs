//! The tuned constants of the kriging engine. Dips are in periods per cell, and powers are shares of a
//! frequency's power.

use super::variances::Pool;

/// What depends on the number of spatial axes. More axes give more traces near each target, so their
/// evidence counts for more and the priors for less.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Profile {
    /// The live traces of a usual tile, whose cost is their cube.
    pub(super) traces: usize,
    /// How far tiles lie apart, as a share of their side.
    pub(super) hop: f32,
    /// The rounds of learning. More would go on to fit the noise.
    pub(super) rounds: usize,
    /// The dips to each side of the path, per axis.
    pub(super) dips: usize,
    /// The first step between dips, in periods across a tile, and the last dip.
    pub(super) finest: f32,
    pub(super) steepest: f32,
    /// How far steep atoms keep their wavenumbers at low frequencies, and the dip from which they do.
    pub(super) standing: (f32, f32),
    /// The prior's width around the path, and the weight of its tail if the path explains nothing.
    pub(super) near_path: f32,
    pub(super) tail: f32,
    /// The weight of all frequencies in the later rounds. A line has too few traces to do without them.
    pub(super) shared: f32,
    /// The evidence that it takes to call one trace noisier than the others.
    pub(super) trust: f32,
    /// Noise that is fainter than this is mostly signal that the rounds did not reach.
    pub(super) faint_noise: f32,
    /// The least gains in coherence for bends and slopes, in the tiles that are not [`TIMID`].
    pub(super) bold: [f32; 2],
    /// No window counts as more certain than one that misses this share: a tile that lies to one side
    /// of a fault fits its own traces perfectly.
    pub(super) least_misfit: f32,
    /// Whether each target gets its own variance. With many traces that costs a third and gains nothing.
    pub(super) own_variances: bool,
}

impl Profile {
    pub(super) fn of(axes: usize) -> Self {
        let plane = Self {
            traces: 60,
            hop: 0.6,
            rounds: 3,
            dips: 8,
            finest: 0.18,
            steepest: 0.55,
            standing: (0.9, 0.19),
            near_path: 0.1,
            tail: 16.0,
            shared: 0.0025,
            trust: 64.0,
            faint_noise: 1.0,
            bold: [0.05, 0.9],
            least_misfit: 0.04,
            own_variances: false,
        };
        match axes {
            1 => Self {
                traces: 10,
                hop: 0.3,
                rounds: 4,
                dips: 16,
                finest: 0.25,
                steepest: 1.2,
                standing: (0.4, 0.3),
                near_path: 0.15,
                tail: 0.07,
                shared: 0.4,
                trust: 4.0,
                faint_noise: 0.15,
                bold: [0.0; 2],
                least_misfit: 0.001,
                own_variances: true,
            },
            2 => plane,
            // The atoms multiply with each axis.
            _ => Self { hop: 0.8, dips: 4, steepest: 0.3, standing: (0.4, 0.3), ..plane },
        }
    }
}

/// A window's length in dominant periods: long enough for a wavelet, and short enough for a straight path.
pub(super) const PERIODS: f64 = 7.0;
/// The hop and the rounds of a draft.
pub(super) const DRAFT: (f32, usize) = (0.6, 2);
/// A window below this share of the usual energy gets one round, unless it is this coherent.
pub(super) const FAINT: (f32, f32) = (0.02, 0.7);
/// Frequencies above the last slice with this share of the power are left out.
pub(super) const EMPTY: f32 = 5e-5;

/// The least gains in coherence for bends and slopes, in every second tile.
pub(super) const TIMID: [f32; 2] = [0.05, 3.0];
/// An event that moves this many periods between live traces begins to alias.
pub(super) const ALIASING: f32 = 0.4;

/// The deviation of an atom's dips as a share of its step, so that neighbours meet.
pub(super) const SPREAD: f32 = 0.36;
/// The power with which the prior falls away from the path, and the width of its tail.
pub(super) const PRIOR_FALL: f32 = 2.5;
pub(super) const PRIOR_TAIL: f32 = 0.5;
/// The noise to begin with, if the path explains all and what is added if it explains nothing.
pub(super) const FIRST_NOISE: (f32, f32) = (0.001, 0.5);
/// The shares of the dips' and of the noise's powers that are kept from the window before.
pub(super) const KEPT: [f32; 2] = [0.65, 0.4];

/// The first round goes mostly by all frequencies, which tell an event from its aliases.
pub(super) const FIRST_POOL: Pool = [1.2, 0.3, 1.0];
/// The later rounds add [`Profile::shared`] to this.
pub(super) const LATER_POOL: [f32; 2] = [0.6, 0.2];
/// Noise has any colour, but a noisy trace is so at most frequencies.
pub(super) const NOISE_POOL: Pool = [1.0, 0.125, 0.0];
pub(super) const TRACE_POOL: Pool = [0.0, 1.0, 0.3];
/// The weight of the next frequency among the near ones.
pub(super) const NEXT_FREQUENCY: f32 = 0.6;

/// Dips that are fitted to pure noise promise to predict the worth of up to this many traces.
pub(super) const CHANCE: f32 = 6.5;
/// Over a whole window they promise up to this share of the power.
pub(super) const CHANCE_SHARE: f32 = 0.2;

/// A guide that explains this share vouches for a prediction in full.
pub(super) const GUIDED: f32 = 0.2;
/// The weights of the next frequencies and of the slice, where two gathers are compared.
pub(super) const GUIDE_POOL: (f32, f32) = (0.7, 0.2);
/// The squared coherence that unrelated gathers reach by chance.
pub(super) const GUIDE_CHANCE: f32 = 0.04;
