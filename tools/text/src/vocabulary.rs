//! The names of commands and fields, and how typed names are matched to them.

use crate::error::{Fault, quoted};
use crate::keys::{CLASS_SETTINGS, DEPOSITORY, Key, LIMITS, ROLE, SERIES, SETTINGS, TERMS};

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
    "mass_cancel",
    "phase",
    "news",
    "participant",
    "kill",
    "reinstate",
    "bust",
    "facilitate",
    "indicate",
    "class",
    "logon",
    "logoff",
    "autoquote",
    "underlying_change",
    "open_class",
    "floor_trade",
    "wheel_share",
    "prefer",
    "direct",
    "answer",
    "odd_lot_limit",
    "away_quote",
    "match",
    "corporate_action",
    "depository",
    "account",
    "money_market",
    "deposit",
    "contingency",
    "approval_limit",
    "deliver",
    "payment_order",
    "present",
    "approve",
    "approve_maturities",
    "refuse",
    "cancel_item",
];

/// What a field's value looks like, as far as is needed before its command is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// A name, a choice or a flag.
    Word,
    /// Text that may have spaces in it.
    Prose,
    Count,
    /// A price, or an amount of money.
    Decimal,
    Percent,
    /// A length of time.
    Length,
    /// An instant, or a date.
    Time,
}

impl Shape {
    pub fn of(field: &str) -> Self {
        FIELDS.iter().find(|(name, _)| *name == field).map_or(Self::Word, |&(_, shape)| shape)
    }

    pub fn may_have_spaces(self) -> bool {
        matches!(self, Self::Prose | Self::Time | Self::Length | Self::Percent)
    }
}

type Field = (&'static str, Shape);

/// The fields that are in no table of [`keys`](crate::keys).
#[rustfmt::skip]
const OWN_FIELDS: &[Field] = {
    use Shape::*;
    &[
        ("seq", Word), ("type", Word), ("time", Time), ("request_id", Word), ("participant", Word),
        ("id", Word), ("symbol", Word), ("side", Word), ("qty", Count), ("price", Decimal),
        ("tif", Word), ("capacity", Word),
        ("bid", Decimal), ("bid_qty", Count), ("ask", Decimal), ("ask_qty", Count),
        ("reason", Prose), ("phase", Word), ("stage", Word), ("at", Time), ("trade_id", Count),
        ("date", Time), ("open", Time), ("close", Time), ("end", Time), ("version", Word),
        ("fact", Word), ("origin", Word), ("status", Word),
        ("timezone", Word), ("calendar", Word), ("list_on_sight", Word), ("model", Word),
        ("max_qty", Count), ("direction", Word), ("percent", Percent), ("dpm_unit", Word),
        ("buyer", Word), ("seller", Word), ("buy_capacity", Word), ("sell_capacity", Word),
        ("to", Word), ("delivery", Count), ("interval", Length), ("bid_reserve", Count),
        ("ask_reserve", Count), ("auto_refresh_interval", Decimal), ("auto_refresh_qty", Count),
        ("market", Word), ("bid_by", Word), ("ask_by", Word), ("owner", Word),
        ("cash", Decimal), ("ratio", Prose), ("ex_date", Time), ("record_date", Time),
        ("from", Word), ("amount", Decimal), ("debit_cap", Decimal), ("active", Word),
        ("issuer", Word), ("paying_agent", Word), ("maturity", Time), ("face", Decimal),
        ("start", Time), ("clock_change", Time),
    ]
};

const MOST_FIELDS: usize = OWN_FIELDS.len()
    + SETTINGS.len()
    + TERMS.len()
    + LIMITS.len()
    + SERIES.len()
    + CLASS_SETTINGS.len()
    + ROLE.len()
    + DEPOSITORY.len();

/// Every field, once though two tables have it, and how many there are.
const GATHERED: ([Field; MOST_FIELDS], usize) = {
    const fn fill<T>(fields: &mut [Field], mut end: usize, keys: &[Key<T>]) -> usize {
        let mut n = 0;
        while n < keys.len() {
            let (name, mut at) = (keys[n].name, 0);
            while at < end && !fields[at].0.as_bytes().eq_ignore_ascii_case(name.as_bytes()) {
                at += 1;
            }
            if at == end {
                fields[end] = (name, keys[n].shape);
                end += 1;
            }
            n += 1;
        }
        end
    }
    let mut fields = [("", Shape::Word); MOST_FIELDS];
    fields.split_at_mut(OWN_FIELDS.len()).0.copy_from_slice(OWN_FIELDS);
    let end = fill(&mut fields, OWN_FIELDS.len(), SETTINGS);
    let end = fill(&mut fields, end, TERMS);
    let end = fill(&mut fields, end, LIMITS);
    let end = fill(&mut fields, end, SERIES);
    let end = fill(&mut fields, end, CLASS_SETTINGS);
    let end = fill(&mut fields, end, ROLE);
    let end = fill(&mut fields, end, DEPOSITORY);
    (fields, end)
};

const FIELD_COUNT: usize = GATHERED.1;
const FIELDS: &[Field] = GATHERED.0.split_at(FIELD_COUNT).0;

/// Every field that a command can have, in the order of the columns of an export.
pub const COMMAND_COLUMNS: &[&str] = &{
    let (mut names, mut n) = ([""; FIELD_COUNT], 0);
    while n < FIELD_COUNT {
        names[n] = FIELDS[n].0;
        n += 1;
    }
    names
};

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
    ("display_size", "display_qty"),
    ("display_quantity", "display_qty"),
    ("min_quantity", "min_qty"),
    ("stop", "stop_price"),
    ("ticker", "symbol"),
    (COMMENT, COMMENT),
    ("comments", COMMENT),
    ("note", COMMENT),
    ("notes", COMMENT),
    ("remark", COMMENT),
    ("remarks", COMMENT),
    ("memo", COMMENT),
    ("description", COMMENT),
];

fn is_separator(c: char) -> bool {
    matches!(c, '_' | '-') || c.is_whitespace()
}

/// Whether `typed` is `name`, but for letter case and what stands between the words.
#[inline(always)]
pub(crate) fn spells(typed: &str, name: &str) -> bool {
    let opens_otherwise = |(first, ours): (u8, u8)| {
        first.is_ascii_alphanumeric() && first.to_ascii_lowercase() != ours
    };
    !typed.bytes().next().zip(name.bytes().next()).is_some_and(opens_otherwise)
        && spells_in_full(typed, name)
}

fn spells_in_full(typed: &str, name: &str) -> bool {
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
        None if names.len() <= 56 => format!("; expected {}", one_of(names)),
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
    let is_one_slip = |name: &str| strsim::osa_distance(&typed, &name.to_lowercase()) <= 1;
    let is_close = |name: &&str| likeness(name) > 0.85 || is_one_slip(name);
    names.into_iter().filter(is_close).max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}
