//! The subcommands with their arguments, flags and choices, read from `-h`.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::Names;
use crate::shell;

/// Entries start at most this far in; wrapped descriptions start further.
const ENTRY_INDENT: usize = 6;

pub(super) fn names(command: &Path) -> Result<Names> {
    let mut names = Names::new();
    let overview = shell::output(Command::new(command).arg("-h"))?;
    read_help(&overview, "sparseis", &mut names);
    let listed = overview.lines().skip_while(|&line| line != "Commands:").skip(1);
    let listed: Vec<_> = listed.take_while(|line| !line.is_empty()).collect();
    for entry in entries(&listed.join("\n")) {
        if let Some(subcommand) = entry.split(' ').next().filter(|&name| name != "help") {
            let help = shell::output(Command::new(command).args([subcommand, "-h"]))?;
            read_help(&help, subcommand, &mut names);
        }
    }
    Ok(names)
}

/// Each unindented line or entry, joined with the lines that it wraps onto.
fn entries(help: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in help.lines() {
        let text = line.trim_start();
        match entries.last_mut() {
            Some(last) if line.len() - text.len() > ENTRY_INDENT => *last += &format!(" {text}"),
            _ => entries.push(text.into()),
        }
    }
    entries
}

fn read_help(help: &str, subcommand: &str, names: &mut Names) {
    let mut arguments = 0;
    for entry in entries(help).iter().filter(|entry| entry.starts_with(['-', '<', '['])) {
        let name = if entry.starts_with('-') {
            let is_flag = |word: &&str| word.starts_with('-');
            let flags: Vec<_> = entry.split(' ').take_while(is_flag).collect();
            let next = entry.split(' ').nth(flags.len());
            let value = if next.is_some_and(|word| word.starts_with('<')) { " VALUE" } else { "" };
            for flag in &flags {
                names.insert(format!("{subcommand} {}{value}", flag.trim_end_matches(',')));
            }
            format!("{subcommand} {}", flags[flags.len() - 1])
        } else {
            arguments += 1;
            let name = format!("{subcommand} argument {arguments}");
            names.insert(name.clone());
            name
        };
        let choices =
            entry.split("[possible values: ").skip(1).filter_map(|rest| rest.split(']').next());
        for choice in choices.flat_map(|choices| choices.split(", ")) {
            names.insert(format!("{name} = {choice}"));
        }
    }
}
