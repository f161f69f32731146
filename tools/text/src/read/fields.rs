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
/// What takes a field by its name is always inlined, so that finding the field costs nothing.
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
        self.peek(field).is_some_and(|(value, _)| words.iter().any(|word| spells(value, word)))
            && self.cells.remove(field).is_some()
    }

    #[inline(always)]
    fn take<T>(
        &mut self,
        field: &'static str,
        parse: impl FnOnce(&str, Written, &mut Numbers, &mut Times) -> Result<T, ValueError>,
    ) -> Taken<T> {
        let Some(cell) = self.cells.remove(field).filter(|cell| cell.has_value()) else {
            return Ok(None);
        };
        let value = self.cells.text(cell);
        match parse(value, cell.written, &mut self.numbers, &mut self.times) {
            Ok(parsed) => Ok(Some(parsed)),
            Err(error) => Err(Fault::value(field, value, error)),
        }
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
        take: impl FnOnce(&mut Self, &'static str) -> Taken<T>,
    ) -> Result<T, Fault> {
        if self.cells.get(field).is_some_and(|cell| cell.written == Written::Null) {
            self.cells.keep_null(field);
        }
        take(self, field)?.ok_or_else(|| Fault::missing(what, field))
    }

    /// Checks that nothing is left that `what` has no use for.
    pub fn finish(&self, what: &str) -> Result<(), Fault> {
        match self.cells.left().find(|(_, cell)| cell.has_value()) {
            Some((field, _)) => {
                Err(Fault::of(field, format!("{what} does not take the field {field}")))
            }
            None => Ok(()),
        }
    }

    #[inline(always)]
    pub fn name<T: FromStr<Err: Display>>(&mut self, field: &'static str) -> Taken<T> {
        self.take(field, |value, _, _, _| value.parse().map_err(ValueError::new))
    }

    /// A value that `parse` reads, with the blanks around it dropped.
    #[inline(always)]
    pub fn parsed<T>(
        &mut self,
        field: &'static str,
        parse: impl FnOnce(&str) -> Result<T, ValueError>,
    ) -> Taken<T> {
        self.take(field, |value, _, _, _| parse(trimmed(value)))
    }

    #[inline(always)]
    pub fn choice<T: Copy>(
        &mut self,
        field: &'static str,
        all: &[T],
        name: impl Fn(T) -> &'static str,
    ) -> Taken<T> {
        self.take(field, |typed, _, _, _| match all.iter().find(|&&it| typed == name(it)) {
            Some(&choice) => Ok(choice),
            None => choose(typed, all, &name),
        })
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
        parse: impl Fn(&mut Numbers, &str) -> Result<T, ValueError>,
    ) -> Taken<T> {
        self.take(field, |value, written, numbers, _| match written {
            Written::Number => parse(&mut Numbers::new(Some(DecimalMark::Point)), value),
            _ => parse(numbers, trimmed(value)),
        })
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
        self.take(field, |value, _, _, times| values::date(value, &mut times.order))
    }

    #[inline(always)]
    pub fn time(&mut self, field: &'static str) -> Taken<Timestamp> {
        let near = self.near;
        self.take(field, |value, _, _, times| times.read(value, near))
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

/// The choice that `typed` spells in some other way than ours.
#[inline(never)]
fn choose<T: Copy>(
    typed: &str,
    all: &[T],
    name: impl Fn(T) -> &'static str,
) -> Result<T, ValueError> {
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
