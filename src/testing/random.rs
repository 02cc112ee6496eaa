//! Seeded random programs and words.
