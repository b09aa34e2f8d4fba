//! Reflections and ground roll on a few traces in one time window, told apart by their variances.
//!
//! At each frequency both are plane waves `A` under an envelope, so the data has the covariance
//! `K = Σ E A diag(w) Aᴴ E + diag(n)`. Sparse Bayesian learning finds both spectra `w`, and the envelope
//! of the ground roll. Its estimate is its own term of `K`, times `K⁻¹y`.

use sparseis_core::simd::{Complexes, Fma, Inverse, Reals, fused};
use sparseis_operators::fft::SmallFft;

use crate::Error;

/// The wavenumbers of a spectrum, which are at least twice the traces.
const WAVES: usize = 48;
/// The result hardly changes after this many rounds of learning.
const ROUNDS: usize = 3;
/// The reflections start at no more than this multiple of their usual power.
const LOUDEST: f32 = 2.0;
/// Their envelope is this power of a trace's level. Ground roll raises that too, so it is under a half.
const COUPLED: f32 = 0.25;
/// This share of their first power differs from trace to trace, and stays.
const ROUGH: f32 = 0.05;
/// The ground roll starts at no less than this share of the power.
const LEAST_ROLL: f32 = 0.3;
/// This share of each part is white, which also keeps `K` invertible.
const WHITE: f32 = 0.005;
/// The reflections count as at least this share of the power.
const FAINTEST: f32 = 1e-6;
/// Within the fan the ground roll starts at this share of its power elsewhere, as aliasing can put it there.
const ALIASED: f32 = 0.03;
/// The fan is at least this many cycles per tile wide each way.
const NARROWEST: f32 = 0.1;
/// Ground roll with less than this share of the reflections' power is in doubt, and partly stays.
const DOUBTFUL: f32 = 0.5;
/// The shares of the next traces or wavenumbers, and of the next frequencies, in pooled powers.
const POOLING: [f32; 2] = [0.25, 0.2];

/// Tables by slice and then by trace or wavenumber have eight frequencies in the lanes of an entry.
pub(super) struct Tile<'a> {
    /// The short-time spectra, which are zero for a dead trace.
    pub(super) values: &'a [Complexes],
    /// Per trace, whether the window reaches into the cone.
    pub(super) inside: &'a [bool],
    /// The usual power of the reflections is the product of a trace's level and a slice's spectrum.
    pub(super) levels: &'a [f32],
    pub(super) spectrum: &'a [Reals],
    /// Per slice, the wavenumber in cycles per trace up to which reflections are likely.
    pub(super) fan: &'a [Reals],
}

/// The reflections or the ground roll. Its variance is the product of the two tables.
struct Part {
    /// Amplitudes by trace.
    envelope: Vec<Reals>,
    /// Powers by wavenumber, from the most negative.
    spectrum: Vec<Reals>,
}

/// Per variance, the power of what it explains, and the power that the model expects of that.
#[derive(Default)]
struct Evidence {
    found: Vec<Reals>,
    expected: Vec<Reals>,
}

pub(super) struct Separator {
    side: usize,
    fft: SmallFft,
    /// The wavenumber at each place of the transform.
    order: Vec<usize>,
    inverse: Inverse,
    slots: Vec<u32>,
}

impl Separator {
    pub(super) fn new(side: usize) -> Result<Self, Error> {
        let fft = SmallFft::new(&[WAVES])?;
        let order = fft.frequencies(0).iter().map(|k| (k + WAVES / 2) % WAVES).collect();
        let slots = (0..(side * (side - 1) / 2) as u32).collect();
        Ok(Self { side, fft, order, inverse: Inverse::new(side), slots })
    }

