//! The programs under `tests/cases`.
