//! Putting traces into gathers and onto grids, by given keys.

use std::collections::HashMap;

use ndarray::Array2;

use super::{
    grid::{ABSENT, Axis, Grid, OUTSIDE, Shape, check_cells, trace_in},
    lattice::{Lattice, fill_between, is_monotonic, is_regular},
    outline,
};
use crate::{
    Key, Reader,
    error::{Error, Result},
};

/// A grid may have this many cells for each trace.
const MOST_CELLS_PER_TRACE: f64 = 200.0;
/// Keys that move along the line from one gather to the next, so that gathers share no axis.
const MOVING: [Key; 9] =
    [Key::SX, Key::SY, Key::GX, Key::GY, Key::CDPX, Key::CDPY, Key::CDP, Key::FLDR, Key::EP];

/// The values of some keys in the first traces of a file.
pub(super) struct Table {
    keys: Vec<Key>,
    columns: Vec<Vec<f64>>,
}

impl Table {
    /// Reads `offset` and these keys.
    pub(super) fn read(reader: &Reader, keys: &[Key], traces: usize) -> Result<Self> {
        let others = keys.iter().copied().filter(|&key| key != Key::OFFSET);
        let keys: Vec<Key> = others.chain([Key::OFFSET]).collect();
        Ok(Self { columns: reader.values(&keys, 0..traces)?, keys })
    }

    pub(super) fn column(&self, key: Key) -> &[f64] {
        &self.columns
            [self.keys.iter().position(|&known| known == key).expect("a key that was read")]
    }

    /// The traces of each gather, in the order of first appearance.
    pub(super) fn gathers(&self, keys: &[Key]) -> Vec<Vec<u32>> {
        let columns: Vec<_> = keys.iter().map(|&key| self.column(key)).collect();
        let (mut numbers, mut gathers, mut current) = (HashMap::new(), Vec::<Vec<u32>>::new(), 0);
        for trace in 0..self.columns[0].len() {
            if trace == 0 || columns.iter().any(|column| column[trace] != column[trace - 1]) {
                let values: Vec<u64> =
                    columns.iter().map(|column| column[trace].to_bits()).collect();
                current = *numbers.entry(values).or_insert(gathers.len());
                gathers.resize_with(gathers.len().max(current + 1), Vec::new);
            }
            gathers[current].push(trace as u32);
        }
        gathers
    }

    fn describe(&self, keys: &[Key], trace: u32) -> String {
        let pairs = keys.iter().map(|&key| format!("{key} {}", self.column(key)[trace as usize]));
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// How often a key rises and falls from one trace of a gather to the next.
    pub(super) fn trend(&self, key: Key, gathers: &[Vec<u32>]) -> (usize, usize) {
        let column = self.column(key);
        let pairs = gathers.iter().flat_map(|traces| traces.windows(2));
        pairs
            .map(|pair| (column[pair[0] as usize], column[pair[1] as usize]))
            .fold((0, 0), |(rises, falls), (a, b)| {
                (rises + usize::from(b > a), falls + usize::from(b < a))
            })
    }
}

/// One grid for each gather. Without axes, a gather's traces keep their order.
pub(super) fn arrange(table: &Table, gather: &[Key], axes: &[Key]) -> Result<Vec<Grid>> {
    let gathers = table.gathers(gather);
    let name = |traces: &[u32]| table.describe(gather, traces[0]);
    let mut grids: Vec<Grid> = if axes.is_empty() {
        gathers.iter().map(|own| Grid::in_order(name(own), &[own.len()], own.clone())).collect()
    } else {
        let mut fits: Vec<_> =
            axes.iter().map(|&key| AxisFit::new(table, key, &gathers)).collect::<Result<_>>()?;
        let cells = |number| fits.iter().map(|fit| fit.of(number).len() as f64).product::<f64>();
        let total: f64 = (0..gathers.len()).map(cells).sum();
        let traces = table.columns[0].len();
        if total > (MOST_CELLS_PER_TRACE * traces as f64).max(1e4) {
            return Err(Error::Geometry(format!(
                "{} imply an absurd grid: {total} cells for {traces} traces; choose other --axes",
                join(axes)
            )));
        }
        check_cells(total)?;
        let placed = gathers
            .iter()
            .enumerate()
            .map(|(number, traces)| place(table, &fits, number, traces, name(traces)));
        let mut grids: Vec<Grid> = placed.collect::<Result<_>>()?;
        fits.iter_mut().for_each(|fit| fit.own.clear());
        cut_to_outline(&mut grids, &fits);
        grids
    };
    for (grid, traces) in grids.iter_mut().zip(&gathers) {
        grid.keys = gather.iter().map(|&key| table.column(key)[traces[0] as usize]).collect();
        note_positions(grid, table.column(Key::OFFSET));
    }
    Ok(grids)
}

pub(super) fn join(keys: &[Key]) -> String {
    keys.iter().map(Key::to_string).collect::<Vec<_>>().join(",")
}

/// The lattice of one key in every gather.
struct AxisFit {
    key: Key,
    descending: bool,
    own: Vec<Lattice>,
    /// One lattice for all gathers, which shows the traces lost at a gather's ends.
    shared: Option<Lattice>,
}

impl AxisFit {
    fn new(table: &Table, key: Key, gathers: &[Vec<u32>]) -> Result<Self> {
        let column = table.column(key);
        let fit = |traces: &Vec<u32>| Lattice::fit(key, traces.iter().map(|&t| column[t as usize]));
        let own: Vec<Lattice> = gathers.iter().map(fit).collect::<Result<_>>()?;
        let suits = |shared: &Lattice| {
            let step = shared.step().unwrap_or(0.0);
            let steps: Vec<f64> = own.iter().filter_map(Lattice::step).collect();
            let alike = steps.iter().filter(|own| (*own - step).abs() <= 0.05 * step).count();
            let cells: usize = own.iter().map(Lattice::len).sum();
            2 * alike > steps.len() && shared.len() * own.len() <= 4 * cells
        };
        let shared = (gathers.len() > 1 && !MOVING.contains(&key))
            .then(|| Lattice::fit(key, column.iter().copied()).ok().filter(suits))
            .flatten();
        let (rises, falls) = table.trend(key, gathers);
        // An unsorted key ascends.
        Ok(Self { key, descending: 2 * falls > 3 * rises, own, shared })
    }

