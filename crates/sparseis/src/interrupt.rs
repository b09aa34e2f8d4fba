//! Ctrl-C. The work is asked to stop, so that unfinished outputs are dropped on the way out.
//! That matters where they have a temporary name: on other systems than Linux, and on NFS.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::messages::say;

/// How long work may take to notice, for instance while it waits on a pipe.
const PATIENCE: Duration = Duration::from_secs(2);
/// What shells report for a command ended by Ctrl-C.
const EXIT_CODE: i32 = 130;

static REQUESTED: AtomicBool = AtomicBool::new(false);

pub(crate) fn watch() {
    // This fails if the signals are ignored, as under `nohup`, and then they should stay so.
    let _ = ctrlc::try_set_handler(|| {
        REQUESTED.store(true, Ordering::Relaxed);
        std::thread::sleep(PATIENCE);
        exit()
    });
}

pub(crate) fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

pub(crate) fn exit() -> ! {
    say("interrupted");
    std::process::exit(EXIT_CODE)
}
