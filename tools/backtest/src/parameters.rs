//! Settings by name, from text, for the command line and for Python.
//!
//! It is no part of the API: a Rust program sets the fields.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use tapebook::{Capacity, FeeRates, Settings, Simulation, State};
use tapebook_text::{nearest, parse_length};

use crate::{Backtest, Strategy};

/// Something whose settings have names.
pub trait Parameters {
    /// Those names.
    fn names(&self) -> &'static [&'static str];

    /// Sets one from text. `end` is the venue at the journal's end, which gives a time its zone and date.
    ///
    /// # Errors
    /// If the name is unknown, or the value does not suit it.
    fn set(&mut self, name: &str, value: &str, end: &State) -> Result<(), ParameterError>;
}

/// A strategy that is set up by name.
pub trait BuiltIn: Strategy + Parameters + Send {}

impl<T: Strategy + Parameters + Send> BuiltIn for T {}

/// Why a parameter cannot be set.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParameterError(String);

impl ParameterError {
    /// Says that `name` is none of `names`.
    pub fn unknown(name: &str, names: &[&str]) -> Self {
        Self(match nearest(name, names.iter().copied()) {
            Some(nearest) => format!("unknown parameter {name:?}; did you mean {nearest}?"),
            None => format!("unknown parameter {name:?}; expected one of {}", names.join(", ")),
        })
    }
}

/// One parameter's text.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a> {
    pub name: &'a str,
    pub value: &'a str,
}

impl Given<'_> {
    pub fn with<T, E: Display>(
        self,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T, ParameterError> {
        let Self { name, value } = self;
        parse(value.trim()).map_err(|cause| ParameterError(format!("{name} {value:?}: {cause}")))
    }

    pub fn parse<T: FromStr<Err: Display>>(self) -> Result<T, ParameterError> {
        self.with(str::parse)
    }

    pub fn count(self) -> Result<u64, ParameterError> {
        self.with(|text| {
            text.parse().ok().filter(|&it| it > 0).ok_or("expected a whole number above 0")
        })
    }

    /// A bare number is refused: few who write 200 mean seconds.
    pub fn latency(self) -> Result<Duration, ParameterError> {
        let length = self.with(parse_length)?;
        self.with(|text| {
            let has_unit = text.ends_with(char::is_alphabetic) || text.contains(':');
            (has_unit || length.is_zero()).then_some(length).ok_or("it needs a unit, as in 200us")
        })
    }

    pub fn capacity(self) -> Result<Capacity, ParameterError> {
        self.choice(&Vec::from_iter(Capacity::ALL.iter().map(|&it| (it.name(), it))))
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, ParameterError> {
        self.with(|text| {
            let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
            let names = || Vec::from_iter(choices.iter().map(|&(name, _)| name)).join(" or ");
            chosen.map(|&(_, it)| it).ok_or_else(|| format!("expected {}", names()))
        })
    }
}

impl Backtest {
    fn own_fees(&mut self) -> &mut FeeRates {
        self.fees.get_or_insert(Settings::default().fees)
    }
}

impl Parameters for Backtest {
    fn names(&self) -> &'static [&'static str] {
        &[
            "feed_latency",
            "order_latency",
            "maker_fee",
            "taker_fee",
            "maker_fee_percent",
            "taker_fee_percent",
            "tick",
            "simulation",
        ]
    }

    fn set(&mut self, name: &str, value: &str, _: &State) -> Result<(), ParameterError> {
        let given = Given { name, value };
        match name {
            "feed_latency" => self.feed_latency = given.latency()?,
            "order_latency" => self.order_latency = given.latency()?,
            "maker_fee" => self.own_fees().maker_fee = given.parse()?,
            "taker_fee" => self.own_fees().taker_fee = given.parse()?,
            "maker_fee_percent" => self.own_fees().maker_fee_percent = given.parse()?,
            "taker_fee_percent" => self.own_fees().taker_fee_percent = given.parse()?,
            "tick" => self.tick = Some(given.parse()?),
            "simulation" => {
                let modes = [Simulation::Trades, Simulation::Crossing];
                self.simulation = given.choice(&modes.map(|it| (it.name(), it)))?;
            }
            _ => return Err(ParameterError::unknown(name, self.names())),
        }
        Ok(())
    }
}
