use std::f64::consts::{PI, TAU};

use ndarray::{Array2, ArrayD, Dimension};
use num_complex::{Complex32, Complex64};
use proptest::prelude::*;
use sparseis_core::{LinearOperator, OperatorExt, Scalar, conformance, strategies, vector};
use sparseis_operators::{Curvelet, CurveletOptions, Finest, Fourier, Wedge};

fn curvelet<T: Scalar>(shape: &[usize]) -> Curvelet<T> {
    Curvelet::new(shape, &CurveletOptions::default()).unwrap()
}

fn options(scales: usize, angles: usize, finest: Finest) -> CurveletOptions {
    let mut options = CurveletOptions::default();
    (options.scales, options.angles, options.finest) = (Some(scales), angles, finest);
    options
}

fn noise(shape: &[usize]) -> ArrayD<f64> {
    let samples = (0..shape.iter().product()).map(|i: usize| ((i * i) as f64).sin());
    ArrayD::from_shape_vec(shape, samples.collect()).unwrap()
}

fn norm<T: Scalar>(x: &ArrayD<T>) -> f64 {
    vector::norm(x.as_slice().unwrap())
}

fn energy(wedge: &Wedge, coefficients: &ArrayD<Complex64>) -> f64 {
    wedge.view(coefficients.as_slice().unwrap()).unwrap().iter().map(|c| c.norm_sqr()).sum()
}

proptest! {
    #![proptest_config(strategies::config(30))]

    #[test]
    fn it_is_a_tight_frame_at_any_size(
        shape in prop_oneof![strategies::shape(2..=2, 50), strategies::shape(3..=3, 14)],
        scales in 2..5usize,
        quarter in 2..6usize,
        finest in prop_oneof![Just(Finest::Curvelets), Just(Finest::Wavelets)],
        seed: u64,
    ) {
        let most = shape.iter().max().unwrap().ilog2().max(2) as usize;
        let options = options(scales.min(most), 4 * quarter, finest);
        let real = Curvelet::<f64>::new(&shape, &options)?;
        prop_assert_eq!(real.hints().domain_gram(), Some(1.0));
        conformance::check(&real, seed)?;
        conformance::check(&Curvelet::<Complex32>::new(&shape, &options)?, seed)?;
    }
}

#[test]
fn round_trips_are_exact_and_storage_is_bounded() {
    for shape in [&[300, 300][..], &[24, 1100], &[127, 211], &[121, 203], &[64, 64], &[17, 40, 33]]
    {
        let (x, curvelet) = (noise(shape), curvelet::<f64>(shape));
        let back = curvelet.adjoint(&curvelet.forward(&x).unwrap()).unwrap();
        assert!(norm(&(back - &x)) < 1e-14 * norm(&x), "{shape:?}");
        let redundancy = 2.0 * curvelet.range_len() as f64 / x.len() as f64;
        assert!(redundancy < if shape.len() == 2 { 7.5 } else { 25.0 }, "{shape:?}: {redundancy}");
    }
}

#[test]
fn wedge_counts_double_every_second_scale() {
    fn counts<T: Scalar>(shape: &[usize], options: &CurveletOptions) -> Vec<usize> {
        let curvelet = Curvelet::<T>::new(shape, options).unwrap();
        curvelet.wedges().chunk_by(|a, b| a.scale() == b.scale()).map(<[Wedge]>::len).collect()
    }
    let all = options(6, 16, Finest::Curvelets);
    assert_eq!(counts::<Complex32>(&[128, 128], &all), [1, 16, 32, 32, 64, 64]);
    assert_eq!(counts::<f64>(&[128, 128], &all), [1, 8, 16, 16, 32, 32]);
    assert_eq!(counts::<f64>(&[16, 16, 16], &options(4, 8, Finest::Wavelets)), [1, 12, 48, 1]);
}

#[test]
fn real_data_keeps_one_of_each_pair_of_the_complex_wedges() {
    let x = noise(&[45, 64]);
    let (real, complex) = (curvelet::<f64>(x.shape()), curvelet::<Complex64>(x.shape()));
    let half = real.forward(&x).unwrap();
    let whole = complex.forward(&x.mapv(Complex64::from)).unwrap();
    for wedge in real.wedges() {
        let twin = complex.wedge(wedge.scale(), wedge.angle()).unwrap();
        let gain = if wedge.direction().is_some() { 2f64.sqrt() } else { 1.0 };
        let expected = twin.view(whole.as_slice().unwrap()).unwrap().mapv(|c| c * gain);
        assert!(norm(&(expected - wedge.view(half.as_slice().unwrap()).unwrap())) < 1e-12);
    }
}

