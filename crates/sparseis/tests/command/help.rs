use crate::support::Folder;

/// The last line of the help on a terminal of 80 columns, less the command's name.
fn line_to_paste(folder: &Folder, call: &str) -> String {
    let output = folder.command(call).env("COLUMNS", "80").output().unwrap();
    let help = String::from_utf8(output.stdout).unwrap();
    let line = help.lines().last().and_then(|line| line.strip_prefix("  sparseis "));
    line.unwrap_or_else(|| panic!("sparseis {call} ends with no line to paste:\n{help}")).into()
}

/// That line for each subcommand that the overview lists.
pub(crate) fn lines_to_paste(folder: &Folder, flag: &str) -> Vec<String> {
    let overview = folder.run("-h").out;
    let listed = overview.lines().skip_while(|&line| line != "Commands:").skip(1);
    let entries = listed.take_while(|line| !line.is_empty()).filter(|l| !l.starts_with("   "));
    let names = entries.filter_map(|entry| entry.split_whitespace().next());
    let line = |name| {
        let line = line_to_paste(folder, &format!("{name} {flag}"));
        assert!(line.starts_with(&format!("{name} ")), "{name}: {line}");
        line
    };
    names.filter(|&name| name != "help").map(line).collect()
}

#[test]
fn the_help_of_every_subcommand_ends_with_a_line_that_parses() {
    let folder = Folder::new();
    let lines = lines_to_paste(&folder, "-h");
    assert!(lines.len() >= 14, "{lines:?}");
    assert_eq!(lines, lines_to_paste(&folder, "--help"));

    // With a file in the folder's place, a right call ends at once with 1, and a wrong one with 2.
    std::fs::write(folder.path("out"), "").unwrap();
    for line in lines {
        match line.split_once(" > ") {
            Some((call, _)) => assert!(!folder.run(call).out.is_empty()),
            None => folder.refuse(1, &line, " out"),
        }
    }
}
