//! `sparseis demo`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use ndarray::Array2;
use sparseis_io::{Key, Output, Outputs, TraceHeader, Writer, write_array};
use sparseis_jobs::{ArrayOptions, Interpolate, run_array};
use sparseis_operators::{Sampling, SamplingOptions, sampling_mask};
use sparseis_plot::{Figure, Image};
use sparseis_reconstruct::snr;
use sparseis_synth::{
    Erratic, Event, Wavelet, blend, erratic_noise, firing_times, folded_reflectivity, gather,
    gaussian_noise, ground_roll, regular_axis,
};

use crate::console::Console;
use crate::messages::answer;

const TRACES: usize = 160;
const SAMPLES: usize = 400;
const DT: f64 = 0.004;
const STACK_DT: f64 = 0.002;
const FIRST_OFFSET: f64 = -600.0;
const SPACING: f64 = 10.0;
/// The traces of the midpoint gather, and the step of their offsets.
const FOLD: usize = 48;
const OFFSET_STEP: f64 = 40.0;
const SEED: u64 = 1;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder for truth.sgy, gaps.sgy, restored.sgy, restored.png, and an input for each other job
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Replace those files if they exist
    #[arg(long, short)]
    force: bool,
}

pub(crate) fn run(Args { folder, force }: &Args) -> Result<()> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot create {}", folder.display()))?;
    let mut outputs = Outputs::new(*force);
    let [truth_file, gaps_file, restored_file, bursts_file, raw_file, stack_file] =
        ["truth", "gaps", "restored", "bursts", "raw", "stack"]
            .map(|name| outputs.traces(&folder.join(name).with_extension("sgy")));
    let shot_files = [truth_file?, gaps_file?, restored_file?, bursts_file?, raw_file?];
    let (stack_file, picture) = (stack_file?, outputs.document(&folder.join("restored.png"))?);
    let blended_file = outputs.traces(&folder.join("blended.sgy"))?;
    let times_file = outputs.document(&folder.join("times.txt"))?;
    let midpoint_file = outputs.traces(&folder.join("midpoint.sgy"))?;

    let truth = shot()?;
    let mut gaps = truth.clone();
    let mut design = SamplingOptions::default();
    (design.scheme, design.seed) = (Sampling::Random, SEED);
    let live = sampling_mask(&[TRACES], TRACES / 2, &design)?;
    gaps.rows_mut()
        .into_iter()
        .zip(live)
        .filter(|(_, live)| !live)
        .for_each(|(mut t, _)| t.fill(0.0));
    let restored = restore(&gaps)?;

    let noise = erratic_noise(&truth, Erratic::Bursts { share: 0.1, samples: 40 }, -5.0, SEED)?;
    for (file, data) in
        shot_files.iter().zip([&truth, &gaps, &restored, &(&truth + &noise), &raw(&truth)?])
    {
        write_gather(file, data, &in_shot)?;
    }
    let times = firing_times(TRACES, 0.5 * SAMPLES as f64 * DT, 0.6, SEED)?;
    write_gather(&blended_file, &blend(&truth, &times, DT)?, &in_receiver)?;
    let rows = (1..).zip(times).map(|(shot, time)| format!("{shot} {time:.6}\n"));
    times_file.save(format!("shot seconds\n{}", String::from_iter(rows)).as_bytes())?;
    write_gather(&midpoint_file, &midpoint()?, &in_midpoint)?;
    write_array(&stack_file, &stack()?, Some(STACK_DT))?;
    let (before, after) = (snr(&truth, &gaps)?, snr(&truth, &restored)?);
    picture.save(&figure(&truth, &gaps, &restored, after).to_png()?)?;

    let files = [
        ("truth.sgy", format!("a noise-free synthetic shot, {TRACES} traces of {SAMPLES} samples")),
        ("gaps.sgy", format!("half of its traces killed at random: SNR {before:.2} dB")),
        ("restored.sgy", format!("the gaps filled by `sparseis interpolate`: SNR {after:.2} dB")),
        ("restored.png", "those three, the error, and their f-k spectra".into()),
        ("bursts.sgy", "the shot with noise bursts, for `sparseis denoise`".into()),
        ("raw.sgy", "the shot with ground roll and random noise, for its `--noise`".into()),
        (
            "blended.sgy",
            "the shot as a receiver's gather of overlapping shots, for `sparseis deblend`".into(),
        ),
        ("times.txt", "when those were fired".into()),
        (
            "midpoint.sgy",
            "a corrected midpoint gather with multiples, for `sparseis demultiple`".into(),
        ),
        ("stack.sgy", "a folded and faulted stack, for `sparseis deconvolve`".into()),
    ];
    let width = folder.join("restored.sgy").to_string_lossy().chars().count();
    files.iter().try_for_each(|(name, what)| {
        answer(format_args!("{:width$}  {what}", folder.join(name).display()))
    })
}

/// A direct wave, reflections from flat and dipping beds, multiples that cross them, and diffractions.
fn shot() -> Result<Array2<f32>> {
    // The time at the apex, the velocity, the apex's offset and the amplitude.
    let events = [
        (0.06, 1700.0, 0.0, 0.8),
        (0.28, 1750.0, 0.0, 1.0),
        (0.42, 1950.0, -80.0, -0.7),
        (0.56, 1750.0, 0.0, -0.5),
        (0.63, 2250.0, 150.0, 0.8),
        (0.70, 1600.0, 620.0, 0.35),
        (0.81, 2500.0, -200.0, 0.6),
        (0.84, 1750.0, 0.0, 0.3),
        (0.98, 1500.0, -380.0, -0.3),
        (1.04, 2800.0, 300.0, -0.7),
        (1.21, 3000.0, 100.0, 0.5),
        (1.26, 3100.0, -150.0, -0.4),
        (1.43, 3400.0, 400.0, 0.6),
    ]
    .map(|(time, velocity, apex, amplitude)| {
        Event::hyperbolic(time, velocity).with_apex(&[apex]).with_amplitude(amplitude)
    });
    let offsets = regular_axis(TRACES, FIRST_OFFSET, SPACING);
    Ok(gather(&[offsets], SAMPLES, &Wavelet::ricker(22.0, DT)?, &events)?.into_dimensionality()?)
}