    /// The ground roll, if it were `strength` times as strong as it is found.
    pub(super) fn ground_roll(&mut self, tile: &Tile, strength: f32) -> Vec<Complexes> {
        let side = self.side;
        let (units, mut parts) = self.start(tile);
        let unit = |index: usize| units[index / side];
        let values = tile.values.iter().enumerate();
        let values = Vec::from_iter(values.map(|(i, &own)| own * unit(i).map(f32::recip)));
        for _ in 0..ROUNDS {
            let mut evidence = Default::default();
            self.estimate(&values, &parts, Some(&mut evidence));
            let ([signal, roll], [of_signal, of_roll, of_envelope]) = (&mut parts, evidence);
            scale(&mut signal.spectrum, of_signal.ratios(WAVES));
            scale(&mut roll.spectrum, of_roll.ratios(WAVES));
            // Its power is learned once, in the envelope.
            normalise(&mut roll.spectrum);
            scale(&mut roll.envelope, of_envelope.ratios(side).map(|own| own.map(f32::sqrt)));
        }
        let [signal, roll] = &mut parts;
        let trusted =
            |own: f32, signal: f32| strength * own * own / (own * own + DOUBTFUL * signal).sqrt();
        for (envelope, spectrum) in
            roll.envelope.chunks_mut(side).zip(signal.spectrum.chunks(WAVES))
        {
            let signal = sum(spectrum);
            envelope.iter_mut().for_each(|own| *own = own.zip(signal, trusted));
        }
        let roll = self.estimate(&values, &parts, None);
        roll.into_iter().enumerate().map(|(i, own)| own * unit(i)).collect()
    }

    /// Per slice the amplitude of the reflections, and both parts in that unit. The ground roll starts
    /// as the excess over the usual power.
    fn start(&self, tile: &Tile) -> (Vec<Reals>, [Part; 2]) {
        let powers = Vec::from_iter(tile.values.iter().map(|value| value.power()));
        let is_live = Vec::from_iter(powers[..self.side].iter().map(|own| own.total() > 0.0));
        let share = 1.0 / is_live.iter().filter(|&&live| live).count().max(1) as f32;
        let level = share * tile.levels.iter().sum::<f32>();
        let (mut units, mut signal, mut roll) = (Vec::new(), Vec::new(), Vec::new());
        let powers = pooled(&powers, self.side);
        for (powers, &usual) in powers.chunks(self.side).zip(tile.spectrum) {
            let unit = (sum(powers) * share).zip(usual, |mean, usual| {
                (LOUDEST * level * usual).min(mean).max(FAINTEST * mean).max(1e-30)
            });
            for (i, &power) in powers.iter().enumerate() {
                let excess = (power - usual * tile.levels[i]).max(power * LEAST_ROLL) / unit;
                signal.push(Reals::splat(
                    f32::from(is_live[i]) * (tile.levels[i] / level).powf(COUPLED),
                ));
                roll.push(excess.map(f32::sqrt) * f32::from(is_live[i] && tile.inside[i]));
            }
            units.push(unit.map(f32::sqrt));
        }
        let [gentle, steep] = priors(tile.fan, self.side);
        (
            units,
            [Part { envelope: signal, spectrum: gentle }, Part { envelope: roll, spectrum: steep }],
        )
    }

    /// The ground roll, and the evidence on the two spectra and on its envelope.
    fn estimate(
        &mut self,
        values: &[Complexes],
        parts: &[Part; 2],
        mut evidence: Option<&mut [Evidence; 3]>,
    ) -> Vec<Complexes> {
        let (side, mut roll) = (self.side, Vec::with_capacity(values.len()));
        let mut matrices = [(); 2].map(|()| vec![Complexes::default(); side * side]);
        let (mut lower, mut weights) = (Vec::new(), vec![Complexes::default(); side]);
        fused(
            #[inline(always)]
            |fma| {
                for (slice, values) in values.chunks(side).enumerate() {
                    for (part, matrix) in parts.iter().zip(&mut matrices) {
                        self.covariance(part.at(slice, side), matrix);
                    }
                    let [signal, noise] = &matrices;
                    lower.clear();
                    for i in 0..side {
                        lower.extend((i * side..i * side + i).map(|at| signal[at] + noise[at]));
                    }
                    let diagonal = |i: usize| {
                        signal[i * (side + 1)].re + noise[i * (side + 1)].re + Reals::splat(ROUGH)
                    };
                    self.inverse.set(fma, diagonal, (&lower, &self.slots));
                    self.inverse.apply(fma, values, &mut weights);
                    for row in noise.chunks(side) {
                        let mut sum = Complexes::default();
                        for (&entry, &weight) in row.iter().zip(&weights) {
                            sum = fma.add_product(sum, entry, weight);
                        }
                        roll.push(sum);
                    }
                    let Some([of_spectra @ .., of_envelope]) = &mut evidence else { continue };
                    for (part, evidence) in parts.iter().zip(of_spectra) {
                        self.weigh_waves(part.at(slice, side), &weights, evidence);
                    }
                    self.weigh_traces(fma, noise, &roll[slice * side..], of_envelope);
                }
            },
        );
        roll
    }

