//! Petrel's wavelets in ASCII: a heading up to `EOH`, then times in milliseconds and amplitudes.

use super::fields::lone_number;
use super::sampling::{Sampled, sampled};
use super::table;
use super::text::check_length;

/// `None` unless the text is such a wavelet. Its rows count time from its first sample, whose own
/// time is `WAVELET-TFS`.
pub(super) fn wavelet(text: &str) -> Option<Result<Sampled, String>> {
    let heading = text.lines().take(200).position(|line| line.trim() == "EOH")?;
    let seconds = |key: &str| {
        let value =
            text.lines().take(heading).find_map(|line| line.trim().strip_prefix(key))?.trim();
        lone_number(value).filter(|value| value.is_finite()).map(|milliseconds| milliseconds / 1e3)
    };
    let Some((start, dt)) =
        seconds("WAVELET-TFS").zip(seconds("SAMPLE-RATE").filter(|dt| *dt > 0.0))
    else {
        return Some(Err("its heading lacks a number for WAVELET-TFS or SAMPLE-RATE".into()));
    };
    if let Err(reason) = check_length(text) {
        return Some(Err(reason));
    }
    // Empty lines stand for the heading, so that messages count as the file does.
    let mut rows = "\n".repeat(heading) + "ms\n";
    for line in text.lines().skip(heading + 1).take_while(|line| line.trim() != "EOD") {
        rows.extend([line, "\n"]);
    }
    Some(table::parse(&rows, sampled).and_then(|read| match read.timing {
        Some((step, _)) if (step / dt - 1.0).abs() > 0.01 => {
            Err(format!("its times step by {step} s, but its SAMPLE-RATE is {dt} s"))
        }
        _ => Ok(Sampled { timing: Some((dt, start)), ..read }),
    }))
}
