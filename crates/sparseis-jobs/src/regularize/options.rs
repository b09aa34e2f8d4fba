//! What to regularize to.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const MOST_SECTORS: usize = 360;

/// Makes traces on regular bins of midpoint and offset, or at given places, from traces at any
/// places. [`RegularizeRun`](crate::RegularizeRun) runs it. Lengths are in the unit of the coordinates.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Regularize {
    /// The sides of a midpoint bin, along the azimuth and across it. One serves both, and none gives
    /// half the step between stations.
    pub bin: Vec<f64>,
    /// The sides of an offset tile, or the width of a ring. None gives about one trace to a bin.
    pub offset_bin: Vec<f64>,
    /// Offsets in rings, with this many sectors around the whole circle, instead of tiles.
    pub sectors: Option<usize>,
    /// The direction of the first axis, in degrees clockwise from north.
    pub azimuth: Option<f64>,
    /// The map coordinates of the centre of the bin at `iline` 1 and `xline` 1.
    pub origin: Option<[f64; 2]>,
    /// Instead of a grid, a file whose traces say where to make them, and give their headers.
    pub like: Option<PathBuf>,
    /// A table of RMS velocities, whose moveout is removed before and restored after.
    pub velocity: Option<PathBuf>,
    /// Instead of that table, the RMS velocity at each sample.
    pub velocities: Vec<f64>,
    /// Also write the recorded traces. They get 1 in `nhs`, and modelled ones 0.
    pub keep_input: bool,
    /// Also hide traces and whole shots, to measure how well they come back.
    pub validate: bool,
}

sparseis_core::setters!(Regularize {
    with_bin(bin: Vec<f64>),
    with_offset_bin(offset_bin: Vec<f64>),
    with_sectors(sectors: usize),
    with_azimuth(azimuth: f64),
    with_origin(origin: [f64; 2]),
    with_like(like: PathBuf),
    with_velocity(velocity: PathBuf),
    with_velocities(velocities: Vec<f64>),
    with_keep_input(keep_input: bool),
    with_validate(validate: bool),
});

impl Regularize {
    pub(crate) fn side_inputs(&self) -> Vec<&Path> {
        self.like.iter().chain(&self.velocity).map(PathBuf::as_path).collect()
    }

    /// `has_places` if places other than those of [`like`](Self::like) are given.
    pub(super) fn check(&self, has_places: bool) -> Result<()> {
        let invalid = |reason: String| Err(Error::Invalid(reason));
        for (name, sides) in [("--bin", &self.bin), ("--offset-bin", &self.offset_bin)] {
            if sides.len() > 2 || !sides.iter().all(|&side| side.is_normal() && side > 0.0) {
                return invalid(format!("{name} takes one or two positive lengths, not {sides:?}"));
            }
        }
        let shapes_grid = !(self.bin.is_empty() && self.offset_bin.is_empty())
            || self.sectors.is_some()
            || self.azimuth.is_some()
            || self.origin.is_some();
        if self.sectors.is_some_and(|sectors| !(1..=MOST_SECTORS).contains(&sectors)) {
            invalid(format!("--sectors must be from 1 to {MOST_SECTORS}"))
        } else if self.sectors.is_some() && self.offset_bin.len() > 1 {
            invalid("with --sectors, --offset-bin takes one length: the width of a ring".into())
        } else if !self.azimuth.iter().chain(self.origin.iter().flatten()).all(|v| v.is_finite()) {
            invalid("--azimuth and --origin must be finite".into())
        } else if shapes_grid && (has_places || self.like.is_some()) {
            invalid("--like gives the positions, so it takes no option of a grid".into())
        } else {
            Ok(())
        }
    }
}
