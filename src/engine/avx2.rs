//! What the kernels that use AVX2 have in common.

use std::arch::x86_64::{__m256i, _mm256_loadu_si256, _mm256_storeu_si256};

/// The bytes in a vector.
pub const VECTOR: usize = 32;

/// Proof that this processor has AVX2, and the bit instructions that came with it.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1")).then_some(Avx2(()))
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn load(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice is a whole vector long.
    unsafe { _mm256_loadu_si256(bytes[..VECTOR].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn store(bytes: &mut [u8], vector: __m256i) {
    // SAFETY: the slice is a whole vector long.
    unsafe { _mm256_storeu_si256(bytes[..VECTOR].as_mut_ptr().cast(), vector) }
}
