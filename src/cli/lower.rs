//! `nestc lower`.
