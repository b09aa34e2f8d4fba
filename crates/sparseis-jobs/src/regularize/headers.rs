//! The order of the output's traces, and their headers.

use serde::{Deserialize, Serialize};
use sparseis_io::{Key, Reader, TraceHeader};

use super::layout::Layout;
use super::position::{Position, distance};
use crate::error::Result;

/// The finest coordinates that are written, in parts of a unit.
const FINEST: f64 = 100.0;

/// A trace of the output.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Slot {
    Target(usize),
    /// A live trace that stands for no target.
    Input(usize),
}

impl Layout {
    /// On a grid, kept traces follow the modelled ones of their bin, and else all of those.
    pub(super) fn slots(&self, keep_input: bool) -> Vec<Slot> {
        let mut slots: Vec<_> = (0..self.targets.len()).map(Slot::Target).collect();
        if keep_input {
            let mut is_written = vec![false; self.positions.len()];
            self.recorded.iter().flatten().for_each(|&member| is_written[member as usize] = true);
            slots.extend(
                (0..is_written.len()).filter(|&member| !is_written[member]).map(Slot::Input),
            );
            if let Some((grid, _)) = &self.grid {
                slots.sort_by_cached_key(|&slot| {
                    grid.numbers(&self.on_grid(self.position(slot))).map(|n| n as i64)
                });
            }
        }
        slots
    }

    pub(super) fn position(&self, slot: Slot) -> Position {
        match slot {
            Slot::Target(target) => self.targets[target],
            Slot::Input(member) => self.positions[member],
        }
    }

    /// The live trace whose samples a slot gets.
    pub(super) fn member(&self, slot: Slot) -> Option<usize> {
        match slot {
            Slot::Target(target) => self.recorded[target].map(|member| member as usize),
            Slot::Input(member) => Some(member),
        }
    }
}

pub(super) struct Headers<'a> {
    layout: &'a Layout,
    input: &'a Reader,
    like: Option<&'a Reader>,
    keep_input: bool,
    /// The divisor of all coordinates on a grid.
    divisor: f64,
    /// `nhs` and `counit`.
    keys: [Key; 2],
}

impl<'a> Headers<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        input: &'a Reader,
        like: Option<&'a Reader>,
        keep_input: bool,
    ) -> Result<Self> {
        let all = layout
            .targets
            .iter()
            .chain(&layout.positions)
            .flat_map(|&own| layout.frame.stations(own));
        let room =
            f64::from(i32::MAX) / all.fold(1.0, |most: f64, value| most.max(value.abs() + 1.0));
        let divisor = 10f64.powf(room.log10().floor()).clamp(1.0, FINEST);
        Ok(Self {
            layout,
            input,
            like,
            keep_input,
            divisor,
            keys: ["nhs".parse()?, "counit".parse()?],
        })
    }

    /// The header of the output's trace `number`, counted from 1.
    pub(super) fn of(&self, slot: Slot, number: usize, is_live: bool) -> Result<TraceHeader> {
        let ([nhs, counit], layout) = (self.keys, self.layout);
        let mut header = match (slot, self.like) {
            (Slot::Input(member), _) => self.input.header(layout.live.trace(member))?,
            (Slot::Target(target), Some(like)) => like.header(target)?,
            (Slot::Target(_), None) => TraceHeader::default(),
        };
        layout.live.stamp(&mut header);
        if !is_live || header.is_dead() || self.like.is_none() && header.get(Key::TRID) == 0.0 {
            header.set(Key::TRID, if is_live { 1.0 } else { 2.0 })?;
        }
        if self.keep_input || self.like.is_none() {
            header.set(nhs, layout.member(slot).is_some().into())?;
        }
        let Some((grid, _)) = &layout.grid else { return Ok(header) };

        let (stations, on_grid) =
            (layout.frame.stations(layout.position(slot)), layout.on_grid(layout.position(slot)));
        let ([sx, sy, gx, gy], [iline, xline, cdp]) =
            (stations.map(|value| value * self.divisor), grid.numbers(&on_grid));
        let class = match slot {
            Slot::Target(target) => grid.class(grid.cells[target]),
            Slot::Input(_) => 0,
        };
        // Along one line, the sign tells the two sides of the source apart.
        let side = if grid.binning.bin.len() == 1 { on_grid[2] } else { 1.0 };
        let fields = [
            (Key::TRACL, number as f64),
            (Key::TRACR, number as f64),
            (Key::CDP, cdp),
            (Key::CDPT, class as f64),
            (Key::OFFSET, distance(&on_grid).copysign(side)),
            (Key::SCALCO, if self.divisor > 1.0 { -self.divisor } else { 1.0 }),
            (counit, 1.0),
            (Key::SX, sx),
            (Key::SY, sy),
            (Key::GX, gx),
            (Key::GY, gy),
            (Key::CDPX, 0.5 * (sx + gx)),
            (Key::CDPY, 0.5 * (sy + gy)),
            (Key::ILINE, iline),
            (Key::XLINE, xline),
        ];
        fields.into_iter().try_for_each(|(key, value)| header.set(key, value))?;
        Ok(header)
    }

    /// The lines of the text header.
    pub(super) fn text(&self) -> Vec<String> {
        let mut lines = vec!["regularized by sparseis".to_owned()];
        match &self.layout.grid {
            Some((grid, _)) => {
                lines.extend(grid.binning.lines());
                lines.push("iline rises to the left of that azimuth".into());
                lines
                    .push("bytes: cdp 21, offset class 25, offset 37, iline 189, xline 193".into());
                lines.push("bytes: scalar 71, source 73, receiver 81, midpoint 181".into());
            }
            None => {
                lines.push("at the positions and with the trace headers of another file".into())
            }
        }
        if self.keep_input || self.like.is_none() {
            lines.push("byte 33 (nhs): 1 for a recorded trace, 0 for a modelled one".into());
        }
        lines.iter().map(|line| line.to_uppercase()).collect()
    }
}
