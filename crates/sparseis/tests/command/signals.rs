//! Runs that end early.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::support::{Folder, events};

/// Whether a shell sent the signal, and lived.
fn kill(signal: &str, process: &str) -> bool {
    let script = format!("kill -{signal} {process}");
    Command::new("sh").args(["-c", &script]).status().unwrap().success()
}

#[test]
fn ctrl_c_or_a_kill_leaves_no_file_behind() {
    let folder = Folder::new();
    folder.write("truth.sgy", &events(&[100, 100]));
    folder.run("decimate truth.sgy gaps.sgy --keep 0.5");
    let before = folder.contents();

    let line = "interpolate gaps.sgy out.sgy --validate --threads 1 --plot p.png --report r.json";
    let signals = ["INT", "TERM", "KILL"].into_iter();
    for signal in signals.take(if cfg!(target_os = "linux") { 3 } else { 2 }) {
        // A shell's background job ignores Ctrl-C, and so does every process that it starts.
        if kill(signal, "$$") {
            continue;
        }
        let mut job = folder.command(line).stderr(Stdio::piped()).spawn().unwrap();
        // The first message names the grid, just before the work starts.
        let mut messages = BufReader::new(job.stderr.take().unwrap()).lines();
        messages.next().unwrap().unwrap();
        assert!(kill(signal, &job.id().to_string()));

        assert!(!job.wait().unwrap().success());
        assert!(before == folder.contents());
    }
}

#[cfg(unix)]
#[test]
fn under_nohup_a_hangup_is_ignored_and_sigterm_still_cleans_up() {
    let folder = Folder::new();
    folder.write("truth.sgy", &events(&[100, 100]));
    folder.run("decimate truth.sgy gaps.sgy --keep 0.5");
    let before = folder.contents();
    let start = |line: &str| {
        let script = format!("trap '' HUP; exec \"$0\" {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_sparseis")]).current_dir(folder.path(""));
        let mut job = shell.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut messages = BufReader::new(job.stderr.take().unwrap());
        messages.read_line(&mut String::new()).unwrap();
        (job, messages)
    };

    // After its warning about the interval, this one waits for its input.
    let (mut job, _messages) = start("convert - copy.npy --dt 4");
    assert!(kill("HUP", &job.id().to_string()));
    job.stdin.take().unwrap().write_all(&folder.bytes("gaps.sgy")).unwrap();
    assert!(job.wait().unwrap().success());
    std::fs::remove_file(folder.path("copy.npy")).unwrap();

    let (mut job, _messages) = start("interpolate gaps.sgy out.sgy --validate --threads 1");
    assert!(kill("TERM", &job.id().to_string()));
    assert_eq!(job.wait().unwrap().code(), Some(130));
    assert!(before == folder.contents());
}

#[test]
fn a_write_that_fails_leaves_the_old_output() {
    let folder = Folder::new();
    folder.write("in.sgy", &events(&[200]));
    folder.write("out.sgy", &events(&[4]));
    let before = folder.contents();

    // A limit on the size of files fails a write part of the way through, as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 32; exec \"$0\" denoise in.sgy out.sgy --force";
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_sparseis")]).current_dir(folder.path(""));
    let ended = shell.output().unwrap();

    assert_eq!(ended.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("cannot write out.sgy"));
    assert!(before == folder.contents());
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::new();
    folder.write("a.su", &events(&[16]));
    for line in ["info a.su", "completions zsh", "convert a.su -", "interpolate a.su - --quiet"] {
        let (_, closed) = std::io::pipe().unwrap();
        let ended = folder.command(line).stdout(closed).output().unwrap();
        assert!(ended.status.success() && ended.stderr.is_empty(), "{line}: {ended:?}");
    }
    let (_, closed) = std::io::pipe().unwrap();
    assert!(folder.command("interpolate a.su b.su").stderr(closed).status().unwrap().success());
}
