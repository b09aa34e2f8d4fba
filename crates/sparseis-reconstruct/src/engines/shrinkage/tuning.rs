//! The tuned constants of the shrinkage engine.

/// The side of a local window on a line and on a plane: enough traces to outvote a noisy one.
pub(super) const LOCAL_SIDES: [f64; 2] = [24.0, 16.0];
/// Its length in periods, which is short so that a burst spoils little of the model.
pub(super) const LOCAL_PERIODS: f64 = 5.0;
/// The steps, and the first and last cut-off. That stays above the mean, where only events reach.
pub(super) const LOCAL_COOLING: (usize, f64, f64) = (8, 0.1, 1.73);

/// A tile's longest side and its overlap, for three axes and for four. Padded, it stays near the cache.
pub(super) const TILES: [(usize, usize); 2] = [(16, 5), (11, 3)];
/// The factor by which its sides are padded, so that events need not wrap around.
pub(super) const PADDING: f32 = 1.4;
/// A window's length in periods, which holds an event across a tile.
pub(super) const PERIODS: f64 = 20.0;
/// The steps, and the first and last cut-off.
pub(super) const COOLING: (usize, f64, f64) = (34, 0.9, 0.05);
/// The momentum, and the longest step as a share of the padded cells per live trace. With most cells
/// empty, plain steps would hardly move.
pub(super) const STRIDE: (f64, f64) = (0.9, 0.2);
/// The weight of the next wavenumbers, into which an event leaks.
pub(super) const NEXT_WAVENUMBER: f64 = 0.45;
/// The cut-off stays above this multiple of the noise's power.
pub(super) const NOISE_FLOOR: f32 = 6.0;
/// A slice with less than this share of its window's energy is left out.
pub(super) const EMPTY: f32 = 1e-5;
/// A trace counts in a window if no more than this share of it is unknown.
pub(super) const MOST_UNKNOWN: f32 = 0.1;

/// The length of a window for plane waves, in periods.
pub(super) const WAVE_PERIODS: f64 = 12.0;
/// Power beyond this multiple of the noise's shows signal.
pub(super) const LOUD: f32 = 4.0;
/// The band ends at this factor on the last frequency that has this share of the peak's signal, and
/// this multiple of one over the root of the live traces, which chance gives.
pub(super) const BAND: (f32, f32, f32) = (1.4, 0.02, 0.2);
/// The step between dips, in periods across a tile, and the dips per axis that are combined.
pub(super) const DIP_STEP: f64 = 0.45;
pub(super) const CANDIDATES: usize = 9;
/// The most waves of a window, and the least energy of one in units of the noise.
pub(super) const MOST_WAVES: usize = 12;
pub(super) const LEAST_WAVE: f32 = 6.0;
/// The waves may leave this factor more than a filter, which fits some of the noise.
pub(super) const OVERFIT: f64 = 1.1;
/// How often each wave is fitted again.
pub(super) const SWEEPS: usize = 3;
/// A beam is shrunk in windows of this many periods, at this many offsets.
pub(super) const BEAM_WINDOWS: (f64, usize) = (3.0, 4);
/// The weights of the next time and frequency in it, and its cut-off in units of the noise.
pub(super) const BEAM_POOL: [f32; 2] = [0.3, 0.7];
pub(super) const BEAM_CUTOFF: f32 = 3.0;
/// The share of a wave's power that fading and bending are thought to have, and its deviation.
pub(super) const UNEVENNESS: (f32, f32) = (0.007, 0.005);
