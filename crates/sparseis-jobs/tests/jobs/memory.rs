//! The memory of a file job, by counting what all threads allocate.

use std::process::Command;
use std::sync::Mutex;

use peak_alloc::PeakAlloc;
use sparseis_jobs::io::{Block, Key};
use sparseis_jobs::ndarray::{ArrayD, Axis};
use sparseis_jobs::{Interpolate, Observer, Silent};

use crate::support::{CHANNELS, Line, SAMPLES, shots};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const NAME: &str = "memory::a_file_job_holds_an_index_and_a_few_blocks";
const ALONE: &str = "SPARSEIS_TEST_ALONE";
/// Both are more than two rounds of blocks.
const SHOTS: [usize; 2] = [80, 1080];
/// While the headers are scanned, and after that: the index, and a share of the gather's entry in the
/// report. A trace has 624 bytes.
const MOST_BYTES_PER_TRACE: [f64; 2] = [90.0, 40.0];

/// What a job must not do.
struct Hoarder(Mutex<Vec<ArrayD<f32>>>);

impl Observer for Hoarder {
    fn block(&self, _: &Block, result: &ArrayD<f32>) {
        self.0.lock().unwrap().push(result.clone());
    }
}

/// The most bytes at any time while the headers are scanned, and from then to the report.
fn peaks(count: usize, observer: &dyn Observer) -> [f64; 2] {
    let shot = shots().index_axis_move(Axis(0), 0);
    let mut line = Line::new(&shot.broadcast((count, CHANNELS, SAMPLES)).unwrap());
    // To choose the keys, many are read from a bounded number of traces. That is more than are here.
    (line.arrangement.gather, line.arrangement.axes) = (vec![Key::FLDR], vec![Key::TRACF]);
    let job = Interpolate::default().with_kill(vec!["20".parse().unwrap()]).into();
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let run = line.start(&job);
    let scanning = HEAP.peak_usage();
    HEAP.reset_peak_usage();
    assert_eq!(run.complete(observer).unwrap().parts.len(), count);
    [scanning, HEAP.peak_usage()].map(|peak| (peak - before) as f64)
}

#[test]
fn a_file_job_holds_an_index_and_a_few_blocks() {
    // The count is of the whole process, so the test needs one to itself.
    if std::env::var_os(ALONE).is_none() {
        let mut alone = Command::new(std::env::current_exe().unwrap());
        alone.args(["--exact", NAME, "--nocapture"]).env(ALONE, "1").env("RAYON_NUM_THREADS", "2");
        let output = alone.output().unwrap();
        let said = [output.stdout, output.stderr].concat();
        let said = String::from_utf8_lossy(&said);
        assert!(output.status.success() && said.contains("1 passed"), "{said}");
        return;
    }
    let few = peaks(SHOTS[0], &Silent);
    let growth = |count: usize, observer: &dyn Observer| {
        let many = peaks(count, observer);
        [0, 1].map(|stage| (many[stage] - few[stage]) / ((count - SHOTS[0]) * CHANNELS) as f64)
    };
    let is_bounded = |growth: [f64; 2]| (0..2).all(|at| growth[at] < MOST_BYTES_PER_TRACE[at]);
    let own = growth(SHOTS[1], &Silent);
    eprintln!("{own:.0?} bytes for each further trace");
    assert!(is_bounded(own));
    assert!(!is_bounded(growth(4 * SHOTS[0], &Hoarder(Mutex::default()))), "a leak is not seen");
}
