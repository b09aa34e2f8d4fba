//! Faults of whole channels that are not loud: nearly dead ones, and reversed ones.

mod lines;
mod polarity;
mod weak;

use self::lines::live_lines;
use crate::denoise::change::ChangeReason;
use crate::volume::Volume;

/// A copy of the volume with its weak traces unknown and its reversed ones negated, and the fault
/// of each cell.
pub(crate) fn repair(observed: &Volume) -> (Volume, Vec<Option<ChangeReason>>) {
    let (mut repaired, mut faults) = (observed.clone(), vec![None; observed.cells()]);
    for cell in weak::find(observed, &live_lines(observed)) {
        faults[cell] = Some(ChangeReason::Weak);
        repaired.trace_mut(cell).fill(f32::NAN);
    }
    for cell in polarity::find(&repaired, &live_lines(&repaired)) {
        // Several axes may name the same cell.
        if faults[cell].replace(ChangeReason::Reversed).is_none() {
            repaired.trace_mut(cell).iter_mut().for_each(|value| *value = -*value);
        }
    }
    (repaired, faults)
}
