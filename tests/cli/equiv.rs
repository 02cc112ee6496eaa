//! `nestc equiv`.
