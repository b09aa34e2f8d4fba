//! Links within the checkout that lead nowhere.

use super::page::{self, Page};

/// A line for each link of the page whose file or heading does not exist.
pub(super) fn broken(page: &Page) -> Vec<String> {
    let leads_somewhere = |target: &str| {
        let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
        let path = page.resolve(file);
        if anchor.is_empty() || !page::is_markdown(&path) {
            return path.exists();
        }
        Page::read(&path).is_ok_and(|other| other.has_anchor(anchor))
    };
    let lost = page.targets().filter(|target| !target.contains("://") && !leads_somewhere(target));
    lost.map(|target| format!("{}: {target}", page.path.display())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_links_to_a_missing_file_or_heading_are_broken() {
        let folder = tempfile::tempdir().unwrap();
        let (own, other) = (folder.path().join("own.md"), folder.path().join("other.md"));
        std::fs::write(other, "# Other\n\n## 2. In `Rust`, and f-k\n```sh\n# note\n```\n").unwrap();
        let text = "# Own\n[a](#own) [`b`](other.md#2-in-rust-and-f-k) [c](https://example.org)\n\
            `f[0](x)` [d](#other) ![e](lost.png)\n```python\nf[0](y)\n```\n[g](other.md#note)";
        std::fs::write(&own, text).unwrap();

        let lost = ["#other", "lost.png", "other.md#note"];
        let expected = lost.map(|target| format!("{}: {target}", own.display()));
        assert_eq!(broken(&Page::read(&own).unwrap()), expected);
    }
}
