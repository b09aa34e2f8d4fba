//! From the weights of dips to the covariances of pairs of traces, and back, one axis at a time.
//!
//! An atom is a product over the axes of `c(|lag|) ± i s(|lag|)`. So the weights are first folded
//! into their even and odd parts along every axis, and each part meets only `c` or `s`. Pairs that
//! share their distances along some axes share that much of the work.

use sparseis_core::simd::{Aligned, Complexes, Fma, Reals};

use super::atoms::Atoms;

/// The distances within a list of pairs of cells.
pub(super) struct Lags {
    /// From the last axis to the first, per node of the level before, the rows of its children.
    levels: Vec<Level>,
    /// Per pair, the place of its covariance: its leaf, and then a bit for its sign along each axis.
    pub(super) slots: Vec<u32>,
}

#[derive(Default)]
struct Level {
    counts: Vec<usize>,
    rows: Vec<u32>,
    /// The numbers that a node of the level before holds.
    len: usize,
}

impl Lags {
    /// Each cell comes as its index along every axis.
    pub(super) fn new<'a>(atoms: &[Atoms], pairs: impl Iterator<Item = [&'a [usize]; 2]>) -> Self {
        let key = |[a, b]: [&[usize]; 2]| {
            (0..atoms.len()).rev().fold((0, 0), |(key, signs), axis| {
                let (row, is_negative) = atoms[axis].row([a[axis], b[axis]]);
                (
                    key << 32 | u128::from(row),
                    signs | u32::from(is_negative) << (atoms.len() - 1 - axis),
                )
            })
        };
        let pairs: Vec<(u128, u32)> = pairs.map(key).collect();
        let mut leaves = Vec::from_iter(pairs.iter().map(|pair| pair.0));
        leaves.sort_unstable();
        leaves.dedup();
        let mut len: usize = atoms.iter().map(|atoms| 2 * atoms.len()).product();
        let level = |axis: usize| {
            let mut nodes = Vec::from_iter(leaves.iter().map(|key| key >> (32 * axis)));
            nodes.dedup();
            let counts = nodes.chunk_by(|a, b| a >> 32 == b >> 32).map(<[_]>::len).collect();
            let level =
                Level { counts, rows: nodes.iter().map(|&node| node as u32).collect(), len };
            len /= atoms[axis].len();
            level
        };
        let slot = |&(key, signs): &(u128, u32)| {
            (leaves.partition_point(|&leaf| leaf < key) as u32) << atoms.len() | signs
        };
        Self {
            levels: (0..atoms.len()).rev().map(level).collect(),
            slots: pairs.iter().map(slot).collect(),
        }
    }

    /// How many slots there are.
    pub(super) fn len(&self) -> usize {
        self.levels[self.levels.len() - 1].rows.len() << self.levels.len()
    }

    /// The room that a transform needs, twice over.
    pub(super) fn room(&self) -> usize {
        self.levels
            .iter()
            .map(|level| level.len * level.counts.len().max(1))
            .fold(self.len(), usize::max)
    }

    /// Writes the covariance of each slot.
    #[inline(always)]
    pub(super) fn covariances(
        &self,
        fma: Fma,
        (atoms, slice): (&[Atoms], usize),
        weights: &[Reals],
        [from, to]: &mut [Aligned<Reals>; 2],
        slots: &mut [Complexes],
    ) {
        let (mut from, mut to) = (&mut **from, &mut **to);
        from[..weights.len()].copy_from_slice(weights);
        fold(atoms, &mut from[..weights.len()]);
        for (level, atoms) in self.levels.iter().zip(atoms.iter().rev()) {
            let (table, count) = (atoms.table(slice), atoms.len());
            let lines = level.len / (2 * count);
            let (mut rows, mut rest) = (&level.rows[..], &mut *to);
            for (parent, &children) in level.counts.iter().enumerate() {
                let parent = from[parent * level.len..][..level.len].as_chunks::<2>().0;
                for &row in rows.split_off(..children).expect("a row for each child") {
                    let row = table[row as usize * count..][..count].as_chunks::<2>().0;
                    let child = rest.split_off_mut(..2 * lines).expect("room for each child");
                    for line in 0..lines {
                        let mut sums = [Reals::default(); 4];
                        for (own, [a, b]) in
                            parent[line * count..].as_chunks::<2>().0.iter().zip(row)
                        {
                            sums = [
                                fma.add(sums[0], own[0][0], a.re),
                                fma.add(sums[1], own[0][1], a.im),
                                fma.add(sums[2], own[1][0], b.re),
                                fma.add(sums[3], own[1][1], b.im),
                            ];
                        }
                        (child[line], child[lines + line]) = (sums[0] + sums[2], sums[1] + sums[3]);
                    }
                }
            }
            (from, to) = (to, from);
        }
        let slots = &mut slots[..self.len()];
        match self.levels.len() {
            1 => with_signs::<2>(from, slots),
            2 => with_signs::<4>(from, slots),
            3 => with_signs::<8>(from, slots),
            _ => with_signs::<16>(from, slots),
        }
    }

    /// The adjoint of [`Self::covariances`].
    #[inline(always)]
    pub(super) fn evidence(
        &self,
        fma: Fma,
        (atoms, slice): (&[Atoms], usize),
        slots: &[Complexes],
        [from, to]: &mut [Aligned<Reals>; 2],
        weights: &mut [Reals],
    ) {
        let (mut from, mut to, slots) = (&mut **from, &mut **to, &slots[..self.len()]);
        match self.levels.len() {
            1 => without_signs::<2>(slots, from),
            2 => without_signs::<4>(slots, from),
            3 => without_signs::<8>(slots, from),
            _ => without_signs::<16>(slots, from),
        }
        for (level, atoms) in self.levels.iter().rev().zip(atoms) {
            let (table, count) = (atoms.table(slice), atoms.len());
            let lines = level.len / (2 * count);
            let (mut rows, mut rest) = (&level.rows[..], &*from);
            for (parent, &children) in level.counts.iter().enumerate() {
                let parent = to[parent * level.len..][..level.len].as_chunks_mut::<8>().0;
                let rows = rows.split_off(..children).expect("a row for each child");
                let children = rest.split_off(..2 * lines * children).expect("each child");
                for (line, first) in
                    (0..lines).flat_map(|line| (0..count / 4).map(move |at| (line, at)))
                {
                    let mut sums = [Reals::default(); 8];
                    for (child, &row) in rows.iter().enumerate() {
                        let at = 2 * lines * child + line;
                        let (even, odd) = (children[at], children[at + lines]);
                        let row = &table[row as usize * count + 4 * first..][..4];
                        for atom in 0..4 {
                            sums[2 * atom] = fma.add(sums[2 * atom], even, row[atom].re);
                            sums[2 * atom + 1] = fma.add(sums[2 * atom + 1], odd, row[atom].im);
                        }
                    }
                    parent[line * count / 4 + first] = sums;
                }
            }
            (from, to) = (to, from);
        }
        weights.copy_from_slice(&from[..weights.len()]);
        fold(atoms, weights);
    }
}

