//! The decide stage.
