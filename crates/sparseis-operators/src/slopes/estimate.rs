//! A field of slopes from data.

use std::ops::Range;

use ndarray::{ArrayD, ArrayRef, Dimension};
use rayon::prelude::*;
use sparseis_core::Error;

use super::{SlopeScan, Slopes};

/// The side of an aperture for one to four axes, in the usual distance between live traces.
const SIDES: [f32; 4] = [10.0, 6.0, 4.0, 3.0];
/// The paths of this many apertures are held before they are summed.
const BATCH: usize = 256;
/// A path counts by its squared coherence, plus this.
const LEAST_SAY: f32 = 1e-3;

impl Slopes {
    /// The slopes of the strongest events in `data`, which has one to four spatial axes and time last.
    /// Missing traces are all zeros, and get slopes too. `period` is the dominant one, in samples.
    ///
    /// It is the mean, weighted by coherence, of the paths that a [`SlopeScan`] finds in overlapping
    /// apertures. So it is smooth over about five live traces and seven periods.
    ///
    /// ```
    /// use sparseis_operators::sparseis_core::OperatorExt;
    /// use sparseis_operators::{SlopeDifference, Slopes, ndarray::Array2};
    ///
    /// let bed = |x: usize, t: usize| t as f32 - 0.02 * (x * x) as f32;
    /// let stack = Array2::from_shape_fn((40, 200), |(x, t)| (0.6 * bed(x, t)).sin() + (0.41 * bed(x, t)).sin());
    /// let slopes = Slopes::estimate(&stack, 12.0)?;
    /// assert!((slopes.array()[[0, 25, 100]] - 1.0).abs() < 0.05);
    /// let along_beds = SlopeDifference::<f32>::new(&slopes, 0)?.forward(&stack)?;
    /// assert!(along_beds[[25, 100]].abs() < 0.05);
    /// # Ok::<(), sparseis_operators::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`SlopeScan::new`].
    pub fn estimate<D: Dimension>(data: &ArrayRef<f32, D>, period: f64) -> Result<Self, Error> {
        Self::of_scan(&SlopeScan::new(data, &[], period)?, data.shape())
    }

    fn of_scan(scan: &SlopeScan, shape: &[usize]) -> Result<Self, Error> {
        let (axes, samples) = (scan.axes.len(), shape[shape.len() - 1]);
        let (cells, nodes) =
            (shape[..axes].iter().product::<usize>(), samples.div_ceil(scan.block) + 1);
        // By cell and node of time, the weight and then the weighted slopes.
        let mut sums = vec![[0.0f32; 5]; cells * nodes];
        for batch in boxes(scan).chunks(BATCH) {
            let scanned = batch.par_iter().map(|sides| {
                let mut aperture = scan.aperture(sides)?;
                let at = |node: usize| {
                    let path = aperture.path((node * scan.block) as f32);
                    (path, aperture.coherence((node * scan.block) as f32, &path))
                };
                let paths: Vec<_> = (0..nodes).map(at).collect();
                Ok((aperture, paths))
            });
            for (aperture, paths) in scanned.collect::<Result<Vec<_>, Error>>()? {
                for &cell in &aperture.cells {
                    let offset = aperture.offset(cell);
                    for (node, (path, coherence)) in paths.iter().enumerate() {
                        let at = node as f32 + path.delay(&offset) / scan.block as f32;
                        let say =
                            aperture.taper(&offset) * (coherence.max(0.0).powi(2) + LEAST_SAY);
                        for (node, share) in around(at, nodes) {
                            let [total, slopes @ ..] = &mut sums[cell * nodes + node];
                            *total += say * share;
                            for (axis, sum) in slopes.iter_mut().enumerate() {
                                *sum += say * share * path.slope(axis, &offset);
                            }
                        }
                    }
                }
            }
        }
        let slope = |index: usize| {
            let (trace, time) = (index / samples, (index % samples) as f32 / scan.block as f32);
            let (sums, part) = (&sums[trace % cells * nodes..][..nodes], 1 + trace / cells);
            let sum = |part: usize| -> f32 {
                around(time, nodes).map(|(node, share)| share * sums[node][part]).iter().sum()
            };
            if sum(0) > 0.0 {
                return sum(part) / (sum(0) + 1e-20);
            }
            // Steep paths miss the corners of the data.
            let reached = (0..nodes).filter(|&node| sums[node][0] > 0.0);
            let nearest = reached.min_by_key(|node| (node * scan.block).abs_diff(index % samples));
            nearest.map_or(0.0, |node| sums[node][part] / sums[node][0])
        };
        let values = (0..axes * cells * samples).into_par_iter().map(slope).collect();
        let array = ArrayD::from_shape_vec([&[axes], shape].concat(), values);
        Ok(Self { array: array.expect("a slope for each axis and sample") })
    }
}

/// The two of so many `nodes` around a place among them, each with its share.
fn around(at: f32, nodes: usize) -> [(usize, f32); 2] {
    let at = at.clamp(0.0, (nodes - 1) as f32);
    [(at as usize, 1.0 - at.fract()), ((at as usize + 1).min(nodes - 1), at.fract())]
}

/// Boxes that overlap by half.
fn boxes(scan: &SlopeScan) -> Vec<Vec<Range<usize>>> {
    scan.axes.iter().fold(vec![Vec::new()], |boxes, axis| {
        let len = axis.places.len();
        let side = ((SIDES[scan.axes.len() - 1] * axis.spacing) as usize).min(len);
        let hops = (len - side).div_ceil(side.div_ceil(2));
        let starts = (0..=hops).map(|hop| hop * (len - side) / hops.max(1));
        let longer = |start| {
            boxes
                .iter()
                .map(move |own| [own, std::slice::from_ref(&(start..start + side))].concat())
        };
        starts.flat_map(longer).collect()
    })
}
