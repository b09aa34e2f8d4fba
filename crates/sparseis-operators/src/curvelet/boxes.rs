//! The unnormalised FFTs of the wedges' boxes.
//!
//! A box is wrapped straight into a panel of padded lines, and its leading axes are transformed there.
//! The FFTs of the lines then carry it to the coefficients, so that nothing is merely copied.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex;
use sparseis_core::{Real, scratch};

use super::wrapping::Wrapping;
use crate::fft::panel::{self, PanelFft};
use crate::fft::plans::ComplexPlan;

/// The transforms of one shape, whose lengths have no prime factor above 5.
pub(super) struct BoxFft<R> {
    leading: Vec<PanelFft<R>>,
    last: ComplexPlan<R>,
    line_len: usize,
    /// The entries of a line of the panel.
    width: usize,
    /// Where each line starts in the panel after a forward, and after an inverse, transform.
    forward_starts: Vec<usize>,
    inverse_starts: Vec<usize>,
}

/// The transforms of these shapes. Equal ones are shared.
pub(super) fn plan<'a, R: Real>(shapes: impl Iterator<Item = &'a [usize]>) -> Vec<Arc<BoxFft<R>>> {
    let (mut boxes, mut lines) = (BTreeMap::new(), BTreeMap::new());
    let one = |shape: &'a [usize]| {
        let (&len, leading) = shape.split_last().expect("two or three axes");
        let last = lines.entry(len).or_insert_with(|| ComplexPlan::new(len));
        let new = || Arc::new(BoxFft::new(leading, len, last.clone()));
        Arc::clone(boxes.entry(shape).or_insert_with(new))
    };
    shapes.map(one).collect()
}

impl<R: Real> BoxFft<R> {
    fn new(leading: &[usize], line_len: usize, last: ComplexPlan<R>) -> Self {
        let leading: Vec<_> =
            leading.iter().map(|&len| PanelFft::new(len).expect("a smooth length")).collect();
        let width = panel::width::<R>(line_len);
        let starts = |row: fn(&PanelFft<R>, usize) -> usize| {
            leading.iter().fold(vec![0], |starts: Vec<usize>, fft| {
                let within = |start| (0..fft.len()).map(move |i| start + row(fft, i) * width);
                starts.into_iter().flat_map(|start| within(start * fft.len())).collect()
            })
        };
        let (forward_starts, inverse_starts) =
            (starts(PanelFft::forward_row), starts(PanelFft::inverse_row));
        Self { leading, last, line_len, width, forward_starts, inverse_starts }
    }

    pub(super) fn scratch_len(&self) -> usize {
        panel::scratch_len::<R>(self.panel_len()) + 2 * self.last.scratch_len()
    }

    /// Writes the inverse transform of the wrapped spectrum.
    pub(super) fn analyse(
        &self,
        wrapping: &Wrapping<R>,
        spectrum: &[Complex<R>],
        coefficients: &mut [Complex<R>],
        scratch: &mut [R],
    ) {
        let (panel, scratch) = self.buffers(scratch);
        wrapping.wrap(spectrum, panel, self.width);
        self.transform_leading_axes(panel);
        let lines = coefficients.chunks_exact_mut(self.line_len);
        for (line, &start) in lines.zip(&self.inverse_starts) {
            let source = &mut panel[start..][..self.line_len];
            self.last.inverse.process_outofplace_with_scratch(source, line, scratch);
        }
    }

    /// Adds the adjoint of [`Self::analyse`] to `spectrum`.
    pub(super) fn add_synthesis(
        &self,
        wrapping: &Wrapping<R>,
        coefficients: &[Complex<R>],
        spectrum: &mut [Complex<R>],
        scratch: &mut [R],
    ) {
        let (panel, scratch) = self.buffers(scratch);
        let lines = coefficients.chunks_exact(self.line_len);
        for (line, padded) in lines.zip(panel.chunks_exact_mut(self.width)) {
            panel::clear_spare_lanes(padded);
            let target = &mut padded[..self.line_len];
            self.last.forward.process_immutable_with_scratch(line, target, scratch);
        }
        self.transform_leading_axes(panel);
        wrapping.add_unwrapped(panel, &self.forward_starts, spectrum);
    }

    fn transform_leading_axes(&self, panel: &mut [Complex<R>]) {
        let mut slab_len = panel.len();
        for fft in &self.leading {
            panel.chunks_exact_mut(slab_len).for_each(|slab| fft.apply(slab));
            slab_len /= fft.len();
        }
    }

    fn panel_len(&self) -> usize {
        self.forward_starts.len() * self.width
    }

    fn buffers<'a>(&self, scratch: &'a mut [R]) -> (&'a mut [Complex<R>], &'a mut [Complex<R>]) {
        let (panel, rest) = panel::split(scratch, self.panel_len());
        (panel, scratch::split(rest, self.last.scratch_len()).0)
    }
}
