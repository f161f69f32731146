//! Records to text.

mod commands;
mod depository;
mod equities;
mod events;
mod table;

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write as _};
use std::io::Write as _;
use std::ops::Range;

pub use table::EventTable;

/// How a [`Record`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling<'a> {
    /// One JSON object.
    Json,
    /// The type, then `field=value` for the rest.
    Words,
    /// One row with these columns. See [`Record::write_header`].
    Csv(&'a [&'a str]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// A user's text, which could hold anything.
    Text,
    /// A price, time or name of ours: a string in JSON, and never in need of escapes.
    Plain,
    /// A number, `true` or `false`.
    Bare,
}

/// One flat record, built field by field and then written in any [`Spelling`].
///
/// Reuse one for many records, and it allocates nothing.
///
/// ```
/// use tapebook_text::{Record, Spelling};
///
/// let mut out = Vec::new();
/// let mut record = Record::new();
/// record.text("participant", "=SUM(A1)").number("qty", 100);
/// record.write(Spelling::Json, &mut out);
/// record.write(Spelling::Csv(&["qty", "price", "participant"]), &mut out);
/// assert_eq!(out, b"{\"participant\":\"=SUM(A1)\",\"qty\":100}\n100,,'=SUM(A1)\n");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Record {
    values: String,
    fields: Vec<(&'static str, Kind, Range<usize>)>,
}

impl Record {
    /// A record with no fields.
    pub fn new() -> Self {
        Self::default()
    }

    /// Drops every field.
    pub fn clear(&mut self) -> &mut Self {
        self.values.clear();
        self.fields.clear();
        self
    }

    /// Drops the fields whose names `is_kept` refuses.
    pub fn retain(&mut self, is_kept: impl Fn(&str) -> bool) -> &mut Self {
        self.fields.retain(|(field, ..)| is_kept(field));
        self
    }

    fn add(
        &mut self,
        field: &'static str,
        kind: Kind,
        write: impl FnOnce(&mut String),
    ) -> &mut Self {
        let start = self.values.len();
        write(&mut self.values);
        self.fields.push((field, kind, start..self.values.len()));
        self
    }

    fn show(&mut self, field: &'static str, kind: Kind, value: impl Display) -> &mut Self {
        self.add(field, kind, |values| write!(values, "{value}").expect("a String takes anything"))
    }

    /// Adds any text. It is escaped as the spelling needs.
    pub fn text(&mut self, field: &'static str, value: impl Display) -> &mut Self {
        self.show(field, Kind::Text, value)
    }

    /// Adds a price, as decimal text.
    pub fn price(&mut self, field: &'static str, price: tapebook::Price) -> &mut Self {
        self.show(field, Kind::Plain, price)
    }

    /// Adds an amount of money, as decimal text.
    pub fn money(&mut self, field: &'static str, amount: tapebook::Money) -> &mut Self {
        self.show(field, Kind::Plain, amount)
    }

    /// Adds a time, as RFC 3339 in UTC.
    pub fn time(&mut self, field: &'static str, time: tapebook::Timestamp) -> &mut Self {
        self.show(field, Kind::Plain, time)
    }

    /// Adds a whole number.
    pub fn number(&mut self, field: &'static str, number: impl itoa::Integer) -> &mut Self {
        self.add(field, Kind::Bare, |values| values.push_str(itoa::Buffer::new().format(number)))
    }

    /// Adds `true` or `false`.
    pub fn flag(&mut self, field: &'static str, flag: bool) -> &mut Self {
        self.show(field, Kind::Bare, flag)
    }

    /// Adds an array of objects, one for each item, whose fields `fill` adds. It is for JSON.
    pub fn list<T>(
        &mut self,
        field: &'static str,
        items: impl IntoIterator<Item = T>,
        mut fill: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        let (mut inner, mut json) = (Self::new(), vec![b'[']);
        for item in items {
            append(&mut json, [if inner.fields.is_empty() { "" } else { "," }]);
            fill(inner.clear(), item);
            inner.write_json(&mut json);
        }
        json.push(b']');
        self.show(field, Kind::Bare, String::from_utf8_lossy(&json))
    }

    /// Adds an object with the fields of `inner`. It is for JSON.
    pub fn object(&mut self, field: &'static str, inner: &Self) -> &mut Self {
        let mut json = Vec::new();
        inner.write_json(&mut json);
        self.show(field, Kind::Bare, String::from_utf8_lossy(&json))
    }

    /// Adds an object of counts under names that come from data. It is for JSON.
    pub fn counts(&mut self, field: &'static str, counts: &BTreeMap<String, u64>) -> &mut Self {
        self.show(field, Kind::Bare, serde_json::to_string(counts).expect("the keys are text"))
    }

    /// Adds an array of strings. It is for JSON.
    pub fn texts(&mut self, field: &'static str, texts: &[String]) -> &mut Self {
        self.show(field, Kind::Bare, serde_json::Value::from(texts))
    }

    /// Adds a value of ours that never needs escapes.
    pub(crate) fn plain(&mut self, field: &'static str, value: impl Display) -> &mut Self {
        self.show(field, Kind::Plain, value)
    }

