//! `cargo xtask survey`: a synthetic SEG-Y file of any size, to measure time and memory on.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use ndarray::ArrayD;
use sparseis_io::{Key, Output, TraceHeader, Writer};
use sparseis_synth::{
    Erratic, Event, Wavelet, erratic_noise, gather, gaussian_noise, regular_axis,
};

const CHANNELS: usize = 241;
const SAMPLES: usize = 1500;
const DT: f64 = 0.004;
const SPACING: f64 = 12.5;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The SEG-Y file to write
    output: PathBuf,
    /// Its size
    #[arg(long, default_value_t = 0.5)]
    gigabytes: f64,
    /// Number the traces as one cube, by iline and xline, instead of as shots
    #[arg(long)]
    cube: bool,
    /// The share of the traces that are dead, scattered differently in each gather
    #[arg(long, value_name = "SHARE", default_value_t = 1.0 / 3.0)]
    missing: f64,
    /// Kill every second trace instead
    #[arg(long, conflicts_with = "missing")]
    regular: bool,
    /// The share of the traces that get a burst of noise, others in each gather
    #[arg(long, value_name = "SHARE")]
    bursts: Option<f64>,
    /// A burst's length
    #[arg(long, value_name = "N", default_value_t = 300, requires = "bursts")]
    burst_samples: usize,
    /// A burst's RMS over the gather's
    #[arg(long, value_name = "RATIO", default_value_t = 5.0, requires = "bursts")]
    burst_rms: f64,
}

impl Args {
    fn with_bursts(&self, shot: &ArrayD<f32>, seed: u64) -> Result<ArrayD<f32>> {
        let Some(share) = self.bursts else { return Ok(shot.clone()) };
        let samples = self.burst_samples.min(SAMPLES);
        let energy = share * samples as f64 / SAMPLES as f64 * self.burst_rms.powi(2);
        let bursts = Erratic::Bursts { share, samples };
        Ok(erratic_noise(shot, bursts, -10.0 * energy.log10(), seed)? + shot)
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let lines = (args.gigabytes * 1e9) as usize / (CHANNELS * (240 + 4 * SAMPLES));
    ensure!(lines > 0, "--gigabytes {} holds no gather", args.gigabytes);
    ensure!((0.0..1.0).contains(&args.missing), "--missing must be at least 0 and under 1");
    let event = |i: u32| Event::hyperbolic(0.3 * f64::from(i), 1500.0 + 90.0 * f64::from(i));
    let events: Vec<Event> = (1..18).map(event).collect();
    let offsets = regular_axis(CHANNELS, 100.0, SPACING);
    let signal =
        gather(std::slice::from_ref(&offsets), SAMPLES, &Wavelet::ricker(25.0, DT)?, &events)?;
    let shot = &signal + &gaussian_noise(&signal, 25.0, 1)?;
    let keys = if args.cube { [Key::ILINE, Key::XLINE] } else { [Key::FLDR, Key::TRACF] };

    let mut writer =
        Writer::create(&Output::file(&args.output)?, &[lines * CHANNELS, SAMPLES], Some(DT))?;
    for line in 0..lines {
        let shot = args.with_bursts(&shot, line as u64)?;
        for (channel, trace) in shot.rows().into_iter().enumerate() {
            let scattered = ((line * CHANNELS + channel).pow(2) as f64 * 0.618_033_988_75).fract()
                < args.missing;
            let is_dead = if args.regular { channel % 2 == 1 } else { scattered };
            let mut header = TraceHeader::default();
            header.set(keys[0], (line + 1) as f64)?;
            header.set(keys[1], (channel + 1) as f64)?;
            header.set(Key::TRID, if is_dead { 2.0 } else { 1.0 })?;
            writer.write(&header, &if is_dead { vec![0.0; SAMPLES] } else { trace.to_vec() })?;
        }
    }
    Ok(writer.finish()?)
}
