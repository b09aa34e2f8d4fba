//! What `--plot` shows: one line of traces before and after a job.

use std::path::Path;

use ndarray::{Array2, ArrayD, ArrayViewD, Axis};
use sparseis_io::{Block, Key, Survey};
use sparseis_plot::{Figure, Image};

use crate::picture::{Look, PictureArgs, TimeAxis, setting_the_gain};

pub(crate) struct Preview {
    /// The file, and the place in it.
    pub(crate) title: String,
    pub(crate) before: Array2<f32>,
    pub(crate) after: Array2<f32>,
    pub(crate) time: TimeAxis,
    /// All of the block that the line is in.
    pub(crate) block: Block,
}

impl Preview {
    /// The line along the block's longest spatial axis through the middle of the others, or the
    /// nearest one that has a live trace.
    pub(super) fn new(file: &Path, survey: &Survey, block: &Block, result: &ArrayD<f32>) -> Self {
        let (mut before, mut after) = (block.data.view(), result.view());
        let space = before.ndim() - 1;
        let along = (0..space).max_by_key(|&axis| before.len_of(Axis(axis))).unwrap_or(0);
        let keys = &survey.geometry().axes;
        let name =
            |axis: usize| keys.get(axis).map_or(format!("axis {}", axis + 1), Key::to_string);
        let mut place = Vec::new();
        for axis in (0..space).rev().filter(|&axis| axis != along).map(Axis) {
            let len = before.len_of(axis);
            let live = |&index: &usize| before.index_axis(axis, index).iter().any(|&v| v != 0.0);
            let index = (0..len).filter(live).min_by_key(|index| index.abs_diff(len / 2));
            let index = index.unwrap_or(len / 2);
            place.insert(0, format!("cell {} of {}", index + 1, name(axis.index())));
            before.index_axis_inplace(axis, index);
            after.index_axis_inplace(axis, index);
        }

        let mut title = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if survey.blocks() > 1 {
            title += &format!(", {}", block.name);
        }
        if space > 1 {
            title += &format!(", along {} at {}", name(along), place.join(", "));
        }
        let owned = |line: ArrayViewD<f32>| {
            line.into_dimensionality().expect("one spatial axis is left").to_owned()
        };
        let delay = block.delay + block.first_sample as f64 * block.dt.unwrap_or(0.0);
        Self {
            title,
            before: owned(before),
            after: owned(after),
            time: TimeAxis { dt: block.dt, delay },
            block: block.clone(),
        }
    }

    /// Input, result and their difference with one gain and one clip, above their f-k spectra.
    pub(crate) fn figure(
        &self,
        asked: PictureArgs,
        title: &str,
        difference: &Array2<f32>,
    ) -> Figure {
        let look = Look::new(asked, &setting_the_gain(&self.before, &self.after), self.time);
        let panels = [("Input", &self.before), ("Result", &self.after), (title, difference)]
            .map(|(title, data)| (title, look.gain.apply(data)));
        let (result, dt) = (&panels[1].1, self.time.dt);
        let (section, spectrum) = (look.section("", result), Image::fk("", result, dt));
        let mut figure = Figure::new(&format!("{} ({look})", self.title), panels.len());
        for (title, data) in &panels {
            figure.image(look.section(title, data).scaled_like(&section));
        }
        for (_, data) in &panels {
            figure.image(Image::fk("Its f-k spectrum", data, dt).scaled_like(&spectrum));
        }
        figure
    }
}