    pub(crate) fn name(&mut self, field: &'static str, name: &'static str) -> &mut Self {
        self.add(field, Kind::Plain, |values| values.push_str(name))
    }

    /// Adds `value` with `add`, if there is one.
    pub fn maybe<T>(
        &mut self,
        field: &'static str,
        value: Option<T>,
        add: impl for<'a> FnOnce(&'a mut Self, &'static str, T) -> &'a mut Self,
    ) -> &mut Self {
        match value {
            Some(value) => add(self, field, value),
            None => self,
        }
    }

    /// The value of `field`, unescaped.
    pub fn get(&self, field: &str) -> Option<&str> {
        self.fields().find(|&(name, ..)| name == field).map(|(_, _, value)| value)
    }

    /// The value of each of `columns`, unescaped. It is quickest if they are in the record's order.
    pub fn values<'a>(&'a self, columns: &'a [&str]) -> impl Iterator<Item = Option<&'a str>> {
        self.cells(columns).map(|cell| cell.map(|(_, value)| value))
    }

    fn cells<'a>(&'a self, columns: &'a [&str]) -> impl Iterator<Item = Option<(Kind, &'a str)>> {
        let mut next = 0;
        columns.iter().map(move |column| {
            let mut places = (next..self.fields.len()).chain(0..next);
            next = places.find(|&at| self.fields[at].0 == *column)? + 1;
            let (_, kind, range) = &self.fields[next - 1];
            Some((*kind, &self.values[range.clone()]))
        })
    }

    fn fields(&self) -> impl Iterator<Item = (&'static str, Kind, &str)> {
        self.fields.iter().map(|(field, kind, range)| (*field, *kind, &self.values[range.clone()]))
    }

    /// Appends the line that heads records of this spelling, if it has one.
    pub fn write_header(spelling: Spelling<'_>, out: &mut Vec<u8>) {
        if let Spelling::Csv(columns) = spelling {
            out.extend(columns.join(",").bytes().chain([b'\n']));
        }
    }

    /// Appends the record to `out` as one line.
    pub fn write(&self, spelling: Spelling<'_>, out: &mut Vec<u8>) {
        match spelling {
            Spelling::Json => self.write_json(out),
            Spelling::Words => self.write_words(out),
            Spelling::Csv(columns) => self.write_row(columns, out),
        }
        out.push(b'\n');
    }

    fn write_json(&self, out: &mut Vec<u8>) {
        out.push(b'{');
        for (n, (field, kind, value)) in self.fields().enumerate() {
            append(out, [if n == 0 { "\"" } else { ",\"" }, field, "\":"]);
            match kind {
                Kind::Text => {
                    serde_json::to_writer(&mut *out, value).expect("a Vec takes anything")
                }
                Kind::Plain => append(out, ["\"", value, "\""]),
                Kind::Bare => append(out, [value]),
            }
        }
        out.push(b'}');
    }

    fn write_words(&self, out: &mut Vec<u8>) {
        let start = out.len();
        append(out, [self.get("type").unwrap_or_default()]);
        for (field, _, value) in self.fields().filter(|&(field, ..)| field != "type") {
            let space = if out.len() > start { " " } else { "" };
            write!(out, "{space}{field}={}", Word(value)).expect("a Vec takes anything");
        }
    }

    fn write_row(&self, columns: &[&str], out: &mut Vec<u8>) {
        for (n, cell) in self.cells(columns).enumerate() {
            append(out, [if n == 0 { "" } else { "," }]);
            match cell {
                Some((Kind::Text, value)) => {
                    let guard = if is_formula(value) { "'" } else { "" };
                    // A spreadsheet may cut the row at semicolons or tabs instead.
                    match value.contains([',', '"', ';', '\t', '\n', '\r']) {
                        true => append(out, ["\"", guard, &value.replace('"', "\"\""), "\""]),
                        false => append(out, [guard, value]),
                    }
                }
                Some((_, value)) => append(out, [value]),
                None => {}
            }
        }
    }
}

fn append<const N: usize>(out: &mut Vec<u8>, parts: [&str; N]) {
    parts.iter().for_each(|part| out.extend_from_slice(part.as_bytes()));
}

/// Whether a spreadsheet would run `text`, or would once an apostrophe before it were dropped.
pub(crate) fn is_formula(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@'])
}

/// A user's text as one word: in quotes if it has spaces, with invisible characters escaped.
///
/// ```
/// assert_eq!(tapebook_text::Word("Big Bank").to_string(), r#""Big Bank""#);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Word<'a>(pub &'a str);

impl Display for Word<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_hidden = |c: char| !matches!(c, '"' | '\'' | '\\') && c.escape_debug().len() > 1;
        let is_plain = |c: char| !(c.is_whitespace() || "\"'“\\=#".contains(c) || is_hidden(c));
        if !self.0.is_empty() && self.0.chars().all(|c| c.is_ascii_alphanumeric() || is_plain(c)) {
            return f.pad(self.0);
        }
        let mut quoted = String::from('"');
        for c in self.0.chars() {
            match c {
                '"' | '\\' => quoted.extend(['\\', c]),
                c if is_hidden(c) => quoted.extend(c.escape_unicode()),
                c => quoted.push(c),
            }
        }
        f.pad(&(quoted + "\""))
    }
}
