//! Which format a file has.

use super::{
    Format,
    layout::{Layout, Probe},
    npy, segy, su,
};
use crate::error::Result;

pub(super) fn detect(probe: &Probe) -> Result<Layout> {
    if probe.len == 0 {
        return Err(probe.malformed("the file is empty"));
    }
    let unknown = || {
        probe.malformed(match probe.options.format {
            Some(format) => format!("it cannot be read as {format}"),
            None => "not a SEG-Y, SU or NPY file, or cut off within its first trace".into(),
        })
    };
    let found = match probe.options.format {
        Some(Format::Npy) => npy::detect(probe)?,
        Some(Format::Segy) => segy::detect(probe)?,
        Some(Format::Su) => su::detect(probe)?,
        None if npy::has_magic(probe)? => npy::detect(probe)?,
        // Neither has a signature: take the reading that accounts for every byte.
        None => match (segy::detect(probe), su::detect(probe)) {
            (Ok(Some(segy)), _) if segy.partial.is_none() => Some(segy),
            (_, Ok(Some(su))) if su.partial.is_none() => Some(su),
            (Ok(None), su) => su?,
            (segy, _) => segy?,
        },
    };
    found.ok_or_else(unknown)
}
