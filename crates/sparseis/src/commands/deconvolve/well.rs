//! The flags of the well check.

use std::path::PathBuf;

use anyhow::{Context, Result};
use sparseis_io::Key;
use sparseis_jobs::{Well, WellPlace};

#[derive(clap::Args)]
#[command(next_help_heading = "Check against a well")]
pub(super) struct WellArgs {
    /// A reflectivity log in two-way time; prints its band-passed correlation with the result
    #[arg(long, value_name = "FILE", requires = "well_place")]
    well: Option<PathBuf>,
    /// The trace at the well, counting from 1 in the file
    #[arg(long, value_name = "N", group = "well_place", requires = "well")]
    well_trace: Option<std::num::NonZeroUsize>,
    /// The header values at the well, such as iline=120,xline=880; the nearest live trace is used
    #[arg(long, value_name = "KEY=VALUE", group = "well_place", requires = "well", value_delimiter = ',', value_parser = key_value)]
    well_at: Vec<(Key, f64)>,
    /// The corners of the band-pass filter in Hz
    #[arg(long, value_name = "LOW,HIGH", default_value = "15,120", requires = "well", value_parser = band)]
    well_band: [f64; 2],
}

fn key_value(text: &str) -> Result<(Key, f64)> {
    let (key, value) = text.split_once('=').context("give a key and its value, such as cdp=120")?;
    let value = value.parse().ok().filter(|value: &f64| value.is_finite());
    Ok((key.parse()?, value.context("the value must be a number")?))
}

fn band(text: &str) -> Result<[f64; 2], &'static str> {
    let corners = text.split_once(',').and_then(|(a, b)| Some([a.parse().ok()?, b.parse().ok()?]));
    corners
        .filter(|&[low, high]| 0.0 <= low && low < high)
        .ok_or("give two rising frequencies, such as 15,120")
}

impl WellArgs {
    pub(super) fn well(&self) -> Option<Well> {
        let place = self.well_trace.map_or(WellPlace::Keys(self.well_at.clone()), WellPlace::Trace);
        Some(Well::new(self.well.clone()?, place, self.well_band))
    }
}
