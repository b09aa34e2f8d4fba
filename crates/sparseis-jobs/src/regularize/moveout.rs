//! The velocities of each patch.

use sparseis_io::{Key, Reader, TraceHeader};

use super::layout::Layout;
use super::plan::{Patch, Plan};
use crate::error::{Error, Result};
use crate::velocities::Rms;

#[derive(Debug)]
pub(super) struct Moveout {
    velocities: Rms,
    /// Those of the samples.
    times: Vec<f64>,
}

impl Moveout {
    pub(super) fn new(velocities: Rms, reader: &Reader, layout: &Layout) -> Result<Self> {
        let (dt, live) = (reader.dt()?, &layout.live);
        let times =
            Vec::from_iter((0..live.samples()).map(|sample| live.delay() + sample as f64 * dt));
        // A list that does not fit shows before the work.
        velocities.at(&TraceHeader::default(), &times)?;
        Ok(Self { velocities, times })
    }

    /// Whether the input lacks the keys that the velocities vary with, so that the grid's must serve.
    pub(super) fn lacks_keys(&self, reader: &Reader, layout: &Layout) -> Result<bool> {
        let varies = |column: &Vec<f64>| column.iter().any(|&value| value != column[0]);
        let keys = self.velocities.keys();
        let lacks =
            !keys.is_empty() && !reader.values(keys, 0..reader.info().traces)?.iter().any(varies);
        if lacks && layout.grid.is_none() {
            let keys = Vec::from_iter(keys.iter().map(Key::to_string)).join(" and ");
            return Err(Error::Invalid(format!(
                "the velocities vary with {keys}, and the input does not"
            )));
        }
        Ok(lacks)
    }

    /// The function at the trace that is nearest to the patch's mean midpoint.
    pub(super) fn velocities(
        &self,
        reader: &Reader,
        Plan { layout, lends_keys, .. }: &Plan,
        patch: &Patch,
    ) -> Result<Vec<f64>> {
        let (members, at) =
            (|| patch.traces.iter().copied(), |member: usize| layout.positions[member]);
        let [x, y] = [0, 1]
            .map(|axis| members().map(|own| at(own)[axis]).sum::<f64>() / members().len() as f64);
        let remoteness = |member: usize| (at(member)[0] - x).hypot(at(member)[1] - y);
        let central = members().min_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b)));
        let central = central.expect("a patch has traces");
        let mut header = reader.header(layout.live.trace(central))?;
        if let Some((grid, _)) = layout.grid.as_ref().filter(|_| *lends_keys) {
            let numbers = grid.numbers(&layout.on_grid(at(central)));
            for (key, number) in [Key::ILINE, Key::XLINE, Key::CDP].into_iter().zip(numbers) {
                header.set(key, number)?;
            }
        }
        self.velocities.at(&header, &self.times)
    }
}
