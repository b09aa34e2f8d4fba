//! The report's list of the traces whose samples were not kept.

use sparseis_io::Survey;

use crate::error::Result;
use crate::report::{ChangedTrace, Report};

/// Lists traces of the input, counted from 0, with their keys and their reasons.
pub(crate) fn add(
    report: &mut Report,
    survey: &Survey,
    changes: impl IntoIterator<Item = (usize, String)>,
) -> Result<()> {
    for (trace, reason) in changes {
        let header = survey.reader().header(trace)?;
        let keys = survey.geometry().keys().map(|key| (key, header.scaled(key))).collect();
        report.changes.push(ChangedTrace { trace: trace + 1, keys, reason });
    }
    report.changes.sort_by_key(|change| change.trace);
    Ok(())
}
