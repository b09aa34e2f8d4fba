//! Lengths that transform fast.

/// The least length from `len` up whose only prime factors are 2, 3 and 5.
///
/// ```
/// assert_eq!(sparseis_operators::fft::fast_len(97), 100);
/// ```
pub fn fast_len(len: usize) -> usize {
    let strip = |mut n: usize, prime: usize| {
        while n.is_multiple_of(prime) {
            n /= prime;
        }
        n
    };
    let is_fast = |&n: &usize| [2, 3, 5].into_iter().fold(n, strip) == 1;
    (len.max(1)..).find(is_fast).expect("a power of two is fast")
}

/// The least side of a window from `len` up: a power of two, or three times one.
///
/// ```
/// assert_eq!([20, 25].map(sparseis_operators::fft::side_from), [24, 32]);
/// ```
pub fn side_from(len: usize) -> usize {
    let power = len.next_power_of_two();
    if power >= 4 && power / 4 * 3 >= len { power / 4 * 3 } else { power }
}

/// The side of a window that is nearest to `len` by ratio.
///
/// ```
/// assert_eq!([25.0, 30.0].map(sparseis_operators::fft::side_near), [24, 32]);
/// ```
pub fn side_near(len: f64) -> usize {
    // Neighbouring sides differ by about √2, so half a step is its square root.
    side_from((len / 2f64.powf(0.25)).ceil() as u32 as usize)
}
