//! Figures 9 and 11: field data.

use std::path::Path;

use anyhow::Result;
use ndarray::{Array, ArrayRef2, Axis, Dimension, Ix2, Ix3, s};
use sparseis_deconv::{DeconvolveOptions, Wavelet, deconvolve};
use sparseis_io::{ReadOptions, Reader};
use sparseis_plot::{Curves, Figure, Image};

use super::{Context, Table, published, waveform};

pub(super) fn run(context: &Context) -> Result<Option<Table>> {
    let files = ["small_stack.su", "wavelet_for_small_stack.su", "stack3d.npy"];
    let [Some(stack), Some(supplied), Some(cube)] = files.map(|file| context.field(file)) else {
        return Ok(None);
    };
    let mut table = Table::new("Field data");
    table.note("The paper's section and well are not public; these files are stand-ins.");
    table.note("Continuity is the correlation of neighbouring traces of the reflectivity.");
    let mut figure = Figure::new("Blind deconvolution of field data", 4);
    small_stack(&stack, &supplied, &mut table, &mut figure)?;
    stack3d(context, &cube, &mut table, &mut figure)?;
    context.save("tsmf-field", &figure)?;
    Ok(Some(table))
}

pub(super) fn read<D: Dimension>(path: &Path) -> Result<Array<f32, D>> {
    Ok(Reader::open(path, &ReadOptions::default())?.read_all()?.into_dimensionality()?)
}

fn methods() -> [(&'static str, DeconvolveOptions); 2] {
    [("as published", published(None)), ("our default", DeconvolveOptions::default())]
}

fn small_stack(
    stack: &Path,
    supplied: &Path,
    table: &mut Table,
    figure: &mut Figure,
) -> Result<()> {
    const DT: f64 = 0.002;
    let data = read::<Ix2>(stack)?;
    let supplied = Wavelet::with_likely_origin(&read::<Ix2>(supplied)?.row(0).to_vec())?;
    let mut wavelets =
        Curves::new("Wavelet", "time (ms)", "amplitude").line("supplied", waveform(&supplied, DT));
    figure.image(Image::section("small_stack.su", &data, DT));
    for (name, options) in methods() {
        let result = deconvolve(&data, &options)?;
        let wavelet = result.estimate.wavelet();
        let what = format!("`small_stack.su`, {name}: correlation with the supplied wavelet");
        table.figure(what, "", format!("{:.3}", wavelet.correlation(&supplied)));
        wavelets = wavelets.line(name, waveform(wavelet, DT));
        figure.image(Image::section(&format!("Reflectivity, {name}"), &result.reflectivity, DT));
    }
    figure.curves(wavelets);
    Ok(())
}

fn stack3d(context: &Context, cube: &Path, table: &mut Table, figure: &mut Figure) -> Result<()> {
    let cube = read::<Ix3>(cube)?;
    let data = cube.slice(s![..context.pick(10, 1), ..context.pick(100, 30), ..]);
    let middle = data.len_of(Axis(0)) / 2;
    let line = data.index_axis(Axis(0), middle);
    let input = continuity(&line);
    let mut wavelets = Curves::new("Wavelet", "time (samples)", "amplitude");
    figure.image(Image::section("stack3d.npy, middle line", &line, None));
    for (name, options) in methods() {
        let result = deconvolve(&data, &options)?;
        let line = result.reflectivity.index_axis(Axis(0), middle);
        let ours = continuity(&line);
        table
            .claim(
                format!(
                    "`stack3d.npy`, {name}: continuity, to be at least 3/4 of the data's {input:.2}"
                ),
                "laterally continuous",
                format!(
                    "{ours:.2}, modelling {:.0}% of the energy",
                    100.0 * result.report.explained
                ),
                ours >= 0.75 * input,
            )
            .assert();
        wavelets = wavelets.line(name, waveform(result.estimate.wavelet(), 0.001));
        figure.image(Image::section(&format!("Reflectivity, {name}"), &line, None));
    }
    figure.curves(wavelets);
    Ok(())
}

fn continuity(line: &ArrayRef2<f32>) -> f32 {
    let (left, right) = (line.slice(s![..-1, ..]), line.slice(s![1.., ..]));
    (&left * &right).sum() / (left.pow2().sum() * right.pow2().sum()).sqrt()
}
