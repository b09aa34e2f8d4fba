//! The trait that ties the crates together.

use std::sync::Arc;

use crate::{Hints, Scalar};

/// The real type, `f32` or `f64`, that the operator `A` computes in.
pub type RealOf<A> = <<A as LinearOperator>::Domain as Scalar>::Real;

/// A linear map `A`, known only by its action and that of its adjoint `Aᴴ`.
///
/// The adjoint is taken under the real inner product, `Re⟨Ax, y⟩ = Re⟨x, Aᴴy⟩`, so the domain may
/// be real and the range complex. Vectors are row-major slices of arrays of the stated shapes.
///
/// The two kernels overwrite their whole output, assume nothing about what output and scratch held,
/// and allocate nothing. They may panic on slices of the wrong length;
/// [`OperatorExt`](crate::OperatorExt) has checked wrappers for arrays, and
/// [`conformance::check`](crate::conformance::check) tests an implementation.
///
/// ```
/// use sparseis_core::{LinearOperator, OperatorExt, conformance, ndarray::array};
///
/// /// Reverses a trace in time.
/// struct Reverse([usize; 1]);
///
/// impl LinearOperator for Reverse {
///     type Domain = f32;
///     type Range = f32;
///
///     fn domain_shape(&self) -> &[usize] { &self.0 }
///     fn range_shape(&self) -> &[usize] { &self.0 }
///     fn forward_into(&self, x: &[f32], y: &mut [f32], _scratch: &mut [f32]) {
///         y.copy_from_slice(x);
///         y.reverse();
///     }
///     fn adjoint_into(&self, y: &[f32], x: &mut [f32], scratch: &mut [f32]) {
///         self.forward_into(y, x, scratch);
///     }
/// }
///
/// conformance::check(&Reverse([5]), 0)?;
/// assert_eq!(Reverse([2]).forward(&array![1.0, 2.0])?, array![2.0, 1.0].into_dyn());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait LinearOperator: Send + Sync {
    /// The number type of `x`.
    type Domain: Scalar;
    /// The number type of `Ax`, in the precision of the domain.
    type Range: Scalar<Real = <Self::Domain as Scalar>::Real>;

    /// The shape of `x`.
    fn domain_shape(&self) -> &[usize];

    /// The shape of `Ax`.
    fn range_shape(&self) -> &[usize];

    /// Writes `y = Ax`. `scratch` holds at least [`scratch_len`](Self::scratch_len) numbers.
    fn forward_into(&self, x: &[Self::Domain], y: &mut [Self::Range], scratch: &mut [RealOf<Self>]);

    /// Writes `x = Aᴴy`. `scratch` holds at least [`scratch_len`](Self::scratch_len) numbers.
    fn adjoint_into(&self, y: &[Self::Range], x: &mut [Self::Domain], scratch: &mut [RealOf<Self>]);

    /// How many real numbers of scratch either kernel needs. It never changes for one operator.
    fn scratch_len(&self) -> usize {
        0
    }

    /// What is known about the operator's norm and Gram matrices; by default nothing.
    fn hints(&self) -> Hints {
        Hints::default()
    }

    /// Moves `x` to the nearest solution of `Ax = y`, and returns `‖y − Ax‖` from before.
    ///
    /// It is for operators that can do so in one pass, as masks can. The default returns `None` and
    /// leaves `x`; solvers then go by the hints, or iterate.
    fn project_onto(
        &self,
        _y: &[Self::Range],
        _x: &mut [Self::Domain],
        _scratch: &mut [RealOf<Self>],
    ) -> Option<f64> {
        None
    }

    /// The number of entries of `x`.
    fn domain_len(&self) -> usize {
        self.domain_shape().iter().product()
    }

    /// The number of entries of `Ax`.
    fn range_len(&self) -> usize {
        self.range_shape().iter().product()
    }
}

macro_rules! impl_for_pointer {
    ($($pointer:ty),*) => {$(
        impl<A: LinearOperator + ?Sized> LinearOperator for $pointer {
            type Domain = A::Domain;
            type Range = A::Range;

            fn domain_shape(&self) -> &[usize] {
                (**self).domain_shape()
            }
            fn range_shape(&self) -> &[usize] {
                (**self).range_shape()
            }
            fn forward_into(&self, x: &[A::Domain], y: &mut [A::Range], scratch: &mut [RealOf<A>]) {
                (**self).forward_into(x, y, scratch);
            }
            fn adjoint_into(&self, y: &[A::Range], x: &mut [A::Domain], scratch: &mut [RealOf<A>]) {
                (**self).adjoint_into(y, x, scratch);
            }
            fn scratch_len(&self) -> usize {
                (**self).scratch_len()
            }
            fn hints(&self) -> Hints {
                (**self).hints()
            }
            fn project_onto(
                &self,
                y: &[A::Range],
                x: &mut [A::Domain],
                scratch: &mut [RealOf<A>],
            ) -> Option<f64> {
                (**self).project_onto(y, x, scratch)
            }
        }
    )*};
}

impl_for_pointer!(&A, Box<A>, Arc<A>);
