//! The marble stage.
