//! The velocities of each patch.

use sparseis_io::{Key, Reader, Velocities};
use sparseis_reconstruct::Patch;

use super::layout::Layout;
use super::options::Regularize;
use crate::error::{Error, Result};

#[derive(Debug)]
pub(super) struct Moveout {
    table: Velocities,
    /// Those of the samples.
    times: Vec<f64>,
    /// Whether the input has the keys that the table varies with. If not, they are the grid's.
    has_keys: bool,
}

impl Moveout {
    pub(super) fn of(
        job: &Regularize,
        reader: &Reader,
        layout: &Layout,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        if job.velocity.is_none() && job.velocities.is_empty() {
            return Ok(None);
        }
        let (dt, live) = (reader.dt()?, &layout.live);
        let times =
            Vec::from_iter((0..live.samples()).map(|sample| live.delay() + sample as f64 * dt));
        let table = match &job.velocity {
            None => Velocities::new(&times, &job.velocities)?,
            Some(path) => {
                let table = Velocities::read(path)?;
                warnings.extend(
                    table.warnings().iter().map(|own| format!("{}: {own}", path.display())),
                );
                table
            }
        };
        let varies = |column: &Vec<f64>| column.iter().any(|&value| value != column[0]);
        let has_keys = table.keys().is_empty()
            || reader.values(table.keys(), 0..reader.info().traces)?.iter().any(varies);
        if !has_keys && layout.grid.is_none() {
            let keys = Vec::from_iter(table.keys().iter().map(Key::to_string)).join(" and ");
            return Err(Error::Invalid(format!(
                "the velocities vary with {keys}, and the input does not"
            )));
        }
        Ok(Some(Self { table, times, has_keys }))
    }

    /// The function at the trace that is nearest to the patch's mean midpoint.
    pub(super) fn velocities(
        &self,
        reader: &Reader,
        layout: &Layout,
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
        if let Some((grid, _)) = layout.grid.as_ref().filter(|_| !self.has_keys) {
            let numbers = grid.numbers(&layout.on_grid(at(central)));
            for (key, number) in [Key::ILINE, Key::XLINE, Key::CDP].into_iter().zip(numbers) {
                header.set(key, number)?;
            }
        }
        Ok(self.table.at(&header, &self.times))
    }
}
