//! SEG-Y and SU bytes, laid out here without the writer. Bytes count from 1, as in the standards.

use std::fs;

use sparseis_io::{ndarray::ArrayD, *};

use crate::stretches::{Answers, assert_same};

/// A big-endian trace of floats.
#[derive(Clone)]
pub(crate) struct Trace {
    pub(crate) header: Vec<u8>,
    pub(crate) samples: Vec<f32>,
}

impl Trace {
    /// A live trace at 4 ms.
    pub(crate) fn new(samples: Vec<f32>) -> Self {
        let len = samples.len() as i16;
        Self { header: vec![0; 240], samples }.short(29, 1).short(115, len).short(117, 4000)
    }

    pub(crate) fn with(mut self, byte: usize, bytes: &[u8]) -> Self {
        self.header[byte - 1..][..bytes.len()].copy_from_slice(bytes);
        self
    }

    pub(crate) fn short(self, byte: usize, value: i16) -> Self {
        self.with(byte, &value.to_be_bytes())
    }

    pub(crate) fn int(self, byte: usize, value: i32) -> Self {
        self.with(byte, &value.to_be_bytes())
    }

    pub(crate) fn extended(mut self) -> Self {
        self.header.resize(480, 0);
        self.with(473, b"SEG00001")
    }
}

/// Samples that swing about zero, and differ from trace to trace.
pub(crate) fn waves(trace: i32, len: usize) -> Vec<f32> {
    (0..len).map(|at| (1.1 * at as f32 + 0.3 * trace as f32 + 0.2).sin()).collect()
}

/// Channels 1 to `channels` of shot 1, 10 m apart, with 80 samples.
pub(crate) fn shot(channels: i32) -> Vec<Trace> {
    (1..=channels).map(|n| Trace::new(waves(n, 80)).int(9, 1).int(13, n).int(37, 10 * n)).collect()
}

pub(crate) fn su(traces: &[Trace]) -> Vec<u8> {
    let record = |trace: &Trace| {
        let samples = trace.samples.iter().flat_map(|value| value.to_be_bytes());
        trace.header.iter().copied().chain(samples).collect::<Vec<u8>>()
    };
    traces.iter().flat_map(record).collect()
}

/// Revision 1, unless the bytes in `binary` say otherwise.
pub(crate) fn segy(traces: &[Trace], binary: &[(usize, &[u8])]) -> Vec<u8> {
    let text: String = (1..=40).map(|line| format!("C{line:<79}")).collect();
    let samples = traces.iter().map(|trace| trace.samples.len()).max().unwrap() as u16;
    let mut front = Trace { header: [text.as_bytes(), &[0; 400]].concat(), samples: Vec::new() };
    front = front.short(3217, 4000).with(3221, &samples.to_be_bytes()).short(3225, 5);
    front = binary.iter().fold(front.with(3501, &[1]), |front, (at, new)| front.with(*at, new));
    [front.header, su(traces)].concat()
}

pub(crate) fn try_read(bytes: &[u8], keep_whole_traces: bool) -> Result<Reader, Error> {
    let mut options = ReadOptions::default();
    options.keep_whole_traces = keep_whole_traces;
    Reader::from_stream(bytes, "test", &options)
}

pub(crate) fn read(bytes: &[u8]) -> Reader {
    try_read(bytes, false).unwrap()
}

pub(crate) fn refusal(bytes: &[u8]) -> String {
    try_read(bytes, false).unwrap_err().to_string()
}

pub(crate) fn samples(reader: &Reader) -> Vec<Vec<f32>> {
    reader.read_all().unwrap().rows().into_iter().map(|row| row.to_vec()).collect()
}

pub(crate) fn column(reader: &Reader, key: &str) -> Vec<f64> {
    reader.values(&[key.parse().unwrap()], 0..reader.info().traces).unwrap().remove(0)
}

pub(crate) fn survey(bytes: &[u8], task: Task) -> Survey {
    conditioned(read(bytes), task)
}

/// A survey as the jobs arrange it.
pub(crate) fn conditioned(reader: Reader, task: Task) -> Survey {
    let mut options = SurveyOptions::default();
    options.remove_bias = true;
    Survey::new(reader, task, &options).unwrap()
}

/// The bytes that `write` puts into an output of this format and byte order.
pub(crate) fn written(format: Format, order: Option<ByteOrder>, write: &dyn Fn(Output)) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let mut output = Output::new(Some(folder.path().join("out")), format);
    output.byte_order = order;
    write(output);
    fs::read(folder.path().join("out")).unwrap()
}

/// The output, in the input's format, of a job that answers `answer` to each block. A cluster must
/// write the same.
pub(crate) fn run(survey: &Survey, answer: &(dyn Fn(&Block) -> ArrayD<f32> + Sync)) -> Vec<u8> {
    let job = |block: &Block| Ok::<_, Error>(vec![answer(block)]);
    let blocks = (0..survey.blocks()).map(|index| survey.block(index).unwrap());
    let answers =
        blocks.map(|own| (Vec::from_iter(own.has_live_trace().then(|| answer(&own))), vec![]));
    assert_same(survey, &[survey.reader().info().format], Answers(answers.collect()), 5);
    written(survey.reader().info().format, None, &|out| drop(survey.run(&[out], job).unwrap()))
}

/// Interpolates with a job that answers 7 everywhere.
pub(crate) fn filled(bytes: &[u8]) -> Vec<u8> {
    run(&survey(bytes, Task::Interpolate), &|block| block.data.mapv(|_| 7.0))
}

pub(crate) fn without(traces: &[Trace], absent: &[usize]) -> Vec<Trace> {
    let kept = traces.iter().enumerate().filter(|(at, _)| !absent.contains(at));
    kept.map(|(_, trace)| trace.clone()).collect()
}

/// What [`filled`] should make of these traces.
pub(crate) fn with_sevens(traces: &[Trace], missing: &[usize]) -> Vec<Trace> {
    let mut traces = traces.to_vec();
    missing.iter().for_each(|&at| traces[at].samples.fill(7.0));
    traces
}
