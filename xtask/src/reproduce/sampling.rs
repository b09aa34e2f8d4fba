//! Section 6.1 of the compressive-sensing review: which third of the traces to record.

use anyhow::Result;
use ndarray::{Array2, Axis};
use sparseis_core::OperatorExt;
use sparseis_core::num_complex::Complex32;
use sparseis_operators::Sampling::{self, Jittered, Piecewise, Random, Regular};
use sparseis_operators::{
    Curvelet, CurveletOptions, Restriction, SamplingOptions, largest_gap, sampling_mask,
};
use sparseis_plot::{Figure, Image};
use sparseis_reconstruct::snr;
use sparseis_solvers::{Problem, Spgl1Options, spgl1};
use sparseis_synth::{Layer, Wavelet, layered_shot, regular_axis};

use super::{Context, Spread, Table};

const SAMPLES: usize = 256;
const DT: f64 = 0.002;
/// The top layer's velocity at which random sampling gives the paper's SNR.
const MATCHED_VELOCITY: f64 = 1600.0;
/// Lets SPGL1 reach the data within its iterations.
const STALL: f64 = 0.03;
const DESIGNS: [Sampling; 4] = [Regular, Random, Jittered, Piecewise];

/// One mask and what was restored from it.
struct Draw {
    recorded: Array2<f32>,
    restored: Array2<f32>,
    snr: f64,
    gap: usize,
}

pub(super) fn run(ctx: &Context) -> Result<Vec<Table>> {
    let (mut matched, [regular, random, jittered, piecewise]) =
        study(ctx, "matched", MATCHED_VELOCITY)?;
    matched.baseline("random", 7.16, &random);
    matched.at_least("jittered", 9.3, &jittered);
    matched.at_least("piecewise", 9.84, &piecewise);
    matched.figure("regular", "aliased", format!("{regular} dB"));
    matched.lead("jittered beats random", "+2.14 dB", &jittered, &random).assert();
    matched.lead("piecewise beats random", "+2.68 dB", &piecewise, &random).assert();
    matched.lead("piecewise beats jittered", "+0.54 dB", &piecewise, &jittered);
    matched.lead("jittered beats regular", "implied", &jittered, &regular);
    // The other shot's leads are too small for a few masks to show.
    if ctx.quick {
        return Ok(vec![matched]);
    }

    let (mut slow, snrs) = study(ctx, "slow", MATCHED_VELOCITY / 2.0)?;
    for (design, snr) in DESIGNS.iter().zip(&snrs) {
        slow.figure(design, "", format!("{snr} dB"));
    }
    let [regular, random, jittered, piecewise] = snrs;
    slow.lead("jittered beats random", "yes", &jittered, &random);
    slow.lead("piecewise beats random", "yes", &piecewise, &random);
    slow.lead("piecewise beats jittered", "yes", &piecewise, &jittered);
    slow.lead("random beats regular", "implied", &random, &regular);
    slow.lead("jittered beats regular", "implied", &jittered, &regular);
    slow.lead("piecewise beats regular", "implied", &piecewise, &regular);
    Ok(vec![matched, slow])
}

/// Restores one shot from each of the `DESIGNS`, and begins its table.
fn study(ctx: &Context, name: &str, velocity: f64) -> Result<(Table, [Spread; 4])> {
    let (traces, masks, iterations) = ctx.pick((256, 20, 200), (96, 14, 20));
    let shot = shot(traces, velocity)?;
    let curvelet = Curvelet::new(shot.shape(), &CurveletOptions::default())?;
    let mut draws = Vec::new();
    for design in DESIGNS {
        let masks = if design == Regular { 3 } else { masks };
        draws
            .push(super::draws(masks, |seed| restore(&shot, &curvelet, design, seed, iterations))?);
    }
    ctx.save(&format!("sampling-{name}"), &figure(&shot, &draws))?;

    let mut table = Table::new(format!("A third of the traces of the {name} shot"));
    table.note(format!(
        "{traces} × {SAMPLES} samples over six layers from {velocity} m/s, restored by at most \
         {iterations} iterations of SPGL1 basis pursuit on curvelets, with {masks} masks for each \
         random design and all three regular ones; the paper drew one. A piece holds three of nine \
         traces."
    ));
    let aliased = format!("{:.1}%", 100.0 * aliased_share(&shot));
    table.figure("energy that every third trace aliases", "serious", aliased);
    for (design, draws) in DESIGNS.iter().zip(&draws) {
        let (snrs, gaps) = (Spread::of(draws, |d| d.snr), Spread::of(draws, |d| d.gap as f64));
        let (least, most, gap) = (snrs.least(), snrs.most(), gaps.most());
        let ours = format!("{least:.2} to {most:.2} dB; {gap} traces");
        table.figure(format!("{design}: range; largest gap"), "", ours);
    }
    Ok((table, std::array::from_fn(|design| Spread::of(&draws[design], |draw| draw.snr))))
}