/// Turns each dip and its opposite into their sum and difference, along every axis.
#[inline(always)]
fn fold(atoms: &[Atoms], weights: &mut [Reals]) {
    for [down, up] in weights.as_chunks_mut().0 {
        (*down, *up) = (*down + *up, *down - *up);
    }
    let mut stride = 1;
    for atoms in atoms[1..].iter().rev() {
        stride *= 2 * atoms.len();
        for both in weights.chunks_exact_mut(2 * stride) {
            let (down, up) = both.split_at_mut(stride);
            for (down, up) in down.iter_mut().zip(up) {
                (*down, *up) = (*down + *up, *down - *up);
            }
        }
    }
}

/// Each odd part counts `i` times, and with the sign of the lag along its axis. This is whether that
/// makes a part imaginary, and whether negative.
#[inline(always)]
const fn factor(part: usize, signs: usize) -> (bool, bool) {
    (part.count_ones() % 2 == 1, (part.count_ones() / 2 + (part & signs).count_ones()) % 2 == 1)
}

#[inline(always)]
fn with_signs<const N: usize>(parts: &[Reals], slots: &mut [Complexes]) {
    for (slots, parts) in slots.as_chunks_mut::<N>().0.iter_mut().zip(parts.as_chunks::<N>().0) {
        for (signs, slot) in slots.iter_mut().enumerate() {
            let mut sums = [parts[0], Reals::default()];
            for (part, &value) in parts.iter().enumerate().skip(1) {
                let (is_imaginary, is_negative) = factor(part, signs);
                sums[usize::from(is_imaginary)] += if is_negative { -value } else { value };
            }
            *slot = Complexes { re: sums[0], im: sums[1] };
        }
    }
}

#[inline(always)]
fn without_signs<const N: usize>(slots: &[Complexes], parts: &mut [Reals]) {
    for (slots, parts) in slots.as_chunks::<N>().0.iter().zip(parts.as_chunks_mut::<N>().0) {
        for (part, value) in parts.iter_mut().enumerate() {
            let mut sum = Reals::default();
            for (signs, slot) in slots.iter().enumerate() {
                let (is_imaginary, is_negative) = factor(part, signs);
                let own = if is_imaginary { slot.im } else { slot.re };
                sum += if is_negative { -own } else { own };
            }
            *value = sum;
        }
    }
}
