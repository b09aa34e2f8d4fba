//! The shapes and widths of letters in the embedded font.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};

static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

/// The glyphs of one line `size` pixels high, with its top left at the origin, and its width.
fn lay_out(text: &str, size: f64) -> (Vec<Glyph>, f32) {
    let font = FONT.as_scaled(size as f32);
    let (mut glyphs, mut pen) = (Vec::<Glyph>::new(), 0.0);
    for id in text.chars().map(|c| font.glyph_id(c)) {
        pen += glyphs.last().map_or(0.0, |last| font.kern(last.id, id));
        glyphs.push(id.with_scale_and_position(font.scale(), point(pen, font.ascent().round())));
        pen += font.h_advance(id);
    }
    (glyphs, pen)
}

pub(crate) fn width(text: &str, size: f64) -> u32 {
    lay_out(text, size).1.ceil() as u32
}

/// Calls `ink` with each pixel of the line and the share of it that is covered.
pub(crate) fn rasterise(text: &str, size: f64, mut ink: impl FnMut(i32, i32, f32)) {
    for glyph in lay_out(text, size).0.into_iter().filter_map(|glyph| FONT.outline_glyph(glyph)) {
        let corner = glyph.px_bounds().min;
        glyph
            .draw(|x, y, share| ink(corner.x as i32 + x as i32, corner.y as i32 + y as i32, share));
    }
}
