//! Blocky acoustic impedance from a stack.

mod background;
mod grid;
mod levels;
mod solve;
mod terms;

use std::ops::ControlFlow;

use ndarray::{Array, ArrayRef, Dimension};
use sparseis_core::progress::Progress;

use self::background::Background;
use self::levels::Levels;
use self::solve::Objective;
use crate::error::require_positive;
use crate::traces::Traces;
use crate::{DeconvolveOptions, Error, Sampled, Wavelet, estimate_wavelet_with_progress};

/// The RMS reflection coefficient of a sample that is assumed where nothing scales the wavelet.
const USUAL_REFLECTIVITY: f64 = 0.03;
/// No wavelet is exact, so the noise is taken to be at least this share: of a given one, and of an
/// estimate.
const LEAST_NOISE: [f64; 2] = [0.02, 0.25];

/// The options of an [`Inversion`]. `None` means "from the data".
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImpedanceOptions {
    /// The wavelet at the data's interval and in its units: data = wavelet ∗ ½Δ ln Z.
    pub wavelet: Option<Wavelet>,
    /// The RMS of the noise as a share of the data's, both within the wavelet's band.
    pub noise: Option<f64>,
    /// Scales the penalty on every step of the impedance. More gives fewer blocks; 1 by default.
    pub weight: f64,
    /// Scales the penalty on steps between traces. With 0 each is solved alone; 1 by default.
    pub continuity: f64,
}

impl Default for ImpedanceOptions {
    fn default() -> Self {
        Self { wavelet: None, noise: None, weight: 1.0, continuity: 1.0 }
    }
}

sparseis_core::setters!(ImpedanceOptions {
    with_wavelet(wavelet: Wavelet),
    with_noise(noise: f64),
    with_weight(weight: f64),
    with_continuity(continuity: f64),
});

impl ImpedanceOptions {
    /// Checks each option against its range.
    ///
    /// # Errors
    /// [`Error::Invalid`], which names the option.
    pub fn validate(&self) -> Result<(), Error> {
        let ranges = [
            ("noise", self.noise.unwrap_or(1.0), 0.001..=1.0),
            ("weight", self.weight, 0.01..=100.0),
            ("continuity", self.continuity, 0.0..=100.0),
        ];
        match ranges.into_iter().find(|(_, value, range)| !range.contains(value)) {
            Some((name, value, range)) => Err(Error::invalid(
                name,
                format!("{value} is not from {} to {}", range.start(), range.end()),
            )),
            None => Ok(()),
        }
    }
}

/// The impedance of a stack or of a part of one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Impedance<D: Dimension> {
    /// With a background, the impedance in its unit. Without, ln Z less its trend: 0.1 is a tenth
    /// above the surroundings. Dead traces are zero.
    pub values: Array<f32, D>,
    /// The share of the data's energy that wavelet and impedance model.
    pub explained: f64,
}

/// One wavelet and one set of weights, from a sample of a stack, for the impedance of all its parts.
///
/// With `m = ln Z` and the background's `m₀`, it minimises
///
/// `‖w ∗ ½Dₜm − d‖²/2σ² + λ‖Dₜm‖₁ + λₓ‖Dₓm‖₁ + ½‖L(m − m₀)‖²`,
///
/// where `Dₜ` and `Dₓ` are differences along time and between traces, `σ` is the noise, and `L`
/// passes the frequencies that the background holds.
///
/// ```
/// use sparseis_deconv::{ImpedanceOptions, Inversion, Wavelet, ndarray::Array2};
///
/// // The impedance steps from 4000 to 5000 after sample 30.
/// let (pulse, contrast) = ([-0.5, 1.0, -0.5], 1.25f32.ln() / 2.0);
/// let at = |t: usize| pulse.get(t.wrapping_sub(29)).map_or(0.0, |w| w * contrast);
/// let data = Array2::from_shape_fn((4, 60), |(_, t)| at(t));
/// let options = ImpedanceOptions::default().with_wavelet(Wavelet::new(&pulse, 1)?);
///
/// let background = Array2::from_elem((4, 60), 4500.0);
/// let z = Inversion::new(&data, &options)?.apply(&data, Some(&background))?.values;
/// assert!((z[[0, 31]] / z[[0, 30]] - 1.25).abs() < 0.1);
/// # Ok::<(), sparseis_deconv::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Inversion {
    wavelet: Wavelet,
    levels: Levels,
    weight: f64,
    continuity: f64,
}

impl Inversion {
    /// Measures the noise in a sample, whose traces are mostly neighbours. Unless the wavelet is
    /// given it is estimated, and scaled so that reflection coefficients have an RMS of 0.03.
    ///
    /// # Errors
    /// If an option is out of range, a sample is not finite, or no trace is live.
    pub fn new<D: Dimension>(
        sample: &ArrayRef<f32, D>,
        options: &ImpedanceOptions,
    ) -> Result<Self, Error> {
        Self::new_with_progress(sample, options, &|_| ControlFlow::Continue(()))
    }

