//! A command as words: `order symbol=ABC price="8 1/32"  # and a comment`.

use std::borrow::Cow;

use super::fields::{Fields, Written};
use crate::error::{Fault, quoted};
use crate::vocabulary::{self, Shape, TYPES};

/// Whether `line` is meant as words, and so is no title.
pub(super) fn looks_like(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let names_field = |word: &str| {
        word.split_once('=').is_some_and(|(key, _)| vocabulary::find_field(key).is_some())
    };
    words.clone().any(names_field)
        || (words.next().is_some_and(|first| vocabulary::find(first, TYPES).is_some())
            && (line.contains('=') || words.next().is_none_or(|next| next.starts_with('#'))))
}

pub(super) fn read(line: &str, fields: &mut Fields) -> Result<(), Fault> {
    let mut rest = line.trim_start();
    let mut is_first = true;
    while !rest.is_empty() && !rest.starts_with('#') {
        let end = rest.find(|c: char| c == '=' || c.is_whitespace()).unwrap_or(rest.len());
        let (key, after) = (&rest[..end], rest[end..].trim_start());
        rest = match after.strip_prefix('=') {
            Some(after) => {
                let field = vocabulary::field(key)?;
                let (value, after) = value(field, after)?;
                fields.add(field, &value, Written::Text)?;
                after.trim_start()
            }
            None if is_first => fields.add("type", key, Written::Text).map(|()| after)?,
            None => {
                return Err(Fault::new(format!(
                    "expected field=value, and found {}; put a value with spaces in quotes",
                    quoted(key)
                )));
            }
        };
        is_first = false;
    }
    Ok(())
}

fn first_word(text: &str) -> &str {
    text.split(char::is_whitespace).next().unwrap_or_default()
}

/// The value that follows an equals sign, and the rest of the line.
fn value<'a>(field: &'static str, text: &'a str) -> Result<(Cow<'a, str>, &'a str), Fault> {
    let empty = || Fault::of(field, format!("{field} has no value; give one, or leave it out"));
    let (is_spaced, text) = (text.starts_with(char::is_whitespace), text.trim_start());
    let closers = [('"', '"'), ('\'', '\''), ('“', '”')];
    if let Some((open, close)) = closers.into_iter().find(|&(open, _)| text.starts_with(open)) {
        return match unquote(&text[open.len_utf8()..], close) {
            Some((value, _)) if value.is_empty() => Err(empty()),
            Some((value, rest)) => Ok((value.into(), rest)),
            None => Err(Fault::of(field, format!("the quotes around {field} are not closed"))),
        };
    }
    let mut end = first_word(text).len();
    if end == 0 || (is_spaced && text[..end].contains(['=', '#'])) {
        return Err(empty());
    }
    let is_prose = || Shape::of(field).may_have_spaces();
    loop {
        let after = text[end..].trim_start();
        let word = first_word(after);
        let is_key = word.contains('=') || after[word.len()..].trim_start().starts_with('=');
        let is_fraction = word.contains('/') && word.starts_with(|c: char| c.is_ascii_digit());
        if word.is_empty() || is_key || word.starts_with('#') || !(is_fraction || is_prose()) {
            return Ok((text[..end].into(), after));
        }
        end = text.len() - after.len() + word.len();
    }
}

/// Reads up to `close`. A backslash escapes the next character, or spells one as `\u{202e}`.
pub(crate) fn unquote(text: &str, close: char) -> Option<(String, &str)> {
    let (mut value, mut chars) = (String::new(), text.chars());
    loop {
        match chars.next()? {
            c if c == close => return Some((value, chars.as_str())),
            '\\' => match chars.as_str().strip_prefix("u{") {
                Some(rest) => {
                    let (hex, rest) = rest.split_once('}')?;
                    value.push(char::from_u32(u32::from_str_radix(hex, 16).ok()?)?);
                    chars = rest.chars();
                }
                None => value.push(chars.next()?),
            },
            c => value.push(c),
        }
    }
}
