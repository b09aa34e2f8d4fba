//! The range of moveouts, from a quick fit of the low frequencies over all that are plausible.

use super::fit::{Fit, Plan};
use super::gather::Gather;

/// The scan reaches this many periods of moveout, or half the record.
const SCANNED: f64 = 48.0;
/// Its band ends at this many times the dominant frequency.
const SCANNED_BAND: f64 = 1.2;
/// It reaches this share as far on the side of overcorrected events.
const OVERCORRECTED: f64 = 0.2;
/// The share of the energy that may lie beyond each end of the range.
const TAIL: f64 = 0.005;
/// The periods that are added to each end, and the least that there are.
const MARGIN: (f64, f64) = (2.0, 5.0);

pub(super) fn scan(gather: &Gather) -> Plan {
    let most = (SCANNED * gather.period).min(0.5 * gather.traces.ncols() as f64);
    let most = most.max(MARGIN.1 * gather.period);
    let top = (SCANNED_BAND / gather.period).min(gather.top);
    Plan {
        moveouts: [-OVERCORRECTED * most, most],
        top,
        iterations: 10,
        last: 0.05,
        above_median: 6.0,
    }
}

/// The full fit, over the moveouts at which the `scan` has energy.
pub(super) fn refined(gather: &Gather, scan: &Fit) -> Plan {
    // Under a mute an event spreads over many moveouts, without needing them.
    let apertures: Vec<f64> =
        (0..scan.panel.ncols()).map(|t| gather.aperture(t as f64 * scan.interval)).collect();
    let mut below = vec![0.0];
    for curve in scan.panel.rows() {
        let energy = curve.iter().zip(&apertures).map(|(&value, a)| f64::from(value).powi(2) * a);
        below.push(below[below.len() - 1] + energy.sum::<f64>());
    }
    let moveout = |share: f64| {
        let goal = share * below[below.len() - 1];
        scan.moveouts[below[1..].partition_point(|&energy| energy < goal)]
    };
    let (margin, least) = (MARGIN.0 * gather.period, MARGIN.1 * gather.period);
    let moveouts =
        [(moveout(TAIL) - margin).min(-least), (moveout(1.0 - TAIL) + margin).max(least)];
    Plan { moveouts, top: gather.top, iterations: 40, last: 0.0012, above_median: 4.4 }
}
