//! `nestc optimize`.
