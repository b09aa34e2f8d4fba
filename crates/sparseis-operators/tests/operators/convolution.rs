use approx::assert_abs_diff_eq;
use ndarray::{Array1, Array2, array};
use proptest::prelude::*;
use sparseis_core::{OperatorExt, conformance, strategies};
use sparseis_operators::{
    Attenuation, ConstantQ, Convolution, VaryingConvolution, WaveletConvolution,
};

use crate::twin;

fn scattered(len: usize, seed: usize) -> Array1<f64> {
    Array1::from_shape_fn(len, |index| (((index + seed) * (index + 7)) as f64).sin())
}

/// The matrix with `columns` columns whose entry (i, j) is `series[i − j + origin]`.
fn toeplitz(series: &[f64], origin: usize, rows: usize, columns: usize) -> Array2<f64> {
    let entry = |(i, j): (usize, usize)| series.get((i + origin).wrapping_sub(j)).copied();
    Array2::from_shape_fn((rows, columns), |index| entry(index).unwrap_or(0.0))
}

fn assert_close(found: ndarray::ArrayD<f64>, expected: Array2<f64>) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(&expected) {
        assert_abs_diff_eq!(found, expected, epsilon = 1e-11);
    }
}

#[test]
fn both_operators_equal_their_dense_matrices() {
    // The longer wavelets go by FFT, and 700 traces of 97 samples are split between threads.
    for (traces, len) in [(1, 1), (3, 2), (2, 16), (3, 45), (700, 97)] {
        for (taps, origin) in [(1, 0), (4, 3), (9, 4), (40, 0), (41, 20), (130, 129)] {
            let wavelet = scattered(taps, 1);
            let section = |seed| scattered(traces * len, seed).into_shape_with_order((traces, len));
            let (r, y) = (section(2).unwrap().mapv(|r| r.max(0.0)), section(3).unwrap());

            let matrix = toeplitz(wavelet.as_slice().unwrap(), origin, len, len);
            let operator =
                Convolution::new(r.shape(), wavelet.as_slice().unwrap(), origin).unwrap();
            assert_close(operator.forward(&r).unwrap(), r.dot(&matrix.t()));
            assert_close(operator.adjoint(&y).unwrap(), y.dot(&matrix));

            let twin = WaveletConvolution::new(&r, taps, origin).unwrap();
            assert_close(twin.forward(&wavelet).unwrap(), r.dot(&matrix.t()));
            let mut correlation = Array2::zeros((1, taps));
            for (r, y) in r.rows().into_iter().zip(y.rows()) {
                correlation += &y.dot(&toeplitz(r.as_slice().unwrap(), origin, len, taps));
            }
            assert_close(twin.adjoint(&y).unwrap(), correlation);
        }
    }
}

#[test]
fn each_spike_gives_the_wavelet_of_its_time() {
    for len in [1, 2, 16, 45] {
        for (taps, origin, times) in [(1, 0, &[9][..]), (4, 3, &[0, 1, 30]), (23, 5, &[3, 10, 70])]
        {
            let wavelets = scattered(times.len() * taps, 1);
            let wavelets = wavelets.into_shape_with_order((times.len(), taps)).unwrap();
            let share = |j: usize, s: usize| {
                let other = if s < times[j] { j.wrapping_sub(1) } else { j + 1 };
                let towards =
                    |&time: &usize| s.abs_diff(times[j]) as f64 / time.abs_diff(times[j]) as f64;
                (1.0 - times.get(other).map_or(0.0, towards)).max(0.0)
            };
            let operator = VaryingConvolution::new(&[3, len], &wavelets, times, origin).unwrap();
            twin::assert_twin(&operator, &[3, len], 1e-13, &|r, index| {
                let term = |(s, j)| {
                    let tap = wavelets.get([j, (index[1] + origin).wrapping_sub(s)]);
                    share(j, s) * tap.unwrap_or(&0.0) * r[[index[0], s]]
                };
                ndarray::indices((len, times.len())).into_iter().map(term).sum()
            });
        }
    }
}

