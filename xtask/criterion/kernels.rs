//! The kernels of every crate, in `f32`: `cargo bench -p benches [FILTER]`.

use std::hint::black_box;

use anyhow::Result;
use criterion::Criterion;
use ndarray::ArrayD;
use sparseis_core::num_complex::Complex32;
use sparseis_core::{LinearOperator, Matrix, OperatorExt, Scalar, vector};
use sparseis_deconv::deconvolve;
use sparseis_io::{Output, ReadOptions, Reader, SampleType, write_array};
use sparseis_operators::{
    Convolution, Curvelet, CurveletOptions, Fourier, FrequencyRadon, HyperbolicRadon, RadonTime,
    Restriction, TraceMask, Windows,
};
use sparseis_prox::{FusedLasso, GroupLasso, Keep, L1Ball, Prox, Threshold};
use sparseis_reconstruct::{denoise, interpolate};
use sparseis_solvers::{Problem, Spgl1Options, ThresholdingOptions, fista, spgl1};
use sparseis_synth::{Wavelet, folded_reflectivity, gaussian_noise, six_layer_shot};

const DT: f64 = 0.004;

fn noise(shape: &[usize]) -> Result<ArrayD<f32>> {
    Ok(gaussian_noise(&ArrayD::ones(shape), 0.0, 1)?)
}

fn probe<T: Scalar<Real = f32>>(len: usize) -> Result<Vec<T>> {
    Ok(noise(&[len, 2])?.rows().into_iter().map(|z| T::from_parts(z[0], z[1])).collect())
}

fn operator<X: Scalar<Real = f32>, Y: Scalar<Real = f32>>(
    criterion: &mut Criterion,
    name: &str,
    operator: &dyn LinearOperator<Domain = X, Range = Y>,
) -> Result<()> {
    let (x, y) = (probe(operator.domain_len())?, probe(operator.range_len())?);
    let (mut back, mut image) = (x.clone(), y.clone());
    let mut scratch = vec![0.0; operator.scratch_len()];
    criterion.bench_function(&format!("{name}/forward"), |bencher| {
        bencher.iter(|| operator.forward_into(&x, black_box(&mut image), &mut scratch));
    });
    criterion.bench_function(&format!("{name}/adjoint"), |bencher| {
        bencher.iter(|| operator.adjoint_into(&y, black_box(&mut back), &mut scratch));
    });
    Ok(())
}

fn core(c: &mut Criterion) -> Result<()> {
    let x = probe::<f32>(1 << 20)?;
    c.bench_function("dot/1M", |bencher| bencher.iter(|| vector::dot(black_box(&x), &x)));
    operator(c, "matrix/512x1024", &Matrix::new(&noise(&[512, 1024])?.into_dimensionality()?)?)
}

fn transforms(c: &mut Criterion) -> Result<()> {
    for shape in [&[512, 512][..], &[509, 751], &[128, 128, 128]] {
        operator(c, &format!("fourier/{shape:?}"), &Fourier::<f32>::new(shape)?)?;
    }
    let windows = Windows::<f32>::new(&[240, 1000], &[32, 64], &[16, 32])?;
    operator(c, "windows", &windows)?;
    operator(c, "fourier/windows", &Fourier::<f32>::padded(windows.range_shape(), &[64, 64])?)?;
    for shape in [&[512, 512][..], &[1024, 1024], &[64, 64, 64]] {
        let curvelet = Curvelet::<f32>::new(shape, &CurveletOptions::default())?;
        operator(c, &format!("curvelet/{shape:?}"), &curvelet)?;
    }
    Ok(())
}

fn modelling(c: &mut Criterion) -> Result<()> {
    let offsets: Vec<f64> = (0..240).map(|i| 12.5 * f64::from(i)).collect();
    let slownesses: Vec<f64> = (1..=201).map(|i| 2.5e-6 * f64::from(i)).collect();
    let time = RadonTime::new(1000, DT);
    let linear = FrequencyRadon::<f32>::linear(&offsets, &slownesses, time)?;
    operator(c, "radon/linear", &linear.into_tau_p())?;
    operator(c, "radon/hyperbolic", &HyperbolicRadon::<f32>::new(&offsets, &slownesses, time)?)?;
    let ricker = Wavelet::ricker(25.0, DT)?;
    operator(c, "convolution", &Convolution::new(&[240, 1000], ricker.samples(), ricker.origin())?)
}

