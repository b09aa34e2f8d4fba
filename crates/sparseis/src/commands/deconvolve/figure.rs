//! What `--plot` shows of a deconvolution.

use sparseis_deconv::Wavelet;
use sparseis_jobs::Fit;
use sparseis_plot::{Curves, Figure};

use crate::job::Preview;
use crate::picture::{Look, PictureArgs, TimeAxis};

/// Section and reflectivity, above the wavelet and the mean spectra of all three.
pub(super) fn draw(line: &Preview, asked: PictureArgs, fit: &Fit) -> Figure {
    let wavelet = &fit.wavelet;
    let as_trace = ndarray::aview1(wavelet.samples()).insert_axis(ndarray::Axis(0));
    let spectra = Curves::spectra(
        "Mean amplitude spectra",
        line.time.dt,
        &[("Section", &line.before), ("Reflectivity", &line.after), ("Wavelet", &as_trace)],
    );
    let look = Look::new(asked, &line.before, line.time);
    let mut figure = Figure::new(&format!("{} ({look})", line.title), 2);
    figure
        .image(look.section("Section", &look.gain.apply(&line.before)))
        .image(look.section("Reflectivity", &look.gain.apply(&line.after)))
        .curves(wavelets(fit, line.time))
        .curves(spectra);
    figure
}

/// The wavelet; with attenuation, early and late in the window, each with a peak of 1.
fn wavelets(fit: &Fit, time: TimeAxis) -> Curves {
    let (label, step) = time.dt.map_or(("Time (samples)", 1.0), |dt| ("Time (ms)", 1000.0 * dt));
    let points = |wavelet: &Wavelet, scale: f32| {
        let time = |index: usize| step * (index as f64 - wavelet.origin() as f64);
        let samples = wavelet.samples().iter().enumerate();
        samples.map(|(index, &value)| (time(index), (value / scale).into())).collect::<Vec<_>>()
    };
    let Some(absorption) = &fit.settings.absorption else {
        return Curves::new("Wavelet", label, "Amplitude").line("", points(&fit.wavelet, 1.0));
    };
    let title = format!("Wavelet at a Q of {:.0}", absorption.q);
    let mut curves = Curves::new(&title, label, "Amplitude over its peak");
    for sample in [fit.settings.window.start, fit.settings.window.end - 1] {
        let Ok(wavelet) = absorption.wavelet_at(&fit.wavelet, sample) else { continue };
        let peak = wavelet.samples().iter().fold(0.0, |peak, value| value.abs().max(peak));
        let name = match time.dt {
            Some(dt) => format!("At {:.2} s", time.delay + dt * sample as f64),
            None => format!("At sample {}", sample + 1),
        };
        curves = curves.line(&name, points(&wavelet, peak));
    }
    curves
}
