//! Eight independent numbers that are computed on together.
//!
//! The windows are too small for vector code inside one FFT to pay, so eight traces or eight
//! frequencies go through the same steps side by side.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use sparseis_core::num_complex::Complex32;

pub(crate) const LANES: usize = 8;

#[cfg(test)]
thread_local! {
    pub(crate) static FORCE_SCALAR: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `kernel` compiled for the widest vectors of this processor. Only code that is inlined into
/// it gains. No multiply and add are fused, so every processor computes the same bits.
#[inline(always)]
pub(crate) fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(test)]
    if FORCE_SCALAR.get() {
        return pulp::Arch::Scalar.dispatch(kernel);
    }
    pulp::Arch::new().dispatch(kernel)
}

// No more aligned than `malloc`'s blocks: glibc reuses the others so badly that a long job's memory
// grows with every tile.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(16))]
pub(crate) struct Reals(pub(crate) [f32; LANES]);

impl Reals {
    #[inline(always)]
    pub(crate) fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub(crate) fn zip(mut self, other: Self, f: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = f(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub(crate) fn map(self, f: impl Fn(f32) -> f32) -> Self {
        self.zip(self, |a, _| f(a))
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// The sum of each lane's two neighbours, with `below` and `above` beyond the ends.
    #[inline(always)]
    pub(crate) fn neighbours(self, below: f32, above: f32) -> Self {
        let [a, b, c, d, e, f, g, h] = self.0;
        Self([below, a, b, c, d, e, f, g]) + Self([b, c, d, e, f, g, h, above])
    }

    #[inline(always)]
    pub(crate) fn last(self) -> f32 {
        self.0[LANES - 1]
    }

    #[inline(always)]
    pub(crate) fn largest(self) -> f32 {
        self.0.into_iter().fold(f32::MIN, f32::max)
    }

    #[inline(always)]
    pub(crate) fn total(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub(crate) struct Complexes {
    pub(crate) re: Reals,
    pub(crate) im: Reals,
}

impl Complexes {
    #[inline(always)]
    pub(crate) fn power(self) -> Reals {
        self.re * self.re + self.im * self.im
    }

    #[inline(always)]
    pub(crate) fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    /// `self · conj(other)`.
    #[inline(always)]
    pub(crate) fn times_conj(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self {
            re: self.re * other.re + self.im * other.im,
            im: self.im * other.re - self.re * other.im,
        }
    }

    /// `self + i·other` and `self − i·other`.
    #[inline(always)]
    pub(crate) fn plus_minus_i(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re - other.im, im: self.im + other.re },
            Self { re: self.re + other.im, im: self.im - other.re },
        )
    }
}

/// The energy of each lane.
#[inline(always)]
pub(crate) fn energy(values: &[Complexes]) -> Reals {
    values.iter().fold(Reals::default(), |sum, value| sum + value.power())
}

impl From<Complex32> for Complexes {
    #[inline(always)]
    fn from(value: Complex32) -> Self {
        Self { re: Reals::splat(value.re), im: Reals::splat(value.im) }
    }
}

macro_rules! operators {
    ($($trait:ident::$method:ident($a:ident: $left:ty, $b:ident: $right:ty) = $body:expr;)*) => {$(
        impl $trait<$right> for $left {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $right) -> Self {
                let $a = self;
                $body
            }
        }
    )*};
}

operators! {
    Add::add(a: Reals, b: Reals) = a.zip(b, |a, b| a + b);
    Sub::sub(a: Reals, b: Reals) = a.zip(b, |a, b| a - b);
    Mul::mul(a: Reals, b: Reals) = a.zip(b, |a, b| a * b);
    Div::div(a: Reals, b: Reals) = a.zip(b, |a, b| a / b);
    Mul::mul(a: Reals, b: f32) = a * Reals::splat(b);
    Add::add(a: Complexes, b: Complexes) = Complexes { re: a.re + b.re, im: a.im + b.im };
    Sub::sub(a: Complexes, b: Complexes) = Complexes { re: a.re - b.re, im: a.im - b.im };
    Mul::mul(a: Complexes, b: Reals) = Complexes { re: a.re * b, im: a.im * b };
    Mul::mul(a: Complexes, b: f32) = a * Reals::splat(b);
    Mul::mul(a: Complexes, b: Complex32) = a * Complexes::from(b);
    Mul::mul(a: Complexes, b: Complexes) = Complexes {
        re: a.re * b.re - a.im * b.im,
        im: a.re * b.im + a.im * b.re,
    };
}

impl Neg for Reals {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.map(|a| -a)
    }
}

impl AddAssign for Reals {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl AddAssign for Complexes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Complexes {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
