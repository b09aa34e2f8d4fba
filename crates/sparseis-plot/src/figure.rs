//! A grid of panels.

use std::path::Path;

use plotters::prelude::*;

use crate::canvas::{Canvas, Drawn};
use crate::text::heading;
use crate::{Curves, Error, Image};

const TITLE_SIZE: u32 = 24;

#[derive(Clone, Debug)]
enum Panel {
    Image(Image),
    Curves(Curves),
}

/// A titled grid of panels, filled row by row.
#[derive(Clone, Debug)]
pub struct Figure {
    title: String,
    columns: usize,
    panel_size: (u32, u32),
    panels: Vec<Panel>,
}

impl Figure {
    /// An empty figure of at most `columns` panels a row. The title may be empty.
    pub fn new(title: &str, columns: usize) -> Self {
        Self { title: title.into(), columns, panel_size: (520, 480), panels: Vec::new() }
    }

    /// Sets the size of each panel in pixels, labels included; it is 520 × 480 otherwise.
    pub fn panel_size(&mut self, width: u32, height: u32) -> &mut Self {
        self.panel_size = (width, height);
        self
    }

    /// Adds a section, a spectrum or a heat map.
    pub fn image(&mut self, image: Image) -> &mut Self {
        self.panels.push(Panel::Image(image));
        self
    }

    /// Adds a panel of curves.
    pub fn curves(&mut self, curves: Curves) -> &mut Self {
        self.panels.push(Panel::Curves(curves));
        self
    }

    /// The figure as the bytes of a PNG file.
    ///
    /// # Errors
    /// If there is no panel, a panel is under 240 × 200 pixels, or the figure is over 2²⁶ pixels.
    pub fn to_png(&self) -> Result<Vec<u8>, Error> {
        let columns = self.columns.min(self.panels.len()).max(1);
        let rows = self.panels.len().div_ceil(columns);
        let (panel_width, panel_height) = self.panel_size;
        let area = (columns * rows) as f64 * f64::from(panel_width) * f64::from(panel_height);
        if rows == 0 || panel_width < 240 || panel_height < 200 || area > f64::from(1 << 26) {
            return Err(Error::Size);
        }
        let title_height = if self.title.is_empty() { 0 } else { TITLE_SIZE + 16 };
        let size = (columns as u32 * panel_width, rows as u32 * panel_height + title_height + 8);

        let mut pixels = vec![u8::MAX; 3 * size.0 as usize * size.1 as usize];
        self.draw(&mut pixels, size, (rows, columns)).map_err(|e| Error::Draw(e.to_string()))?;
        encode(&pixels, size).map_err(|e| Error::Draw(e.to_string()))
    }

    /// Writes the figure as a PNG file, replacing one that exists.
    ///
    /// # Errors
    /// As [`to_png`](Self::to_png), or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(std::fs::write(path, self.to_png()?)?)
    }

    fn draw(&self, pixels: &mut [u8], size: (u32, u32), grid: (usize, usize)) -> Drawn {
        let mut page = Canvas { pixels, size }.into_drawing_area();
        if !self.title.is_empty() {
            page = heading(&page, &self.title, TITLE_SIZE)?;
        }
        for (panel, area) in self.panels.iter().zip(page.margin(0, 8, 0, 0).split_evenly(grid)) {
            match panel {
                Panel::Image(image) => image.draw(&area)?,
                Panel::Curves(curves) => curves.draw(&area)?,
            }
        }
        Ok(())
    }
}

fn encode(pixels: &[u8], (width, height): (u32, u32)) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}
