use std::ops::ControlFlow;
use std::sync::Mutex;

use sparseis_deconv::ndarray::{Array1, Array2, arr0, s};
use sparseis_deconv::{
    DeconvolveOptions, Deconvolver, Error, Quality, WaveletPhase, deconvolve,
    deconvolve_with_progress,
};

use crate::fixtures::{misfit, noisy, options, ricker, spikes};

fn section() -> Array2<f32> {
    noisy(&ricker(30.0).convolve(&spikes(12)), 20.0)
}

fn spikes_of(data: &Array2<f32>) -> Array2<f32> {
    deconvolve(data, &DeconvolveOptions::default()).unwrap().reflectivity
}

#[test]
fn threads_layout_and_scale_do_not_change_the_result() {
    let (data, reference) = (section(), spikes_of(&section()));
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| spikes_of(&data)), reference);
    }
    assert_eq!(spikes_of(&data.t().as_standard_layout().into_owned().reversed_axes()), reference);
    for scale in [1e-20, 1e20] {
        assert!(misfit(&reference, &(spikes_of(&(&data * scale)) / scale)) < 1e-3);
    }
}

#[test]
fn parts_join_to_the_whole_and_dead_traces_stay_zero() {
    let mut data = section();
    data.slice_mut(s![..3, ..]).fill(0.0);
    let whole = deconvolve(&data, &DeconvolveOptions::default()).unwrap();
    assert_eq!(whole.report.live_traces, 9);
    assert!(whole.reflectivity.slice(s![..3, ..]).iter().all(|&sample| sample == 0.0));

    let deconvolver = Deconvolver::new(&data, &DeconvolveOptions::default()).unwrap();
    let mut report = sparseis_deconv::DeconvolveReport::default();
    for rows in [0..2, 2..7, 7..12] {
        let part = deconvolver.apply(&data.slice(s![rows.clone(), ..])).unwrap();
        assert_eq!(part.reflectivity, whole.reflectivity.slice(s![rows, ..]));
        report.merge(&part.report);
    }
    assert!((report.spikes_per_trace - whole.report.spikes_per_trace).abs() < 1e-9);
}

#[test]
fn progress_rises_to_one_and_can_cancel() {
    let (shares, options) = (Mutex::new(Vec::new()), options(|o| o.block_traces = Some(4)));
    let record = |share| {
        shares.lock().unwrap().push(share);
        ControlFlow::Continue(())
    };
    deconvolve_with_progress(&section(), &options, &record).unwrap();
    let shares = shares.into_inner().unwrap();
    assert!(shares.is_sorted() && shares.len() > 4 && shares.last() == Some(&1.0));
    let cancelled = deconvolve_with_progress(&section(), &options, &|_| ControlFlow::Break(()));
    assert_eq!(cancelled.unwrap_err(), Error::Cancelled);
}

#[test]
fn bad_input_is_refused_by_name() {
    let default = DeconvolveOptions::default();
    let refusal = |data: &Array2<f32>| deconvolve(data, &default).unwrap_err();
    let mut broken = section();
    broken[[4, 17]] = f32::NAN;
    assert_eq!(refusal(&broken), Error::NotFinite { trace: 5, sample: 18 });
    assert_eq!(refusal(&Array2::zeros((3, 50))), Error::NoLiveTrace);
    assert_eq!(refusal(&Array2::ones((3, 50))), Error::NoLiveTrace);
    assert!(refusal(&Array2::zeros((0, 50))).to_string().contains("no trace"));
    assert!(refusal(&Array2::eye(9)).to_string().contains("too short"));
    assert!(deconvolve(&arr0(1.0), &default).is_err());
    for (name, options) in [
        ("weight", options(|o| o.weight = Some(f64::NAN))),
        ("spikes", options(|o| o.spikes = Some(0))),
        ("beta", options(|o| o.beta = Some(6.0))),
        ("beta1", options(|o| o.beta1 = Some(-0.1))),
        ("wavelet length", options(|o| o.wavelet_len = Some(401))),
        ("window", options(|o| o.window = Some(390..500))),
        ("Q", options(|o| o.q = Some(Quality::Fixed(f64::NAN)))),
        ("reference frequency", options(|o| o.q_reference = Some(0.0))),
        ("continuity", options(|o| o.continuity = Some(17))),
        ("phase", options(|o| o.phase = WaveletPhase::Fixed(f64::INFINITY))),
        ("block size", options(|o| o.block_traces = Some(0))),
    ] {
        let error = deconvolve(&section(), &options).unwrap_err();
        assert!(matches!(error, Error::Invalid { name: found, .. } if found == name), "{error}");
    }
}

#[test]
fn odd_traces_give_finite_results() {
    let shapes: [fn(usize) -> f32; 5] = [
        |t| f32::from(t == 0),
        |t| f32::from(t == 9),
        |t| (0.4 * t as f32).sin(),
        |t| if t % 2 == 0 { 1.0 } else { -1.0 },
        |t| 50.0 + ((t * t) as f32).sin() + t as f32,
    ];
    for len in [16, 17, 120] {
        for (case, shape) in shapes.iter().enumerate() {
            let result =
                deconvolve(&Array1::from_shape_fn(len, shape), &DeconvolveOptions::default());
            let explained = result.unwrap().report.explained;
            assert!((0.0..=1.0).contains(&explained), "case {case} of {len}: {explained}");

            let section = Array2::from_shape_fn((3, len), |(_, t)| shape(t));
            let q = if case % 2 == 0 { Quality::Auto } else { Quality::Fixed(5.0) };
            let result =
                deconvolve(&section, &options(|o| (o.q, o.continuity) = (Some(q), Some(2))));
            assert!(result.unwrap().report.explained.is_finite(), "case {case} of {len}");
        }
    }
}
