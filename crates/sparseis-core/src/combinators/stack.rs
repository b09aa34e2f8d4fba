use crate::{Error, Hints, LinearOperator, Real, RealOf, require, scratch, vector};

/// Operators on one domain, stacked: `y = [A₁x; A₂x; …]`, with adjoint `x = Σ Aᵢᴴyᵢ`.
///
/// The range is one flat vector. For a row `[A₁ A₂ …]`, take the adjoint of the stack of their
/// adjoints. Box operators of different types as `dyn LinearOperator`.
///
/// ```
/// use sparseis_core::{Diagonal, OperatorExt, Stack, ndarray::array};
///
/// let stack = Stack::new(vec![Diagonal::new(&array![2.0])?, Diagonal::new(&array![3.0])?])?;
/// assert_eq!(stack.forward(&array![1.0])?, array![2.0, 3.0].into_dyn());
/// # Ok::<(), sparseis_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stack<A> {
    blocks: Vec<A>,
    range: [usize; 1],
}

impl<A: LinearOperator> Stack<A> {
    /// Stacks the blocks in order.
    ///
    /// # Errors
    /// If there is no block, or their domains differ in shape.
    pub fn new(blocks: Vec<A>) -> Result<Self, Error> {
        let first = blocks.first().ok_or_else(|| Error::invalid("blocks", "there are none"))?;
        for block in &blocks {
            require::same_shape("a block's domain", first.domain_shape(), block.domain_shape())?;
        }
        Ok(Self { range: [blocks.iter().map(A::range_len).sum()], blocks })
    }
}

impl<A: LinearOperator> LinearOperator for Stack<A> {
    type Domain = A::Domain;
    type Range = A::Range;

    fn domain_shape(&self) -> &[usize] {
        self.blocks[0].domain_shape()
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, x: &[A::Domain], mut y: &mut [A::Range], scratch: &mut [RealOf<A>]) {
        for block in &self.blocks {
            let part;
            (part, y) = y.split_at_mut(block.range_len());
            block.forward_into(x, part, scratch);
        }
    }
    fn adjoint_into(&self, mut y: &[A::Range], x: &mut [A::Domain], scratch: &mut [RealOf<A>]) {
        let (term, scratch) = scratch::split::<A::Domain>(scratch, x.len());
        x.fill(Default::default());
        for block in &self.blocks {
            let part;
            (part, y) = y.split_at(block.range_len());
            block.adjoint_into(part, term, scratch);
            vector::add_scaled(x, Real::of(1.0), term);
        }
    }
    fn scratch_len(&self) -> usize {
        scratch::len::<A::Domain>(self.domain_len())
            + self.blocks.iter().map(A::scratch_len).fold(0, usize::max)
    }
    fn hints(&self) -> Hints {
        let hints = || self.blocks.iter().map(A::hints);
        let squared: Option<f64> = hints().map(|h| h.norm_bound().map(|b| b * b)).sum();
        Hints::from_parts(squared.map(f64::sqrt), hints().map(|h| h.domain_gram()).sum(), None)
    }
}
