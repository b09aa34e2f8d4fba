//! The operator and data as solvers use them.

use std::sync::atomic::{AtomicUsize, Ordering};

use sparseis_core::require::same_shape;
use sparseis_core::{Error, LinearOperator, OperatorExt, Scalar, vector};
use sparseis_prox::Prox;

use crate::arithmetic::{subtract_from, zeros};

/// `A` with its scratch and a count of its applications, and `b`.
pub(crate) struct System<'a, X: Scalar, Y: Scalar<Real = X::Real>> {
    pub(crate) operator: &'a dyn LinearOperator<Domain = X, Range = Y>,
    pub(crate) data: Vec<Y>,
    pub(crate) data_norm: f64,
    pub(crate) applications: usize,
    scratch: Vec<X::Real>,
}

impl<'a, X: Scalar, Y: Scalar<Real = X::Real>> System<'a, X, Y> {
    pub(crate) fn new(
        operator: &'a dyn LinearOperator<Domain = X, Range = Y>,
        data: Vec<Y>,
    ) -> Self {
        let scratch = zeros(operator.scratch_len());
        Self { operator, data_norm: vector::norm(&data), data, applications: 0, scratch }
    }

    /// Data of zeros is answered with zero, at once. If `map` does not allow zero, the solver has to
    /// run after all, and its residuals are then absolute.
    pub(crate) fn allow_for<T: Scalar>(&mut self, map: &dyn Prox<T>, len: usize) {
        if self.data_norm == 0.0 {
            let mut origin = zeros(len);
            map.apply_with(&mut origin, 1.0, &mut zeros(map.scratch_len(len)));
            self.data_norm = if vector::norm(&origin) > 0.0 { 1.0 } else { 0.0 };
        }
    }

    pub(crate) fn domain_zeros(&self) -> Vec<X> {
        zeros(self.operator.domain_len())
    }

    pub(crate) fn range_zeros(&self) -> Vec<Y> {
        zeros(self.data.len())
    }

    pub(crate) fn forward(&mut self, x: &[X], y: &mut [Y]) {
        self.applications += 1;
        self.operator.forward_into(x, y, &mut self.scratch);
    }

    pub(crate) fn adjoint(&mut self, y: &[Y], x: &mut [X]) {
        self.applications += 1;
        self.operator.adjoint_into(y, x, &mut self.scratch);
    }

    /// The operator's own projection on `Ax = b`, if it has one. It counts as two applications.
    pub(crate) fn project(&mut self, x: &mut [X]) -> Option<f64> {
        let before = self.operator.project_onto(&self.data, x, &mut self.scratch)?;
        self.applications += 2;
        Some(before)
    }

    /// Writes `b − Ax` and returns its norm.
    pub(crate) fn residual(&mut self, x: &[X], residual: &mut [Y]) -> f64 {
        self.forward(x, residual);
        subtract_from(&self.data, residual);
        vector::norm(residual)
    }

    /// Returns `b − Ax`.
    pub(crate) fn first_residual(&mut self, x: &[X]) -> Vec<Y> {
        let mut residual = self.data.clone();
        if x.iter().any(|x| !x.is_zero()) {
            self.residual(x, &mut residual);
        }
        residual
    }

    /// The `c` of `SᴴS = cI`, for the analysis `S` of a tight frame on the operator's domain.
    pub(crate) fn tight_gram<C: Scalar<Real = X::Real>>(
        &self,
        frame: &dyn LinearOperator<Domain = X, Range = C>,
    ) -> Result<f64, Error> {
        same_shape("the frame's domain", self.operator.domain_shape(), frame.domain_shape())?;
        let not_tight = || Error::invalid("frame", "its hints do not say that it is tight");
        frame.hints().domain_gram().filter(|&gram| gram > 0.0).ok_or_else(not_tight)
    }

    /// A bound on `‖A‖₂`: the operator's own, or an estimate with a margin. A zero operator gives 1.
    pub(crate) fn norm_bound(&mut self) -> f64 {
        const MARGIN: f64 = 1.03;
        let bound = self.operator.hints().norm_bound().unwrap_or_else(|| {
            let counted = Counted { operator: self.operator, applications: 0.into() };
            let estimate = counted.estimate_norm(0);
            self.applications += counted.applications.into_inner();
            MARGIN * estimate
        });
        if bound == 0.0 { 1.0 } else { bound }
    }
}

struct Counted<'a, X: Scalar, Y: Scalar<Real = X::Real>> {
    operator: &'a dyn LinearOperator<Domain = X, Range = Y>,
    applications: AtomicUsize,
}

impl<X: Scalar, Y: Scalar<Real = X::Real>> LinearOperator for Counted<'_, X, Y> {
    type Domain = X;
    type Range = Y;

    fn domain_shape(&self) -> &[usize] {
        self.operator.domain_shape()
    }
    fn range_shape(&self) -> &[usize] {
        self.operator.range_shape()
    }
    fn forward_into(&self, x: &[X], y: &mut [Y], scratch: &mut [X::Real]) {
        self.applications.fetch_add(1, Ordering::Relaxed);
        self.operator.forward_into(x, y, scratch);
    }
    fn adjoint_into(&self, y: &[Y], x: &mut [X], scratch: &mut [X::Real]) {
        self.applications.fetch_add(1, Ordering::Relaxed);
        self.operator.adjoint_into(y, x, scratch);
    }
    fn scratch_len(&self) -> usize {
        self.operator.scratch_len()
    }
}
