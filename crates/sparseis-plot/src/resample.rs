//! From the cells of an array to pixels.

use ndarray::{Array2, ArrayRef2, ArrayView1};

/// The values at `width` × `height` pixels. Cells that share a pixel are averaged. Where there are
/// more pixels than cells, columns stay crisp so that a missing trace shows; rows are interpolated
/// if `smooth`.
pub(crate) fn to_pixels(
    values: &ArrayRef2<f32>,
    (width, height): (usize, usize),
    smooth: bool,
) -> Array2<f64> {
    let mut pixels = Array2::zeros((width, height));
    for (x, mut column) in pixels.rows_mut().into_iter().enumerate() {
        let traces = cells_under(x, width, values.nrows());
        let weight = 1.0 / traces.len() as f64;
        for trace in traces {
            for (y, pixel) in column.iter_mut().enumerate() {
                *pixel += weight * sample(values.row(trace), y, height, smooth);
            }
        }
    }
    pixels
}

fn cells_under(pixel: usize, pixels: usize, cells: usize) -> std::ops::Range<usize> {
    if cells <= pixels {
        let cell = (2 * pixel + 1) * cells / (2 * pixels);
        return cell..cell + 1;
    }
    pixel * cells / pixels..(pixel + 1) * cells / pixels
}

fn sample(trace: ArrayView1<f32>, pixel: usize, pixels: usize, smooth: bool) -> f64 {
    let cells = trace.len();
    if smooth && cells < pixels {
        let at = ((pixel as f64 + 0.5) * cells as f64 / pixels as f64 - 0.5).max(0.0);
        let (before, after) = (at as usize, (at as usize + 1).min(cells - 1));
        return (1.0 - at.fract()) * f64::from(trace[before])
            + at.fract() * f64::from(trace[after]);
    }
    let under = cells_under(pixel, pixels, cells);
    under.clone().map(|cell| f64::from(trace[cell])).sum::<f64>() / under.len() as f64
}
