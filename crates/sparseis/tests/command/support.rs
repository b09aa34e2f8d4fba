//! A scratch folder to run the command in.

use std::path::PathBuf;
use std::process::Command;

use ndarray::{ArrayD, ArrayRef, Dimension};
use sparseis_io::{Output, ReadOptions, Reader, write_array};
use sparseis_synth::{Event, Wavelet, gather, regular_axis};
use tempfile::TempDir;

pub(crate) const DT: f64 = 0.004;

pub(crate) struct Folder(TempDir);

/// What a run printed.
pub(crate) struct Printed {
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Folder {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The command with these arguments, which are split at spaces.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sparseis"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    fn expect(&self, code: i32, line: &str) -> Printed {
        let output = self.command(line).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|b| String::from_utf8_lossy(&b).into());
        assert_eq!(output.status.code(), Some(code), "sparseis {line}\n{err}");
        Printed { out, err }
    }

    pub(crate) fn run(&self, line: &str) -> Printed {
        self.expect(0, line)
    }

    /// Expects this exit code, a message that holds `cause`, and no change to the folder.
    pub(crate) fn refuse(&self, code: i32, line: &str, cause: &str) {
        let before = self.contents();
        let Printed { out, err } = self.expect(code, line);
        assert!(err.contains(cause) && out.is_empty(), "sparseis {line}\n{err}");
        assert!(before == self.contents(), "sparseis {line} changed the folder");
    }

    /// The name and the bytes of each file.
    pub(crate) fn contents(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let paths = self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
        let mut files: Vec<_> = paths.map(|p| (p.clone(), std::fs::read(p).unwrap())).collect();
        files.sort();
        files
    }

    pub(crate) fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    pub(crate) fn open(&self, name: &str) -> Reader {
        Reader::open(self.path(name), &ReadOptions::default()).unwrap()
    }

    pub(crate) fn read(&self, name: &str) -> ArrayD<f32> {
        self.open(name).read_all().unwrap()
    }

    pub(crate) fn write<D: Dimension>(&self, name: &str, data: &ArrayRef<f32, D>) {
        write_array(&Output::file(self.path(name)).unwrap(), data, Some(DT)).unwrap();
    }

    /// The SNR that `compare` prints.
    pub(crate) fn snr(&self, truth: &str, result: &str) -> f64 {
        let printed = self.run(&format!("compare {truth} {result}")).out;
        printed.split(' ').nth(1).unwrap().parse().unwrap()
    }

    pub(crate) fn has_png(&self, name: &str) -> bool {
        let bytes = self.bytes(name);
        bytes.starts_with(b"\x89PNG") && bytes.len() > 10_000
    }
}

/// Two crossing events on a grid of this shape, with 96 samples.
pub(crate) fn events(grid: &[usize]) -> ArrayD<f32> {
    let axes: Vec<_> = grid.iter().map(|&len| regular_axis(len, 0.0, 10.0)).collect();
    let events = [Event::linear(0.08, &vec![2e-4; grid.len()]), Event::hyperbolic(0.2, 2200.0)];
    gather(&axes, 96, &Wavelet::ricker(25.0, DT).unwrap(), &events).unwrap()
}

/// Whether each trace has a sample that is not zero.
pub(crate) fn live(data: &ArrayD<f32>) -> Vec<bool> {
    data.rows().into_iter().map(|trace| trace.iter().any(|&sample| sample != 0.0)).collect()
}
