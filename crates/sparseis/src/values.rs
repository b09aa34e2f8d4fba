//! Parsers of flag values, so that a wrong call is refused before any file is opened.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use strum::VariantNames;

/// A value that only the opened file shows to be wrong. It exits as any wrong call does.
#[derive(Debug)]
pub(crate) struct WrongCall(pub(crate) String);

impl fmt::Display for WrongCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// One of an enum's names, which `--help` and the shell completions then list.
pub(crate) fn named<T>() -> impl TypedValueParser<Value = T>
where
    T: VariantNames + FromStr<Err = strum::ParseError> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(T::VARIANTS).try_map(|name| name.parse())
}

pub(crate) fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds.is_normal() && seconds > 0.0);
    seconds.ok_or("give a positive number of seconds, such as 0.004")
}

fn rising(text: &str) -> Option<[f64; 2]> {
    let ends = text.split_once(',').and_then(|(a, b)| Some([a.parse().ok()?, b.parse().ok()?]));
    ends.filter(|&[from, to]: &[f64; 2]| from < to && (to - from).is_finite())
}

pub(crate) fn times(text: &str) -> Result<[f64; 2], &'static str> {
    rising(text).ok_or("give two rising times in seconds, such as 0.8,2.4")
}

pub(crate) fn band(text: &str) -> Result<[f64; 2], &'static str> {
    rising(text).filter(|[low, _]| *low >= 0.0).ok_or("give two rising frequencies, such as 15,120")
}

pub(crate) fn share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|&share| share > 0.0 && share <= 1.0);
    share.ok_or("give a share above 0 and at most 1, such as 0.5")
}

pub(crate) fn percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.parse().ok().filter(|&percent| percent > 0.0 && percent <= 100.0);
    percent.ok_or("give a percentile above 0 and at most 100, such as 95")
}

pub(crate) fn trace_range(text: &str) -> Result<Range<usize>, &'static str> {
    let ends = text.split_once('-').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
    match ends {
        Some((first, last)) if (1..=last).contains(&first) => Ok(first - 1..last),
        _ => Err("give the first and the last trace, counted from 1, such as 121-240"),
    }
}

pub(crate) fn png_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let is_png = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
    if is_png { Ok(path) } else { Err("pictures are PNG, so the name must end in .png") }
}
