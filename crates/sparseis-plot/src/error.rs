//! Errors of drawing.

/// Why a figure could not be drawn or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The figure has no panel, or its size is out of range.
    #[error("a figure needs a panel, panels of at least 240 × 200 pixels, and at most 2^26 pixels")]
    Size,
    /// The drawing library or the PNG encoder failed.
    #[error("cannot draw the figure: {0}")]
    Draw(String),
    /// The file could not be written.
    #[error("cannot write the figure")]
    Io(#[from] std::io::Error),
}
