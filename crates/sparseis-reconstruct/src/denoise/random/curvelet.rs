//! Hard thresholding of curvelets, as the literature has it.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use sparseis_core::ndarray::ArrayD;
use sparseis_core::{LinearOperator, OperatorExt, vector};
use sparseis_operators::fft::fast_len;
use sparseis_operators::{Curvelet, CurveletOptions};
use sparseis_solvers::sparseis_prox::Threshold;

use super::level::Level;
use crate::Error;
use crate::volume::Volume;
use crate::volume::embedding::Embedding;
use crate::volume::short_time::scaled;

/// The cut-off, as a multiple of the noise's RMS in a wedge. Complex noise passes it one time in 200.
const CUTOFF: f64 = 2.3;
/// The mirrored samples and traces around the data, since the transform wraps around.
const MARGIN: usize = 16;

/// Thresholds data with even noise.
pub(super) fn threshold(data: &Volume, level: &Level, strength: f32) -> Result<Volume, Error> {
    if data.grid.len() > 2 {
        let reason =
            format!("curvelet takes 1 or 2 spatial axes, and the data has {}", data.grid.len());
        return Err(Error::invalid("method", reason));
    }
    let margin = |&len: &usize| fast_len(len + MARGIN) - len;
    let mirror = Embedding::with_margins(
        data,
        &Vec::from_iter(data.grid.iter().chain([&data.samples]).map(margin)),
    );
    let data = mirror.mirrored(data);
    let curvelet = Curvelet::new(data.shape(), &CurveletOptions::default())?;
    let noise = curvelet.forward(&noise_like(curvelet.domain_shape(), level))?;
    let mut coefficients = curvelet.forward(&data)?;
    let (noise, own) = noise.as_slice().zip(coefficients.as_slice_mut()).expect("one axis");
    for wedge in curvelet.wedges() {
        let rms = vector::norm(&noise[wedge.range()]) / (wedge.range().len() as f64).sqrt();
        Threshold::Hard.cut(&mut own[wedge.range()], CUTOFF * f64::from(strength) * rms);
    }
    Ok(mirror.crop(&curvelet.adjoint(&coefficients)?))
}

/// Seeded noise with the level's spectrum, which shows what each wedge gets of it.
fn noise_like(shape: &[usize], level: &Level) -> ArrayD<f32> {
    let (&samples, grid) = shape.split_last().expect("a time axis");
    let (mut white, mut random) = (Volume::zeros(grid, samples), ChaCha8Rng::seed_from_u64(0));
    white.values.fill_with(|| if random.random() { 1.0 } else { -1.0 });
    let bins = level.spectrum.len();
    let coloured = scaled(&white, 2 * bins, &|_, at| level.spectrum[at % bins].sqrt());
    ArrayD::from_shape_vec(shape, coloured.values).expect("the shape's length")
}
