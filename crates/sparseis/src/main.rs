//! The `sparseis` command: arguments, files and progress around the libraries.

mod commands;
mod console;
mod files;
mod interrupt;
mod job;
mod messages;
mod picture;
mod values;
mod well;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

/// As `clap` exits.
const WRONG_CALL: u8 = 2;

fn main() -> ExitCode {
    interrupt::watch();
    match commands::Command::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(_) if interrupt::requested() => interrupt::exit(),
        // The reader of a pipe, such as `head`, has all that it wants.
        Err(error) if error.chain().any(is_broken_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            messages::say(format_args!("error: {error:#}"));
            if is_wrong_call(&error) { WRONG_CALL.into() } else { ExitCode::FAILURE }
        }
    }
}

fn file_error<'a>(error: &'a (dyn std::error::Error + 'static)) -> Option<&'a sparseis_io::Error> {
    match error.downcast_ref() {
        Some(sparseis_jobs::Error::File(error)) => Some(error),
        _ => error.downcast_ref(),
    }
}

fn is_wrong_call(error: &anyhow::Error) -> bool {
    let is_rule = |error| matches!(file_error(error), Some(sparseis_io::Error::Rule { .. }));
    let is_unsuited = matches!(error.downcast_ref(), Some(sparseis_jobs::Error::Unsuited(_)));
    error.is::<values::WrongCall>() || is_unsuited || error.chain().any(is_rule)
}

fn is_broken_pipe(error: &(dyn std::error::Error + 'static)) -> bool {
    let cause = match file_error(error) {
        Some(sparseis_io::Error::Io { cause, .. }) => Some(cause),
        _ => error.downcast_ref::<std::io::Error>(),
    };
    cause.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
}
