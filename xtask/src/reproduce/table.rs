//! Our figures beside a paper's, as Markdown.

use std::fmt::{self, Display};

use super::Spread;

/// How near a baseline must come to the paper's figure, in decibels.
const MATCHED: f64 = 1.0;

pub(crate) struct Table {
    title: String,
    notes: Vec<String>,
    rows: Vec<Row>,
}

pub(crate) struct Row {
    cells: [String; 4],
    holds: bool,
    asserted: bool,
}

impl Row {
    /// Makes a quick run fail unless this verdict is favourable.
    pub(crate) fn assert(&mut self) {
        self.assert_if(true);
    }

    pub(crate) fn assert_if(&mut self, condition: bool) {
        self.asserted = condition;
    }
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
        self.row([&what, &paper, &ours], true, ["", ""]);
    }

    /// A claim, with whether the measurements bear it out.
    pub(crate) fn claim(
        &mut self,
        what: impl Display,
        paper: impl Display,
        ours: impl Display,
        holds: bool,
    ) -> &mut Row {
        self.row([&what, &paper, &ours], holds, ["holds", "**does not hold**"])
    }

    /// A claim that one SNR is above another, which holds beyond two standard errors.
    pub(crate) fn lead(
        &mut self,
        what: impl Display,
        paper: impl Display,
        better: &Spread,
        worse: &Spread,
    ) -> &mut Row {
        let lead = better.minus(worse);
        self.claim(what, paper, format!("{lead:+} dB"), lead.is_positive())
    }

    /// An SNR of the paper that our mean should reach or pass.
    pub(crate) fn at_least(&mut self, what: impl Display, paper: f64, ours: &Spread) -> &mut Row {
        self.decibels(&what, paper, ours, ours.mean() >= paper, ["reached", "**not reached**"])
    }

    /// An SNR of the paper's baseline, to which the set-up was matched.
    pub(crate) fn baseline(&mut self, what: impl Display, paper: f64, ours: &Spread) -> &mut Row {
        let matched = (ours.mean() - paper).abs() <= MATCHED;
        self.decibels(&what, paper, ours, matched, ["matched", "**not matched**"])
    }

    /// The asserted rows whose verdict is unfavourable.
    pub(crate) fn regressions(&self) -> impl Iterator<Item = String> {
        let broken = self.rows.iter().filter(|row| row.asserted && !row.holds);
        broken
            .map(|Row { cells: [what, _, ours, _], .. }| format!("{}: {what}: {ours}", self.title))
    }

    fn decibels(
        &mut self,
        what: &dyn Display,
        paper: f64,
        ours: &Spread,
        holds: bool,
        verdicts: [&str; 2],
    ) -> &mut Row {
        self.row([what, &format!("{paper} dB"), &format!("{ours} dB")], holds, verdicts)
    }

    fn row(&mut self, cells: [&dyn Display; 3], holds: bool, [yes, no]: [&str; 2]) -> &mut Row {
        let [what, paper, ours] = cells.map(|cell| cell.to_string().trim().replace('|', "\\|"));
        let cells = [what, paper, ours, if holds { yes } else { no }.into()];
        self.rows.push_mut(Row { cells, holds, asserted: false })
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
        self.rows.iter().try_for_each(|row| {
            writeln!(out, "| {}{} |", row.cells.join(" | "), if row.asserted { " †" } else { "" })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Spread, Table};

    fn one(value: f64) -> Spread {
        Spread::of(&[value], |&value| value)
    }

    #[test]
    fn verdicts_follow_the_measurements() {
        let mut table = Table::new("Title");
        table.at_least("SNR", 9.3, &one(9.301));
        table.at_least("SNR", 9.3, &one(f64::NAN));
        table.baseline("SNR", 9.3, &one(11.0));
        table.claim("|x| falls", "yes", "no", false);
        let text = table.to_string();
        assert!(text.contains("| SNR | 9.3 dB | 9.30 dB | reached |\n"));
        assert!(text.contains("| NaN dB | **not reached** |\n"));
        assert!(text.contains("| 11.00 dB | **not matched** |\n"));
        assert!(text.contains("| \\|x\\| falls | yes | no | **does not hold** |\n"));
    }

    #[test]
    fn only_an_asserted_claim_that_fails_is_a_regression() {
        let mut table = Table::new("Title");
        table.lead("kept", "", &one(2.0), &one(1.0)).assert();
        table.lead("lost", "", &one(1.0), &one(2.0)).assert();
        table.lead("never held", "", &one(1.0), &one(2.0));
        assert_eq!(table.regressions().collect::<Vec<_>>(), ["Title: lost: -1.00 dB"]);
    }
}
