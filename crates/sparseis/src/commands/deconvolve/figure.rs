//! What `--plot` shows of a deconvolution.

use sparseis_deconv::Wavelet;
use sparseis_plot::{Curves, Figure};

use crate::job::Preview;
use crate::picture::{Look, PictureArgs};

/// Section and reflectivity, above the wavelet and the mean spectra of all three.
pub(super) fn draw(line: &Preview, asked: PictureArgs, wavelet: &Wavelet) -> Figure {
    let (label, step) =
        line.time.dt.map_or(("Time (samples)", 1.0), |dt| ("Time (ms)", 1000.0 * dt));
    let time = |index: usize| step * (index as f64 - wavelet.origin() as f64);
    let points = wavelet.samples().iter().enumerate().map(|(i, &value)| (time(i), value.into()));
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
        .curves(Curves::new("Wavelet", label, "Amplitude").line("", points))
        .curves(spectra);
    figure
}
