//! The linear stage.
