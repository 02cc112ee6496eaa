//! `nestc run`.
