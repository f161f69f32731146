//! The names of commands and fields, and how typed names are matched to them.

use crate::error::{Fault, quoted};

pub(crate) const TYPES: &[&str] = &[
    "order",
    "cancel",
    "amend",
    "quote",
    "halt",
    "resume",
    "clock",
    "filing",
    "closure",
    "day",
    "instrument",
    "venue",
    "rules",
    "feed",
];

/// Every field that a command can have, in the order of the columns of an export.
#[rustfmt::skip]
pub const COMMAND_COLUMNS: &[&str] = &[
    "seq", "type", "time", "request_id", "participant", "id", "symbol", "side", "qty", "price",
    "tif", "capacity", "bid", "bid_qty", "ask", "ask_qty", "reason",
    "date", "open", "close", "end", "version", "fact", "origin", "status",
    "timezone", "calendar", "list_on_sight",
    "model", "source", "tick", "lot", "negative_prices", "underlying", "halt_grounds", "halt_days",
    "suspension_days", "quote_gap_days", "halt_with_underlying",
];

/// A field for people, which is never read.
pub(crate) const COMMENT: &str = "comment";

const ALIASES: &[(&str, &str)] = &[
    ("quantity", "qty"),
    ("size", "qty"),
    ("bid_size", "bid_qty"),
    ("ask_size", "ask_qty"),
    ("bid_price", "bid"),
    ("ask_price", "ask"),
    ("limit_price", "price"),
    ("time_in_force", "tif"),
    ("timestamp", "time"),
    ("order_id", "id"),
    ("ticker", "symbol"),
    (COMMENT, COMMENT),
    ("comments", COMMENT),
    ("note", COMMENT),
    ("notes", COMMENT),
];

fn is_separator(c: char) -> bool {
    matches!(c, '_' | '-') || c.is_whitespace()
}

/// Whether `typed` is `name`, but for letter case and what stands between the words.
pub(crate) fn spells(typed: &str, name: &str) -> bool {
    let typed = typed.chars().filter(|&c| !is_separator(c)).map(|c| c.to_ascii_lowercase());
    typed.eq(name.chars().filter(|&c| !is_separator(c)))
}

pub(crate) fn find(typed: &str, names: &[&'static str]) -> Option<&'static str> {
    let exact = names.iter().find(|&&name| name == typed);
    exact.or_else(|| names.iter().find(|name| spells(typed, name))).copied()
}

pub(crate) fn find_field(typed: &str) -> Option<&'static str> {
    let alias = || ALIASES.iter().find(|(alias, _)| spells(typed, alias)).map(|&(_, name)| name);
    find(typed, COMMAND_COLUMNS).or_else(alias)
}

pub(crate) fn field(typed: &str) -> Result<&'static str, Fault> {
    find_field(typed).ok_or_else(|| unknown("field", typed, COMMAND_COLUMNS))
}

/// Says that `typed` is not a known `what`, and which is nearest.
pub(crate) fn unknown(what: &str, typed: &str, names: &[&str]) -> Fault {
    let hint = match nearest(typed, names.iter().copied()) {
        Some(name) => format!("; did you mean {name}?"),
        None if names.len() <= 24 => format!("; expected {}", one_of(names)),
        None => String::new(),
    };
    Fault::new(format!("unknown {what} {}{hint}", quoted(typed)))
}

pub(crate) fn one_of(names: &[&str]) -> String {
    match names {
        [most @ .., last] if !most.is_empty() => format!("{} or {last}", most.join(", ")),
        _ => names.concat(),
    }
}

/// The name that `typed` is most likely a slip for, if any is close.
///
/// ```
/// assert_eq!(tapebook_text::nearest("Prcie", ["qty", "price"]), Some("price"));
/// assert_eq!(tapebook_text::nearest("colour", ["qty", "price"]), None);
/// ```
pub fn nearest<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = typed.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&typed, &name.to_lowercase());
    let is_close = |name: &&str| likeness(name) > 0.85 || strsim::osa_distance(&typed, name) <= 1;
    names.into_iter().filter(is_close).max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}
