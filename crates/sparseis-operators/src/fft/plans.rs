//! Unnormalised 1-D FFT plans for any [`Real`].
//!
//! The planners are slow to compile. Only the non-generic functions here name them, so they are
//! compiled once, in this crate, and not again in each crate that uses a generic operator.

use std::any::Any;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftDirection, FftPlanner};
use sparseis_core::Real;

/// The complex transforms of one length.
#[derive(Clone)]
pub(crate) struct ComplexPlan<R> {
    pub(crate) forward: Arc<dyn Fft<R>>,
    pub(crate) inverse: Arc<dyn Fft<R>>,
}

/// The transforms between `len` real numbers and `len / 2 + 1` complex ones.
#[derive(Clone)]
pub(crate) struct RealPlan<R> {
    pub(crate) forward: Arc<dyn RealToComplex<R>>,
    pub(crate) inverse: Arc<dyn ComplexToReal<R>>,
}

impl<R: Real> ComplexPlan<R> {
    pub(crate) fn new(len: usize) -> Self {
        of_precision::<R, _>(complex_f32, complex_f64, len)
    }

    pub(crate) fn towards(&self, direction: FftDirection) -> &dyn Fft<R> {
        match direction {
            FftDirection::Forward => &*self.forward,
            FftDirection::Inverse => &*self.inverse,
        }
    }

    /// The complex numbers of scratch that either direction needs, in place or not.
    pub(crate) fn scratch_len(&self) -> usize {
        let most = |fft: &dyn Fft<R>| {
            let apart = fft.get_outofplace_scratch_len().max(fft.get_immutable_scratch_len());
            fft.get_inplace_scratch_len().max(apart)
        };
        most(&*self.forward).max(most(&*self.inverse))
    }
}

impl<R: Real> RealPlan<R> {
    pub(crate) fn new(len: usize) -> Self {
        of_precision::<R, _>(real_f32, real_f64, len)
    }

    /// The complex numbers of scratch that either direction needs.
    pub(crate) fn scratch_len(&self) -> usize {
        self.forward.get_scratch_len().max(self.inverse.get_scratch_len())
    }
}

type Planner = fn(usize) -> Box<dyn Any>;

fn of_precision<R: Real, Plan: Any>(single: Planner, double: Planner, len: usize) -> Plan {
    let planner = if size_of::<R>() == size_of::<f32>() { single } else { double };
    *planner(len).downcast().expect("a Real is f32 or f64")
}

macro_rules! planners {
    ($float:ty, $complex:ident, $real:ident) => {
        #[inline(never)]
        fn $complex(len: usize) -> Box<dyn Any> {
            let mut planner = FftPlanner::<$float>::new();
            Box::new(ComplexPlan {
                forward: planner.plan_fft(len, FftDirection::Forward),
                inverse: planner.plan_fft(len, FftDirection::Inverse),
            })
        }

        #[inline(never)]
        fn $real(len: usize) -> Box<dyn Any> {
            let mut planner = RealFftPlanner::<$float>::new();
            Box::new(RealPlan {
                forward: planner.plan_fft_forward(len),
                inverse: planner.plan_fft_inverse(len),
            })
        }
    };
}

planners!(f32, complex_f32, real_f32);
planners!(f64, complex_f64, real_f64);