/// A split spread with five reflections from 0.15 to 0.45 s, whose flanks steepen as `velocity` falls.
fn shot(traces: usize, velocity: f64) -> Result<Array2<f32>> {
    let layers: [Layer; 6] = std::array::from_fn(|index| {
        let velocity = velocity * (1.0 + 0.0375 * index as f64);
        Layer::new(velocity * if index == 0 { 0.15 } else { 0.075 } / 2.0, velocity)
    });
    let offsets = regular_axis(traces, -15.0 * (traces / 2) as f64, 15.0);
    Ok(layered_shot(&layers, &offsets, SAMPLES, &Wavelet::ricker(15.0, DT)?)?)
}

/// The share of the energy at wavenumbers above a sixth of a cycle per trace.
fn aliased_share(shot: &Array2<f32>) -> f32 {
    let traces = shot.nrows();
    let energy_at = |wavenumber: usize| -> f32 {
        let turn = std::f32::consts::TAU * wavenumber as f32 / traces as f32;
        let wave: Vec<_> = (0..traces).map(|trace| Complex32::cis(turn * trace as f32)).collect();
        let bins = shot.axis_iter(Axis(1)).map(|slice| {
            slice.iter().zip(&wave).map(|(sample, wave)| sample * wave).sum::<Complex32>()
        });
        bins.map(|bin| bin.norm_sqr()).sum()
    };
    let unaliased = energy_at(0) + 2.0 * (1..=traces / 6).map(energy_at).sum::<f32>();
    1.0 - unaliased / (traces as f32 * shot.pow2().sum())
}

fn restore(
    shot: &Array2<f32>,
    curvelet: &Curvelet<f32>,
    scheme: Sampling,
    seed: u64,
    iterations: usize,
) -> Result<Draw> {
    let mut design = SamplingOptions::default();
    (design.scheme, design.seed) = (scheme, seed);
    let mut live = sampling_mask(&[shot.nrows()], shot.nrows() / 3, &design)?;
    if scheme == Regular {
        live.as_slice_mut().expect("a line").rotate_right(seed as usize);
    }
    let restriction = Restriction::new(&live, SAMPLES)?;
    let recorded = restriction.forward(shot)?;
    let model = curvelet.into_adjoint().then(&restriction)?;
    let mut options = Spgl1Options::default();
    (options.iterations, options.stall) = (iterations, Some(STALL));
    let coefficients = spgl1(Problem::new(&model, &recorded)?, &options)?.x;
    let restored: Array2<f32> = curvelet.adjoint(&coefficients)?.into_dimensionality()?;
    Ok(Draw {
        recorded: restriction.adjoint(&recorded)?.into_dimensionality()?,
        snr: snr(shot, &restored)?,
        gap: largest_gap(&live),
        restored,
    })
}

/// Figures 1 to 4, from the first mask of each design.
fn figure(shot: &Array2<f32>, draws: &[Vec<Draw>]) -> Figure {
    let (section, spectrum) =
        (Image::section("", shot, DT), Image::fk("", &draws[0][0].recorded, DT));
    let mut figure = super::small_figure(DESIGNS.len());
    figure.panel_size(370, 270);
    for (design, draws) in DESIGNS.iter().zip(draws) {
        let title = format!("{design}: recorded");
        figure.image(Image::fk(&title, &draws[0].recorded, DT).scaled_like(&spectrum));
    }
    for draw in draws.iter().map(|draws| &draws[0]) {
        let title = format!("restored: {:.1} dB", draw.snr);
        figure.image(Image::section(&title, &draw.restored, DT).scaled_like(&section));
    }
    figure
}
