//! What a method tells beside its result.

#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    pub(crate) window: Option<Vec<usize>>,
    /// Whether the neighbouring gathers helped.
    pub(crate) guided: bool,
    /// The mean SNR of the traces that were hidden to calibrate the fills, if any were.
    pub(crate) hidden_snr_db: Option<f64>,
}

impl Choices {
    /// Those of several parts of a gather as one.
    pub(crate) fn of_parts(parts: Vec<Self>) -> Self {
        let snrs: Vec<_> = parts.iter().filter_map(|part| part.hidden_snr_db).collect();
        Self {
            hidden_snr_db: (!snrs.is_empty()).then(|| snrs.iter().sum::<f64>() / snrs.len() as f64),
            guided: parts.iter().any(|part| part.guided),
            window: parts.into_iter().find_map(|part| part.window),
        }
    }

    pub(crate) fn of_window(sides: Option<Vec<usize>>) -> Self {
        Self { window: sides, ..Self::default() }
    }
}
