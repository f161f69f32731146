//! One flat record, whatever its spelling, and its fields as typed values.

use std::fmt::Display;
use std::ops::Range;
use std::str::FromStr;
use std::time::Duration;

use jiff::tz::TimeZone;
use tapebook::{Date, Money, Percent, Price, Qty, Timestamp};

use crate::error::Fault;
use crate::values::{self, Evidence, Numbers};
use crate::vocabulary::{self, COMMENT, Shape, one_of, spells};
use crate::{DateOrder, DecimalMark, ReadOptions, ValueError};

pub(super) const FALSE: &[&str] = &["false", "no", "n", "0", "off"];

/// How a value was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Written {
    Text,
    /// As a JSON or TOML number, whose decimal mark is a point.
    Number,
    /// As `NA` or the like in a table. It stands for nothing, unless a name is needed.
    Null,
    /// Not at all, as the row ends before its column.
    CutOff,
}

#[derive(Debug)]
struct Pair {
    field: &'static str,
    value: Range<usize>,
    written: Written,
}

/// The fields of a record that have not been taken yet, and what is needed to read them.
#[derive(Debug)]
pub(crate) struct Fields {
    text: String,
    pairs: Vec<Pair>,
    pub numbers: Numbers,
    pub dates: Evidence<DateOrder>,
    pub zone: TimeZone,
    /// The time whose date a bare time of day takes.
    pub near: Option<Timestamp>,
}

/// What taking a field gives: `None` if the record does not have it.
pub(crate) type Taken<T> = Result<Option<T>, Fault>;

