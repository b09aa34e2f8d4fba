use sparseis_jobs::ndarray::{Array3, Axis, s};
use sparseis_jobs::{ArrayOptions, Deblend, Demultiple, Residual, Silent, Times, run_array};
use sparseis_reconstruct::snr;
use sparseis_synth::{Event, Wavelet, blend, firing_times, gather, regular_axis};

use crate::support::{CHANNELS, Line, SAMPLES, shots};

#[test]
fn a_cluster_gets_the_firing_times_with_its_plan() {
    let (truth, times) =
        (shots().index_axis_move(Axis(0), 0), firing_times(48, 0.2, 0.2, 1).unwrap());
    let combed = blend(&truth, &times, 0.004).unwrap();
    // Two channels are live, and one of them has lost a shot.
    let mut by_shot = Array3::zeros((48, CHANNELS, SAMPLES));
    by_shot.slice_mut(s![.., 1, ..]).assign(&combed);
    by_shot.slice_mut(s![.., 2, ..]).assign(&combed);
    by_shot.slice_mut(s![9, 1, ..]).fill(0.0);

    let (line, job) = (Line::new(&by_shot), Deblend::new(Times::List(times)));
    let here = (line.complete(job.clone()), std::fs::read(line.path("out.sgy")).unwrap());
    let there = (line.on_cluster(job), std::fs::read(line.path("out.sgy")).unwrap());
    assert!(here.1 == there.1 && here.0.separation == there.0.separation);
    assert_eq!((here.0.traces, here.0.separation.unwrap().separated_gathers), (95, 2));
}

#[test]
fn an_array_of_three_axes_is_a_row_of_midpoints() {
    let offsets = regular_axis(20, 50.0, 50.0);
    let of = |event| {
        let wavelet = Wavelet::ricker(25.0, 0.004).unwrap();
        let own = gather(std::slice::from_ref(&offsets), 150, &wavelet, &[event]).unwrap();
        own.broadcast((2, 20, 150)).unwrap().to_owned()
    };
    let (primaries, multiples) =
        (of(Event::linear(0.15, &[0.0])), of(Event::parabolic(0.3, &[2e-7])));
    let (data, options) = (&primaries + &multiples, ArrayOptions::default().with_dt(0.004));
    let job = Demultiple::default().with_residual(Residual::Array);
    let refusal = run_array(&job.clone().into(), &data, &options, &Silent).unwrap_err();
    assert!(refusal.to_string().contains("offset"));

    let job = job.with_offsets(offsets.repeat(2)).into();
    let (arrays, report) = run_array(&job, &data, &options, &Silent).unwrap();
    assert!(
        snr(&primaries, &arrays[0]).unwrap() > 20.0 && snr(&multiples, &arrays[1]).unwrap() > 20.0
    );
    assert_eq!(report.multiples.unwrap().gathers_with_multiples, 2);
}
