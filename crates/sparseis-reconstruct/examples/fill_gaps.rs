//! Fills the gaps of a shot with the defaults, and asks how far to trust the result.
//!
//! `cargo run --release -p sparseis-reconstruct --example fill_gaps`

use sparseis_operators::sampling_mask;
use sparseis_reconstruct::{InterpolateOptions, interpolate, snr};
use sparseis_synth::{gaussian_noise, six_layer_shot};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let clean = six_layer_shot(96, 256)?;
    let whole = &clean + gaussian_noise(&clean, 20.0, 1)?;
    let mut recorded = whole.clone();
    let live = sampling_mask(&[96], 64, &Default::default())?;
    for (mut trace, _) in recorded.rows_mut().into_iter().zip(live).filter(|(_, live)| !live) {
        trace.fill(0.0);
    }

    let filled = interpolate(&recorded, &InterpolateOptions::default().with_validate(true))?;

    let (before, after) = (snr(&whole, &recorded)?, snr(&whole, &filled.data)?);
    println!("{before:5.1} dB  with {} traces missing", filled.report.filled_traces);
    println!("{after:5.1} dB  filled");
    let expected = filled.report.expected_trace_snr_db.ok_or("too few traces to validate")?;
    println!("{expected:5.1} dB  expected of a filled trace after gain, from the live ones alone");
    assert!(after > before + 10.0);
    Ok(())
}
