//! Shots in a scratch folder, and the two ways to run a job on them.

use std::path::PathBuf;

use sparseis_jobs::cluster::{AnyJob, Client, Request, Worker};
use sparseis_jobs::io::{
    Key, Output, Outputs, ReadOptions, Reader, SurveyOptions, TraceHeader, Writer,
};
use sparseis_jobs::ndarray::{Array3, ArrayRef3};
use sparseis_jobs::{Job, Report, Run, Silent};
use sparseis_synth::{Event, Wavelet, gather, regular_axis};
use tempfile::TempDir;

pub(crate) const CHANNELS: usize = 48;
pub(crate) const SAMPLES: usize = 96;
const DT: f64 = 0.004;

/// Three like shots of two crossing events.
pub(crate) fn shots() -> Array3<f32> {
    let events = [Event::linear(0.08, &[2e-4]), Event::hyperbolic(0.2, 2200.0)];
    let (axes, wavelet) = ([regular_axis(CHANNELS, 0.0, 10.0)], Wavelet::ricker(25.0, DT).unwrap());
    let shot = gather(&axes, SAMPLES, &wavelet, &events).unwrap();
    shot.broadcast((3, CHANNELS, SAMPLES)).unwrap().to_owned()
}

pub(crate) struct Line {
    folder: TempDir,
    pub(crate) arrangement: SurveyOptions,
}

impl Line {
    /// Writes `in.sgy` with `fldr` from 11 and `tracf` from 1, and leaves out the all-zero traces.
    pub(crate) fn new(shots: &ArrayRef3<f32>) -> Self {
        let line = Self { folder: TempDir::new().unwrap(), arrangement: SurveyOptions::default() };
        let traces = shots.rows().into_iter().enumerate();
        let live: Vec<_> = traces.filter(|(_, trace)| trace.iter().any(|&v| v != 0.0)).collect();
        let output = Output::file(line.path("in.sgy")).unwrap();
        let mut writer = Writer::create(&output, &[live.len(), SAMPLES], Some(DT)).unwrap();
        for (index, trace) in live {
            let mut header = TraceHeader::default();
            header.set(Key::FLDR, (11 + index / CHANNELS) as f64).unwrap();
            header.set(Key::TRACF, (1 + index % CHANNELS) as f64).unwrap();
            writer.write(&header, &trace.to_vec()).unwrap();
        }
        writer.finish().unwrap();
        line
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn files(&self) -> usize {
        self.folder.path().read_dir().unwrap().count()
    }

    fn input(&self) -> Reader {
        Reader::open(self.path("in.sgy"), &ReadOptions::default()).unwrap()
    }

    /// A run from `in.sgy` to `out.sgy`.
    pub(crate) fn start(&self, job: &Job) -> Run {
        let mut names = Outputs::new(true);
        let output = names.traces(&self.path("out.sgy")).unwrap();
        Run::new(job, self.input(), &self.arrangement, output, &mut names, &Silent).unwrap()
    }

    pub(crate) fn complete(&self, job: impl Into<Job>) -> Report {
        self.start(&job.into()).complete(&Silent).unwrap()
    }

    /// The same as [`Line::start`], for a cluster.
    pub(crate) fn request(&self, job: impl Into<Job>) -> Request {
        let job = AnyJob::OnGathers(job.into(), self.arrangement.clone());
        request(job, self.path("in.sgy"), self.path("out.sgy"))
    }

    pub(crate) fn on_cluster(&self, job: impl Into<Job>) -> Report {
        on_cluster(&self.request(job))
    }
}

pub(crate) fn request(job: AnyJob, input: PathBuf, output: PathBuf) -> Request {
    let reading = ReadOptions::default();
    Request { job, input, reading, output, byte_order: None, overwrite: true }
}

pub(crate) fn worker(request: &Request, client: &Client) -> Worker {
    Worker::new(request.clone(), client.shelf().into()).unwrap()
}

/// Does the tasks backwards, each by a new worker, with stretches that cut through traces.
pub(crate) fn on_cluster(request: &Request) -> Report {
    let mut client = Client::begin(request.clone()).unwrap();
    worker(request, &client).plan(1, &Silent).unwrap();
    for batch in (0..client.batches().unwrap().len()).rev() {
        worker(request, &client).compute(batch, &Silent).unwrap();
    }
    for ticket in client.stretches(9_999).unwrap().into_iter().rev() {
        worker(request, &client).write(ticket).unwrap();
    }
    client.finish(&Silent).unwrap()
}