    fn of(&self, gather: usize) -> &Lattice {
        self.shared.as_ref().unwrap_or_else(|| &self.own[gather])
    }
}

fn place(
    table: &Table,
    fits: &[AxisFit],
    number: usize,
    traces: &[u32],
    name: String,
) -> Result<Grid> {
    let shape = Shape(fits.iter().map(|fit| fit.of(number).len()).collect());
    let columns: Vec<_> = fits.iter().map(|fit| table.column(fit.key)).collect();
    let mut cells = vec![ABSENT; shape.len()];
    for &trace in traces {
        let cell = fits.iter().zip(&columns).fold(0, |cell, (fit, column)| {
            let lattice = fit.of(number);
            let at = lattice.cell(column[trace as usize]);
            cell * lattice.len() + if fit.descending { lattice.len() - 1 - at } else { at }
        });
        if let Some(earlier) = trace_in(std::mem::replace(&mut cells[cell], trace)) {
            let keys: Vec<Key> = fits.iter().map(|fit| fit.key).collect();
            let within = if name.is_empty() { name } else { format!(" in gather {name}") };
            return Err(Error::Geometry(format!(
                "traces {} and {} share the cell {}{within}: add the key that tells them apart to \
                 --gather or --axes",
                earlier + 1,
                trace + 1,
                table.describe(&keys, trace)
            )));
        }
    }
    let axis = |fit: &AxisFit| {
        let mut values = fit.of(number).coordinates();
        if fit.descending {
            values.reverse();
        }
        Axis { key: Some(fit.key), values, positions: None }
    };
    Ok(Grid { name, keys: Vec::new(), axes: fits.iter().map(axis).collect(), shape, cells })
}

/// A cell is within the outline if it is so in the plane of every two axes, and in the plane of
/// the gathers and every axis that they share.
fn cut_to_outline(grids: &mut [Grid], fits: &[AxisFit]) {
    fn cut(
        grids: &mut [Grid],
        dim: (usize, usize),
        at: &dyn Fn(usize, &Shape, usize) -> [usize; 2],
    ) {
        let mut present = Array2::from_elem(dim, false);
        for (number, grid) in grids.iter().enumerate() {
            for cell in (0..grid.cells.len()).filter(|&cell| grid.trace(cell).is_some()) {
                present[at(number, &grid.shape, cell)] = true;
            }
        }
        let inside = outline::inside(&present);
        for (number, Grid { shape, cells, .. }) in grids.iter_mut().enumerate() {
            // A lone trace shows no direction in which to continue its headers.
            let lone = cells.iter().filter_map(|&cell| trace_in(cell)).nth(1).is_none();
            for (index, cell) in cells.iter_mut().enumerate() {
                if *cell == ABSENT && (lone || !inside[at(number, shape, index)]) {
                    *cell = OUTSIDE;
                }
            }
        }
    }
    for (a, fit) in fits.iter().enumerate() {
        if let Some(shared) = &fit.shared {
            let dim = (grids.len(), shared.len());
            cut(grids, dim, &|number, shape, cell| [number, shape.index(cell, a)]);
        }
        for b in 0..a {
            for grid in grids.chunks_mut(1) {
                let dim = (grid[0].shape.0[a], grid[0].shape.0[b]);
                cut(grid, dim, &|_, shape, cell| [shape.index(cell, a), shape.index(cell, b)]);
            }
        }
    }
    grids.iter_mut().for_each(Grid::trim);
}

/// Records uneven cells: those of an axis itself, or the offsets along a line of channels.
fn note_positions(grid: &mut Grid, offsets: &[f64]) {
    for axis in &mut grid.axes {
        axis.positions = (!is_regular(&axis.values)).then(|| axis.values.clone());
    }
    if let [axis @ Axis { key: None | Some(Key::TRACF | Key::CDPT), .. }] = &mut grid.axes[..] {
        let traces = grid.cells.iter().enumerate();
        let known = traces.filter_map(|(at, &cell)| Some((at, offsets[trace_in(cell)?])));
        let offsets = fill_between(known, grid.cells.len());
        axis.positions = (is_monotonic(&offsets) && !is_regular(&offsets)).then_some(offsets);
    }
}
