//! The pixels that plotters draws on. Its own bitmap backend spaces the letters of an embedded font
//! unevenly, so this one sets the text itself.

use std::convert::Infallible;

use plotters::coord::Shift;
use plotters::drawing::{DrawingArea, DrawingAreaErrorKind};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

use crate::glyphs;

pub(crate) type Area<'a> = DrawingArea<Canvas<'a>, Shift>;
pub(crate) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<Infallible>>;
type Step<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

pub(crate) struct Canvas<'a> {
    /// Red, green and blue, row by row.
    pub(crate) pixels: &'a mut [u8],
    pub(crate) size: (u32, u32),
}

impl Canvas<'_> {
    fn blend(&mut self, (x, y): BackendCoord, BackendColor { alpha, rgb }: BackendColor) {
        let (width, height) = (self.size.0 as i32, self.size.1 as i32);
        if (0..width).contains(&x) && (0..height).contains(&y) {
            let pixel = &mut self.pixels[3 * (y * width + x) as usize..];
            for (old, new) in pixel.iter_mut().zip([rgb.0, rgb.1, rgb.2]) {
                *old = (0.5 + (1.0 - alpha) * f64::from(*old) + alpha * f64::from(new)) as u8;
            }
        }
    }
}

impl DrawingBackend for Canvas<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Step {
        Ok(())
    }

    fn present(&mut self) -> Step {
        Ok(())
    }

    fn draw_pixel(&mut self, at: BackendCoord, colour: BackendColor) -> Step {
        self.blend(at, colour);
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, line: &str, style: &S) -> Step<(u32, u32)> {
        Ok((glyphs::width(line, style.size()), style.size() as u32))
    }

    fn draw_text<S: BackendTextStyle>(&mut self, line: &str, style: &S, at: BackendCoord) -> Step {
        let (width, height) = self.estimate_text_size(line, style)?;
        let left = match style.anchor().h_pos {
            HPos::Left => 0,
            HPos::Center => width as i32 / 2,
            HPos::Right => width as i32,
        };
        let top = match style.anchor().v_pos {
            VPos::Top => 0,
            VPos::Center => height as i32 / 2,
            VPos::Bottom => height as i32,
        };
        let (turn, rgb) = (style.transform(), style.color().rgb);
        glyphs::rasterise(line, style.size(), |x, y, share| {
            let (x, y) = turn.transform(x - left, y - top);
            self.blend((at.0 + x, at.1 + y), BackendColor { alpha: share.min(1.0).into(), rgb });
        });
        Ok(())
    }
}
