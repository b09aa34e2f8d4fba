//! The four number types that operators work on.

use std::fmt::{Debug, Display, LowerExp};
use std::iter::Sum;
use std::ops::Neg;

use num_complex::Complex;
use num_traits::{Float, FloatConst, FromPrimitive, NumAssign, Signed};

mod sealed {
    pub trait Sealed {}
}

/// `f32`, `f64`, `Complex<f32>` or `Complex<f64>`. The trait is sealed.
pub trait Scalar:
    sealed::Sealed
    + bytemuck::Pod
    + NumAssign
    + Neg<Output = Self>
    + Sum
    + Default
    + Debug
    + Display
    + Send
    + Sync
{
    /// The type of the real part.
    type Real: Real;

    /// Whether the type has an imaginary part.
    const IS_COMPLEX: bool;

    /// The number `re + i·im`. A real type drops `im`.
    fn from_parts(re: Self::Real, im: Self::Real) -> Self;

    /// The real part.
    fn re(self) -> Self::Real;

    /// The imaginary part, zero for a real type.
    fn im(self) -> Self::Real;

    /// The absolute value, without overflow or underflow on the way.
    fn modulus(self) -> Self::Real;

    /// The squared absolute value.
    fn modulus_squared(self) -> Self::Real;

    /// The number with this real part and no imaginary part.
    #[inline(always)]
    fn from_real(re: Self::Real) -> Self {
        Self::from_parts(re, Self::Real::default())
    }

    /// The complex conjugate.
    #[inline(always)]
    fn conjugate(self) -> Self {
        Self::from_parts(self.re(), -self.im())
    }

    /// The product with a real number.
    #[inline(always)]
    fn times(self, factor: Self::Real) -> Self {
        Self::from_parts(self.re() * factor, self.im() * factor)
    }
}

/// `f32` or `f64`. Every `Real` is also a number type of `rustfft`.
pub trait Real:
    Scalar<Real = Self> + Float + FloatConst + FromPrimitive + Signed + LowerExp
{
    /// The nearest value to `value`.
    fn of(value: f64) -> Self;

    /// The same value as an `f64`.
    fn as_f64(self) -> f64;
}

macro_rules! impl_real {
    ($real:ty) => {
        impl sealed::Sealed for $real {}

        impl Scalar for $real {
            type Real = $real;
            const IS_COMPLEX: bool = false;

            #[inline(always)]
            fn from_parts(re: $real, _: $real) -> Self {
                re
            }
            #[inline(always)]
            fn re(self) -> $real {
                self
            }
            #[inline(always)]
            fn im(self) -> $real {
                0.0
            }
            #[inline(always)]
            fn modulus(self) -> $real {
                self.abs()
            }
            #[inline(always)]
            fn modulus_squared(self) -> $real {
                self * self
            }
        }

        impl Real for $real {
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $real
            }
            #[inline(always)]
            fn as_f64(self) -> f64 {
                self.into()
            }
        }
    };
}

impl_real!(f32);
impl_real!(f64);

impl<R: Real> sealed::Sealed for Complex<R> {}

impl<R: Real> Scalar for Complex<R> {
    type Real = R;
    const IS_COMPLEX: bool = true;

    #[inline(always)]
    fn from_parts(re: R, im: R) -> Self {
        Complex { re, im }
    }
    #[inline(always)]
    fn re(self) -> R {
        self.re
    }
    #[inline(always)]
    fn im(self) -> R {
        self.im
    }
    #[inline(always)]
    fn modulus(self) -> R {
        self.re.hypot(self.im)
    }
    #[inline(always)]
    fn modulus_squared(self) -> R {
        self.re * self.re + self.im * self.im
    }
}
