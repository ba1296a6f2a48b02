//! Rows of bits in one allocation.

use std::ops::Index;

const WORD: usize = u64::BITS as usize;

/// A matrix of bits. Those beyond the last column are 0.
#[derive(Clone, Debug)]
pub(crate) struct BitRows {
    rows: usize,
    columns: usize,
    stride: usize,
    words: Vec<u64>,
}

impl BitRows {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        let stride = columns.div_ceil(WORD).max(1);
        Self { rows, columns, stride, words: vec![0; rows * stride] }
    }

    /// No rows, but room for this many.
    pub(crate) fn with_capacity(rows: usize, columns: usize) -> Self {
        let mut empty = Self::zeros(0, columns);
        empty.words.reserve_exact(rows * empty.stride);
        empty
    }

    pub(crate) fn len(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    pub(crate) fn bytes(&self) -> usize {
        crate::allocation(self.words.capacity() * size_of::<u64>())
    }

    /// The rows, if each is a single word.
    pub(crate) fn as_words(&self) -> Option<&[u64]> {
        (self.stride == 1).then_some(&self.words)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u64]> {
        self.words.chunks_exact(self.stride)
    }

    /// Appends a row, given as all of its words.
    pub(crate) fn push(&mut self, words: impl IntoIterator<Item = u64>) {
        self.words.extend(words);
        self.rows += 1;
        debug_assert_eq!(self.words.len(), self.rows * self.stride);
    }

    /// Appends the row in which the columns that pass are set.
    pub(crate) fn push_with(&mut self, mut is_set: impl FnMut(usize) -> bool) {
        let columns = self.columns;
        let word = |index: usize| {
            let own = index * WORD..columns.min((index + 1) * WORD);
            own.fold(0, |word, column| word | u64::from(is_set(column)) << (column % WORD))
        };
        self.push((0..self.stride).map(word));
    }

    /// Appends a row, given as one bit for each column.
    #[inline]
    pub(crate) fn push_each(&mut self, bits: impl Iterator<Item = bool>) {
        let start = self.words.len();
        self.words.resize(start + self.stride, 0);
        self.rows += 1;
        let row = &mut self.words[start..];
        bits.enumerate()
            .for_each(|(column, bit)| row[column / WORD] |= u64::from(bit) << (column % WORD));
    }

    pub(crate) fn clear(&mut self) {
        self.rows = 0;
        self.words.clear();
    }

    /// Appends the column in which the rows that pass are set.
    pub(crate) fn push_column(&mut self, mut is_set: impl FnMut(usize) -> bool) {
        if self.columns == self.stride * WORD {
            self.words = self.iter().flat_map(|row| row.iter().copied().chain([0])).collect();
            self.stride += 1;
        }
        let (word, bit) = (self.columns / WORD, self.columns % WORD);
        for (index, row) in self.words.chunks_exact_mut(self.stride).enumerate() {
            row[word] |= u64::from(is_set(index)) << bit;
        }
        self.columns += 1;
    }

    pub(crate) fn append(&mut self, other: &Self) {
        debug_assert_eq!(self.columns, other.columns);
        self.words.extend_from_slice(&other.words);
        self.rows += other.rows;
    }

    /// Keeps the rows whose index passes, in order.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let (stride, mut kept) = (self.stride, 0);
        for row in 0..self.rows {
            if stride == 1 {
                self.words[kept] = self.words[row];
            } else {
                self.words.copy_within(row * stride..(row + 1) * stride, kept * stride);
            }
            kept += usize::from(keep(row));
        }
        self.rows = kept;
        self.words.truncate(kept * stride);
    }

    pub(crate) fn transposed(&self) -> Self {
        let mut result = Self::zeros(self.columns, self.rows);
        let (stride, words) = (result.stride, &mut result.words[..]);
        if let (Some(rows), 1) = (self.as_words(), stride) {
            for (row, &bits) in rows.iter().enumerate() {
                for_each_one(&[bits], |column| words[column] |= 1 << row);
            }
            return result;
        }
        for (row, bits) in self.iter().enumerate() {
            let (word, bit) = (row / WORD, 1 << (row % WORD));
            for_each_one(bits, |column| words[column * stride + word] |= bit);
        }
        result
    }
}

impl Index<usize> for BitRows {
    type Output = [u64];

    #[inline]
    fn index(&self, row: usize) -> &[u64] {
        &self.words[row * self.stride..][..self.stride]
    }
}

#[inline]
pub(crate) fn for_each_one(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, &word) in words.iter().enumerate() {
        let mut rest = word;
        while rest != 0 {
            visit(index * WORD + rest.trailing_zeros() as usize);
            rest &= rest - 1;
        }
    }
}

#[inline]
pub(crate) fn has(words: &[u64], column: usize) -> bool {
    words[column / WORD] >> (column % WORD) & 1 == 1
}

#[inline]
pub(crate) fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

#[inline]
pub(crate) fn both<'a>(left: &'a [u64], right: &'a [u64]) -> impl Iterator<Item = u64> + Clone {
    left.iter().zip(right).map(|(a, b)| a & b)
}

#[inline]
pub(crate) fn is_subset(small: &[u64], large: &[u64]) -> bool {
    small.iter().zip(large).all(|(a, b)| a & !b == 0)
}
