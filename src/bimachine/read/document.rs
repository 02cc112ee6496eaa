//! The shape of the JSON, before any number in it is trusted. Unknown fields are passed over.

use std::fmt;

use dashu_int::UBig;
use serde::Deserialize;
use serde::de::{Deserializer, Error, Unexpected, Visitor};

use crate::bimachine::Kind;

#[derive(Deserialize)]
#[serde(expecting = "a bimachine, which is a JSON object")]
pub struct Header {
    pub format: Number,
}

#[derive(Deserialize)]
#[serde(expecting = "a bimachine, which is a JSON object")]
pub struct Document {
    pub kind: Kind,
    pub depth: Option<Number>,
    pub empty: Option<Value>,
    pub monoid: Monoid,
    pub letters: Vec<Class>,
    pub main: Number,
    pub machines: Vec<Vec<Rule>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a monoid, with `identity` and `table`")]
pub struct Monoid {
    pub identity: Number,
    pub table: Vec<Vec<Number>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a class of letters, with `ranges` and `image`")]
pub struct Class {
    pub ranges: Vec<Vec<Number>>,
    pub image: Number,
    pub marked: Option<bool>,
}

#[derive(Deserialize)]
#[serde(expecting = "a rule, with `left`, `letter`, `right`, and `emit` or `call`")]
pub struct Rule {
    pub left: Number,
    pub letter: Number,
    pub right: Number,
    pub emit: Option<Value>,
    pub call: Option<Number>,
}

/// An index, a count or a code point.
#[derive(Clone, Copy)]
pub struct Number(pub u32);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumberVisitor)
    }
}

struct NumberVisitor;

impl Visitor<'_> for NumberVisitor {
    type Value = Number;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a whole number from 0 to {}", u32::MAX)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Number, E> {
        number.try_into().map(Number).map_err(|_| E::invalid_value(Unexpected::Unsigned(number), &self))
    }
}

/// A value of the function: a decimal string or, if it is small, a plain number.
pub struct Value(pub UBig);

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl Visitor<'_> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a natural number as a string of decimal digits, such as \"12\"")
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Value, E> {
        Ok(Value(number.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Value, E> {
        let digits = Some(text).filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
        let value = digits.and_then(|digits| digits.parse().ok());
        value.map(Value).ok_or_else(|| E::invalid_value(Unexpected::Str(text), &self))
    }
}
