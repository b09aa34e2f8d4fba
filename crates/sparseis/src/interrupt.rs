//! Ctrl-C, SIGTERM and SIGHUP. Unfinished outputs are removed on the way out. That matters where they
//! have a temporary name: on other systems than Linux, and on NFS.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sparseis_io::PendingFile;

use crate::messages::say;

/// How long a job may take to notice, for instance while it waits on a pipe.
const PATIENCE: Duration = Duration::from_secs(2);
/// What shells report for a command ended by Ctrl-C.
const EXIT_CODE: i32 = 130;

static REQUESTED: AtomicBool = AtomicBool::new(false);
static HEEDED: AtomicBool = AtomicBool::new(false);

/// Must come before any thread is started. A signal that is ignored, as SIGHUP is under `nohup`,
/// stays so.
#[cfg(unix)]
pub(crate) fn watch() {
    use nix::sys::signal::{SigSet, Signal};

    // Linux hands over even an ignored signal once it is blocked; other systems drop it.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0);
    let signals = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP].into_iter();
    let signals: SigSet =
        signals.filter(|&signal| ignored >> (signal as i32 - 1) & 1 == 0).collect();
    let wait = move || signals.wait().map(|_| stop());
    if signals.thread_block().is_ok() && std::thread::Builder::new().spawn(wait).is_err() {
        let _ = signals.thread_unblock();
    }
}

#[cfg(not(unix))]
pub(crate) fn watch() {
    // Without a handler Ctrl-C still ends the command.
    let _ = ctrlc::try_set_handler(stop);
}

fn stop() {
    REQUESTED.store(true, Ordering::Relaxed);
    if HEEDED.load(Ordering::Relaxed) {
        std::thread::sleep(PATIENCE);
    }
    exit()
}

/// Says that the work from now on asks for [`requested`], and so can end in good order.
pub(crate) fn heed() {
    HEEDED.store(true, Ordering::Relaxed);
}

pub(crate) fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

pub(crate) fn exit() -> ! {
    PendingFile::discard_all();
    say("interrupted");
    std::process::exit(EXIT_CODE)
}
