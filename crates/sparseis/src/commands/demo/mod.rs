//! `sparseis demo`: an input for each job, and the truth to judge the results by.

mod file;
mod gathers;
mod line;
mod pictures;
mod stack;

use std::path::PathBuf;

use anyhow::{Context, Result};
use ndarray::{Array2, s};
use sparseis_io::Outputs;
use sparseis_jobs::{ArrayOptions, Denoise, Interpolate, Job, run_array};
use sparseis_reconstruct::{Noise, snr};

use self::file::Content::{Document, Gathers, Section};
use self::file::{Claim, DT, File};
use crate::console::Console;
use crate::messages::answer;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder for the files, which is made if need be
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
    let mut claim = |files: Vec<File>| -> Result<Vec<_>> {
        files.into_iter().map(|file| file.claim(&mut outputs, folder)).collect()
    };
    // The stack is quick to make, so a folder that is in use is refused at once.
    let stack = claim(stack_files()?)?;
    let claims = [claim(shot_files()?)?, claim(line_files()?)?, stack];

    let width = claims.iter().flatten().map(|file| file.path.chars().count()).max().unwrap_or(0);
    let mut lines = Vec::new();
    for Claim { path, what, write } in claims.into_iter().flatten() {
        write()?;
        lines.push(format!("{path:width$}  {what}"));
    }
    answer(lines.join("\n"))
}

fn shot_files() -> Result<Vec<File>> {
    let truth = gathers::shot()?;
    let gaps = gathers::with_gaps(&truth)?;
    let restored = result_of(Interpolate::default().into(), &gaps)?;
    let (before, after) = (snr(&truth, &gaps)?, snr(&truth, &restored)?);
    let picture = pictures::restored(&truth, &gaps, &restored, after).to_png()?;
    let (bursts, raw) = (gathers::with_bursts(&truth)?, gathers::with_noise(&truth)?);
    let (blended, times) = gathers::blended(&truth)?;
    let shot = |data| Gathers(data, gathers::in_shot);
    Ok(vec![
        File::new("truth.sgy", "a noise-free synthetic shot", shot(truth)),
        File::new(
            "gaps.sgy",
            &format!("half of its traces killed at random: SNR {before:.2} dB"),
            shot(gaps),
        ),
        File::new(
            "restored.sgy",
            &format!("the gaps filled by `sparseis interpolate`: SNR {after:.2} dB"),
            shot(restored),
        ),
        File::new(
            "restored.png",
            "those three, the error, and their f-k spectra",
            Document(picture),
        ),
        File::new("bursts.sgy", "the shot with noise bursts, for `sparseis denoise`", shot(bursts)),
        File::new(
            "raw.sgy",
            "the shot with ground roll and random noise, for its `--noise`",
            shot(raw),
        ),
        File::new(
            "blended.sgy",
            "the shot as a receiver's gather of overlapping shots, for `sparseis deblend`",
            Gathers(blended, gathers::in_receiver),
        ),
        File::new("times.txt", "when those were fired", Document(times.into())),
        File::new(
            "midpoint.sgy",
            "a corrected midpoint gather with multiples, for `sparseis demultiple`",
            Gathers(gathers::midpoint()?, gathers::in_midpoint),
        ),
    ])
}

fn line_files() -> Result<Vec<File>> {
    let truth = line::signal()?;
    let raw = line::recorded(&truth)?;
    let first_shot = |line: &Array2<f32>| line.slice(s![..line::CHANNELS, ..]).to_owned();
    let denoise = Denoise::default()
        .with_noise(vec![Noise::Erratic, Noise::GroundRoll, Noise::Random])
        .with_offsets(line::offsets());
    let cleaned = result_of(denoise.into(), &first_shot(&raw))?;
    let picture = pictures::cleaned(&first_shot(&raw), &cleaned, &first_shot(&truth)).to_png()?;
    Ok(vec![
        File::new(
            "line.sgy",
            "a raw land line with bad channels, ground roll, gaps and random noise",
            Gathers(raw, line::keys),
        ),
        File::new("line-truth.sgy", "its signal alone", Gathers(truth, line::keys)),
        File::new(
            "line.png",
            "its first shot before and after `sparseis denoise`, with gain",
            Document(picture),
        ),
    ])
}

fn stack_files() -> Result<Vec<File>> {
    let reflectivity = stack::reflectivity()?;
    let impedance = stack::impedance(&reflectivity);
    let [log, checkshots] = stack::well(&impedance).map(|text| Document(text.into()));
    Ok(vec![
        File::new(
            "stack.sgy",
            "a folded and faulted stack, for `sparseis deconvolve` and `impedance`",
            Section(stack::recorded(&reflectivity)?),
        ),
        File::new("stack-reflectivity.sgy", "its true reflectivity", Section(reflectivity)),
        File::new("stack-impedance.sgy", "its true impedance", Section(impedance)),
        File::new(
            "well.las",
            &format!("the log of a well at its trace {}", stack::WELL_TRACE),
            log,
        ),
        File::new("checkshots.txt", "the well's depths and two-way times", checkshots),
    ])
}

fn result_of(job: Job, gather: &Array2<f32>) -> Result<Array2<f32>> {
    let options = ArrayOptions::default().with_dt(DT);
    let (mut arrays, _) = run_array(&job, gather, &options, &Console::new(job.name(), false))?;
    Ok(arrays.remove(0).into_dimensionality()?)
}
