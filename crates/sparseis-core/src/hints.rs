//! Facts about an operator that save solvers work.

/// What an operator knows about itself. Solvers trust hints for step sizes and projections.
///
/// ```
/// use sparseis_core::Hints;
///
/// let tight_frame = Hints::default().with_domain_gram(4.0);
/// assert_eq!(tight_frame.norm_bound(), Some(2.0));
/// assert_eq!(tight_frame.range_gram(), None);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hints {
    norm_bound: Option<f64>,
    domain_gram: Option<f64>,
    range_gram: Option<f64>,
}

impl Hints {
    /// The hints of a unitary operator: `AᴴA = I` and `AAᴴ = I`.
    pub fn unitary() -> Self {
        Self::default().with_domain_gram(1.0).with_range_gram(1.0)
    }

    /// Adds that `‖A‖₂ ≤ bound`.
    #[must_use]
    pub fn with_norm_bound(self, bound: f64) -> Self {
        Self { norm_bound: Some(bound), ..self }
    }

    /// Adds that `AᴴA = cI`, as for the analysis of a tight frame.
    #[must_use]
    pub fn with_domain_gram(self, c: f64) -> Self {
        Self { domain_gram: Some(c), ..self }
    }

    /// Adds that `AAᴴ = cI`, as for a restriction or the synthesis of a tight frame.
    #[must_use]
    pub fn with_range_gram(self, c: f64) -> Self {
        Self { range_gram: Some(c), ..self }
    }

    /// An upper bound on `‖A‖₂`, stated or implied by a Gram hint.
    pub fn norm_bound(&self) -> Option<f64> {
        self.domain_gram.or(self.range_gram).map(f64::sqrt).or(self.norm_bound)
    }

    /// The `c` of `AᴴA = cI`.
    pub fn domain_gram(&self) -> Option<f64> {
        self.domain_gram
    }

    /// The `c` of `AAᴴ = cI`.
    pub fn range_gram(&self) -> Option<f64> {
        self.range_gram
    }

    pub(crate) fn from_parts(
        norm_bound: Option<f64>,
        domain_gram: Option<f64>,
        range_gram: Option<f64>,
    ) -> Self {
        Self { norm_bound, domain_gram, range_gram }
    }
}