    /// [`new`](Self::new), telling `progress` the share that is done.
    ///
    /// # Errors
    /// Also [`Error::Cancelled`], if `progress` breaks.
    pub fn new_with_progress<D: Dimension>(
        sample: &ArrayRef<f32, D>,
        options: &ImpedanceOptions,
        progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
    ) -> Result<Self, Error> {
        options.validate()?;
        let wavelet = match &options.wavelet {
            Some(wavelet) => wavelet.clone(),
            None => {
                estimate_wavelet_with_progress(sample, &DeconvolveOptions::default(), progress)?
                    .wavelet()
                    .clone()
            }
        };
        let mut levels = Levels::new(&Traces::new(sample)?, &wavelet)?;
        let least = LEAST_NOISE[usize::from(options.wavelet.is_none())];
        levels.noise = options.noise.unwrap_or(levels.noise.max(least));
        let inversion =
            Self { wavelet, levels, weight: options.weight, continuity: options.continuity };
        match options.wavelet {
            Some(_) => Ok(inversion),
            None => inversion
                .recalibrated(&inversion.wavelet, inversion.reflectivity() / USUAL_REFLECTIVITY),
        }
    }

    /// The same with another phase and scale of the wavelet, such as a [`WellTie`](crate::WellTie)
    /// gives. The noise stays as it was measured.
    ///
    /// # Errors
    /// Unless the scale is positive.
    pub fn recalibrated(&self, wavelet: &Wavelet, scale: f64) -> Result<Self, Error> {
        require_positive("scale of the wavelet", scale)?;
        let samples: Vec<f32> =
            wavelet.samples().iter().map(|&w| (f64::from(w) * scale) as f32).collect();
        Ok(Self { wavelet: Wavelet::new(&samples, wavelet.origin())?, ..self.clone() })
    }

    /// The wavelet, in the data's units.
    pub fn wavelet(&self) -> &Wavelet {
        &self.wavelet
    }

    /// The noise that sets the weights, as in [`ImpedanceOptions::noise`].
    pub fn noise(&self) -> f64 {
        self.levels.noise
    }

    /// The RMS reflection coefficient of a sample that data and wavelet imply. Rocks give about 0.01
    /// to 0.1, so anything far from that shows a wavelet in other units.
    pub fn reflectivity(&self) -> f64 {
        self.levels.reflectivity(&self.wavelet)
    }

    /// A background for a trace from a log of impedance: the frequencies below the wavelet's band,
    /// level beyond the log's ends.
    ///
    /// # Errors
    /// If the log is not positive, or does not overlap the trace.
    pub fn background_from(&self, log: Sampled, trace: Sampled) -> Result<Vec<f32>, Error> {
        background::of_log(log, trace, self.levels.period)
    }

    /// Inverts a section or a cube, with time last. The background is an impedance of that shape,
    /// and may be anything where a trace is dead.
    ///
    /// # Errors
    /// If a sample is not finite, the background has another shape or is not positive, or there is
    /// one and the [`reflectivity`](Self::reflectivity) is above 0.5.
    pub fn apply<D: Dimension>(
        &self,
        part: &ArrayRef<f32, D>,
        background: Option<&ArrayRef<f32, D>>,
    ) -> Result<Impedance<D>, Error> {
        self.apply_with_progress(part, background, &|_| ControlFlow::Continue(()))
    }

    /// [`apply`](Self::apply), telling `progress` the share that is done.
    ///
    /// # Errors
    /// Also [`Error::Cancelled`], if `progress` breaks.
    pub fn apply_with_progress<D: Dimension>(
        &self,
        part: &ArrayRef<f32, D>,
        background: Option<&ArrayRef<f32, D>>,
        progress: &(dyn Fn(f64) -> ControlFlow<()> + Sync),
    ) -> Result<Impedance<D>, Error> {
        let traces = Traces::new(part)?;
        let trend = background.map(|values| Background::new(&values.view().into_dyn(), &traces));
        let (values, explained) =
            self.invert(&traces, trend.transpose()?, Progress::new(progress))?;
        let values =
            Array::from_shape_vec(part.raw_dim(), values).expect("a value for each sample");
        Ok(Impedance { values, explained })
    }

    fn invert(
        &self,
        traces: &Traces,
        background: Option<Background>,
        progress: Progress,
    ) -> Result<(Vec<f32>, f64), Error> {
        let reflectivity = self.reflectivity();
        if background.is_some() && reflectivity > 0.5 {
            return Err(Error::invalid(
                "wavelet",
                format!(
                    "it is not in the data's units: reflection coefficients would have an RMS of {reflectivity:.3e}"
                ),
            ));
        }
        let objective = Objective {
            wavelet: &self.wavelet,
            deviation: self.levels.deviation(),
            contrast: 2.0 * reflectivity,
            period: self.levels.period,
            weight: self.weight,
            continuity: self.continuity,
        };
        let (mut values, explained) =
            rayon::scope(|_| objective.minimise(traces, background.as_ref(), progress))?;
        if let Some(background) = background {
            background.restore(traces, &mut values);
        }
        Ok((values, explained))
    }
}
