//! Multiplying and adding in one step, where the processor can.

use std::cell::Cell;

#[cfg(target_arch = "x86_64")]
use pulp::x86::V3;

use super::{Complexes, Reals};

thread_local! {
    static WITHOUT_FMA: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` with [`fused`] rounding each product on this thread, as on other processors.
pub fn without_fma<T>(work: impl FnOnce() -> T) -> T {
    let before = WITHOUT_FMA.replace(true);
    let result = work();
    WITHOUT_FMA.set(before);
    result
}

/// Sums of products within [`fused`]. The default one rounds each product, and runs anywhere.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fma {
    #[cfg(target_arch = "x86_64")]
    instructions: Option<V3>,
}

/// As [`vectorised`](super::vectorised), for a kernel that is mostly sums of products.
/// It is many times slower if the [`Fma`] reaches a closure or function that is not inlined.
#[inline(always)]
pub fn fused<T>(kernel: impl FnOnce(Fma) -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(instructions) = V3::try_new().filter(|_| !WITHOUT_FMA.get()) {
        return instructions.vectorize(
            #[inline(always)]
            move || kernel(Fma { instructions: Some(instructions) }),
        );
    }
    kernel(Fma::default())
}

impl Fma {
    /// `sum + a · b`.
    #[inline(always)]
    pub fn add(self, sum: Reals, a: Reals, b: Reals) -> Reals {
        #[cfg(target_arch = "x86_64")]
        if let Some(V3 { fma, .. }) = self.instructions {
            use bytemuck::cast;
            return cast(fma._mm256_fmadd_ps(cast(a), cast(b), cast(sum)));
        }
        sum + a * b
    }

    /// `sum − a · b`.
    #[inline(always)]
    fn sub(self, sum: Reals, a: Reals, b: Reals) -> Reals {
        #[cfg(target_arch = "x86_64")]
        if let Some(V3 { fma, .. }) = self.instructions {
            use bytemuck::cast;
            return cast(fma._mm256_fnmadd_ps(cast(a), cast(b), cast(sum)));
        }
        sum - a * b
    }

    /// `sum + a · b`, of complex numbers.
    #[inline(always)]
    pub fn add_product(self, sum: Complexes, a: Complexes, b: Complexes) -> Complexes {
        Complexes {
            re: self.sub(self.add(sum.re, a.re, b.re), a.im, b.im),
            im: self.add(self.add(sum.im, a.im, b.re), a.re, b.im),
        }
    }

    /// `sum + a · conj(b)`.
    #[inline(always)]
    pub fn add_times_conj(self, sum: Complexes, a: Complexes, b: Complexes) -> Complexes {
        Complexes {
            re: self.add(self.add(sum.re, a.re, b.re), a.im, b.im),
            im: self.sub(self.add(sum.im, a.im, b.re), a.re, b.im),
        }
    }
}
