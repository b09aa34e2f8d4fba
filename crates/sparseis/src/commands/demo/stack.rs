//! A folded and faulted earth, its stack, and a well through it.

use anyhow::Result;
use ndarray::{Array2, Axis};
use sparseis_synth::{Wavelet, folded_reflectivity, gaussian_noise};

use super::file::{SAMPLES, SEED, STACK_DT};

/// Counted from 1.
pub(super) const WELL_TRACE: usize = 60;
/// The reflection coefficient of a spike of 1.
const COEFFICIENT: f32 = 0.1;
/// In kg/(m²·s).
const TOP_IMPEDANCE: f32 = 5e6;
/// The density is this times the fourth root of the velocity, in SI units.
const GARDNER: f64 = 310.0;
/// The samples of the stack from one checkshot to the next.
const CHECKSHOT_STEP: usize = 50;

/// In the stack's units.
pub(super) fn reflectivity() -> Result<Array2<f32>> {
    Ok(folded_reflectivity(120, SAMPLES, 18, SEED)?)
}

pub(super) fn recorded(reflectivity: &Array2<f32>) -> Result<Array2<f32>> {
    let clean = Wavelet::ricker(30.0, STACK_DT)?.rotated(30.0).convolve(reflectivity);
    Ok(gaussian_noise(&clean, 25.0, SEED)? + clean)
}

pub(super) fn impedance(reflectivity: &Array2<f32>) -> Array2<f32> {
    let mut sums = reflectivity.clone();
    sums.accumulate_axis_inplace(Axis(1), |above, sum| *sum += above);
    sums.mapv(|sum| TOP_IMPEDANCE * (2.0 * COEFFICIENT * sum).exp())
}

/// A LAS file with a row for each metre, and a table of checkshots.
pub(super) fn well(impedance: &Array2<f32>) -> [String; 2] {
    let (mut rows, mut checkshots) = (Vec::new(), String::from("depth (m), TWT (s)\n"));
    let mut depth = 0.0;
    for (sample, &impedance) in impedance.row(WELL_TRACE - 1).iter().enumerate() {
        if sample % CHECKSHOT_STEP == 0 {
            checkshots += &format!("{depth:.1}, {:.3}\n", sample as f64 * STACK_DT);
        }
        let velocity = (f64::from(impedance) / GARDNER).powf(0.8);
        depth += 0.5 * velocity * STACK_DT;
        let (sonic, density) = (1e6 / velocity, f64::from(impedance) / velocity);
        let metres = rows.len()..depth.ceil() as usize;
        rows.extend(metres.map(|metre| format!("{metre} {sonic:.2} {density:.1}\n")));
    }
    let header = format!(
        "~Version\nVERS. 2.0 :\nWRAP. NO :\n\
         ~Well\nSTRT.M 0 :\nSTOP.M {} :\nSTEP.M 1 :\nNULL. -999.25 :\nWELL. Synthetic :\n\
         ~Curve\nDEPT.M : Depth\nDT.US/M : Sonic\nRHOB.KG/M3 : Density\n~ASCII\n",
        rows.len() - 1
    );
    [header + &rows.concat(), checkshots]
}
