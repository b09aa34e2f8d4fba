//! Colour scales.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::axes::{BELOW, number, outline};
use crate::canvas::{Area, Drawn};
use crate::text::{LABEL_SIZE, font};

const BLUE_WHITE_RED: [[f32; 3]; 5] =
    [[8., 40., 92.], [72., 140., 196.], [250., 250., 250.], [220., 100., 72.], [104., 4., 28.]];
const DARK_TO_BRIGHT: [[f32; 3]; 5] =
    [[4., 4., 20.], [80., 20., 122.], [184., 56., 118.], [250., 138., 92.], [252., 250., 190.]];
const NOT_FINITE: RGBColor = RGBColor(0, 200, 80);

/// How values become colours.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scale {
    /// From −clip through white to +clip.
    Signed { clip: f64 },
    /// From dark to bright.
    Rising { low: f64, high: f64 },
    /// Decibels, from [`Scale::DECIBELS_SHOWN`] below the peak up to it.
    Decibels { peak: f64 },
}

impl Scale {
    pub(crate) const DECIBELS_SHOWN: f64 = 50.0;

    pub(crate) fn colour(self, value: f64) -> RGBColor {
        if !value.is_finite() {
            return NOT_FINITE;
        }
        let (low, high) = self.ends();
        self.colour_at(if high > low { (value - low) / (high - low) } else { 0.5 })
    }

    fn ends(self) -> (f64, f64) {
        match self {
            Self::Signed { clip } => (-clip, clip),
            Self::Rising { low, high } => (low, high),
            Self::Decibels { peak } => (peak - Self::DECIBELS_SHOWN, peak),
        }
    }

    fn colour_at(self, share: f64) -> RGBColor {
        let stops =
            if matches!(self, Self::Signed { .. }) { BLUE_WHITE_RED } else { DARK_TO_BRIGHT };
        let at = 4.0 * share.clamp(0.0, 1.0) as f32;
        let stop = (at as usize).min(3);
        let mix = |c: usize| {
            (stops[stop][c] + (at - stop as f32) * (stops[stop + 1][c] - stops[stop][c])) as u8
        };
        RGBColor(mix(0), mix(1), mix(2))
    }

    /// Draws the colour bar, labelled at its ends and its middle.
    pub(crate) fn draw_bar(self, area: &Area) -> Drawn {
        let height = (area.dim_in_pixel().1 - BELOW) as i32;
        let bar = area.clone().shrink((8, 0), (11, height));
        for y in 0..height {
            let colour = self.colour_at(1.0 - f64::from(y) / f64::from(height));
            bar.draw(&PathElement::new([(0, y), (10, y)], colour))?;
        }
        outline(&bar)?;

        let (low, high) = self.ends();
        let style = font(LABEL_SIZE - 2).pos(Pos::new(HPos::Left, VPos::Center));
        for (y, value) in [(7, high), (height / 2, 0.5 * (low + high)), (height - 7, low)] {
            let label = match self {
                Self::Decibels { peak } => format!("{} dB", number((value - peak).round(), 2)),
                _ => number(value + 0.0, 2),
            };
            area.draw_text(&label, &style, (23, y))?;
        }
        Ok(())
    }
}
