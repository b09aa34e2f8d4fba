//! Small files made for a test.

use std::path::{Path, PathBuf};

use sparseis_io::{ndarray::ArrayD, *};
use tempfile::TempDir;

pub(crate) fn open(path: &Path) -> Reader {
    Reader::open(path, &ReadOptions::default()).unwrap()
}

pub(crate) fn output(path: &Path) -> Output {
    Output::file(path).unwrap().with_overwrite(true)
}

/// A SEG-Y file with one trace of eight samples for each row of values of the keys.
pub(crate) fn file(folder: &TempDir, keys: &[Key], rows: &[Vec<i32>]) -> PathBuf {
    let path = folder.path().join("in.sgy");
    let mut writer = Writer::create(&output(&path), &[rows.len(), 8], Some(0.004)).unwrap();
    for (trace, row) in rows.iter().enumerate() {
        let mut header = TraceHeader::default();
        keys.iter().zip(row).for_each(|(&key, &value)| header.set(key, value.into()).unwrap());
        writer.write(&header, &[trace as f32 + 1.0; 8]).unwrap();
    }
    writer.finish().unwrap();
    path
}

pub(crate) fn keys(gather: &[Key], axes: &[Key]) -> SurveyOptions {
    let mut options = SurveyOptions::default();
    (options.gather, options.axes) = (gather.to_vec(), axes.to_vec());
    options
}

/// A job that answers 7 everywhere.
pub(crate) fn sevens(block: &Block) -> Result<Vec<ArrayD<f32>>, Error> {
    Ok(vec![block.data.mapv(|_| 7.0)])
}

/// Interpolates with [`sevens`] and opens the result.
pub(crate) fn fill(path: &Path, options: &SurveyOptions) -> Reader {
    let result = path.with_file_name("filled.sgy");
    let survey = Survey::new(open(path), Task::Interpolate, options).unwrap();
    survey.run(&[output(&result)], sevens).unwrap();
    open(&result)
}

pub(crate) fn rows(reader: &Reader, keys: &[Key]) -> Vec<Vec<i32>> {
    let row = |trace| keys.iter().map(|&k| reader.header(trace).unwrap().get(k) as i32).collect();
    (0..reader.info().traces).map(row).collect()
}
