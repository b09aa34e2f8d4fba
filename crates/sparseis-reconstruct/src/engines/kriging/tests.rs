//! The fused kernel against its sentence in public parts.

use sparseis_core::ndarray::{Array2, Array3, ArrayD};
use sparseis_core::num_complex::Complex32;
use sparseis_core::simd::{Complexes, LANES, Reals, fused, without_fma};
use sparseis_core::{LinearOperator, Matrix, OperatorExt};
use sparseis_operators::fft::{Cut, ShortTime};
use sparseis_operators::{AlongAxis, Flattening, PlaneWaves, Restriction, Slopes};
use sparseis_solvers::{Problem, SparseBayesOptions, sparse_bayes, sparse_bayes_pooled};

use super::spectrum::LEAST_NOISE;
use super::tiles::Target;
use super::tuning::{FIRST_POOL, NEXT_FREQUENCY, NOISE_POOL};
use super::variances::Pool;
use super::wiener::Wiener;
use super::*;

type Operator = Box<dyn LinearOperator<Domain = Complex32, Range = Complex32>>;

/// Values by slice and entry, as an array of `shape` with the frequencies last.
fn unpacked<T, U: Copy>(
    shape: &[usize],
    values: &[T],
    lanes: impl Fn(&T) -> [U; LANES],
) -> ArrayD<U> {
    let (bins, len) = (shape[shape.len() - 1], shape.iter().product::<usize>());
    let value =
        |at: usize| lanes(&values[at % bins / LANES * (len / bins) + at / bins])[at % LANES];
    ArrayD::from_shape_vec(shape, (0..len).map(value).collect()).unwrap()
}

fn reals(shape: &[usize], values: &[Reals]) -> ArrayD<f64> {
    unpacked(shape, values, |own| own.0.map(f64::from))
}

/// The sums over frequencies of a `pool`, in which each counts by its `say`.
fn pooling([near, slice, all]: Pool, say: &[f64], shape: &[usize]) -> AlongAxis<Matrix<f64>> {
    let last = say.len() - 1;
    let weight = |(to, from): (usize, usize)| {
        let beside =
            [to.saturating_sub(1), last.min(to + 1)].iter().filter(|&&at| at == from).count();
        let near = near * (f32::from(to == from) + NEXT_FREQUENCY * beside as f32);
        f64::from(near + slice * f32::from(to / LANES == from / LANES) + all) * say[from]
    };
    let matrix = Matrix::new(&Array2::from_shape_fn((say.len(), say.len()), weight)).unwrap();
    AlongAxis::new(matrix, shape, shape.len() - 1).unwrap()
}

#[track_caller]
fn assert_close<T: Copy>(
    found: impl Iterator<Item = (T, T)>,
    size: impl Fn(T, T) -> [f64; 2],
    what: &str,
) {
    let [error, whole] =
        found.map(|(a, b)| size(a, b)).fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
    assert!(
        whole > 0.0 && error < 1e-5 * whole,
        "{what} are off by {:.1e}",
        (error / whole).sqrt()
    );
}

fn sizes(a: Complex32, b: Complex32) -> [f64; 2] {
    [(a - b).norm_sqr().into(), b.norm_sqr().into()]
}

