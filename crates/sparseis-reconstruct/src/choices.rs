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
    pub(crate) fn of_window(sides: Option<Vec<usize>>) -> Self {
        Self { window: sides, ..Self::default() }
    }
}
