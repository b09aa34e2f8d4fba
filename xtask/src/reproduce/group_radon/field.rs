//! Figure 11: a field cube, against POCS.

use anyhow::Result;
use ndarray::{ArrayD, Axis, Slice};
use sparseis_io::Reader;
use sparseis_operators::Fourier;
use sparseis_plot::Figure;
use sparseis_prox::Threshold;
use sparseis_reconstruct::{DenoiseMethod, DenoiseOptions, denoise, snr};
use sparseis_solvers::{PocsOptions, Problem, Weight, pocs};
use sparseis_synth::{Erratic, erratic_noise};

use super::survey::{live_traces, section, without_traces};
use crate::reproduce::{Context, Table};

pub(super) fn run(context: &Context) -> Result<Option<Table>> {
    let Some(path) = context.field("stack3d.npy") else { return Ok(None) };
    let mut clean = Reader::open(path, &Default::default())?.read_all()?;
    if context.quick {
        clean.slice_each_axis_inplace(|axis| Slice::from(..axis.len.min(20 << (axis.axis.0 / 2))));
    }
    let samples = clean.len_of(Axis(clean.ndim() - 1));
    let bursts = Erratic::Bursts { share: 0.15, samples: samples / 2 };
    let noisy = erratic_noise(&clean, bursts, -3.0, 1)? + &clean;

    let mut table = Table::new("A field cube against POCS");
    table.note("The cube stands in for the paper's; half of its traces are removed.");
    table.note(
        "POCS thresholds the 3-D Fourier transform; group Radon is `denoise --method group-radon`.",
    );
    let mut figure = Figure::new("Three slices of a field cube", 4);
    let scale = section("complete", &clean);
    let mut options = DenoiseOptions::default();
    options.method = DenoiseMethod::GroupRadon;
    for (name, data, is_noisy) in
        [("gaps alone", &clean, false), ("gaps and bursts at −3 dB", &noisy, true)]
    {
        let data = without_traces(data, 0.5, 1);
        let (by_pocs, by_radon) = (fourier_pocs(&data)?, denoise(&data, &options)?.data);
        let (pocs_snr, radon_snr) = (snr(&clean, &by_pocs)?, snr(&clean, &by_radon)?);
        let ours = format!("{radon_snr:.2} against {pocs_snr:.2} dB");
        let what = format!("{name}: group Radon beats POCS");
        // Without noise the two are too close for a small part of the cube to tell.
        table.claim(what, "by eye", ours, radon_snr > pocs_snr).assert_if(is_noisy);
        for (title, cube) in [
            ("complete".into(), &clean),
            (name.into(), &data),
            (format!("POCS: {pocs_snr:.1} dB"), &by_pocs),
            (format!("group Radon: {radon_snr:.1} dB"), &by_radon),
        ] {
            figure.image(section(&title, cube).scaled_like(&scale));
        }
    }
    context.save("group-radon-field", &figure)?;
    Ok(Some(table))
}

fn fourier_pocs(data: &ArrayD<f32>) -> Result<ArrayD<f32>> {
    let padded: Vec<usize> = data.shape().iter().map(|&len| len.next_power_of_two()).collect();
    let (mask, fourier) = (live_traces(data)?, Fourier::<f32>::padded(data.shape(), &padded)?);
    let mut options = PocsOptions::default();
    options.weight = Weight::Geometric { first: 0.9, last: 0.005 };
    Ok(pocs(Problem::new(&mask, data)?, &fourier, &Threshold::Hard, &options)?.x)
}
