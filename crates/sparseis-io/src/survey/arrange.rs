//! Putting traces into gathers and onto grids, by given keys.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::{
    aside::Aside,
    cables,
    grid::{ABSENT, Axis, Grid, OUTSIDE, Shape, check_cells, trace_in},
    lattice::{Lattice, distinct, fill_between, is_monotonic, is_regular, is_regular_within},
    order, outline,
    table::Table,
};
use crate::{
    Key,
    error::{Error, Result},
};

/// If more than one trace in so many is a duplicate, a key is lacking.
const TRACES_PER_DUPLICATE: usize = 5;
/// A grid may have this many cells for each trace.
const MOST_CELLS_PER_TRACE: f64 = 200.0;
/// Keys that move along the line from one gather to the next, so that gathers share no axis.
const MOVING: [Key; 9] =
    [Key::SX, Key::SY, Key::GX, Key::GY, Key::CDPX, Key::CDPY, Key::CDP, Key::FLDR, Key::EP];

/// The traces of a gather.
struct Members {
    traces: Vec<u32>,
    cable: usize,
    name: String,
}

/// The grids of a file, and what is in none of them.
pub(super) struct Arrangement {
    pub(super) grids: Vec<Grid>,
    pub(super) aside: Aside,
}

/// One grid for each gather, or `by_cable` for each of its cables. Without axes, a gather's traces
/// keep their order.
pub(super) fn arrange(
    table: &Table,
    gather: &[Key],
    axes: &[Key],
    by_cable: bool,
) -> Result<Arrangement> {
    let mut aside = Aside { auxiliary: table.traces(true).collect(), duplicates: Vec::new() };
    let mut grids = Vec::new();
    for class in classes(table, gather, axes, by_cable) {
        let mut own = match axes {
            [] => class
                .iter()
                .map(|m| Grid::in_order(m.name.clone(), &[m.traces.len()], m.traces.clone()))
                .collect(),
            _ => on_lattices(table, axes, &class, &mut aside)?,
        };
        for (grid, members) in own.iter_mut().zip(&class) {
            let (first, keys) = (members.traces[0] as usize, gather.iter());
            grid.keys = keys
                .filter(|&&key| key != Key::TRID)
                .map(|&key| table.column(key)[first])
                .collect();
            (grid.component, grid.cable) = (table.components[first], members.cable);
        }
        share_outline(&mut own);
        grids.extend(own);
    }
    if let Some(shared) = describe_duplicate(table, gather, axes, &aside)
        && aside.duplicates.len() * TRACES_PER_DUPLICATE > table.traces(false).count()
    {
        return Err(Error::Geometry(format!(
            "{shared}: add the key that tells them apart to --gather or --axes"
        )));
    }
    check_cells(grids.iter().map(|grid| grid.cells.len() as f64).sum())?;
    if by_cable {
        cables::keep_apart(&mut grids);
    }
    grids.sort_by_cached_key(|grid| grid.traces().min());
    for grid in &mut grids {
        grid.trim();
        note_positions(grid, table.column(Key::OFFSET));
    }
    Ok(Arrangement { grids, aside })
}

/// Names the first two traces that share a cell.
pub(super) fn describe_duplicate(
    table: &Table,
    gather: &[Key],
    axes: &[Key],
    aside: &Aside,
) -> Option<String> {
    let &(first, trace) = aside.duplicates.first()?;
    let within = match gather {
        [] => String::new(),
        _ => format!(" in gather {}", table.describe(gather, trace)),
    };
    let cell = table.describe(axes, trace);
    Some(format!("traces {} and {} share the cell {cell}{within}", first + 1, trace + 1))
}

/// The gathers, in classes that may share their axes: each cable has channels of its own, and so
/// may each component.
fn classes(table: &Table, gather: &[Key], axes: &[Key], by_cable: bool) -> Vec<Vec<Members>> {
    let has_own_cells = |&key: &Key| {
        let count =
            |traces: &[u32]| distinct(traces.iter().map(|&t| table.column(key)[t as usize])).len();
        let apart: usize = table.gathers(&[Key::TRID]).iter().map(|own| count(own)).sum();
        4 * count(&table.traces(false).collect::<Vec<_>>()) > 3 * apart
    };
    let by_component = gather.contains(&Key::TRID) && axes.iter().any(has_own_cells);
    let mut classes = BTreeMap::<(usize, i16), Vec<Members>>::new();
    for traces in table.gathers(gather) {
        let name = table.describe(gather, traces[0]);
        let component = if by_component { table.components[traces[0] as usize] } else { 0 };
        let cables = if by_cable { cables::split(table, &traces) } else { vec![traces] };
        for (cable, traces) in cables.into_iter().enumerate() {
            let name = match name.as_str() {
                _ if !by_cable => name.clone(),
                "" => format!("cable {}", cable + 1),
                _ => format!("{name}, cable {}", cable + 1),
            };
            classes.entry((cable, component)).or_default().push(Members { traces, cable, name });
        }
    }
    classes.into_values().collect()
}

