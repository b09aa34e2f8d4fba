//! As much of Markdown as the manual uses: fenced code, headings and inline links.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

const FENCE: &str = "\n```";

pub(super) struct Page {
    pub(super) path: PathBuf,
    text: String,
}

pub(super) fn is_markdown(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "md")
}

impl Page {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let text = fs::read_to_string(path).with_context(|| path.display().to_string())?;
        Ok(Self { path: path.into(), text })
    }

    /// The language and the code of each.
    pub(super) fn code_blocks(&self) -> impl Iterator<Item = (&str, &str)> {
        self.text.split(FENCE).skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    }

    fn prose(&self) -> impl Iterator<Item = &str> {
        self.text.split(FENCE).step_by(2)
    }

    /// Where the links and the pictures lead, as written.
    pub(super) fn targets(&self) -> impl Iterator<Item = &str> {
        let outside_code = self.prose().flat_map(|prose| prose.split('`').step_by(2));
        outside_code.flat_map(|text| text.split("](").skip(1)).filter_map(|s| s.split(')').next())
    }

    /// The file that a target without its anchor names.
    pub(super) fn resolve(&self, file: &str) -> PathBuf {
        if file.is_empty() { self.path.clone() } else { self.path.with_file_name(file) }
    }

    /// Whether a heading has this anchor, as GitHub makes them.
    pub(super) fn has_anchor(&self, anchor: &str) -> bool {
        let headings = self.prose().flat_map(str::lines).filter(|line| line.starts_with('#'));
        headings.map(|line| line.trim_start_matches('#').trim().to_lowercase()).any(|title| {
            let kept = title.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
            kept.map(|c| if c == ' ' { '-' } else { c }).eq(anchor.chars())
        })
    }
}
