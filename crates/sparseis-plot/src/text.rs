//! The embedded font.

use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::error::Drawn;

pub(crate) type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

pub(crate) const INK: RGBColor = RGBColor(30, 30, 30);
pub(crate) const LABEL_SIZE: u32 = 16;

/// A family name of our own, so that a program's other plotters fonts stay as they are.
const FAMILY: &str = "sparseis-plot";

pub(crate) fn font(size: u32) -> TextStyle<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        let font = dejavu::sans::regular();
        let registered = plotters::style::register_font(FAMILY, FontStyle::Normal, font);
        assert!(registered.is_ok(), "the embedded font is valid");
    });
    (FAMILY, size).into_font().color(&INK)
}

/// The text on one line, cut with an ellipsis to `width` pixels.
pub(crate) fn fitted(text: &str, size: u32, width: u32) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let mut line: String = text.chars().take(400).map(printable).collect();
    let font = font(size).font;
    while line.len() > '…'.len_utf8() && font.box_size(&line).is_ok_and(|(w, _)| w > width) {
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
    area.draw_text(&fitted(text, size, width - 16), &style, (width as i32 / 2, 12))?;
    Ok(area.margin(size + 16, 0, 0, 0))
}