fn raw(truth: &Array2<f32>) -> Result<Array2<f32>> {
    let roll = ground_roll(
        &regular_axis(TRACES, FIRST_OFFSET, SPACING),
        SAMPLES,
        DT,
        9.0,
        [280.0, 550.0],
    )?;
    Ok(roll * 12.0 + gaussian_noise(truth, 6.0, SEED)? + truth)
}

/// What `sparseis interpolate` does with its defaults.
fn restore(gaps: &Array2<f32>) -> Result<Array2<f32>> {
    let console = Console::new("interpolate", false);
    let (job, options) = (Interpolate::default().into(), ArrayOptions::default());
    let (mut arrays, _) = run_array(&job, gaps, &options, &console)?;
    Ok(arrays.remove(0).into_dimensionality()?)
}

fn stack() -> Result<Array2<f32>> {
    let wavelet = Wavelet::ricker(30.0, STACK_DT)?.rotated(30.0);
    let clean = wavelet.convolve(&folded_reflectivity(120, SAMPLES, 18, SEED)?);
    Ok(gaussian_noise(&clean, 25.0, SEED)? + clean)
}

/// Flat primaries, and multiples that have less moveout the later they are.
fn midpoint() -> Result<Array2<f32>> {
    // The time, the moveout at the far offset, and the amplitude.
    let events = [
        (0.30, 0.0, 1.0),
        (0.47, 0.0, -0.5),
        (0.60, 0.22, -0.6),
        (0.68, 0.0, 0.5),
        (0.77, 0.17, 0.5),
        (0.85, 0.0, -0.4),
        (0.90, 0.25, 0.4),
        (0.98, 0.12, -0.5),
        (1.06, 0.0, 0.4),
        (1.15, 0.09, 0.4),
        (1.21, 0.0, 0.3),
        (1.36, 0.07, -0.4),
        (1.41, 0.0, -0.3),
    ];
    let offsets = regular_axis(FOLD, OFFSET_STEP, OFFSET_STEP);
    let events = events.map(|(time, moveout, amplitude)| {
        Event::parabolic(time, &[moveout / offsets[FOLD - 1].powi(2)]).with_amplitude(amplitude)
    });
    Ok(gather(&[offsets], SAMPLES, &Wavelet::ricker(25.0, DT)?, &events)?.into_dimensionality()?)
}

/// The keys of a trace, by its number from 1.
type Keys = Vec<(Key, f64)>;

fn in_shot(number: f64) -> Keys {
    spread([Key::FLDR, Key::SX], [Key::TRACF, Key::GX], number)
}

/// Source and receiver may change places without changing a trace.
fn in_receiver(number: f64) -> Keys {
    spread([Key::TRACF, Key::GX], [Key::FLDR, Key::SX], number)
}

/// Each of `fixed` and `moving` is the key of a number and that of a place.
fn spread(fixed: [Key; 2], moving: [Key; 2], number: f64) -> Keys {
    let place = (number - 1.0) * SPACING;
    let keys = [fixed[0], fixed[1], moving[0], moving[1], Key::OFFSET];
    keys.into_iter().zip([1.0, -FIRST_OFFSET, number, place, place + FIRST_OFFSET]).collect()
}

fn in_midpoint(number: f64) -> Keys {
    vec![(Key::CDP, 1.0), (Key::CDPT, number), (Key::OFFSET, number * OFFSET_STEP)]
}

fn write_gather(output: &Output, data: &Array2<f32>, keys: &dyn Fn(f64) -> Keys) -> Result<()> {
    let mut writer = Writer::create(output, data.shape(), Some(DT))?;
    for (number, trace) in (1..).map(f64::from).zip(data.rows()) {
        let code = if trace.iter().all(|&sample| sample == 0.0) { 2.0 } else { 1.0 };
        let usual =
            [(Key::TRACL, number), (Key::TRACR, number), (Key::TRID, code), (Key::SCALCO, 1.0)];
        let mut header = TraceHeader::default();
        for (key, value) in usual.into_iter().chain(keys(number)) {
            header.set(key, value)?;
        }
        writer.write(&header, &trace.to_vec())?;
    }
    Ok(writer.finish()?)
}

fn figure(truth: &Array2<f32>, gaps: &Array2<f32>, restored: &Array2<f32>, snr: f64) -> Figure {
    let panels = [
        ("Truth (noise-free synthetic)".into(), truth),
        ("Input: half the traces missing".into(), gaps),
        (format!("Restored: SNR {snr:.1} dB"), restored),
        ("Error, magnified 10 times".into(), &(10.0 * (truth - restored))),
    ];
    let (section, spectrum) = (Image::section("", truth, DT), Image::fk("", truth, DT));
    let mut figure = Figure::new("", panels.len());
    figure.panel_size(430, 420);
    for (title, data) in &panels {
        let image = Image::section(title, data, DT).x_axis("Offset (m)", FIRST_OFFSET, SPACING);
        figure.image(image.scaled_like(&section));
    }
    for (_, data) in &panels {
        figure.image(Image::fk("Its f-k spectrum", data, DT).scaled_like(&spectrum));
    }
    figure
}
