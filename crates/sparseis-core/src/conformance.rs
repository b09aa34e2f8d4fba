//! The check that every operator of this project passes, for use on your own.
//!
//! A pair of kernels that is wrong in the same way both ways passes it, so also compare the
//! operator with a naive formula.

use num_traits::Float;

use crate::random::Probes;
use crate::{LinearOperator, OperatorExt, Real, RealOf, Scalar, vector};

/// The rule that an operator broke. Each `error` is relative.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// A kernel left output unwritten, or read what its output or scratch held before.
    #[error("the {kernel} kernel depends on what its output or scratch held, or is not finite")]
    StaleMemory {
        /// `"forward"` or `"adjoint"`.
        kernel: &'static str,
    },
    /// `A(ax + by) ≠ aAx + bAy` for real `a` and `b`.
    #[error("the {kernel} kernel is not linear: relative error {error:.1e}")]
    NotLinear {
        /// `"forward"` or `"adjoint"`.
        kernel: &'static str,
        /// The size of the mismatch.
        error: f64,
    },
    /// `Re⟨Ax, y⟩ ≠ Re⟨x, Aᴴy⟩`.
    #[error("the adjoint does not match the forward kernel: relative error {error:.1e}")]
    WrongAdjoint {
        /// The size of the mismatch.
        error: f64,
    },
    /// A [`Hints`](crate::Hints) entry is untrue.
    #[error("the hint {hint} is untrue: relative error {error:.1e}")]
    WrongHint {
        /// The name of the hint's accessor.
        hint: &'static str,
        /// The size of the mismatch.
        error: f64,
    },
    /// [`project_onto`](LinearOperator::project_onto) misses the nearest solution, or the misfit.
    #[error("the projection is wrong: relative error {error:.1e}")]
    WrongProjection {
        /// The size of the mismatch.
        error: f64,
    },
}

/// Tests an operator on seeded random vectors: no use of stale output or scratch (both are filled
/// with NaN), linearity, the adjoint identity, every hint, and any projection.
///
/// The tolerance is relative: 2·10⁻⁵ in `f32` and 10⁻¹¹ in `f64`.
///
/// # Errors
/// The first [`Violation`] found.
///
/// ```
/// use sparseis_core::FnOperator;
/// use sparseis_core::conformance::{Violation, check};
///
/// // The adjoint of a shift to the right is a shift to the left, not another to the right.
/// let shift = |x: &[f64], y: &mut [f64]| {
///     y.copy_from_slice(x);
///     y.rotate_right(1);
/// };
/// let wrong = FnOperator::new(&[8], &[8], shift, shift)?;
/// assert!(matches!(check(&wrong, 0), Err(Violation::WrongAdjoint { .. })));
/// # Ok::<(), sparseis_core::Error>(())
/// ```
pub fn check<A: LinearOperator + ?Sized>(operator: &A, seed: u64) -> Result<(), Violation> {
    let mut probes = Probes::new(seed);
    let adjoint = operator.into_adjoint();
    check_kernel(operator, "forward", &mut probes)?;
    check_kernel(&adjoint, "adjoint", &mut probes)?;
    check_adjoint(operator, &mut probes)?;
    check_gram(operator, "domain_gram", &mut probes)?;
    check_gram(&adjoint, "range_gram", &mut probes)?;
    check_norm_bound(operator, &mut probes)?;
    check_projection(operator, &mut probes)
}

fn check_kernel<A: LinearOperator + ?Sized>(
    operator: &A,
    kernel: &'static str,
    probes: &mut Probes,
) -> Result<(), Violation> {
    let [mut u, v] = [(); 2].map(|()| probes.vector(operator.domain_len()));
    let (mut image_of_u, image_of_v) = (apply(operator, &u), apply(operator, &v));
    let size = vector::norm(&image_of_u) + vector::norm(&image_of_v);
    if !size.is_finite() || image_of_u != apply_over(operator, &u, Real::of(0.0)) {
        return Err(Violation::StaleMemory { kernel });
    }
    let (a, b) = (Real::of(0.7), Real::of(-1.9));
    vector::scale(&mut u, a);
    vector::add_scaled(&mut u, b, &v);
    vector::scale(&mut image_of_u, a);
    vector::add_scaled(&mut image_of_u, b, &image_of_v);
    vector::add_scaled(&mut image_of_u, Real::of(-1.0), &apply(operator, &u));
    // An output of few entries can nearly cancel by chance; the gain of the adjoint cannot.
    let size = size.max(gain(&operator.into_adjoint(), &image_of_v));
    within::<A>(vector::norm(&image_of_u), size, |error| Violation::NotLinear { kernel, error })
}

