//! Sections 6.2 to 6.5 of the compressive-sensing review: smoothed L0 and L1 against IST and SPGL1.

mod budget;
mod race;
mod trial;

use anyhow::Result;
use ndarray::Array2;
use sparseis_io::{ReadOptions, Reader};
use sparseis_synth::six_layer_shot;

use super::{Context, Table};
use race::{Race, SMOOTHED};
use trial::Trial;

const DT: f64 = 0.002;

pub(super) fn run(ctx: &Context) -> Result<Vec<Table>> {
    let masked = |truth: Array2<f32>| -> Result<Vec<Trial>> {
        (0..ctx.pick(3, 1)).map(|seed| Trial::new(truth.clone(), seed)).collect()
    };
    // Idle workers spin, which would count as CPU time.
    rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(|| {
        let size = ctx.pick(300, 80);
        let shots = masked(six_layer_shot(size, size)?)?;
        let race =
            Race { name: "synthetic", dt: DT, contenders: &SMOOTHED, ist_parts: 4, asserted: true };
        let mut tables = vec![race.run(ctx, &shots)?, budget::run(ctx, &shots)?];
        if let Some(path) = ctx.field("viking_small.segy") {
            let shot = Reader::open(path, &ReadOptions::default())?.read(0..ctx.pick(120, 16))?;
            let race = Race {
                name: "field",
                dt: 0.004,
                contenders: &SMOOTHED[..2],
                ist_parts: 3,
                asserted: false,
            };
            let mut table = race.run(ctx, &masked(shot)?)?;
            table.note("A Viking Graben shot stands in for the paper's, which is not public.");
            tables.push(table);
        }
        Ok(tables)
    })
}
