//! Eight independent numbers that are computed on together.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use bytemuck::{Pod, Zeroable};
use num_complex::Complex32;

/// How many numbers go side by side. It is the same on every processor.
pub const LANES: usize = 8;

/// Eight real numbers, with arithmetic lane by lane.
// No more aligned than `malloc`'s blocks: glibc reuses the others so badly that a long job's memory
// grows with every tile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Reals(pub [f32; LANES]);

impl Reals {
    /// The same value in every lane.
    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    /// `f` of the two values in each lane.
    #[inline(always)]
    pub fn zip(mut self, other: Self, f: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = f(self.0[lane], other.0[lane]);
        }
        self
    }

    /// `f` of each lane.
    #[inline(always)]
    pub fn map(self, f: impl Fn(f32) -> f32) -> Self {
        self.zip(self, |a, _| f(a))
    }

    /// The larger value in each lane.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// The sum of each lane's two neighbours, with `below` and `above` beyond the ends.
    #[inline(always)]
    pub fn neighbours(self, below: f32, above: f32) -> Self {
        let [a, b, c, d, e, f, g, h] = self.0;
        Self([below, a, b, c, d, e, f, g]) + Self([b, c, d, e, f, g, h, above])
    }

    /// The last lane.
    #[inline(always)]
    pub fn last(self) -> f32 {
        self.0[LANES - 1]
    }

    /// The largest lane.
    #[inline(always)]
    pub fn largest(self) -> f32 {
        self.0.into_iter().fold(f32::MIN, f32::max)
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn total(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

/// Eight complex numbers, with arithmetic lane by lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Complexes {
    /// The real parts.
    pub re: Reals,
    /// The imaginary parts.
    pub im: Reals,
}

impl Complexes {
    /// The numbers that `value` gives for each lane.
    #[inline(always)]
    pub fn from_fn(value: impl FnMut(usize) -> Complex32) -> Self {
        let values: [Complex32; LANES] = std::array::from_fn(value);
        Self { re: Reals(values.map(|value| value.re)), im: Reals(values.map(|value| value.im)) }
    }

    /// The number in each lane.
    #[inline(always)]
    pub fn to_array(self) -> [Complex32; LANES] {
        std::array::from_fn(|lane| Complex32::new(self.re.0[lane], self.im.0[lane]))
    }

    /// The squared magnitudes.
    #[inline(always)]
    pub fn power(self) -> Reals {
        self.re * self.re + self.im * self.im
    }

    /// The complex conjugates.
    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    /// `self · conj(other)`.
    #[inline(always)]
    pub fn times_conj(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self {
            re: self.re * other.re + self.im * other.im,
            im: self.im * other.re - self.re * other.im,
        }
    }
}

/// The energy of each lane.
#[inline(always)]
pub fn energy(values: &[Complexes]) -> Reals {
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