fn check_adjoint<A: LinearOperator + ?Sized>(
    operator: &A,
    probes: &mut Probes,
) -> Result<(), Violation> {
    let x = probes.vector(operator.domain_len());
    let image = apply(operator, &x);
    // Against a random y both products are tiny beside the norms, which hides a small error of
    // scale; against y = Ax they are as large as can be.
    for y in [probes.vector(operator.range_len()), image.clone()] {
        let back = apply(&operator.into_adjoint(), &y);
        let mismatch = vector::dot(&image, &y) - vector::dot(&x, &back);
        let size = vector::norm(&image) * vector::norm(&y) + vector::norm(&x) * vector::norm(&back);
        within::<A>(mismatch.abs(), size / 2.0, |error| Violation::WrongAdjoint { error })?;
    }
    Ok(())
}

fn check_gram<A: LinearOperator + ?Sized>(
    operator: &A,
    hint: &'static str,
    probes: &mut Probes,
) -> Result<(), Violation> {
    let Some(c) = operator.hints().domain_gram() else { return Ok(()) };
    let x = probes.vector(operator.domain_len());
    let mut back = apply(&operator.into_adjoint(), &apply(operator, &x));
    vector::add_scaled(&mut back, Real::of(-c), &x);
    let violation = |error| Violation::WrongHint { hint, error };
    within::<A>(vector::norm(&back), c * vector::norm(&x), violation)
}

fn check_norm_bound<A: LinearOperator + ?Sized>(
    operator: &A,
    probes: &mut Probes,
) -> Result<(), Violation> {
    const POWER_STEPS: usize = 8;
    let Some(bound) = operator.hints().norm_bound() else { return Ok(()) };
    let mut x = probes.vector(operator.domain_len());
    for _ in 0..POWER_STEPS {
        x = apply(&operator.into_adjoint(), &unit(apply(operator, &unit(x))));
    }
    let violation = |error| Violation::WrongHint { hint: "norm_bound", error };
    within::<A>(vector::norm(&x) - bound, bound, violation)
}

fn check_projection<A: LinearOperator + ?Sized>(
    operator: &A,
    probes: &mut Probes,
) -> Result<(), Violation> {
    let [solution, start] = [(); 2].map(|()| probes.vector(operator.domain_len()));
    let (y, mut x) = (apply(operator, &solution), start.clone());
    let scratch = &mut vec![Float::nan(); operator.scratch_len()];
    let Some(misfit) = operator.project_onto(&y, &mut x, scratch) else { return Ok(()) };
    let misfit_of = |x: &[A::Domain]| vector::norm(&minus(apply(operator, x), &y));
    let violation = |error| Violation::WrongProjection { error };
    let before = misfit_of(&start);
    within::<A>(misfit_of(&x) + (misfit - before).abs(), before + vector::norm(&y), violation)?;
    // The way to the nearest solution is at right angles to the way on to any other.
    let size = vector::norm(&start).powi(2) + vector::norm(&solution).powi(2);
    within::<A>(vector::dot(&minus(start, &x), &minus(solution, &x)).abs(), size, violation)
}

fn minus<T: Scalar>(mut a: Vec<T>, b: &[T]) -> Vec<T> {
    vector::add_scaled(&mut a, Real::of(-1.0), b);
    a
}

fn within<A: LinearOperator + ?Sized>(
    mismatch: f64,
    size: f64,
    violation: impl FnOnce(f64) -> Violation,
) -> Result<(), Violation> {
    let tolerance = if size_of::<RealOf<A>>() == size_of::<f32>() { 2e-5 } else { 1e-11 };
    if mismatch <= tolerance * size { Ok(()) } else { Err(violation(mismatch / size)) }
}

/// `‖Ax‖ / ‖x‖`, or zero for `x = 0`.
fn gain<A: LinearOperator + ?Sized>(operator: &A, x: &[A::Domain]) -> f64 {
    vector::norm(&apply(operator, &unit(x.to_vec())))
}

fn unit<T: Scalar>(mut x: Vec<T>) -> Vec<T> {
    let length = vector::norm(&x);
    if length > 0.0 {
        vector::scale(&mut x, Real::of(length.recip()));
    }
    x
}

fn apply<A: LinearOperator + ?Sized>(operator: &A, x: &[A::Domain]) -> Vec<A::Range> {
    apply_over(operator, x, Float::nan())
}

/// Applies the operator with output and scratch that held `stale`.
fn apply_over<A: LinearOperator + ?Sized>(
    operator: &A,
    x: &[A::Domain],
    stale: RealOf<A>,
) -> Vec<A::Range> {
    let mut y = vec![A::Range::from_parts(stale, stale); operator.range_len()];
    operator.forward_into(x, &mut y, &mut vec![stale; operator.scratch_len()]);
    y
}
