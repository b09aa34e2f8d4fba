use crate::{Error, Hints, LinearOperator, RealOf};

/// Independent operators on consecutive parts of a flat vector: `yᵢ = Aᵢxᵢ`, with adjoint
/// `xᵢ = Aᵢᴴyᵢ`.
///
/// ```
/// use sparseis_core::{BlockDiagonal, Matrix, OperatorExt, ndarray::array};
///
/// let blocks = vec![Matrix::new(&array![[1.0, 1.0]])?, Matrix::new(&array![[5.0]])?];
/// let y = BlockDiagonal::new(blocks)?.forward(&array![1.0, 2.0, 3.0])?;
/// assert_eq!(y, array![3.0, 15.0].into_dyn());
/// # Ok::<(), sparseis_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BlockDiagonal<A> {
    blocks: Vec<A>,
    domain: [usize; 1],
    range: [usize; 1],
}

impl<A: LinearOperator> BlockDiagonal<A> {
    /// Puts the blocks on the diagonal in order.
    ///
    /// # Errors
    /// If there is no block.
    pub fn new(blocks: Vec<A>) -> Result<Self, Error> {
        if blocks.is_empty() {
            return Err(Error::invalid("blocks", "there are none"));
        }
        Ok(Self {
            domain: [blocks.iter().map(A::domain_len).sum()],
            range: [blocks.iter().map(A::range_len).sum()],
            blocks,
        })
    }
}

impl<A: LinearOperator> LinearOperator for BlockDiagonal<A> {
    type Domain = A::Domain;
    type Range = A::Range;

    fn domain_shape(&self) -> &[usize] {
        &self.domain
    }
    fn range_shape(&self) -> &[usize] {
        &self.range
    }
    fn forward_into(&self, mut x: &[A::Domain], mut y: &mut [A::Range], scratch: &mut [RealOf<A>]) {
        for block in &self.blocks {
            let (input, output);
            (input, x) = x.split_at(block.domain_len());
            (output, y) = y.split_at_mut(block.range_len());
            block.forward_into(input, output, scratch);
        }
    }
    fn adjoint_into(&self, mut y: &[A::Range], mut x: &mut [A::Domain], scratch: &mut [RealOf<A>]) {
        for block in &self.blocks {
            let (input, output);
            (input, y) = y.split_at(block.range_len());
            (output, x) = x.split_at_mut(block.domain_len());
            block.adjoint_into(input, output, scratch);
        }
    }
    fn scratch_len(&self) -> usize {
        self.blocks.iter().map(A::scratch_len).fold(0, usize::max)
    }
    fn hints(&self) -> Hints {
        let hints = || self.blocks.iter().map(A::hints);
        let shared = |gram: fn(&Hints) -> Option<f64>| {
            gram(&self.blocks[0].hints()).filter(|&c| hints().all(|h| gram(&h) == Some(c)))
        };
        let bound = hints().try_fold(0.0, |most: f64, h| Some(most.max(h.norm_bound()?)));
        Hints::from_parts(bound, shared(Hints::domain_gram), shared(Hints::range_gram))
    }
}
