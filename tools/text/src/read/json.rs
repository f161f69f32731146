//! A command as one flat JSON object. Numbers are kept as written, so no price meets a float.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::fields::{Fields, Written};
use crate::error::Fault;
use crate::vocabulary;

#[derive(serde::Deserialize)]
struct Str<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's members in order, repeats included.
struct Members<'a>(Vec<(Str<'a>, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::with_capacity(12)))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a command as an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// Drops the brackets and commas that stand between the objects of an array.
pub(super) fn trim_punctuation(text: &str) -> &str {
    text.trim_start_matches(|c: char| matches!(c, '[' | ']' | ',') || c.is_whitespace())
}

/// Reads the object that `text` opens with, and returns its length. `None` if `text` ends first.
pub(super) fn read(text: &str, fields: &mut Fields) -> Result<Option<usize>, Fault> {
    let mut objects = serde_json::Deserializer::from_str(text).into_iter::<Members<'_>>();
    let members = match objects.next() {
        Some(Ok(Members(members))) => members,
        Some(Err(error)) if !error.is_eof() => return Err(malformed(&error)),
        _ => return Ok(None),
    };
    for (Str(key), value) in members {
        let value = value.get();
        if matches!(value, "null" | "\"\"") {
            continue;
        }
        let field = vocabulary::field(&key)?;
        match value.as_bytes() {
            [b'"', ..] => {
                let Str(value) = serde_json::from_str(value).map_err(|error| malformed(&error))?;
                fields.add(field, &value, Written::Text)?;
            }
            [b'{' | b'[', ..] => {
                return Err(Fault::of(field, format!("{field} must be text or a number")));
            }
            // A data frame writes the id 7 as 7.0, which is the same number.
            _ => fields.add(field, value.strip_suffix(".0").unwrap_or(value), Written::Number)?,
        }
    }
    Ok(Some(objects.byte_offset()))
}

fn malformed(error: &serde_json::Error) -> Fault {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    let line =
        if error.line() > 1 { format!(" of its line {}", error.line()) } else { String::new() };
    Fault::new(format!("this is not valid JSON: {cause} at column {}{line}", error.column()))
}
