use num_complex::Complex32;
use sparseis_core::simd::{Complexes, LANES};
use sparseis_operators::fft::{FirstAxisFft, ShortTime, SmallFft, WindowFft, phasor};

fn is_close(found: Complexes, wanted: Complex32) -> bool {
    (found - wanted.into()).power().largest() < 1e-9
}

#[test]
fn small_transforms_equal_the_naive_sum_and_invert() {
    for [rows, columns] in [[1, 1], [2, 3], [8, 12], [6, 32], [48, 1], [24, 32]] {
        let len = rows * columns;
        let input: Vec<_> = (0..len).map(|i| phasor(0.37 * (i * i) as f64) * 0.1).collect();
        let mut data: Vec<Complexes> = input.iter().map(|&value| value.into()).collect();
        let (fft, mut in_two_steps) = (SmallFft::new(&[rows, columns]).unwrap(), data.clone());

        fft.forward(&mut data);
        FirstAxisFft::new(rows).unwrap().forward(&mut in_two_steps);
        SmallFft::new(&[columns]).unwrap().forward(&mut in_two_steps);
        assert_eq!(data, in_two_steps);
        for (place, &found) in data.iter().enumerate() {
            let k = fft.frequencies(0)[place / columns] as f64 / rows as f64;
            let l = fft.frequencies(1)[place % columns] as f64 / columns as f64;
            let term = |i: usize| phasor(k * (i / columns) as f64 + l * (i % columns) as f64);
            assert!(is_close(found, (0..len).map(|i| input[i] * term(i)).sum()));
        }

        fft.inverse(&mut data);
        assert!(
            data.iter().zip(input).all(|(&x, wanted)| is_close(x * (1.0 / len as f32), wanted))
        );
    }
}

#[test]
fn short_time_spectra_equal_the_naive_sum_and_invert() {
    let (traces, samples) = (11, 41);
    let x: Vec<_> = (0..traces * samples).map(|i| (0.37 * (i * i % 101) as f32).sin()).collect();
    let tapered = |len| ShortTime::tapered(traces, samples, len);
    for transform in [tapered(32), tapered(48), ShortTime::whole(traces, samples)] {
        let mut transform = transform.unwrap();
        transform.set_shift(0.4);
        let (spectra, taper) = (transform.spectra(&x), transform.taper());

        let (window, trace) = (transform.windows() / 2, 9);
        for bin in 0..taper.len() / 2 {
            let term = |n: usize| {
                let time = n.wrapping_add_signed(transform.start(window));
                let value = x[trace * samples..][..samples].get(time).unwrap_or(&0.0);
                phasor((bin as f64 + 0.5) * n as f64 / taper.len() as f64) * value * taper[n]
            };
            let sum: Complex32 = (0..taper.len()).map(term).sum();
            let slice = window * transform.slices() + bin / LANES;
            let found = spectra[slice * transform.slice_len() + trace].to_array()[bin % LANES];
            assert!(is_close(found.into(), sum / (taper.len() as f32 / 2.0).sqrt()));
        }
        assert!(transform.traces(&spectra).iter().zip(&x).all(|(a, b)| (a - b).abs() < 1e-5));
    }
}

#[test]
fn unfit_lengths_are_refused() {
    assert!(SmallFft::new(&[4, 5]).unwrap_err().to_string().contains("prime factor"));
    assert!(WindowFft::new(24).is_err() && WindowFft::new(0).is_err());
    assert!(ShortTime::tapered(3, 10, usize::MAX).is_err() && ShortTime::whole(0, 10).is_err());
}
