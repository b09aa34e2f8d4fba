//! Stretches of an output, written apart, against the assembler's whole file.

use std::fs;

use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
use sparseis_io::{ndarray::ArrayD, *};

use crate::raw::*;

/// For each block its arrays, if it is live, and the rows that were replaced.
pub(crate) struct Answers(pub(crate) Vec<(Vec<ArrayD<f32>>, Vec<usize>)>);

impl Results for Answers {
    fn read(
        &mut self,
        block: usize,
        array: usize,
        row: usize,
        out: &mut [f32],
    ) -> Result<(), Error> {
        match self.0[block].0.get(array) {
            Some(own) => out
                .iter_mut()
                .zip(own.rows().into_iter().nth(row).unwrap())
                .for_each(|(a, b)| *a = *b),
            None => out.fill(0.0),
        }
        Ok(())
    }

    fn is_replaced(&mut self, block: usize, row: usize) -> Result<bool, Error> {
        Ok(self.0[block].1.contains(&row))
    }
}

/// Writes outputs of these formats both ways, each in `count` stretches and those backwards.
pub(crate) fn assert_same(survey: &Survey, formats: &[Format], mut answers: Answers, count: u64) {
    let folder = tempfile::tempdir().unwrap();
    let name =
        |(number, &format)| Output::new(Some(folder.path().join(format!("{number}"))), format);
    let outputs: Vec<Output> = (0..).zip(formats).map(name).collect();
    let (mut remarks, mut files) = (Vec::new(), Vec::new());
    for (number, output) in outputs.iter().enumerate() {
        let (file, extent) = (folder.path().join("pending"), survey.extent(output).unwrap());
        fs::write(&file, []).unwrap();
        let count = if extent.is_even { count } else { 1 };
        for index in (0..count).rev() {
            let bytes = index * extent.bytes / count..(index + 1) * extent.bytes / count;
            let own = output.clone().with_stretch(Stretch { file: file.clone(), bytes });
            let made = survey.write_stretch(&[&outputs[..number], &[own]].concat(), &mut answers);
            remarks.extend(made.unwrap().into_iter().filter(|_| number == 0));
        }
        files.push(fs::read(file).unwrap());
    }

    let (mut assembler, mut filled) = (survey.assembler(&outputs).unwrap(), Vec::new());
    for (arrays, replaced) in answers.0 {
        let mut note = |trace| {
            filled.push(trace);
            Ok(())
        };
        assembler.push_with(arrays, &replaced, &mut note).unwrap();
    }
    let whole = (filled, assembler.finish().unwrap());
    assert_eq!(format!("{:?}", survey.review(remarks)), format!("{whole:?}"));
    for (output, bytes) in outputs.into_iter().zip(files) {
        assert!(fs::read(output.path.unwrap()).unwrap() == bytes, "{} differs", output.format);
    }
}

/// Three gathers of 9 by 7 traces with mutes, biases, delays and gaps. The second has nothing live.
fn ragged(rng: &mut ChaCha8Rng, is_interleaved: bool) -> Vec<u8> {
    let mut traces = Vec::new();
    for (shot, cell) in (1..=3).flat_map(|shot| (0..63).map(move |cell| (shot, cell))) {
        let (bias, kind) = (rng.random_range(2.0..9.0), rng.random_range(0..10));
        let mut samples: Vec<f32> = waves(cell, 150).iter().map(|wave| wave + bias).collect();
        samples[..if kind < 2 || shot == 2 { 150 } else { rng.random_range(0..30) }].fill(0.0);
        let trace = Trace::new(samples).int(9, shot).int(189, cell / 7).int(193, cell % 7);
        let is_absent = kind == 2 && cell % 62 != 0;
        traces.extend((!is_absent).then(|| (cell, trace.short(109, 6 * (cell as i16 % 3)))));
    }
    traces.sort_by_key(|&(cell, _)| if is_interleaved { -cell } else { 0 });
    segy(&Vec::from_iter(traces.into_iter().map(|(_, trace)| trace)), &[])
}

#[test]
fn tiles_fills_and_replaced_traces_are_the_assemblers_in_every_format() {
    use Format::*;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (task, formats, block_samples, is_interleaved) in [
        (Task::Interpolate, &[Segy][..], 1 << 21, true),
        (Task::Interpolate, &[Npy], 25 * 128, false),
        (Task::Denoise, &[Segy, Npy], 25 * 128, true),
        (Task::Denoise, &[Npy, Su], 1 << 21, false),
        (Task::Deconvolve, &[Npy], 16 * 150, true),
        (Task::Demultiple, &[Su, Segy], 1 << 21, true),
    ] {
        let options = SurveyOptions::default()
            .with_gather(vec![Key::FLDR])
            .with_axes(vec![Key::ILINE, Key::XLINE])
            .with_block_samples(block_samples)
            .with_remove_bias(true);
        let survey = Survey::new(read(&ragged(&mut rng, is_interleaved)), task, &options).unwrap();
        assert_eq!(survey.blocks() > 3, block_samples < 1 << 21);
        let mut answer = |index| {
            let block = survey.block(index).unwrap();
            let arrays = formats.iter().filter(|_| block.has_live_trace());
            let arrays = arrays.map(|_| block.data.mapv(|_| rng.random_range(-1.0..1.0))).collect();
            (arrays, (0..block.traces.len()).filter(|_| rng.random_bool(0.1)).collect())
        };
        assert_same(&survey, formats, Answers((0..survey.blocks()).map(&mut answer).collect()), 23);
    }
}

#[test]
fn a_packed_file_is_unpacked_once_and_the_first_writer_of_a_name_wins() {
    let folder = tempfile::tempdir().unwrap();
    let (shelf, path) = (Shelf(folder.path().into()), folder.path().join("in.su.gz"));
    fs::write(&path, crate::formats::gzip(&su(&shot(5)))).unwrap();
    let open = || shelf.reader("input", &path, &ReadOptions::default()).unwrap();
    let first = samples(&open());
    fs::write(&path, "no longer of any use").unwrap();
    assert!(first == samples(&open()) && first == samples(&read(&su(&shot(5)))));

    let overtaken = |write: &mut (dyn FnMut(&[u8]) -> _ + Send)| {
        shelf.save("name", &1u8)?;
        write(&[2])
    };
    shelf.put::<Error>("name", overtaken).unwrap();
    assert_eq!(shelf.load::<u8>("name").unwrap(), 1);
}
