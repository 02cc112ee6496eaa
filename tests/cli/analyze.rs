//! `nestc analyze`.