    /// Writes a part's term of `K`, row by row.
    #[inline(always)]
    fn covariance(&self, [envelope, spectrum]: [&[Reals]; 2], matrix: &mut [Complexes]) {
        let mut lags = [Complexes::default(); WAVES];
        lags.iter_mut().zip(&self.order).for_each(|(lag, &wave)| lag.re = spectrum[wave]);
        self.fft.inverse(&mut lags);
        lags[0] = lags[0] * (1.0 + WHITE);
        for (i, row) in matrix.chunks_mut(self.side).enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry = lags[(i + WAVES - j) % WAVES] * (envelope[i] * envelope[j]);
            }
        }
    }

    /// Adds `w |aᴴK⁻¹y|²` and `w aᴴK⁻¹a`, for each wave `a` under a part's envelope.
    #[inline(always)]
    fn weigh_waves(
        &self,
        [envelope, spectrum]: [&[Reals]; 2],
        weights: &[Complexes],
        evidence: &mut Evidence,
    ) {
        let [mut beams, mut lags] = [[Complexes::default(); WAVES]; 2];
        for (i, &own) in envelope.iter().enumerate() {
            beams[i] = weights[i] * own;
            lags[0].re += self.inverse.diagonal(i) * own * own;
            for (j, &entry) in self.inverse.row(i).iter().enumerate() {
                lags[i - j] += entry * (own * envelope[j] * 2.0);
            }
        }
        self.fft.forward(&mut beams);
        self.fft.forward(&mut lags);
        let [mut found, mut expected] = [[Reals::default(); WAVES]; 2];
        for (place, &wave) in self.order.iter().enumerate() {
            found[wave] = spectrum[wave] * beams[place].power();
            expected[wave] = spectrum[wave] * lags[place].re;
        }
        evidence.found.extend(found);
        evidence.expected.extend(expected);
    }

    /// Adds the power of each trace's `roll`, and `c K⁻¹ cᴴ` for its row of the `covariance`.
    #[inline(always)]
    fn weigh_traces(
        &self,
        fma: Fma,
        covariance: &[Complexes],
        roll: &[Complexes],
        evidence: &mut Evidence,
    ) {
        evidence.found.extend(roll.iter().map(|own| own.power()));
        for rows in covariance.chunks(2 * self.side) {
            let forms =
                self.inverse.forms(fma, [&rows[..self.side], &rows[rows.len() - self.side..]]);
            evidence.expected.extend(&forms[..rows.len() / self.side]);
        }
    }
}

impl Part {
    /// The envelope and the spectrum of a slice.
    #[inline(always)]
    fn at(&self, slice: usize, side: usize) -> [&[Reals]; 2] {
        [&self.envelope[slice * side..][..side], &self.spectrum[slice * WAVES..][..WAVES]]
    }
}

impl Evidence {
    /// The factors on the variances, from [`pooled`] evidence.
    fn ratios(&self, rows: usize) -> impl Iterator<Item = Reals> {
        let [found, expected] = [&self.found, &self.expected].map(|own| pooled(own, rows));
        let ratio = |found: f32, expected: f32| (found / expected.max(1e-30)).clamp(1e-3, 1e3);
        found.into_iter().zip(expected).map(move |(found, expected)| found.zip(expected, ratio))
    }
}

/// A table in which each value is pooled with the next rows and the next frequencies.
fn pooled(table: &[Reals], rows: usize) -> Vec<Reals> {
    let mut pooled = Vec::with_capacity(table.len());
    for (start, slice) in (0..).step_by(rows).zip(table.chunks(rows)) {
        for (row, &own) in slice.iter().enumerate() {
            let below = if start > 0 { table[start + row - rows].last() } else { own.0[0] };
            let above = table.get(start + row + rows).map_or(own.last(), |next| next.0[0]);
            pooled.push(own * (1.0 - 2.0 * POOLING[1]) + own.neighbours(below, above) * POOLING[1]);
        }
        let (slice, mut before) = (&mut pooled[start..], None);
        for row in 0..rows {
            let (own, after) = (slice[row], slice[(row + 1).min(rows - 1)]);
            let beside = before.replace(own).unwrap_or(own) + after;
            slice[row] = own * (1.0 - 2.0 * POOLING[0]) + beside * POOLING[0];
        }
    }
    pooled
}

