//! `nestc inspect`.
