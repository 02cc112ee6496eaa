//! Room to read into.

use std::ops::{Deref, DerefMut};

const PAGE: usize = 4096;

/// Bytes that lie in their pages of memory as they do in the pages of their file. On some processors
/// the system copies them twice as fast for it.
#[derive(Default)]
pub struct Buffer {
    memory: Vec<u8>,
    start: usize,
}

impl Buffer {
    /// Makes room for `size` bytes from `offset` in a file. What it held is lost.
    pub fn prepare(&mut self, size: usize, offset: u64) {
        if self.memory.len() < size + PAGE {
            self.memory = vec![0; size + 2 * PAGE];
        }
        self.start = (offset as usize).wrapping_sub(self.memory.as_ptr().addr()) % PAGE;
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.memory[self.start..]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.memory[self.start..]
    }
}
