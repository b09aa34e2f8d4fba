//! Arithmetic on vector registers of complex numbers, in either precision.

use std::slice;

use bytemuck::{Pod, cast, cast_slice_mut};
use num_complex::Complex;
use pulp::Simd;

use super::butterflies::Arithmetic;

/// An instruction set applied to one float type.
pub(super) trait Register: Arithmetic<Vector: Pod> {
    type Real: Pod;

    fn splat(self, value: Complex<Self::Real>) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn conj(self, a: Self::Vector) -> Self::Vector;

    /// The same numbers, last first.
    #[inline(always)]
    fn reverse(self, mut a: Self::Vector) -> Self::Vector {
        cast_slice_mut::<_, Complex<Self::Real>>(slice::from_mut(&mut a)).reverse();
        a
    }
}

macro_rules! register {
    (
        $name:ident, $real:ty, $vector:ident, $reals:ident,
        $splat:ident, $add:ident, $sub:ident, $mul:ident, $conj:ident, $swap:ident,
        $splat_real:ident, $mul_real:ident
    ) => {
        #[derive(Clone, Copy)]
        pub(super) struct $name<S>(pub(super) S);

        impl<S: Simd> Register for $name<S> {
            type Real = $real;

            #[inline(always)]
            fn splat(self, value: Complex<$real>) -> S::$vector {
                self.0.$splat(value)
            }
            #[inline(always)]
            fn mul(self, a: S::$vector, b: S::$vector) -> S::$vector {
                self.0.$mul(a, b)
            }
            #[inline(always)]
            fn conj(self, a: S::$vector) -> S::$vector {
                self.0.$conj(a)
            }
        }

        impl<S: Simd> Arithmetic for $name<S> {
            type Vector = S::$vector;

            #[inline(always)]
            fn add(self, a: S::$vector, b: S::$vector) -> S::$vector {
                self.0.$add(a, b)
            }
            #[inline(always)]
            fn sub(self, a: S::$vector, b: S::$vector) -> S::$vector {
                self.0.$sub(a, b)
            }
            #[inline(always)]
            fn scale(self, a: S::$vector, factor: f64) -> S::$vector {
                // Without vector instructions a "vector" is one number, real or complex.
                if size_of::<S::$vector>() == size_of::<S::$reals>() {
                    cast(self.0.$mul_real(cast(a), self.0.$splat_real(factor as $real)))
                } else {
                    cast(cast::<_, Complex<$real>>(a) * factor as $real)
                }
            }
            #[inline(always)]
            fn turn(self, a: S::$vector) -> S::$vector {
                self.conj(self.0.$swap(a))
            }
        }
    };
}

register! {
    Single, f32, c32s, f32s,
    splat_c32s, add_c32s, sub_c32s, mul_e_c32s, conj_c32s, swap_re_im_c32s,
    splat_f32s, mul_f32s
}
register! {
    Double, f64, c64s, f64s,
    splat_c64s, add_c64s, sub_c64s, mul_e_c64s, conj_c64s, swap_re_im_c64s,
    splat_f64s, mul_f64s
}
