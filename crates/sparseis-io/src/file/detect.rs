//! Which format a file has.

use super::{
    Format, ReadOptions, floats, foreign, gzip,
    layout::{Layout, Probe},
    npy, seg2, segy,
    store::Store,
    su,
};
use crate::error::Result;

/// The store that the traces are read from, its size and its layout. For a compressed or a SEG-2
/// file that is not the store given.
pub(super) fn open(
    store: Store,
    len: u64,
    name: &str,
    options: &ReadOptions,
) -> Result<(Store, u64, Layout)> {
    let probe = Probe { store: &store, len, name, options };
    if !probe.start(gzip::MAGIC.len())?.starts_with(gzip::MAGIC) {
        let (rewritten, layout) = detect(&probe)?;
        return Ok((rewritten.unwrap_or(store), len, layout));
    }
    match gzip::inflate(&probe) {
        Ok(gzip::Inflated { store, len, warning }) => {
            let (rewritten, mut layout) = detect(&Probe { store: &store, len, name, options })?;
            layout.info.compressed = true;
            layout.warnings.extend(warning);
            Ok((rewritten.unwrap_or(store), len, layout))
        }
        Err(error) => whole_su(&probe).map(|layout| (store, len, layout)).ok_or(error),
    }
}

/// An SU file starts with a trace number, which may equal any short signature.
fn whole_su(probe: &Probe) -> Option<Layout> {
    su::detect(probe).ok()?.filter(|layout| layout.fault.is_none() && layout.info.traces > 0)
}

fn detect(probe: &Probe) -> Result<(Option<Store>, Layout)> {
    if probe.len == 0 {
        return Err(probe.malformed("the file is empty"));
    }
    let (start, format) = (probe.start(foreign::START_BYTES)?, probe.options.format);
    let seg2_order = seg2::byte_order(&start).filter(|_| format.is_none_or(|f| f == Format::Seg2));
    if let Some(order) = seg2_order {
        return match seg2::read(probe, order) {
            Ok((store, layout)) => Ok((Some(store), layout)),
            Err(error) => whole_su(probe).map(|layout| (None, layout)).ok_or(error),
        };
    }
    let found = match format {
        Some(Format::Npy) => npy::detect(probe),
        Some(Format::Segy) => segy::detect(probe),
        Some(Format::Su) => su::detect(probe),
        Some(Format::Seg2) => Ok(None),
        None if npy::has_magic(probe)? => npy::detect(probe),
        // Neither has a signature: take the reading that accounts for every byte.
        None => match segy::detect(probe) {
            Ok(Some(segy)) if segy.fault.is_none() => Ok(Some(segy)),
            segy => match (segy, su::detect(probe)) {
                (_, Ok(Some(su))) if su.fault.is_none() => Ok(Some(su)),
                (Ok(None), su) => su,
                (segy, _) => segy,
            },
        },
    };
    let is_trusted = |layout: &Layout| layout.fault.is_none() || format.is_some();
    if !matches!(&found, Ok(Some(layout)) if is_trusted(layout))
        && let Some(reason) = foreign::describe(&start)
    {
        return Err(probe.malformed(reason));
    }
    let mut layout = found?.ok_or_else(|| {
        probe.malformed(match format {
            Some(format) => format!("it cannot be read as {format}"),
            None => "not a SEG-Y, SU, SEG-2 or NPY file, or cut off within its first trace".into(),
        })
    })?;
    if layout.info.format != Format::Npy {
        layout.warnings.extend(floats::doubt(probe, &layout)?);
    }
    Ok((None, layout))
}
