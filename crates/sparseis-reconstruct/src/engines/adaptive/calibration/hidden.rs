//! Which live traces are hidden, to stand for the missing ones.

use crate::filling::gaps::Gaps;
use crate::filling::holdout::Holdout;
use crate::volume::Volume;

/// A few hidden traces can ask for this much shrinkage or blending by chance, so it is left out.
/// Those of a wide gap's copy share one chance.
const CHANCE: [f32; 2] = [0.15, 0.5];
/// One live trace in this many is hidden.
const PARTS: usize = 5;

/// The traces that are hidden in one run.
pub(crate) struct Hidden<'a> {
    pub(crate) holdout: Holdout<'a>,
    pub(crate) regular: bool,
    /// Whether a group is that of wide gaps.
    pub(crate) wide: bool,
    pub(super) groups: Vec<Group>,
}

/// Wanted cells that are alike, and the hidden cells that stand for them.
pub(super) struct Group {
    pub(super) wanted: Vec<usize>,
    pub(super) hidden: Vec<usize>,
    /// Its [`CHANCE`].
    pub(super) chance: f32,
}

impl<'a> Hidden<'a> {
    /// `None` if too few traces are live.
    pub(crate) fn of(observed: &'a Volume) -> Option<Self> {
        let gaps = Gaps::of(observed)?;
        let copy = gaps.copies().max_by_key(|copy| copy.len()).cloned().unwrap_or_default();
        let mut scattered = gaps.scattered(0, PARTS);
        scattered.retain(|cell| copy.binary_search(cell).is_err());
        let (regular, wide) = (gaps.regular, !copy.is_empty());
        let groups = gaps
            .wanted
            .into_iter()
            .zip([scattered, copy])
            .zip(CHANCE)
            .map(|((wanted, hidden), chance)| Group { wanted, hidden, chance });
        let groups: Vec<_> =
            groups.filter(|group| !group.wanted.is_empty() && !group.hidden.is_empty()).collect();
        let cells: Vec<_> = groups.iter().flat_map(|group| &group.hidden).copied().collect();
        (!cells.is_empty()).then(|| Self {
            holdout: Holdout::new(observed, cells),
            regular,
            wide,
            groups,
        })
    }
}