impl Fields {
    pub fn new(options: &ReadOptions) -> Self {
        Self {
            text: String::new(),
            pairs: Vec::new(),
            numbers: Numbers::new(options.decimal),
            dates: Evidence::new(options.dates),
            zone: options.zone.clone(),
            near: options.not_before,
        }
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.pairs.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    pub fn add(&mut self, field: &'static str, value: &str, written: Written) -> Result<(), Fault> {
        if field == COMMENT || (value.is_empty() && written != Written::CutOff) {
            return Ok(());
        }
        if self.pairs.iter().any(|pair| pair.field == field) {
            return Err(Fault::of(field, format!("{field} is given twice")));
        }
        let start = self.text.len();
        self.text.push_str(value);
        self.pairs.push(Pair { field, value: start..self.text.len(), written });
        Ok(())
    }

    /// The value of `field` as it stands, if it has not been taken.
    pub fn peek(&self, field: &str) -> Option<(&str, Written)> {
        let pair = self.pairs.iter().find(|pair| pair.field == field)?;
        Some((&self.text[pair.value.clone()], pair.written))
    }

    fn remove(&mut self, field: &str) -> Option<Pair> {
        let at = self.pairs.iter().position(|pair| pair.field == field)?;
        Some(self.pairs.remove(at))
    }

    /// Drops a field that does not matter.
    pub fn skip(&mut self, field: &str) {
        self.remove(field);
    }

    /// Drops `field` if it is one of `words`, and says whether it was.
    pub fn skip_word(&mut self, field: &str, words: &[&str]) -> bool {
        self.peek(field).is_some_and(|(value, _)| words.iter().any(|word| spells(value, word)))
            && self.remove(field).is_some()
    }

    fn take<T>(
        &mut self,
        field: &'static str,
        parse: impl FnOnce(&str, Written, &mut Self) -> Result<T, ValueError>,
    ) -> Taken<T> {
        let Some(Pair { value, written: written @ (Written::Text | Written::Number), .. }) =
            self.remove(field)
        else {
            return Ok(None);
        };
        let text = std::mem::take(&mut self.text);
        let value = &text[value];
        let parsed = parse(value, written, self).map_err(|e| Fault::value(field, value, &e));
        self.text = text;
        parsed.map(Some)
    }

    /// NA is a symbol too.
    fn keep_null(&mut self, field: &str) {
        let null = |pair: &&mut Pair| pair.field == field && pair.written == Written::Null;
        if let Some(pair) = self.pairs.iter_mut().find(null) {
            pair.written = Written::Text;
        }
    }

    /// Takes `NA` or the like in `names` for a name, unless the row has it for an empty cell too.
    pub fn keep_lone_nulls(&mut self, names: &[&str]) {
        if !self.pairs.iter().any(|it| it.written == Written::Null && !names.contains(&it.field)) {
            names.iter().for_each(|field| self.keep_null(field));
        }
    }

    /// Takes a field that `what` cannot do without.
    pub fn need<T>(
        &mut self,
        what: &str,
        field: &'static str,
        take: impl FnOnce(&mut Self, &'static str) -> Taken<T>,
    ) -> Result<T, Fault> {
        self.keep_null(field);
        take(self, field)?
            .ok_or_else(|| Fault::of(field, format!("{what} needs the field {field}")))
    }

    /// Checks that nothing is left that `what` has no use for.
    pub fn finish(&self, what: &str) -> Result<(), Fault> {
        match self.pairs.iter().find(|pair| matches!(pair.written, Written::Text | Written::Number))
        {
            Some(&Pair { field, .. }) => {
                Err(Fault::of(field, format!("{what} does not take the field {field}")))
            }
            None => Ok(()),
        }
    }

    pub fn name<T: FromStr<Err: Display>>(&mut self, field: &'static str) -> Taken<T> {
        self.take(field, |value, _, _| value.parse().map_err(ValueError::new))
    }

    /// A value that `parse` reads, with the blanks around it dropped.
    pub fn parsed<T>(
        &mut self,
        field: &'static str,
        parse: impl FnOnce(&str) -> Result<T, ValueError>,
    ) -> Taken<T> {
        self.take(field, |value, _, _| parse(value.trim()))
    }

    pub fn choice<T: Copy>(
        &mut self,
        field: &'static str,
        all: &[T],
        name: fn(T) -> &'static str,
    ) -> Taken<T> {
        self.parsed(field, |typed| {
            let mut choices = all.iter().copied();
            let exact = choices.clone().find(|&choice| typed == name(choice));
            exact.or_else(|| choices.find(|&choice| spells(typed, name(choice)))).ok_or_else(|| {
                let names: Vec<_> = all.iter().copied().map(name).collect();
                ValueError::new(match vocabulary::nearest(typed, names.iter().copied()) {
                    Some(nearest) if names.len() > 4 => format!("did you mean {nearest}?"),
                    _ => format!("expected {}", one_of(&names)),
                })
            })
        })
    }

    pub fn flag(&mut self, field: &'static str) -> Taken<bool> {
        self.parsed(field, |typed| match typed.to_ascii_lowercase().as_str() {
            "true" | "yes" | "y" | "1" | "on" => Ok(true),
            typed if FALSE.contains(&typed) => Ok(false),
            _ => Err(ValueError::new("expected true or false")),
        })
    }

    fn number<T>(
        &mut self,
        field: &'static str,
        parse: fn(&mut Numbers, &str) -> Result<T, ValueError>,
    ) -> Taken<T> {
        self.take(field, |value, written, fields| match written {
            Written::Number => parse(&mut Numbers::new(Some(DecimalMark::Point)), value),
            _ => parse(&mut fields.numbers, value.trim()),
        })
    }

    pub fn price(&mut self, field: &'static str) -> Taken<Price> {
        self.number(field, Numbers::price)
    }

    pub fn money(&mut self, field: &'static str) -> Taken<Money> {
        self.number(field, Numbers::money)
    }

    pub fn percent(&mut self, field: &'static str) -> Taken<Percent> {
        self.number(field, Numbers::percent)
    }

    pub fn length(&mut self, field: &'static str) -> Taken<Duration> {
        self.number(field, Numbers::length)
    }

    pub fn count<T: TryFrom<u64>>(&mut self, field: &'static str) -> Taken<T> {
        self.number(field, |numbers, text| {
            numbers.whole(text)?.try_into().map_err(|_| ValueError::new("it is too large"))
        })
    }

    pub fn qty(&mut self, field: &'static str) -> Taken<Qty> {
        Ok(self.count(field)?.map(Qty))
    }

    pub fn date(&mut self, field: &'static str) -> Taken<Date> {
        self.take(field, |value, _, fields| values::date(value, &mut fields.dates))
    }

    pub fn time(&mut self, field: &'static str) -> Taken<Timestamp> {
        self.take(field, |value, _, fields| {
            values::time(value.trim(), &fields.zone, fields.near, &mut fields.dates)
        })
    }

    /// Reads every number and date that is left, for what it shows of the file's conventions.
    pub fn gather_evidence(&mut self) {
        while let Some(&Pair { field, .. }) = self.pairs.first() {
            match Shape::of(field) {
                Shape::Time => drop(self.time(field)),
                Shape::Decimal => drop(self.money(field)),
                Shape::Percent => drop(self.percent(field)),
                Shape::Length => drop(self.length(field)),
                Shape::Count => drop(self.qty(field)),
                Shape::Word | Shape::Prose => self.skip(field),
            }
        }
    }
}

/// Takes a field whose values are the names of an enum.
macro_rules! named {
    ($type:ty) => {
        |fields: &mut Fields, field| fields.choice(field, <$type>::ALL, <$type>::name)
    };
}
pub(crate) use named;
