//! Scratch that lives on the stack at the sizes for which the kernels promise not to allocate.

use std::ops::{Deref, DerefMut};

use crate::{Result, check};

/// 64 parameters, their merged normals, and one normal for smoothing.
const INLINE: usize = 66;

/// A list whose capacity is fixed when it is made.
pub(crate) struct Buffer<T> {
    inline: [T; INLINE],
    heap: Vec<T>,
    length: usize,
}

impl<T: Copy + Default> Buffer<T> {
    #[inline(always)]
    pub fn with_capacity(capacity: usize) -> Result<Self> {
        let heap = if capacity > INLINE { check::filled("scratch", T::default(), capacity)? } else { Vec::new() };
        Ok(Self { inline: [T::default(); INLINE], heap, length: 0 })
    }

    #[inline(always)]
    pub fn zeros(length: usize) -> Result<Self> {
        Ok(Self { length, ..Self::with_capacity(length)? })
    }

    pub fn push(&mut self, value: T) {
        let at = self.length;
        self.length += 1;
        self[at] = value;
    }

    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    /// Removes an entry, and fills its place with the last.
    pub fn take(&mut self, at: usize) -> T {
        let (value, last) = (self[at], self.length - 1);
        self[at] = self[last];
        self.length = last;
        value
    }

    /// Undoes `take`.
    pub fn put_back(&mut self, at: usize, value: T) {
        let last = self.length;
        self.push(value);
        self.swap(at, last);
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        if self.heap.is_empty() { &self.inline[..self.length] } else { &self.heap[..self.length] }
    }
}

impl<T> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        if self.heap.is_empty() { &mut self.inline[..self.length] } else { &mut self.heap[..self.length] }
    }
}
