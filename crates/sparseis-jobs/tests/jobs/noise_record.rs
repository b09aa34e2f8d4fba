//! Noise windows and noise records, on their way to each block.

use std::fs;

use sparseis_jobs::cluster::Client;
use sparseis_jobs::io::{
    Key, Output, Outputs, Reader, SurveyOptions, TraceHeader, Writer, write_array,
};
use sparseis_jobs::ndarray::{Array2, ArrayD, ArrayRef2, s};
use sparseis_jobs::reconstruct::{Noise, snr};
use sparseis_jobs::{Denoise, Error, NoiseRecord, Report, Run, Silent};
use sparseis_synth::{Event, Wavelet, gather, gaussian_noise, regular_axis};

use crate::support::{CHANNELS, Line, SAMPLES, shots, worker};

const TRACES: usize = 192;
const LEN: usize = 400;

fn random() -> Denoise {
    Denoise::default().with_noise(vec![Noise::Random])
}

fn with_record(noise: &ArrayRef2<f32>) -> Denoise {
    random().with_noise_record(NoiseRecord::Array(noise.to_owned().into_dyn().into()))
}

/// Noise that eight neighbours share, on the first half of the traces only.
fn shared(traces: usize, samples: usize, seed: u64) -> Array2<f32> {
    let white = gaussian_noise(&Array2::<f32>::ones((traces + 8, samples)), 0.0, seed).unwrap();
    Array2::from_shape_fn((traces, samples), |(x, t)| {
        white.slice(s![x..x + 8, t]).sum() * if 2 * x < traces { 0.1 } else { 0.001 }
    })
}

/// The first 0.6 s are silent.
fn truth() -> Array2<f32> {
    let events = [Event::linear(0.7, &[3e-4]), Event::linear(1.5, &[-2e-4])];
    let (axes, wavelet) =
        ([regular_axis(TRACES, 0.0, 10.0)], Wavelet::ricker(25.0, 0.004).unwrap());
    gather(&axes, LEN, &wavelet, &events).unwrap().into_dimensionality().unwrap()
}

/// Runs on a file that starts at 2 s, in tiles of 128 traces by 128 samples at most.
fn in_tiles(job: Denoise, data: &Array2<f32>) -> Result<(ArrayD<f32>, Report), Error> {
    let (folder, mut names) = (tempfile::tempdir().unwrap(), Outputs::new(false));
    let [input, output] = ["in.su", "out.npy"].map(|name| folder.path().join(name));
    let mut writer = Writer::create(&Output::file(&input)?, data.shape(), Some(0.004))?;
    for (number, trace) in (1..).zip(data.rows()) {
        let mut header = TraceHeader::default();
        header.set(Key::TRACF, f64::from(number))?;
        header.set("delrt".parse()?, 2000.0)?;
        writer.write(&header, &trace.to_vec())?;
    }
    writer.finish()?;
    let (reader, tiles) = (
        Reader::open(input, &Default::default())?,
        SurveyOptions::default().with_block_samples(128 * 128),
    );
    let run = Run::new(&job.into(), reader, &tiles, names.traces(&output)?, &mut names, &Silent)?;
    let report = run.complete(&Silent)?;
    Ok((Reader::open(output, &Default::default())?.read_all()?, report))
}

/// The SNR in the noisy third at one end of the line, and in the quiet third at the other.
fn snrs(result: &ArrayD<f32>) -> [f64; 2] {
    [s![..64, ..], s![128.., ..]]
        .map(|part| snr(&truth().slice(part), &result.slice(part)).unwrap())
}

#[test]
fn every_tile_gets_its_own_channels_from_a_window_or_a_record() {
    let data = truth() + shared(TRACES, LEN, 1);
    let (plain, _) = in_tiles(random(), &data).unwrap();
    for job in [random().with_noise_window([2.0, 2.45]), with_record(&shared(TRACES, 150, 2))] {
        let (result, report) = in_tiles(job, &data).unwrap();
        assert_eq!(report.parts.len(), 8);
        assert!(report.parts.iter().all(|part| part.to_value()["random"]["source"] == "quiet"));
        let [noisy, quiet] = snrs(&result);
        assert!(noisy > snrs(&plain)[0] + 5.0 && quiet > 25.0, "{noisy} and {quiet} dB");
    }
}

