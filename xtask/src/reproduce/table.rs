//! Our figures beside a paper's, as Markdown.

use std::fmt::{self, Display};

pub(crate) struct Table {
    title: String,
    notes: Vec<String>,
    rows: Vec<[String; 4]>,
}

impl Table {
    pub(crate) fn new(title: impl Display) -> Self {
        Self { title: title.to_string(), notes: Vec::new(), rows: Vec::new() }
    }

    /// A sentence above the table: the set-up, or that the data is a stand-in.
    pub(crate) fn note(&mut self, text: impl Display) {
        self.notes.push(text.to_string());
    }

    /// A measurement that claims nothing. `paper` may be empty.
    pub(crate) fn figure(&mut self, what: impl Display, paper: impl Display, ours: impl Display) {
        self.row(what, paper, ours, "");
    }

    /// A claim, with whether the measurements bear it out.
    pub(crate) fn claim(
        &mut self,
        what: impl Display,
        paper: impl Display,
        ours: impl Display,
        holds: bool,
    ) {
        self.row(what, paper, ours, if holds { "holds" } else { "**does not hold**" });
    }

    /// A figure of the paper that ours should reach or pass.
    pub(crate) fn at_least(&mut self, what: impl Display, paper: f64, ours: f64, unit: &str) {
        let verdict = if ours >= paper { "reached" } else { "**not reached**" };
        self.row(what, format!("{paper} {unit}"), format!("{ours:.2} {unit}"), verdict);
    }

    fn row(&mut self, what: impl Display, paper: impl Display, ours: impl Display, verdict: &str) {
        let cells = [what.to_string(), paper.to_string(), ours.to_string(), verdict.into()];
        self.rows.push(cells.map(|cell| cell.trim().replace('|', "\\|")));
    }
}

impl Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "### {}\n", self.title)?;
        if !self.notes.is_empty() {
            writeln!(out, "{}\n", self.notes.join("\n"))?;
        }
        if !self.rows.is_empty() {
            writeln!(out, "| | paper | ours | verdict |\n| --- | --- | --- | --- |")?;
        }
        self.rows.iter().try_for_each(|row| writeln!(out, "| {} |", row.join(" | ")))
    }
}

#[cfg(test)]
mod tests {
    use super::Table;

    #[test]
    fn verdicts_follow_the_measurements() {
        let mut table = Table::new("Title");
        table.at_least("SNR", 9.3, 9.301, "dB");
        table.at_least("SNR", 9.3, f64::NAN, "dB");
        table.claim("|x| falls", "yes", "no", false);
        let text = table.to_string();
        assert!(text.contains("| SNR | 9.3 dB | 9.30 dB | reached |\n"));
        assert!(text.contains("| NaN dB | **not reached** |\n"));
        assert!(text.contains("| \\|x\\| falls | yes | no | **does not hold** |\n"));
    }
}
