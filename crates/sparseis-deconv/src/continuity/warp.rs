//! Reading a trace at shifted times.

use std::array;
use std::f32::consts::PI;
use std::hint::black_box;
use std::sync::LazyLock;

use sparseis_core::simd::{LANES, Reals, vectorised};

const TAPS: usize = LANES;
/// Times are rounded to this part of a sample.
const STEPS: usize = 64;

/// A Lanczos kernel at each fraction. The shifts are many and rough, so it is half as long as that
/// of the operators.
static KERNELS: LazyLock<[Reals; STEPS]> = LazyLock::new(|| {
    let sinc = |x: f32| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    array::from_fn(|step| {
        let weights: [f32; TAPS] = array::from_fn(|tap| {
            let distance = tap as f32 - (TAPS / 2 - 1) as f32 - step as f32 / STEPS as f32;
            sinc(distance) * sinc(distance / (TAPS / 2) as f32)
        });
        Reals(weights.map(|weight| weight / weights.iter().sum::<f32>()))
    })
});

/// `trace[t + shifts[t]]` of two traces, which are zero outside themselves.
pub(super) fn warped(traces: [&[f32]; 2], shifts: &[f32]) -> [Vec<f32>; 2] {
    let [one, other] = traces.map(|trace| [&[0.0; TAPS], trace, &[0.0; TAPS]].concat());
    let (kernels, last) = (&*KERNELS, ((shifts.len() + TAPS) * STEPS) as isize);
    let [mut ones, mut others] = [(); 2].map(|()| vec![0.0; shifts.len()]);
    vectorised(
        #[inline(always)]
        || {
            let mut unshifted = ((TAPS / 2 + 1) * STEPS) as isize;
            for ((shift, first), second) in shifts.iter().zip(&mut ones).zip(&mut others) {
                let steps = (unshifted + (shift * STEPS as f32) as isize).clamp(0, last) as usize;
                let kernel = kernels[steps % STEPS];
                let around =
                    |trace: &[f32]| Reals(*trace[steps / STEPS..].first_chunk().expect("padded"));
                // Seeing the totals, the compiler would split the vectors into pairs.
                *first = black_box(around(&one) * kernel).total();
                *second = black_box(around(&other) * kernel).total();
                unshifted += STEPS as isize;
            }
        },
    );
    [ones, others]
}
