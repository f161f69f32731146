//! One flat record, whatever its spelling, and its fields as typed values.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use jiff::tz::TimeZone;
use tapebook::{Date, Money, Percent, Price, Qty, Timestamp};

use super::cells::Cells;
pub(crate) use super::cells::Written;
use crate::error::Fault;
use crate::values::{self, Numbers, Times, trimmed};
use crate::vocabulary::{self, Shape, one_of, spells};
use crate::{DecimalMark, ReadOptions, ValueError};

pub(super) const FALSE: &[&str] = &["false", "no", "n", "0", "off"];

/// The fields of a record that have not been taken yet, and what is needed to read them.
///
/// What takes a field by its name is always inlined, so that finding the field costs nothing. It is
/// passed as a `fn` and not as a closure, which would hide the name from the compiler.
#[derive(Debug)]
pub(crate) struct Fields {
    pub(super) cells: Cells,
    pub numbers: Numbers,
    pub times: Times,
    /// The time whose date a bare time of day takes.
    pub near: Option<Timestamp>,
}

/// What taking a field gives: `None` if the record does not have it.
pub(crate) type Taken<T> = Result<Option<T>, Fault>;

impl Fields {
    pub fn new(options: &ReadOptions) -> Self {
        Self {
            cells: Cells::default(),
            numbers: Numbers::new(options.decimal),
            times: Times::new(options.zone.clone(), options.dates),
            near: options.not_before,
        }
    }