fn map<T: Scalar<Real = f32>>(c: &mut Criterion, name: &str, map: &dyn Prox<T>) -> Result<()> {
    let given = probe::<T>(1 << 18)?;
    let mut scratch = vec![0.0; map.scratch_len(given.len())];
    c.bench_function(&format!("prox/{name}"), |bencher| {
        let apply = |x: &mut Vec<T>| map.apply_with(x, 1.0, &mut scratch);
        bencher.iter_batched_ref(|| given.clone(), apply, criterion::BatchSize::PerIteration);
    });
    Ok(())
}

fn maps(c: &mut Criterion) -> Result<()> {
    map::<Complex32>(c, "soft", &Threshold::Soft)?;
    map::<Complex32>(c, "hard", &Threshold::Hard)?;
    map::<Complex32>(c, "half", &Threshold::Half)?;
    map::<Complex32>(c, "top", &Keep::top(Threshold::Hard, 10_000))?;
    map::<Complex32>(c, "ball", &L1Ball::new(10_000.0)?)?;
    map::<Complex32>(c, "group", &GroupLasso::new(64)?)?;
    map::<f32>(c, "fused", &FusedLasso::new(0.5, 0.5)?)
}

fn solvers(c: &mut Criterion) -> Result<()> {
    let restriction = Restriction::new(&noise(&[128])?.mapv(|draw| draw > 0.0), 256)?;
    let recorded = restriction.forward(&six_layer_shot(128, 256)?)?;
    let model = Fourier::<f32>::new(&[128, 256])?.into_adjoint().then(restriction)?;
    let problem = || Problem::new(&model, &recorded).expect("data of the model's shape");
    let (mut thresholding, mut pursuit) = (ThresholdingOptions::default(), Spgl1Options::default());
    (thresholding.iterations, pursuit.iterations) = (20, 20);
    c.bench_function("fista/20", |b| {
        b.iter(|| fista(problem(), &Threshold::Soft, &thresholding).expect("valid options"))
    });
    c.bench_function("spgl1/20", |b| b.iter(|| spgl1(problem(), &pursuit).expect("valid options")));
    Ok(())
}

fn jobs(c: &mut Criterion) -> Result<()> {
    let mask = TraceMask::new(&noise(&[64])?.mapv(|draw| draw > 0.0), 256)?;
    let shot = six_layer_shot(64, 256)?;
    let gappy = mask.forward(&shot)?;
    c.bench_function("interpolate/64x256", |bencher| {
        bencher.iter(|| interpolate(&gappy, &Default::default()).expect("valid data"));
    });
    c.bench_function("denoise/64x256", |bencher| {
        bencher.iter(|| denoise(&shot, &Default::default()).expect("valid data"));
    });
    let stack = Wavelet::ricker(25.0, DT)?.convolve(&folded_reflectivity(64, 256, 15, 1)?);
    c.bench_function("deconvolve/64x256", |bencher| {
        bencher.iter(|| deconvolve(&stack, &Default::default()).expect("valid data"));
    });
    Ok(())
}

fn files(c: &mut Criterion) -> Result<()> {
    let (folder, data) = (tempfile::tempdir()?, noise(&[2000, 1500])?);
    for (name, sample_type) in [("ibm", SampleType::Ibm), ("ieee", SampleType::F32)] {
        let path = folder.path().join(format!("{name}.sgy"));
        let mut output = Output::file(&path)?;
        output.sample_type = Some(sample_type);
        write_array(&output, &data, Some(DT))?;
        let reader = Reader::open(&path, &ReadOptions::default())?;
        c.bench_function(&format!("read/{name}"), |bencher| {
            bencher.iter(|| reader.read_all().expect("the file that was just written"));
        });
    }
    Ok(())
}

fn main() -> Result<()> {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for group in [core, transforms, modelling, maps, solvers, jobs, files] {
        group(&mut criterion)?;
    }
    criterion.final_summary();
    Ok(())
}
