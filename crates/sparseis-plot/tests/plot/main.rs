//! Figures, decoded again and inspected.

mod gain;

use std::f32::consts::TAU;
use std::io::Cursor;

use sparseis_plot::ndarray::{Array2, Array3, ArrayView3, array, s};
use sparseis_plot::{Curves, Error, Figure, Image};

/// Rows, columns and the three colours.
fn pixels(figure: &Figure) -> Array3<u8> {
    let mut reader = png::Decoder::new(Cursor::new(figure.to_png().unwrap())).read_info().unwrap();
    let (width, height) = reader.info().size();
    let mut pixels = Array3::zeros((height as usize, width as usize, 3));
    reader.next_frame(pixels.as_slice_mut().unwrap()).unwrap();
    pixels
}

fn alone(image: Image) -> Array3<u8> {
    pixels(Figure::new("", 1).image(image))
}

/// The part inside the frame of a lone image.
fn frame(pixels: &Array3<u8>) -> ArrayView3<'_, u8> {
    pixels.slice(s![37..428, 78..442, ..])
}

#[test]
fn a_section_has_traces_to_the_right_and_time_downwards() {
    let picture = alone(Image::section("", &array![[1.0, -1.0], [0.0, f32::NAN]], 0.004));
    let colour = |row: usize, column: usize| frame(&picture).slice(s![row, column, ..]).to_vec();
    let (red, blue) = (colour(5, 5), colour(385, 5));
    assert!(red[0] > 3 * red[2] && blue[2] > 3 * blue[0]);
    assert_eq!(colour(385, 355), [0, 200, 80]);
}

#[test]
fn the_clip_follows_the_amplitude_unless_it_is_shared() {
    let data = Array2::from_shape_fn((20, 50), |(x, t)| (x as f32 + 0.3 * t as f32).sin());
    let section = |gain: f32| Image::section("", &(gain * &data), None);
    let tiny = 2f32.powi(-66);
    assert_eq!(frame(&alone(section(1.0))), frame(&alone(section(tiny))));
    let faint = alone(section(tiny).scaled_like(&section(1.0)));
    assert!(frame(&faint).iter().all(|&channel| channel > 245));
}

#[test]
fn a_lower_clip_saturates_that_share_of_the_values() {
    let ramp = Array2::from_shape_fn((100, 1), |(x, _)| x as f32 + 1.0);
    for percent in [30.0, 80.0] {
        let picture = alone(Image::section("", &ramp, None).clipped(percent));
        let row = frame(&picture).slice_move(s![100, .., 0]);
        let saturated = row.iter().filter(|&&red| red == 104).count() as f64 / row.len() as f64;
        assert!((100.0 * (1.0 - saturated) - percent).abs() < 2.0, "{saturated}");
    }
}

#[test]
fn a_plane_wave_peaks_at_its_wavenumber() {
    let wave = |(x, t): (usize, usize)| (TAU * (0.125 * t as f32 - 0.25 * x as f32)).cos();
    let picture = alone(Image::fk("", &Array2::from_shape_fn((64, 128), wave), 0.004));
    let green = frame(&picture).slice_move(s![.., .., 1]);
    let column =
        green.iter().enumerate().max_by_key(|&(_, &value)| value).unwrap().0 % green.ncols();
    assert!(column.abs_diff(green.ncols() * 3 / 4) < 4, "the peak is in column {column}");
}

#[test]
fn a_rising_curve_runs_from_bottom_left_to_top_right() {
    let curves = Curves::new("", "", "").line("", [(1.0, 1.0), (2.0, 10.0), (3.0, 100.0)]).log_y();
    let picture = pixels(Figure::new("", 1).curves(curves));
    let blue = |row: usize| {
        (0..520).find(|&x| picture[[row, x, 2]].saturating_sub(picture[[row, x, 0]]) > 80)
    };
    let [top, middle, bottom] = [80, 210, 340].map(|row| blue(row).unwrap());
    assert!(
        top > bottom + 200 && (top + bottom).abs_diff(2 * middle) < 6,
        "{top} {middle} {bottom}"
    );
}

#[test]
fn odd_arrays_axes_and_text_are_drawn() {
    let long = "long ".repeat(5000);
    let texts = ["", "\0\n\t\u{202e}地震 🌊 ℓ₁", &long];
    let values = [0.0, f32::NAN, f32::INFINITY, f32::MAX, f32::MIN, 1e-45, 1.0];
    let shapes = [(0, 0), (0, 5), (5, 0), (1, 1), (3000, 2), (2, 3000), (3, 3)];
    for (i, (value, shape)) in values.into_iter().cycle().skip(4).zip(shapes.repeat(2)).enumerate()
    {
        let value = if i < 7 { value } else { values[(i + 2) % 7] };
        let (text, data, step) = (texts[i % 3], Array2::from_elem(shape, value), f64::from(value));
        let points = [(step, 1.0), (0.0, step), (f64::MAX, -f64::MAX), (1e-300, 1e-300)];
        let curves = Curves::new(text, text, text).line(text, points[..i % 5].to_vec());
        let mut figure = Figure::new(text, 5);
        figure
            .panel_size(240, 200)
            .image(Image::section(text, &data, step))
            .image(Image::fk(text, &data, step))
            .image(Image::heat_map(text, &data).x_axis(text, step, 1.0).y_axis(text, 1.0, -step))
            .curves(curves.clone())
            .curves(curves.log_x().log_y());
        assert_eq!(pixels(&figure).dim().1, 1200);
    }
}

#[test]
fn sizes_out_of_range_are_refused() {
    assert!(matches!(Figure::new("", 0).to_png(), Err(Error::Size)));
    for (width, height) in [(0, 0), (239, 500), (u32::MAX, u32::MAX)] {
        let curves = Curves::new("", "", "");
        let png = Figure::new("", 1).panel_size(width, height).curves(curves).to_png();
        assert!(matches!(png, Err(Error::Size)));
    }
}
