//! Stands in for the vector kernels on other architectures, where they are never chosen.

use std::ops::Range;

use super::plain::Row;
use super::{Machine, Piece};

pub enum Chain {}

impl Chain {
    pub fn new(_: &Machine) -> Option<Self> {
        None
    }

    pub fn cycles_per_letter(&self) -> f64 {
        match *self {}
    }

    pub fn advance(&self, _: &mut Row, _: &[u8]) {
        match *self {}
    }
}

pub enum Lanes {}

pub struct Span {
    pub stretch: Range<usize>,
}

impl Lanes {
    pub fn new(_: &Machine) -> Option<Self> {
        None
    }

    pub fn appetite(&self) -> usize {
        match *self {}
    }

    pub fn digest(&mut self, _: &[u8], _: usize, _: Range<usize>, _: f64) -> Vec<Piece> {
        match *self {}
    }

    pub fn apply(&mut self, _: &Span, _: &mut Row, _: f64) -> bool {
        match *self {}
    }

    pub fn values(&mut self, _: &Machine, _: &[u8], _: &[Range<usize>], _: f64) -> Vec<Option<u64>> {
        match *self {}
    }
}
