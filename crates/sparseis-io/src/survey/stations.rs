//! Where each trace's source and receiver stood.

use crate::error::{Error, Result};
use crate::{Key, Reader};

/// The largest longitude and latitude in degrees.
const GLOBE: [f64; 2] = [360.0, 90.0];
/// A survey that spans less than this, far from the origin, is not in metres or feet.
const TINY: f64 = 2.0;
/// Distances within this share of the offsets in the headers agree with them.
const AGREES: f64 = 0.2;
/// The units are judged from about this many traces.
const JUDGED: usize = 1000;

/// The map coordinates `[sx, sy, gx, gy]` of every trace, with their scalar applied. A stack that
/// has only one pair, which may be `cdpx` and `cdpy`, gets it for both. `warnings` is told if the
/// distances are not those in `offset`.
///
/// ```
/// use sparseis_io::{Reader, ndarray::array, stations};
///
/// let bare = Reader::from_array(&array![[1.0, -1.0]], None)?;
/// assert!(stations(&bare, &mut Vec::new()).unwrap_err().to_string().contains("all zero"));
/// # Ok::<(), sparseis_io::Error>(())
/// ```
///
/// # Errors
/// If the coordinates are all zero, or are angles.
pub fn stations(reader: &Reader, warnings: &mut Vec<String>) -> Result<Vec<[f64; 4]>> {
    let traces = reader.info().traces;
    let (mut stations, mut midpoints) = (Vec::with_capacity(traces), Vec::with_capacity(traces));
    let (mut first_offset, mut is_stack, mut judged) = (None, true, Vec::new());
    reader.each_header(0..traces, &mut |header| {
        let offset = header.scaled(Key::OFFSET);
        if !header.is_dead() {
            is_stack &= *first_offset.get_or_insert(offset) == offset;
        }
        if stations.len().is_multiple_of(traces.div_ceil(JUDGED)) {
            judged.push((stations.len(), offset.abs(), header.get(Key::COUNIT)));
        }
        stations.push([Key::SX, Key::SY, Key::GX, Key::GY].map(|key| header.scaled(key)));
        midpoints.push([Key::CDPX, Key::CDPY].map(|key| header.scaled(key)));
    })?;

    let has = |pair: usize| stations.iter().any(|own| own[pair..pair + 2] != [0.0; 2]);
    let (has_sources, has_receivers) = (has(0), has(2));
    let has_midpoints = midpoints.iter().any(|own| *own != [0.0; 2]);
    let refuse = |reason: &str| Err(Error::Geometry(format!("{}: {reason}", reader.name)));
    if !(has_sources || has_receivers || is_stack && has_midpoints) {
        return refuse(match has_midpoints {
            true => {
                "the coordinates sx, sy, gx and gy are all zero; cdpx and cdpy serve only a stack"
            }
            false => "the coordinates sx, sy, gx, gy, cdpx and cdpy are all zero",
        });
    } else if is_stack && !(has_sources && has_receivers) {
        for (own, &midpoint) in stations.iter_mut().zip(&midpoints) {
            let [x, y] = if has_midpoints { midpoint } else { [own[0] + own[2], own[1] + own[3]] };
            *own = [x, y, x, y];
        }
    }
    let judged = judged.into_iter().map(|(trace, offset, unit)| (stations[trace], offset, unit));
    let judged: Vec<_> = judged.filter(|(own, ..)| *own != [0.0; 4]).collect();
    let ratios = judged.iter().filter(|(_, offset, _)| *offset > 0.0 && !is_stack);
    let mut ratios: Vec<f64> =
        ratios.map(|([sx, sy, gx, gy], offset, _)| (gx - sx).hypot(gy - sy) / offset).collect();
    ratios.sort_unstable_by(f64::total_cmp);
    let ratio = ratios.get(ratios.len() / 2);
    if ratio.is_some_and(|ratio| (ratio - 1.0).abs() < AGREES) {
        return Ok(stations);
    } else if let Some(unit) = angular_unit(&judged) {
        return refuse(&format!(
            "the coordinates are in {unit}; project them to metres or feet, as in UTM, first"
        ));
    }
    warnings.extend(ratio.map(|ratio| {
        format!(
            "{}: the coordinates give distances {:.2e} times those in offset, and the coordinates count: check scalco",
            reader.name, ratio
        )
    }));
    Ok(stations)
}

/// `counit` is often wrong, so it counts only where the values allow it.
fn angular_unit(traces: &[([f64; 4], f64, f64)]) -> Option<&'static str> {
    let most = |holds: &dyn Fn(&[f64; 4], f64) -> bool| {
        let count = traces.iter().filter(|(own, _, unit)| holds(own, *unit)).count();
        2 * count > traces.len()
    };
    let fits = |own: &[f64; 4], scale: f64| (0..4).all(|at| own[at].abs() <= scale * GLOBE[at % 2]);
    let middle = traces.get(traces.len() / 2)?.0;
    let is_close = |own: &[f64; 4]| (0..4).all(|at| (own[at] - middle[at % 2]).abs() < 0.5 * TINY);
    let is_tiny = middle[0].hypot(middle[1]) > TINY
        && traces.iter().filter(|(own, ..)| !is_close(own)).count() <= traces.len() / 20;
    if most(&|own, unit| fits(own, 1.0) && (unit == 3.0 || is_tiny)) {
        Some("degrees")
    } else if most(&|own, unit| unit == 2.0 && fits(own, 3600.0)) {
        Some("degrees, as seconds of arc (counit is 2)")
    } else {
        most(&|own, unit| unit == 4.0 && fits(own, 1e4))
            .then_some("degrees, minutes and seconds (counit is 4)")
    }
}
