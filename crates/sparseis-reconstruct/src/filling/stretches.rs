//! The stretches of a line that hold its gaps. The traces between them tell nothing of those.

use std::ops::Range;

use crate::volume::Volume;

/// The whole traces on each side of a gap: enough for the tiles that serve it, and for their balance.
const MARGIN: usize = 12;
/// A gap adds this many for each of its cells, which leaves room to hide a copy of it.
const PER_CELL: usize = 3;
/// If the stretches would hold more than this share of the line, it stays in one piece.
const MOST_SHARE: f64 = 0.75;

/// The stretches, in order; or `None` if they would save little, or there are several axes.
pub(crate) fn around_gaps(observed: &Volume) -> Option<Vec<Range<usize>>> {
    let &[len] = &observed.grid[..] else { return None };
    let (mut stretches, mut start) = (Vec::<Range<usize>>::new(), 0_usize);
    for run in observed.wanted().chunk_by(|a, b| a == b) {
        if run[0] {
            let margin = MARGIN + PER_CELL * run.len();
            let mut stretch = start.saturating_sub(margin)..len.min(start + run.len() + margin);
            // At an end of the line, the other side makes up for the missing one.
            stretch = stretch.start.min(len.saturating_sub(2 * margin))
                ..stretch.end.max(len.min(2 * margin));
            while let Some(earlier) = stretches.pop_if(|earlier| earlier.end >= stretch.start) {
                stretch = earlier.start.min(stretch.start)..earlier.end.max(stretch.end);
            }
            stretches.push(stretch);
        }
        start += run.len();
    }
    let held: usize = stretches.iter().map(Range::len).sum();
    (held as f64 <= MOST_SHARE * len as f64).then_some(stretches)
}

/// The traces of a stretch.
pub(crate) fn cut(line: &Volume, stretch: &Range<usize>) -> Volume {
    line.select(&[stretch.len()], |_, i| stretch.start + i, 0..line.samples)
}
