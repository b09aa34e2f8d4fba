//! What `--plot` shows of a deconvolution.

use sparseis_deconv::Wavelet;
use sparseis_plot::{Curves, Figure};

use crate::job::Preview;

/// Section and reflectivity, above the wavelet and the mean spectra of all three.
pub(super) fn draw(line: &Preview, wavelet: &Wavelet) -> Figure {
    let (label, step) = line.dt.map_or(("Time (samples)", 1.0), |dt| ("Time (ms)", 1000.0 * dt));
    let time = |index: usize| step * (index as f64 - wavelet.origin() as f64);
    let points = wavelet.samples().iter().enumerate().map(|(i, &value)| (time(i), value.into()));
    let as_trace = ndarray::aview1(wavelet.samples()).insert_axis(ndarray::Axis(0));
    let spectra = Curves::spectra(
        "Mean amplitude spectra",
        line.dt,
        &[("Section", &line.before), ("Reflectivity", &line.after), ("Wavelet", &as_trace)],
    );
    let mut figure = Figure::new(&line.title, 2);
    figure
        .image(line.section("Section", &line.before))
        .image(line.section("Reflectivity", &line.after))
        .curves(Curves::new("Wavelet", label, "Amplitude").line("", points))
        .curves(spectra);
    figure
}
