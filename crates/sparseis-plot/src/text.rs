//! The style of labels and headings, and their fit to the room.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::canvas::{Area, Drawn};
use crate::glyphs::width;

pub(crate) const INK: RGBColor = RGBColor(30, 30, 30);
pub(crate) const LABEL_SIZE: u32 = 16;

pub(crate) fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&INK)
}

/// The text on one line, cut with an ellipsis to `room` pixels.
pub(crate) fn fitted(text: &str, size: u32, room: u32) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let mut line: String = text.chars().take(300).map(printable).collect();
    while line.len() > '…'.len_utf8() && width(&line, size.into()) > room {
        line.pop();
        line.pop();
        line.push('…');
    }
    line
}

/// Writes a centred heading at the top of `area`, and returns the rest of it.
pub(crate) fn heading<'a>(area: &Area<'a>, text: &str, size: u32) -> Drawn<Area<'a>> {
    let (width, _) = area.dim_in_pixel();
    let style = font(size).pos(Pos::new(HPos::Center, VPos::Top));
    area.draw_text(&fitted(text, size, width - 16), &style, (width as i32 / 2, 10))?;
    Ok(area.margin(size + 16, 0, 0, 0))
}