/// The first spectra of the reflections, which are mostly within the `fan`, and of the ground roll.
fn priors(fan: &[Reals], side: usize) -> [Vec<Reals>; 2] {
    let within = Vec::from_iter(fan.iter().flat_map(|edge| {
        let edge = edge.map(|edge| edge.min(1.0) + NARROWEST / side as f32);
        let wavenumbers = (0..WAVES).map(|wave| wave as f32 / WAVES as f32 - 0.5);
        wavenumbers.map(move |k| edge.map(|edge| 1.0 / (1.0 + (k / edge).powi(4))))
    }));
    let beyond = within.iter().map(|own| own.map(|own| 1.0 - (1.0 - ALIASED) * own)).collect();
    let mut priors = [within, beyond];
    priors.iter_mut().for_each(|spectra| normalise(spectra));
    priors
}

fn normalise(spectra: &mut [Reals]) {
    for spectrum in spectra.chunks_mut(WAVES) {
        let total = sum(spectrum);
        spectrum.iter_mut().for_each(|power| *power = *power / total);
    }
}

fn scale(table: &mut [Reals], factors: impl Iterator<Item = Reals>) {
    table.iter_mut().zip(factors).for_each(|(value, factor)| *value = *value * factor);
}

fn sum(values: &[Reals]) -> Reals {
    values.iter().fold(Reals::default(), |sum, &own| sum + own)
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};
    use sparseis_core::Matrix;
    use sparseis_core::ndarray::{Array1, Array2, s};
    use sparseis_core::num_complex::Complex32;
    use sparseis_operators::fft::phasor;
    use sparseis_solvers::{Problem, SparseBayesOptions, sparse_bayes};

    use super::*;

    #[test]
    fn a_round_is_one_of_sparse_bayes_over_enveloped_waves() {
        let (side, mut random) = (7, ChaCha8Rng::seed_from_u64(1));
        let mut table = |len| Vec::from_iter((0..len).map(|_| Reals::splat(random.random())));
        let parts = [(); 2].map(|()| Part { envelope: table(side), spectrum: table(WAVES) });
        let values = table(side).into_iter().zip(table(side));
        let values = Vec::from_iter(values.map(|(re, im)| Complexes { re, im }));
        let mut evidence: [Evidence; 3] = Default::default();
        let roll = Separator::new(side).unwrap().estimate(&values, &parts, Some(&mut evidence));

        // Each part has a column for each wave, and then one for the white share of each trace.
        let each = WAVES + side;
        let columns = Array2::from_shape_fn((side, 2 * each), |(i, j)| {
            let atom = match (j % each).checked_sub(WAVES) {
                None => phasor(-(i as f64) * ((j % each) as f64 / WAVES as f64 - 0.5)),
                Some(trace) => Complex32::from(f32::from(trace == i)),
            };
            atom * parts[j / each].envelope[i].last()
        });
        let variances = Array1::from_shape_fn(2 * each, |j| {
            let spectrum = &parts[j / each].spectrum;
            f64::from(spectrum.get(j % each).map_or(WHITE * sum(spectrum).last(), |own| own.last()))
        });
        let data = Array1::from_iter(values.iter().map(|value| value.to_array()[0]));
        let matrix = Matrix::new(&columns).unwrap();
        let [before, after] = [0, 1].map(|rounds| {
            let options = SparseBayesOptions::default()
                .with_iterations(rounds)
                .with_variances(variances.clone().into_dyn())
                .with_noise(Array1::from_elem(side, f64::from(ROUGH)).into_dyn());
            sparse_bayes(Problem::new(&matrix, &data).unwrap(), &options).unwrap()
        });
        let wanted = columns.slice(s![.., each..]).dot(&before.solution.x.slice(s![each..]));
        assert!(roll.iter().zip(&wanted).all(|(a, b)| (a.to_array()[0] - b).norm() < 1e-4));
        for (part, wave) in (0..2).flat_map(|part| (0..WAVES).map(move |wave| (part, wave))) {
            let (Evidence { found, expected }, at) = (&evidence[part], part * each + wave);
            let ratio = f64::from((found[wave] / expected[wave]).last());
            assert!((ratio - after.variances[at] / variances[at]).abs() < 1e-4);
        }
    }
}
