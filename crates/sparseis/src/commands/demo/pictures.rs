//! The demo's two pictures.

use ndarray::Array2;
use sparseis_plot::{Figure, Gain, GainMethod, Image};

use super::file::DT;
use super::gathers::{FIRST_OFFSET, SPACING};
use super::line;
use crate::picture::setting_the_gain;

pub(super) fn restored(
    truth: &Array2<f32>,
    gaps: &Array2<f32>,
    restored: &Array2<f32>,
    snr: f64,
) -> Figure {
    let panels = [
        ("Truth (noise-free synthetic)".into(), truth),
        ("Input: half the traces missing".into(), gaps),
        (format!("Restored: SNR {snr:.1} dB"), restored),
        ("Error, magnified 10 times".into(), &(10.0 * (truth - restored))),
    ];
    let (section, spectrum) = (Image::section("", truth, DT), Image::fk("", truth, DT));
    let mut figure = Figure::new("", panels.len());
    figure.panel_size(430, 420);
    for (title, data) in &panels {
        let image = Image::section(title, data, DT).x_axis("Offset (m)", FIRST_OFFSET, SPACING);
        figure.image(image.scaled_like(&section));
    }
    for (_, data) in &panels {
        figure.image(Image::fk("Its f-k spectrum", data, DT).scaled_like(&spectrum));
    }
    figure
}

/// A shot of the line before and after. All three panels have one gain.
pub(super) fn cleaned(raw: &Array2<f32>, cleaned: &Array2<f32>, truth: &Array2<f32>) -> Figure {
    let gain = Gain::new(GainMethod::Agc, &setting_the_gain(raw, cleaned), 0.0);
    let scale = Image::section("", &gain.apply(cleaned), DT);
    let panels = [("Raw synthetic shot", raw), ("After denoise", cleaned), ("Truth", truth)];
    let mut figure = Figure::new("", panels.len());
    figure.panel_size(520, 440);
    for (title, data) in panels {
        let image = Image::section(title, &gain.apply(data), DT).scaled_like(&scale);
        figure.image(image.x_axis("Offset (m)", line::FIRST_OFFSET, line::SPACING));
    }
    figure
}
