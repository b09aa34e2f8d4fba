//! Turning eight rows into eight lanes.

use sparseis_core::simd::{LANES, Reals};

#[inline(always)]
pub(super) fn transposed(rows: [Reals; LANES]) -> [Reals; LANES] {
    // The compiler finds only a few of these shuffles by itself.
    #[cfg(target_arch = "x86_64")]
    if let Some(pulp::x86::V3 { avx, .. }) = pulp::x86::V3::try_new() {
        let mut rows: [std::arch::x86_64::__m256; LANES] = bytemuck::cast(rows);
        for [a, b, c, d] in rows.as_chunks_mut().0 {
            let low = (avx._mm256_unpacklo_ps(*a, *b), avx._mm256_unpacklo_ps(*c, *d));
            let high = (avx._mm256_unpackhi_ps(*a, *b), avx._mm256_unpackhi_ps(*c, *d));
            *a = avx._mm256_shuffle_ps::<0x44>(low.0, low.1);
            *b = avx._mm256_shuffle_ps::<0xee>(low.0, low.1);
            *c = avx._mm256_shuffle_ps::<0x44>(high.0, high.1);
            *d = avx._mm256_shuffle_ps::<0xee>(high.0, high.1);
        }
        for i in 0..LANES / 2 {
            let (upper, lower) = (rows[i], rows[i + LANES / 2]);
            rows[i] = avx._mm256_permute2f128_ps::<0x20>(upper, lower);
            rows[i + LANES / 2] = avx._mm256_permute2f128_ps::<0x31>(upper, lower);
        }
        return bytemuck::cast(rows);
    }
    entry_by_entry(rows)
}

#[inline(always)]
fn entry_by_entry(rows: [Reals; LANES]) -> [Reals; LANES] {
    std::array::from_fn(|j| Reals(std::array::from_fn(|i| rows[i].0[j])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shuffles_move_every_entry_to_its_place() {
        let rows = std::array::from_fn(|i| Reals(std::array::from_fn(|j| (10 * i + j) as f32)));
        assert_eq!(transposed(rows), entry_by_entry(rows));
        assert_eq!(transposed(rows)[2].0[5], 52.0);
    }
}