#[test]
fn a_plane_wave_lands_in_the_wedge_of_its_dip() {
    let cases: [(&[usize], &[f64]); 5] = [
        (&[96, 128], &[5.0, 30.0]),
        (&[96, 128], &[-14.0, 25.0]),
        (&[96, 128], &[35.0, -9.0]),
        (&[61, 200], &[-7.0, 4.0]),
        (&[32, 32, 48], &[3.0, -7.0, 16.0]),
    ];
    for (shape, bins) in cases {
        let frequency: Vec<f64> = bins.iter().zip(shape).map(|(k, &n)| k / n as f64).collect();
        let turns = |i: &[usize]| i.iter().zip(&frequency).map(|(&i, f)| i as f64 * f).sum::<f64>();
        let x = ArrayD::from_shape_fn(shape, |i| (TAU * turns(i.slice())).cos());
        let curvelet = curvelet::<f64>(shape);
        let y = curvelet.forward(&x).unwrap();
        let largest = frequency.iter().fold(0.0, |most, f| f.abs().max(most));
        let miss = |wedge: &Wedge| {
            let direction = wedge.direction().unwrap();
            let scale = largest.copysign(vector::dot(direction, &frequency));
            direction.iter().zip(&frequency).map(|(d, f)| (d - f / scale).powi(2)).sum::<f64>()
        };
        let wedges = || curvelet.wedges().iter();
        let loudest = wedges().max_by(|a, b| energy(a, &y).total_cmp(&energy(b, &y))).unwrap();
        let mut rivals = wedges().filter(|wedge| wedge.scale() == loudest.scale());
        assert!(rivals.all(|rival| miss(rival) >= miss(loudest)), "{bins:?}");
        // Two scales, and two wedges for each angle, can overlap.
        assert!(wedges().filter(|wedge| energy(wedge, &y) > 1e-18).count() <= 1 << shape.len());
    }
}

#[test]
fn a_coefficient_is_a_needle_at_its_place_and_across_its_direction() {
    let curvelet = curvelet::<Complex64>(&[256, 256]);
    let wedge = curvelet.wedge(3, 2).unwrap();
    let mut y = vec![Complex64::default(); curvelet.range_len()];
    let cell = [wedge.shape()[0] / 2, wedge.shape()[1] / 3];
    wedge.view_mut(&mut y).unwrap()[cell] = 1.0.into();
    let atom = curvelet.adjoint(&ndarray::Array1::from(y)).unwrap();
    let centre = [0, 1].map(|a| 256.0 * cell[a] as f64 / wedge.shape()[a] as f64);
    let spread = |axis: &[f64]| {
        let offset = |i: &[usize]| vector::dot(axis, &[0, 1].map(|a| i[a] as f64 - centre[a]));
        let moments = atom.indexed_iter().map(|(i, c)| c.norm_sqr() * offset(i.slice()).powi(2));
        moments.sum::<f64>().sqrt() / norm(&atom) / vector::norm(axis)
    };
    let normal = wedge.direction().unwrap();
    let (width, length) = (spread(normal), spread(&[normal[1], -normal[0]]));
    assert!(width < 3.0 && length > 2.5 * width && length < 12.0, "{width} by {length}");
}

#[test]
fn a_curved_event_needs_fewer_curvelets_than_fourier_terms() {
    let x = Array2::from_shape_fn((256, 256), |(trace, sample)| {
        let arrival = f64::hypot(60.0, 1.2 * (trace as f64 - 128.0));
        let phase = (PI * 0.08 * (sample as f64 - arrival)).powi(2);
        (1.0 - 2.0 * phase) * (-phase).exp()
    })
    .into_dyn();
    let error = |frame: &dyn LinearOperator<Domain = f64, Range = Complex64>| {
        let y = frame.forward(&x).unwrap();
        let mut moduli: Vec<f64> = y.iter().map(|c| c.norm()).collect();
        let cut = *moduli.select_nth_unstable_by(1500, |a, b| b.total_cmp(a)).1;
        let largest = y.mapv(|c| if c.norm() > cut { c } else { 0.0.into() });
        norm(&(frame.adjoint(&largest).unwrap() - &x))
    };
    let (curvelets, fourier) =
        (error(&curvelet(x.shape())), error(&Fourier::new(x.shape()).unwrap()));
    assert!(curvelets < 0.7 * fourier, "{curvelets} against {fourier}");
}

#[test]
fn bad_options_are_refused() {
    let refused = |shape: &[usize], scales, angles| {
        Curvelet::<f64>::new(shape, &options(scales, angles, Finest::Curvelets)).is_err()
    };
    assert!(refused(&[64], 2, 16) && refused(&[4, 4, 4, 4], 2, 16) && refused(&[0, 4], 2, 16));
    assert!(refused(&[64, 64], 1, 16) && refused(&[64, 64], 7, 16));
    assert!(
        refused(&[64, 64], 3, 4) && refused(&[64, 64], 3, 18) && refused(&[64, 64], 3, 1 << 30)
    );
    assert!(refused(&[1 << 20, 1 << 20], 3, 16));
    assert!(curvelet::<f64>(&[8, 8]).wedges()[1].view(&[0.0]).is_err());
}