    pub fn zone(&self) -> &TimeZone {
        self.times.zone()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn add(&mut self, field: &'static str, value: &str, written: Written) -> Result<(), Fault> {
        self.cells.add(field, value, written)
    }

    /// The value of `field` as it stands, if it has not been taken.
    #[inline(always)]
    pub fn peek(&self, field: &str) -> Option<(&str, Written)> {
        let cell = self.cells.get(field)?;
        Some((self.cells.text(cell), cell.written))
    }

    /// Drops a field that does not matter.
    #[inline(always)]
    pub fn skip(&mut self, field: &str) {
        self.cells.remove(field);
    }

    /// Drops `field` if it is one of `words`, and says whether it was.
    #[inline(always)]
    pub fn skip_word(&mut self, field: &str, words: &[&str]) -> bool {
        let Some((value, _)) = self.peek(field) else { return false };
        for word in words {
            if spells(value, word) {
                self.skip(field);
                return true;
            }
        }
        false
    }

    /// Takes `NA` or the like in `names` for a name, unless the row has it for an empty cell too.
    pub fn keep_lone_nulls(&mut self, names: &[&'static str]) {
        let is_null = |written| written == Written::Null;
        if !self.cells.left().any(|(field, it)| is_null(it.written) && !names.contains(&field)) {
            names.iter().for_each(|field| self.cells.keep_null(field));
        }
    }

    /// Takes a field that `what` cannot do without.
    #[inline(always)]
    pub fn need<T>(
        &mut self,
        what: &str,
        field: &'static str,
        take: fn(&mut Self, &'static str) -> Taken<T>,
    ) -> Result<T, Fault> {
        if self.cells.get(field).is_some_and(|cell| cell.written == Written::Null) {
            self.cells.keep_null(field);
        }
        match take(self, field)? {
            Some(value) => Ok(value),
            None => Err(Fault::missing(what, field)),
        }
    }

    /// Checks that nothing is left that `what` has no use for.
    pub fn finish(&self, what: &str) -> Result<(), Fault> {
        match self.cells.left().find(|(_, cell)| cell.written.is_value()) {
            Some((field, _)) => {
                Err(Fault::of(field, format!("{what} does not take the field {field}")))
            }
            None => Ok(()),
        }
    }

    #[inline(always)]
    pub fn name<T: FromStr<Err: Display>>(&mut self, field: &'static str) -> Taken<T> {
        let Some((text, _)) = self.cells.take(field) else { return Ok(None) };
        taken(field, text, text.parse().map_err(ValueError::new))
    }

    /// A value that `parse` reads, with the blanks around it dropped.
    pub fn parsed<T>(
        &mut self,
        field: &'static str,
        parse: impl FnOnce(&str) -> Result<T, ValueError>,
    ) -> Taken<T> {
        let Some((text, _)) = self.cells.take(field) else { return Ok(None) };
        taken(field, text, parse(text.trim()))
    }

    #[inline(always)]
    pub fn choice<T: Copy>(
        &mut self,
        field: &'static str,
        all: &[T],
        name: fn(T) -> &'static str,
    ) -> Taken<T> {
        let Some((typed, _)) = self.cells.take(field) else { return Ok(None) };
        for &choice in all {
            if typed == name(choice) {
                return Ok(Some(choice));
            }
        }
        taken(field, typed, choose(typed, all, name))
    }

    pub fn flag(&mut self, field: &'static str) -> Taken<bool> {
        self.parsed(field, |typed| match typed.to_ascii_lowercase().as_str() {
            "true" | "yes" | "y" | "1" | "on" => Ok(true),
            typed if FALSE.contains(&typed) => Ok(false),
            _ => Err(ValueError::new("expected true or false")),
        })
    }

    #[inline(always)]
    fn number<T>(
        &mut self,
        field: &'static str,
        parse: fn(&mut Numbers, &str) -> Result<T, ValueError>,
    ) -> Taken<T> {
        let Some((text, written)) = self.cells.take(field) else { return Ok(None) };
        let numbers = match written {
            Written::Number => &mut Numbers::new(Some(DecimalMark::Point)),
            _ => &mut self.numbers,
        };
        taken(field, text, parse(numbers, trimmed(text)))
    }

    #[inline(always)]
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

    #[inline(always)]
    pub fn qty(&mut self, field: &'static str) -> Taken<Qty> {
        Ok(self.number(field, Numbers::whole)?.map(Qty))
    }

    pub fn date(&mut self, field: &'static str) -> Taken<Date> {
        let Some((text, _)) = self.cells.take(field) else { return Ok(None) };
        taken(field, text, values::date(text, &mut self.times.order))
    }

    #[inline(always)]
    pub fn time(&mut self, field: &'static str) -> Taken<Timestamp> {
        let Some((text, _)) = self.cells.take(field) else { return Ok(None) };
        taken(field, text, self.times.read(text, self.near))
    }

    /// Reads every number and date that is left, for what it shows of the file's conventions.
    pub fn gather_evidence(&mut self) {
        let first = |fields: &Self| fields.cells.left().next();
        while let Some((field, _)) = first(self) {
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

#[inline(always)]
fn taken<T>(field: &'static str, text: &str, parsed: Result<T, ValueError>) -> Taken<T> {
    match parsed {
        Ok(value) => Ok(Some(value)),
        Err(error) => Err(Fault::value(field, text, error)),
    }
}

/// The choice that `typed` spells in some other way than ours.
#[inline(never)]
fn choose<T: Copy>(typed: &str, all: &[T], name: fn(T) -> &'static str) -> Result<T, ValueError> {
    let found = all.iter().copied().find(|&choice| spells(typed, name(choice)));
    found.ok_or_else(|| no_choice(typed, all.iter().copied().map(name).collect()))
}

fn no_choice(typed: &str, names: Vec<&str>) -> ValueError {
    ValueError::new(match vocabulary::nearest(typed.trim(), names.iter().copied()) {
        Some(nearest) if names.len() > 4 => format!("did you mean {nearest}?"),
        _ => format!("expected {}", one_of(&names)),
    })
}

/// Takes a field whose values are the names of an enum.
macro_rules! named {
    ($type:ty) => {
        |fields: &mut Fields, field| fields.choice(field, <$type>::ALL, <$type>::name)
    };
}
pub(crate) use named;
