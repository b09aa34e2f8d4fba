//! The choices of a curvelet transform.

use sparseis_core::{Error, require};

use super::tiling::{Finest, Tiling};

/// The options of a [`Curvelet`](crate::Curvelet).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CurveletOptions {
    /// The number of scales, the coarsest included: at least 2, and at most `log₂` of the longest
    /// axis. By default `⌈log₂ N⌉ − 3`, where `N` is the geometric mean of the axes.
    pub scales: Option<usize>,
    /// The number of wedges round the full circle at scale 1: a multiple of 4 from 8 up, by default
    /// 16. In 3-D each face of the cube has `(angles/4)²`.
    pub angles: usize,
    /// What the finest scale holds.
    pub finest: Finest,
}

impl Default for CurveletOptions {
    fn default() -> Self {
        Self { scales: None, angles: 16, finest: Finest::default() }
    }
}

sparseis_core::setters!(CurveletOptions {
    with_scales(scales: usize),
    with_angles(angles: usize),
    with_finest(finest: Finest),
});

impl CurveletOptions {
    pub(super) fn tiling<'a>(
        &self,
        shape: &'a [usize],
        complex: bool,
    ) -> Result<Tiling<'a>, Error> {
        const MOST_WEDGES_ON_A_FACE: usize = 1 << 14;
        let len = require::entries(shape)?;
        if !(2..=3).contains(&shape.len()) {
            let reason = format!("curvelets need 2 or 3 axes, not {shape:?}");
            return Err(Error::invalid("shape", reason));
        }
        if len > 1 << 28 {
            return Err(Error::invalid("shape", format!("{shape:?} has more than 2^28 samples")));
        }
        let octaves = ((len as f64).log2() / shape.len() as f64).ceil() as usize;
        let scales = self.scales.unwrap_or(octaves.saturating_sub(3).max(2));
        let most = shape.iter().fold(2, |most, len| most.max(len.ilog2() as usize));
        if !(2..=most).contains(&scales) {
            let reason = format!("{scales} is not from 2 to {most}, as {shape:?} allows");
            return Err(Error::invalid("scales", reason));
        }
        let Self { angles, finest, .. } = *self;
        if angles < 8 || !angles.is_multiple_of(4) {
            return Err(Error::invalid("angles", format!("{angles} is not one of 8, 12, 16, …")));
        }
        let tiling = Tiling { shape, scales, angles, finest, both_sides: complex };
        if angles > 4 * MOST_WEDGES_ON_A_FACE
            || tiling.cones_across(scales - 1).pow(shape.len() as u32 - 1) > MOST_WEDGES_ON_A_FACE
        {
            let reason = format!("{angles} at {scales} scales give over 2^14 wedges on a face");
            return Err(Error::invalid("angles", reason));
        }
        Ok(tiling)
    }
}
