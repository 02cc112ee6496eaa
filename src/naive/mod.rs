//! The naive stage.
