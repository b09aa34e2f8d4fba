//! Telling holes in a survey from the land outside its outline.

use ndarray::{Array2, ArrayView2, Axis};

/// An absence at the rim is taken for a hole if chance explains it at least this often.
const LEAST_CHANCE: f64 = 1e-4;

/// Which cells of a plane are within the outline of the `present` ones, of which there is one.
pub(super) fn inside(present: &Array2<bool>) -> Array2<bool> {
    // A wholly absent line says nothing about the outline: it follows its neighbours.
    let occupied = [0, 1].map(|axis| -> Vec<usize> {
        let lines = present.axis_iter(Axis(axis)).enumerate();
        lines.filter(|(_, line)| line.iter().any(|&cell| cell)).map(|(index, _)| index).collect()
    });
    let dense = present.select(Axis(0), &occupied[0]).select(Axis(1), &occupied[1]);
    let within = inside_dense(dense.view());
    let around = |axis: usize, index: usize| match occupied[axis].binary_search(&index) {
        Ok(at) => Some([at, at]),
        Err(at) => (at > 0 && at < occupied[axis].len()).then(|| [at - 1, at]),
    };
    Array2::from_shape_fn(present.dim(), |(row, column)| {
        around(0, row).zip(around(1, column)).is_some_and(|(rows, columns)| {
            rows.iter().all(|&row| columns.iter().all(|&column| within[[row, column]]))
        })
    })
}

/// The absent cells before the first and after the last present one, in each row.
fn margins(present: ArrayView2<bool>) -> Vec<[usize; 2]> {
    let absent = |cell: &&bool| !**cell;
    let rows = present.rows().into_iter();
    rows.map(|row| {
        [row.iter().take_while(absent).count(), row.iter().rev().take_while(absent).count()]
    })
    .collect()
}

fn inside_dense(present: ArrayView2<bool>) -> Array2<bool> {
    let margins = [margins(present), margins(present.t())];
    let lens = [present.ncols(), present.nrows()];
    // The side (0 or 1) on which a cell lies beyond the traces of its row (0) or column (1).
    let beyond = |direction: usize, (row, column): (usize, usize)| {
        let (line, at) = if direction == 0 { (row, column) } else { (column, row) };
        let [before, after] = margins[direction][line];
        if at < before {
            Some((0, before))
        } else {
            (at + after >= lens[direction]).then_some((1, after))
        }
    };
    let (mut holes, mut cells) = (0.5, 1.0);
    for (cell, &is_present) in present.indexed_iter() {
        if beyond(0, cell).is_none() && beyond(1, cell).is_none() {
            holes += f64::from(!is_present);
            cells += 1.0;
        }
    }
    let rate: f64 = holes / cells;
    let straight = [0, 1].map(|direction| {
        [0, 1].map(|side| {
            let short = margins[direction].iter().filter(|margin| margin[side] > 0).count();
            short as f64 <= (rate + 0.3) * margins[direction].len() as f64
        })
    });
    // Where holes are rare, they cannot be what makes a side ragged.
    let riddled = rate >= 0.1;
    let by_chance = |run: usize| riddled && rate.powi(run as i32) >= 10.0 * LEAST_CHANCE;

    let mut corners = Array2::from_elem(present.dim(), false);
    let mut inside =
        Array2::from_shape_fn(present.dim(), |cell| match [beyond(0, cell), beyond(1, cell)] {
            [None, None] => true,
            [Some((side, run)), None] => straight[0][side] || by_chance(run),
            [None, Some((side, run))] => straight[1][side] || by_chance(run),
            [Some((a, _)), Some((b, _))] => {
                corners[cell] = riddled || straight[0][a] && straight[1][b];
                false
            }
        });
    // No line brackets a corner's cells: they are holes only if few enough to be lost by chance.
    for start in ndarray::indices(present.dim()) {
        let region = take_region(&mut corners, start);
        let size = region.len() as f64;
        // Hardy and Ramanujan's count of the staircases of this size.
        let shapes = std::f64::consts::PI * (size / 1.5).sqrt() - (size * 48f64.sqrt()).ln();
        if size * rate.ln() + shapes >= LEAST_CHANCE.ln() {
            region.into_iter().for_each(|cell| inside[cell] = true);
        }
    }
    inside
}

/// Clears and returns the marked cells that are connected to `start`.
fn take_region(marks: &mut Array2<bool>, start: (usize, usize)) -> Vec<(usize, usize)> {
    let mut region = Vec::new();
    if std::mem::take(&mut marks[start]) {
        region.push(start);
    }
    let mut next = 0;
    while let Some(&(row, column)) = region.get(next) {
        next += 1;
        let (up, left) = (row.wrapping_sub(1), column.wrapping_sub(1));
        for cell in [(up, column), (row + 1, column), (row, left), (row, column + 1)] {
            if marks.get_mut(cell).is_some_and(std::mem::take) {
                region.push(cell);
            }
        }
    }
    region
}