#[test]
fn a_window_is_in_the_records_own_time_and_a_muted_one_is_told() {
    let mut data = truth() + shared(TRACES, LEN, 1);
    let refused = in_tiles(random().with_noise_window([0.0, 0.45]), &data).unwrap_err();
    assert!(
        matches!(&refused, Error::Unsuited(text) if text.contains("2 to 3.596 s")),
        "{refused}"
    );
    data.slice_mut(s![.., ..60]).fill(0.0);
    let (_, report) = in_tiles(random().with_noise_window([2.0, 2.2]), &data).unwrap();
    assert!(report.warnings.iter().any(|text| text.contains("8 of 8") && text.contains("muted")));
}

#[test]
fn a_record_loses_its_hum_as_the_data_does() {
    let hum = |samples| Array2::from_shape_fn((TRACES, samples), |(_, t)| (1.26 * t as f32).sin());
    let data = truth() + shared(TRACES, LEN, 1);
    let snr_found =
        |job: Denoise, data| in_tiles(job, data).unwrap().1.removal.unwrap().input_snr_db;
    let expected = snr_found(with_record(&shared(TRACES, 150, 2)), &data).unwrap();
    let job = with_record(&(shared(TRACES, 150, 2) + hum(150)))
        .with_noise(vec![Noise::Hum, Noise::Random]);
    let found = snr_found(job, &(&data + hum(LEN))).unwrap();
    assert!((found - expected).abs() < 2.0, "{found} against {expected} dB");
}

#[test]
fn a_record_of_one_gather_serves_each_and_a_resumed_run_needs_the_same() {
    let line = Line::new(&(shots() + shared(CHANNELS, SAMPLES, 1)));
    let (noise, path) = (shared(CHANNELS, 64, 2), line.path("noise.npy"));
    let bytes = |job: Denoise, on_cluster: bool| {
        if on_cluster {
            line.on_cluster(job)
        } else {
            line.complete(job)
        };
        fs::read(line.path("out.sgy")).unwrap()
    };
    let for_all = noise
        .broadcast((3, CHANNELS, 64))
        .unwrap()
        .to_shape((3 * CHANNELS, 64))
        .unwrap()
        .to_owned();
    write_array(&Output::file(&path).unwrap(), &noise, None).unwrap();
    let from_file = random().with_noise_record(NoiseRecord::File(path.clone()));
    let expected = bytes(with_record(&for_all), false);
    assert!(expected == bytes(from_file.clone(), true));
    assert!(expected != bytes(with_record(&noise.slice(s![1.., ..])), false));

    let mut other = for_all.clone();
    other[[70, 30]] += 1.0;
    for (first, second, cause) in [
        (with_record(&for_all), with_record(&other), "options"),
        (from_file.clone(), from_file, "noise.npy"),
    ] {
        let request = line.request(first);
        worker(&request, &Client::begin(request.clone()).unwrap()).plan(1, &Silent).unwrap();
        fs::remove_file(&path).unwrap();
        write_array(&Output::file(&path).unwrap(), &other, None).unwrap();
        other[[0, 0]] += 1.0;
        assert!(Client::begin(line.request(second)).unwrap_err().to_string().contains(cause));
        fs::remove_dir_all(line.path("out.sgy.sparseis-parts")).unwrap();
    }
}

#[test]
fn shared_noise_without_a_window_names_the_flag() {
    let names_it = |job, data| {
        let warnings = in_tiles(job, data).unwrap().1.warnings;
        warnings.iter().any(|text| text.contains("shared") && text.contains("--noise-window"))
    };
    let data = truth() + 3.0 * shared(2 * TRACES, LEN, 1).slice_move(s![..TRACES, ..]);
    assert!(names_it(random(), &data) && !names_it(random().with_noise_window([2.0, 2.45]), &data));
}
