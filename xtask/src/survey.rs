//! `cargo xtask survey`: a synthetic SEG-Y file of any size, to measure time and memory on.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use sparseis_io::{Key, Output, TraceHeader, Writer};
use sparseis_synth::{Event, Wavelet, gather, gaussian_noise, regular_axis};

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
    /// Kill every second trace instead of a scattered third
    #[arg(long)]
    regular: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let lines = (args.gigabytes * 1e9) as usize / (CHANNELS * (240 + 4 * SAMPLES));
    ensure!(lines > 0, "--gigabytes {} holds no gather", args.gigabytes);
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
        for (channel, trace) in shot.rows().into_iter().enumerate() {
            let scattered =
                ((line * CHANNELS + channel).pow(2) as f64 * 0.618_033_988_75).fract() < 1.0 / 3.0;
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
