//! What a method tells beside its result.

use super::plan::Engine;

#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    pub(crate) engine: Option<Engine>,
    pub(crate) window: Option<Vec<usize>>,
    /// Whether the neighbouring gathers helped.
    pub(crate) guided: bool,
    /// The share of a missing trace's energy that is not expected to be predicted, if that is known.
    pub(crate) misfit: Option<f32>,
}

impl Choices {
    /// Those of several parts of a gather as one.
    pub(crate) fn of_parts(parts: Vec<Self>) -> Self {
        let misfits: Vec<_> = parts.iter().filter_map(|part| part.misfit).collect();
        Self {
            misfit: (!misfits.is_empty())
                .then(|| misfits.iter().sum::<f32>() / misfits.len() as f32),
            guided: parts.iter().any(|part| part.guided),
            ..parts.into_iter().next().unwrap_or_default()
        }
    }
}
