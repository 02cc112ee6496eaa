//! What the unit tests share.

pub mod cases;
pub mod random;
