//! Keeping the binary header's sizes of ensembles true when traces are created.

use super::{
    Geometry,
    grid::{Grid, OUTSIDE},
    order,
};
use crate::{Key, file::Ensembles};

/// The sizes in an output of `after` traces, made from `before` on grids that are `factor` times
/// finer. A size is changed only where it is plain what it counts.
pub(super) fn resized(
    stated: Ensembles,
    (geometry, grids, fastest): (&Geometry, &[Grid], usize),
    [before, after]: [usize; 2],
    factor: usize,
) -> Ensembles {
    let cells = |&grid: &usize| grids[grid].cells.iter().filter(|&&cell| cell != OUTSIDE).count();
    let families = order::families(grids);
    let largest = families.iter().map(|family| family.iter().map(cells).sum()).max().unwrap_or(0);
    let in_gathers = geometry.gather.iter().any(|&key| key != Key::TRID)
        || matches!(geometry.axes[..], [] | [Key::TRACF | Key::OFFSET | Key::CDPT]);
    let line = grids[0].shape.0[fastest];
    let resize = |count: usize| match count {
        0 | 1 => count,
        _ if in_gathers => largest,
        _ if count == before => after,
        _ if (count - 1) * factor + 1 == line => line,
        _ => count,
    };
    let by_midpoint = stated.sorting == Ensembles::BY_MIDPOINT
        && !geometry.gather.contains(&Key::FLDR)
        || geometry.gather.contains(&Key::CDP)
        || geometry.axes.len() == 3 && geometry.axes[fastest] == Key::OFFSET;
    let fold = if by_midpoint { resize(stated.fold) } else { stated.fold };
    Ensembles { traces: resize(stated.traces), fold, ..stated }
}