/// One round of learning and the prediction, for traces at `places` of which some are `dead`.
fn hold_against_sparse_bayes(places: &[Vec<f64>], dead: &[usize], slices: usize) {
    let grid = Vec::from_iter(places.iter().map(Vec::len));
    let (cells, bins) = (grid.iter().product::<usize>(), slices * LANES);
    let profile =
        Profile { dips: 4, standing: (0.0, 1.0), own_variances: true, ..Profile::of(grid.len()) };
    let kriging = Kriging { profile, window: 2 * bins, period: 6.0 };
    let along = |own: &Vec<f64>| Atoms::new(&kriging, own, (2.0, own.len())).without_blur();
    let atoms = Vec::from_iter(places.iter().map(along));
    let live =
        ArrayD::from_shape_vec(&grid[..], (0..cells).map(|cell| !dead.contains(&cell)).collect())
            .unwrap();
    let members = cells_with(live.as_slice().unwrap());
    let target =
        |cell: usize| Target { cell, member: members.binary_search(&cell).ok(), weight: 1.0 };
    let tile = Tile {
        sides: Vec::new(),
        targets: (0..cells).map(target).collect(),
        live: members.clone(),
    };
    let (priors, lags) = (spectrum::priors(&profile, &atoms), wiener::lags(&tile, &grid, &atoms));

    let frequencies =
        Vec::from_iter((0..bins).map(|bin| (bin as f64 + 0.5) / kriging.window as f64));
    let domain = [vec![8; grid.len()], vec![bins]].concat();
    let mut waves: Operator = Box::new(sparseis_core::Identity::new(&domain).unwrap());
    for (axis, atoms) in atoms.iter().enumerate() {
        let dips = atoms
            .dips()
            .iter()
            .flat_map(|&(dip, _)| [1.0, -1.0].map(|sign| sign * 6.0 * f64::from(dip)));
        let next = PlaneWaves::new(
            waves.range_shape(),
            axis,
            &places[axis],
            &Vec::from_iter(dips),
            &frequencies,
        );
        waves = Box::new(waves.then(next.unwrap()).unwrap());
    }
    let measured = (&waves).then(Restriction::new(&live, bins).unwrap()).unwrap();
    let range = measured.range_shape().to_vec();
    let value = |at: usize, lane: usize| {
        let (bin, cell) =
            ((at / members.len() * LANES + lane) as f32, members[at % members.len()] as f32);
        Complex32::cis(0.07 * bin * cell) * (1.0 + 0.1 * bin)
            + Complex32::cis(cell * cell + bin * bin * cell) * 0.4
    };
    let values = Vec::from_iter(
        (0..slices * members.len()).map(|at| Complexes::from_fn(|lane| value(at, lane))),
    );

    let fitted = |rounds: usize| {
        let mut wiener = Wiener::new(&tile, (&profile, &atoms, &priors), &lags, slices);
        (wiener.observed.values, wiener.observed.doubts) =
            (values.clone(), vec![0.0; members.len()]);
        wiener.spectrum.fit(&mut wiener.observed, 0.5, rounds);
        fused(|fma| wiener.predict(fma, &Task::at(places)));
        wiener
    };
    // The variances of a fit's dips, and of its noise with each trace's factor and without.
    let variances = |wiener: &Wiener| {
        let [dips, noise, factors] = wiener.spectrum.variances();
        let noise = reals(&[bins], noise);
        let options = SparseBayesOptions::default().with_variances(reals(&domain, dips));
        (options.with_noise(reals(&range, factors) * &noise + f64::from(LEAST_NOISE)), noise)
    };
    let first = fitted(0);
    let data = unpacked(&range, &first.observed.values, |own| own.to_array());
    let amplitudes = reals(&[bins], &first.spectrum.power).mapv(f64::sqrt);
    let of_dips = pooling(FIRST_POOL, amplitudes.as_slice().unwrap(), &domain);
    let of_all = Matrix::new(&Array2::<f64>::ones((members.len(), members.len()))).unwrap();
    let of_noise = pooling(NOISE_POOL, &vec![1.0; bins], &range)
        .then(AlongAxis::new(of_all, &range, 0).unwrap())
        .unwrap();
    let options =
        variances(&first).0.with_iterations(1).with_exponent(1.5).with_noise_exponent(2.5);
    let problem = || Problem::new(&measured, &data).unwrap();
    let learned =
        sparse_bayes_pooled(problem(), Some(&of_dips), Some(&of_noise), &options).unwrap();
    // The kernel scales the variances of each frequency to a sum of one.
    let noise = |bin: usize| learned.noise[[0, bin]];
    let total =
        |bin: usize| learned.variances.iter().skip(bin).step_by(bins).sum::<f64>() + noise(bin);

    for second in [fitted(1), without_fma(|| fitted(1))] {
        let ((options, found_noise), squares) =
            (variances(&second), |a: f64, b: f64| [(a - b).powi(2), b * b]);
        let expected = learned.variances.iter().enumerate().map(|(at, own)| own / total(at % bins));
        assert_close(
            options.variances.iter().flatten().copied().zip(expected),
            squares,
            "the dips",
        );
        assert_close(
            (0..bins).map(|bin| (found_noise[bin], noise(bin) / total(bin))),
            squares,
            "the noises",
        );

        let posterior = sparse_bayes(problem(), &options.with_iterations(0)).unwrap();
        let mut expected = waves
            .forward(&posterior.solution.x)
            .unwrap()
            .into_shape_with_order((cells, bins))
            .unwrap();
        for (&cell, left_out) in members.iter().zip((&data - &posterior.left_out_residuals).rows())
        {
            expected.row_mut(cell).assign(&left_out);
        }
        let found = unpacked(&[cells, bins], &second.predicted, |own| own.to_array());
        let scaled =
            found.iter().zip(amplitudes.iter().cycle()).map(|(value, &size)| value / size as f32);
        assert_close(scaled.zip(expected), sizes, "the predictions");
    }
}

#[test]
fn the_kernel_is_sparse_bayes_over_plane_waves_at_the_true_positions() {
    let even = |len: usize| Vec::from_iter((0..len).map(|at| at as f64));
    hold_against_sparse_bayes(&[vec![0.0, 1.0, 2.25, 3.0, 3.5, 5.0, 6.0, 7.125, 9.0]], &[2, 5], 2);
    hold_against_sparse_bayes(
        &[even(5), vec![0.0, 0.75, 2.0, 3.0, 4.5, 5.0]],
        &[0, 8, 9, 17, 26],
        1,
    );
    hold_against_sparse_bayes(&[even(2), even(2), even(3)], &[1, 7, 11], 1);
}

#[test]
fn a_window_along_a_path_is_a_window_of_the_flattened_traces() {
    let (cells, samples, len, slope) = (5, 160, 64, 2.3);
    let data = Array2::from_shape_fn((cells, samples), |(x, t)| {
        (0.4 * t as f32 + x as f32).sin() + (0.9 * t as f32).cos()
    });
    let slopes = Slopes::new(&Array3::from_elem((1, cells, samples), slope)).unwrap();
    let flat = Flattening::<f32>::new(&slopes, &[0]).unwrap().forward(&data).unwrap();
    let transform = ShortTime::tapered(cells, samples, len).unwrap();
    let spectra = transform.spectra(flat.as_slice().unwrap());
    let slices =
        spectra.chunks(transform.slice_len()).skip(2 * transform.slices()).take(transform.slices());
    let expected = slices.flat_map(|slice| &slice[..cells]).flat_map(|own| own.to_array());

    let volume = Volume { grid: vec![cells], samples, values: data.into_raw_vec_and_offset().0 };
    let cuts =
        Vec::from_iter((0..cells).map(|x| Cut::new(x, transform.start(2), slope * x as f32)));
    let (windows, mut found) = (ShiftedWindows::new(len).unwrap(), Vec::new());
    let traces = Continued::new(&volume, 10.0);
    windows.analyse(traces.pieces(len), &cuts, &mut found, &mut windows.buffers());
    // The kernel moves the taper by whole samples only.
    let roughly = |a, b| [1e-2 * sizes(a, b)[0], sizes(a, b)[1]];
    assert_close(found.iter().flat_map(|own| own.to_array()).zip(expected), roughly, "the spectra");
}
