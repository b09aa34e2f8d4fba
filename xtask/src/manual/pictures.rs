//! The files of `docs/pictures`, each of which an example of its page draws.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::page::Page;

/// A picture keeps as many colours as fit into a file of this size.
const MOST_BYTES: usize = 220_000;

type Colour = [u8; 3];

/// Each picture of the page as its examples or the demo left it in `folder`, and where it is kept.
pub(super) fn drawn(page: &Page, folder: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
    let named =
        page.targets().filter_map(|target| Some((target, target.split_once("pictures/")?.1)));
    let find = |(target, name)| {
        let file =
            [folder.join(name), folder.join("out").join(name)].into_iter().find(|f| f.exists());
        let file =
            file.with_context(|| format!("no example of {} draws {name}", page.path.display()))?;
        Ok((file, page.resolve(target)))
    };
    named.map(find).collect()
}

/// Copies an RGB picture with a palette, which makes it several times smaller.
pub(super) fn shrink(from: &Path, to: &Path) -> Result<()> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(from)?)).read_info()?;
    let mut bytes = vec![0; reader.output_buffer_size().context("the picture is too large")?];
    let frame = reader.next_frame(&mut bytes)?;
    let pixels: &[Colour] = bytes.as_chunks().0;

    let mut counts = BTreeMap::<Colour, usize>::new();
    pixels.iter().for_each(|&pixel| *counts.entry(pixel).or_default() += 1);
    let mut colours = Vec::from_iter(counts.keys().copied());
    colours.sort_by_key(|colour| Reverse(counts[colour]));

    for tolerance in (4..=40).step_by(4) {
        let Some((palette, indices)) = palette(&colours, tolerance) else { continue };
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, frame.width, frame.height);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette.concat());
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&Vec::from_iter(pixels.iter().map(|pixel| indices[pixel])))?;
        writer.finish()?;
        if file.len() <= MOST_BYTES {
            return Ok(fs::write(to, file)?);
        }
    }
    bail!("{} does not fit into {MOST_BYTES} bytes", to.display())
}

/// The earliest colours that come within the tolerance of all, unless they are over 256, and for each
/// colour the index of the nearest of them.
fn palette(colours: &[Colour], tolerance: u8) -> Option<(Vec<Colour>, BTreeMap<Colour, u8>)> {
    let distance = |a: &Colour, b: &Colour| (0..3).map(|c| a[c].abs_diff(b[c])).fold(0, u8::max);
    let mut palette = Vec::new();
    for colour in colours {
        if palette.iter().all(|kept| distance(kept, colour) > tolerance) {
            palette.push(*colour);
        }
    }
    let last = u8::try_from(palette.len() - 1).ok()?;
    let nearest = |colour| (0..=last).min_by_key(|&at| distance(&palette[usize::from(at)], colour));
    let indices =
        colours.iter().map(|colour| Some((*colour, nearest(colour)?))).collect::<Option<_>>()?;
    Some((palette, indices))
}