#[test]
fn bad_arguments_are_refused() {
    assert!(Convolution::<f32>::new(&[4], &[], 0).is_err());
    assert!(Convolution::new(&[4], &[1.0, 2.0], 2).is_err());
    assert!(Convolution::new(&[4], &[f32::NAN], 0).is_err());
    assert!(Convolution::new(&[], &[1.0], 0).is_err());
    assert!(WaveletConvolution::new(&array![1.0], 3, 3).is_err());
    assert!(WaveletConvolution::new(&array![f64::INFINITY], 3, 1).is_err());
    let varying = |len, last: f64, times: &[usize], origin| {
        VaryingConvolution::new(&[len], &array![[1.0], [last]], times, origin)
    };
    assert!(varying(4, 1.0, &[0, 1], 0).is_ok());
    assert!(varying(4, 1.0, &[0], 0).is_err() && varying(4, 1.0, &[1, 1], 0).is_err());
    assert!(varying(4, 1.0, &[0, 1], 1).is_err() && varying(4, f64::NAN, &[0, 1], 0).is_err());
    assert!(varying(1 << 29, 1.0, &[0, 1], 0).is_err());
}

proptest! {
    #![proptest_config(strategies::config(48))]

    #[test]
    fn both_operators_conform(
        reflectivity in strategies::shape(1..=2, 70).prop_flat_map(strategies::array::<f32>),
        wavelet in strategies::shape(1..=1, 90).prop_flat_map(strategies::array::<f32>),
        origin: prop::sample::Index,
    ) {
        let (wavelet, origin) = (wavelet.as_slice().unwrap(), origin.index(wavelet.len()));
        conformance::check(&Convolution::new(reflectivity.shape(), wavelet, origin)?, 1)?;
        conformance::check(&WaveletConvolution::new(&reflectivity, wavelet.len(), origin)?, 2)?;
    }
}

#[test]
fn constant_q_follows_its_formula_and_conforms() {
    const POINTS: usize = 1024;
    let ricker = |lag: f64| (1.0 - lag * lag / 8.0) * (-lag * lag / 16.0).exp();
    let wavelet: Vec<_> = (-14..=17).map(|lag| ricker(f64::from(lag))).collect();
    for (len, q, reference, start) in [(1, 50.0, 0.5, 0), (97, 8.0, 0.1, 20), (200, 40.0, 0.5, 0)] {
        let law = Attenuation::new(q, reference, start);
        let earth = ConstantQ::new(&[len], &wavelet, 14, law).unwrap();
        conformance::check(&earth, 1).unwrap();
        for spike in [0, len / 3, len - 1 - len / 5] {
            // The inverse Fourier integral, with the Ricker wavelet's spectrum in closed form.
            let travel = spike.saturating_sub(start) as f64;
            let term = |bin: usize, lag: f64| {
                let (f, pi) = ((bin as f64 + 0.5) / (2 * POINTS) as f64, std::f64::consts::PI);
                let source = 128.0 * pi.powf(2.5) * f * f * (-(4.0 * pi * f).powi(2)).exp();
                let delay = travel * (reference / f).ln() / (pi * q);
                source * (-pi * f * travel / q).exp() * (2.0 * pi * f * (lag - delay)).cos()
            };
            let expected = Array1::from_shape_fn(len, |time| {
                let lag = time as f64 - spike as f64;
                (0..POINTS).map(|bin| term(bin, lag)).sum::<f64>() / POINTS as f64
            });
            let found = earth.forward(&Array1::from_shape_fn(len, |t| f64::from(t == spike)));
            let (found, peak) = (found.unwrap(), earth.wavelet_at(spike)[earth.origin()]);
            let error = ((&found - &expected).pow2().sum() / expected.pow2().sum()).sqrt();
            assert!(error < 0.01, "Q {q}, sample {spike}: {error}");
            assert_eq!(found[spike], peak);
        }
    }
    let refused = |len, q, reference| {
        ConstantQ::new(&[len], &[1.0], 0, Attenuation::new(q, reference, 0)).is_err()
    };
    assert!(refused(9, 0.5, 0.1) && refused(9, f64::NAN, 0.1) && refused(9, 50.0, 0.0));
    assert!(refused(1 << 20, 10.0, 0.1) && !refused(9, 1e300, 0.1));
}