fn on_lattices(
    table: &Table,
    axes: &[Key],
    class: &[Members],
    aside: &mut Aside,
) -> Result<Vec<Grid>> {
    let gathers: Vec<&[u32]> = class.iter().map(|members| members.traces.as_slice()).collect();
    let mut fits: Vec<_> =
        axes.iter().map(|&key| AxisFit::new(table, key, &gathers)).collect::<Result<_>>()?;
    let cells = |number| fits.iter().map(|fit| fit.of(number).len() as f64).product::<f64>();
    let total: f64 = (0..gathers.len()).map(cells).sum();
    let traces: usize = gathers.iter().map(|traces| traces.len()).sum();
    if total > (MOST_CELLS_PER_TRACE * traces as f64).max(1e4) {
        return Err(Error::Geometry(format!(
            "{} imply an absurd grid: {total} cells for {traces} traces; choose other --axes",
            join(axes)
        )));
    }
    check_cells(total)?;
    let placed =
        class.iter().enumerate().map(|(number, own)| place(table, &fits, number, own, aside));
    let mut grids: Vec<Grid> = placed.collect();
    fits.iter_mut().for_each(|fit| fit.own.clear());
    cut_to_outline(&mut grids, &fits);
    Ok(grids)
}

/// A station that one component has is within the outline of the others, if they have most.
fn share_outline(grids: &mut [Grid]) {
    for family in order::families(grids).into_iter().filter(|family| family.len() > 1) {
        for (own, other) in family.iter().flat_map(|&a| family.iter().map(move |&b| (a, b))) {
            let Ok([own, other]) = grids.get_disjoint_mut([own, other]) else { continue };
            let is_alike = own.axes.iter().zip(&other.axes).all(|(a, b)| a.values == b.values);
            if is_alike && 4 * own.traces().count() > 3 * other.traces().count() {
                for (cell, &other) in own.cells.iter_mut().zip(&other.cells) {
                    if *cell == OUTSIDE && trace_in(other).is_some() {
                        *cell = ABSENT;
                    }
                }
            }
        }
    }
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
    fn new(table: &Table, key: Key, gathers: &[&[u32]]) -> Result<Self> {
        let column = table.column(key);
        let fit = |traces: &&[u32]| Lattice::fit(key, traces.iter().map(|&t| column[t as usize]));
        let own: Vec<Lattice> = gathers.iter().map(fit).collect::<Result<_>>()?;
        let suits = |shared: &Lattice| {
            let step = shared.step().unwrap_or(0.0);
            let steps: Vec<f64> = own.iter().filter_map(Lattice::step).collect();
            let alike = steps.iter().filter(|own| (*own - step).abs() <= 0.05 * step).count();
            let cells: usize = own.iter().map(Lattice::len).sum();
            2 * alike > steps.len() && shared.len() * own.len() <= 4 * cells
        };
        let all = gathers.iter().copied().flatten().map(|&trace| column[trace as usize]);
        let shared = (gathers.len() > 1 && !MOVING.contains(&key))
            .then(|| Lattice::fit(key, all).ok().filter(suits))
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
    members: &Members,
    aside: &mut Aside,
) -> Grid {
    let shape = Shape(fits.iter().map(|fit| fit.of(number).len()).collect());
    let columns: Vec<_> = fits.iter().map(|fit| table.column(fit.key)).collect();
    let mut cells = vec![ABSENT; shape.len()];
    for &trace in &members.traces {
        let cell = fits.iter().zip(&columns).fold(0, |cell, (fit, column)| {
            let lattice = fit.of(number);
            let at = lattice.cell(column[trace as usize]);
            cell * lattice.len() + if fit.descending { lattice.len() - 1 - at } else { at }
        });
        match cells[cell] {
            ABSENT => cells[cell] = trace,
            earlier => aside.duplicates.push((earlier, trace)),
        }
    }
    let axis = |fit: &AxisFit| {
        let mut values = fit.of(number).coordinates();
        if fit.descending {
            values.reverse();
        }
        Axis { key: Some(fit.key), values, positions: None }
    };
    Grid::new(members.name.clone(), fits.iter().map(axis).collect(), cells)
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
    // Components have no outline.
    let in_space = |&axis: &usize| fits[axis].key != Key::TRID;
    for (a, fit) in fits.iter().enumerate().filter(|(a, _)| in_space(a)) {
        if let Some(shared) = &fit.shared {
            let dim = (grids.len(), shared.len());
            cut(grids, dim, &|number, shape, cell| [number, shape.index(cell, a)]);
        }
        for b in (0..a).filter(in_space) {
            for grid in grids.chunks_mut(1) {
                let dim = (grid[0].shape.0[a], grid[0].shape.0[b]);
                cut(grid, dim, &|_, shape, cell| [shape.index(cell, a), shape.index(cell, b)]);
            }
        }
    }
}

/// Records uneven cells: those of an axis itself, or the offsets along a line of channels.
fn note_positions(grid: &mut Grid, offsets: &[f64]) {
    for axis in &mut grid.axes {
        axis.positions =
            (axis.key != Some(Key::TRID) && !is_regular(&axis.values)).then(|| axis.values.clone());
    }
    if let [axis @ Axis { key: None | Some(Key::TRACF | Key::CDPT), .. }] = &mut grid.axes[..] {
        let traces = grid.cells.iter().enumerate();
        let known = traces.filter_map(|(at, &cell)| Some((at, offsets[trace_in(cell)?])));
        let offsets = fill_between(known, grid.cells.len());
        // Channels 1.5 m apart have offsets that are rounded by much of a step.
        let slack = if offsets[0].fract() == 0.0 { 0.99 } else { 0.0 };
        axis.positions =
            (is_monotonic(&offsets) && !is_regular_within(&offsets, slack)).then_some(offsets);
    }
}
