//! Our side of each comparison. Planning is not timed, on either side.

use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Result, ensure};
use ndarray::{Array1, ArrayD, arr1};
use sparseis_core::num_complex::Complex32;
use sparseis_core::{LinearOperator, OperatorExt, Scalar, vector};
use sparseis_io::{Output, ReadOptions, Reader, SampleType, write_array};
use sparseis_operators::{
    Curvelet, CurveletOptions, Fourier, FrequencyRadon, RadonTime, Restriction, Sampling,
    SamplingOptions, TraceMask, sampling_mask,
};
use sparseis_prox::{Prox, Threshold};
use sparseis_solvers::{Problem, Spgl1Form, Spgl1Options};
use sparseis_synth::{gaussian_noise, six_layer_shot};

use super::peers::{Peers, Timing};
use super::{Row, best_seconds};

/// White noise of unit variance.
fn noise(shape: &[usize]) -> Result<ArrayD<f32>> {
    Ok(gaussian_noise(&ArrayD::ones(shape), 0.0, 1)?)
}

fn forward_seconds<X: Scalar<Real = f32>, Y: Scalar<Real = f32>>(
    operator: &dyn LinearOperator<Domain = X, Range = Y>,
    x: &ArrayD<X>,
) -> Result<f64> {
    let x: Vec<X> = x.iter().copied().collect();
    let mut y = vec![Y::default(); operator.range_len()];
    let mut scratch = vec![0.0; operator.scratch_len()];
    best_seconds(|| {
        operator.forward_into(&x, black_box(&mut y), &mut scratch);
        Ok(())
    })
}

pub(super) fn curvelet(peers: &Peers) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for side in [512, 1024] {
        let data = noise(&[side, side])?;
        let input = [peers.save("data", &data)?];
        let curvelet = Curvelet::new(data.shape(), &CurveletOptions::default())?;
        let forward = forward_seconds(&curvelet, &data)?;
        let adjoint = forward_seconds(&(&curvelet).into_adjoint(), &curvelet.forward(&data)?)?;
        for (way, ours) in [("forward", forward), ("adjoint", adjoint)] {
            let peer = peers.time(&format!("curvelet-{way}"), &input)?;
            rows.push(Row { work: format!("curvelet {way}, {side}², f32"), ours, peer });
        }
    }
    Ok(rows)
}

pub(super) fn radon(peers: &Peers) -> Result<Vec<Row>> {
    const DT: f64 = 0.004;
    let axis =
        |len, first: f64, step: f64| Vec::from_iter((0..len).map(|i| first + step * f64::from(i)));
    let (times, offsets, slownesses) =
        (axis(1000, 0.0, DT), axis(240, -1500.0, 12.5), axis(201, -5e-4, 5e-6));
    let model = noise(&[slownesses.len(), times.len()])?;
    let radon =
        FrequencyRadon::<f32>::linear(&offsets, &slownesses, RadonTime::new(times.len(), DT))?;
    let ours = forward_seconds(&radon.into_tau_p(), &model)?;
    let mut inputs = vec![peers.save("data", &model)?];
    for (name, axis) in [("times", times), ("offsets", offsets), ("slownesses", slownesses)] {
        inputs.push(peers.save(name, &Array1::from(axis).mapv(|value| value as f32))?);
    }
    let work = "linear Radon, 240 × 201 × 1000, f32".into();
    Ok(vec![Row { work, ours, peer: peers.time("radon", &inputs)? }])
}

pub(super) fn fft(peers: &Peers) -> Result<Vec<Row>> {
    let row = |(size, shape): (&str, &[usize])| {
        let data = noise(shape)?;
        let ours = forward_seconds(&Fourier::new(shape)?, &data)?;
        let peer = peers.time("fft", &[peers.save("data", &data)?])?;
        Ok(Row { work: format!("real FFT, {size}, f32"), ours, peer })
    };
    [("512²", &[512; 2][..]), ("128³", &[128; 3])].into_iter().map(row).collect()
}

pub(super) fn threshold(_: &Peers) -> Result<Vec<Row>> {
    let parts = noise(&[1 << 22, 2])?;
    let given: Vec<_> = parts.rows().into_iter().map(|z| Complex32::new(z[0], z[1])).collect();
    let mut values = given.clone();
    // The maps work in place, so each run needs its input back, outside the clock.
    let mut seconds = |map: Threshold| {
        (0..30).try_fold(f64::INFINITY, |best, _| -> Result<f64> {
            values.copy_from_slice(&given);
            let start = Instant::now();
            map.apply(black_box(&mut values[..]), 1.0)?;
            Ok(best.min(start.elapsed().as_secs_f64()))
        })
    };
    let peer =
        Timing { engine: "our soft thresholding".into(), seconds: seconds(Threshold::Soft)? };
    let work = "half thresholding, 4M complex f32".into();
    Ok(vec![Row { work, ours: seconds(Threshold::Half)?, peer }])
}

pub(super) fn spgl1(peers: &Peers) -> Result<Vec<Row>> {
    const MISFIT: f32 = 0.05;
    let shot = six_layer_shot(256, 256)?;
    let mut design = SamplingOptions::default();
    design.scheme = Sampling::Jittered;
    let live = sampling_mask(&[256], 128, &design)?;
    let restriction = Restriction::new(&live, 256)?;
    let recorded = restriction.forward(&shot.mapv(f64::from))?;
    let curvelet = Curvelet::<f64>::new(shot.shape(), &CurveletOptions::default())?;
    let model = curvelet.into_adjoint().then(restriction)?;
    let norm = |x: &ArrayD<f64>| vector::norm(x.as_slice().expect("standard layout"));
    let sigma = f64::from(MISFIT) * norm(&recorded);
    let is_reached = |residual: f64| residual <= 1.02 * f64::from(MISFIT);
    let gappy = TraceMask::new(&live, 256)?.forward(&shot)?;
    let inputs = [peers.save("data", &gappy)?, peers.save("misfit", &arr1(&[MISFIT]))?];
    let peer = peers.time("spgl1", &inputs)?;
    let mut options = Spgl1Options::default();
    options.form = Spgl1Form::Denoise(sigma);
    let ours = best_seconds(|| {
        let problem = Problem::new(&model, &recorded)?.observed_by(|iterate| {
            if is_reached(iterate.residual) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let report = sparseis_solvers::spgl1(problem, &options)?.report;
        ensure!(is_reached(report.residual), "SPGL1 stopped short of the residual");
        Ok(())
    })?;
    Ok(vec![Row { work: "SPGL1 with curvelets to a 5% residual, 256², f64".into(), ours, peer }])
}

pub(super) fn segy(peers: &Peers) -> Result<Vec<Row>> {
    let path = peers.path("ibm.sgy");
    let mut output = Output::file(&path)?.with_overwrite(true);
    output.sample_type = Some(SampleType::Ibm);
    write_array(&output, &noise(&[16_000, 1500])?, Some(0.004))?;
    let ours = best_seconds(|| {
        black_box(Reader::open(&path, &ReadOptions::default())?.read_all()?);
        Ok(())
    })?;
    let work = "reading 100 MB of IBM-float SEG-Y".into();
    Ok(vec![Row { work, ours, peer: peers.time("segy", &[path])? }])
}
