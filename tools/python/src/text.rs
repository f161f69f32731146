//! Values from the text that the Python half hands over, and back.

use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;
use tapebook::{BookView, Event, State};
use tapebook_forensics::internal::{self, only_listed, zone};
use tapebook_text::{Record, Spelling, VenueFile, parse_time};

use crate::error::{Outcome, input, with_keywords};

/// Reads the argument `name` with `read`.
pub fn read<T, E: Display>(
    name: &str,
    text: &str,
    read: impl FnOnce(&str) -> Result<T, E>,
) -> Outcome<T> {
    read(text).map_err(|cause| input(format_args!("{name} {text:?}: {cause}")))
}

pub fn parse<T: FromStr<Err: Display>>(name: &str, text: &str) -> Outcome<T> {
    read(name, text, str::parse)
}

pub fn parse_all<T: FromStr<Err: Display>>(name: &str, texts: &[String]) -> Outcome<Vec<T>> {
    texts.iter().map(|text| parse(name, text)).collect()
}

/// A time, which is by default in the zone and on the date of `state`.
pub fn time(name: &str, text: &str, state: &State) -> Outcome<tapebook::Timestamp> {
    let zone = zone(&state.venue().timezone);
    read(name, text, |text| parse_time(text, &zone, Some(state.time())))
}

/// The instrument `name`, or without a name the only one.
pub fn listed<'a>(state: &'a State, name: Option<&str>) -> Outcome<BookView<'a>> {
    match name {
        Some(name) => internal::listed(state, name).map_err(input),
        None => only_listed(state, "name a symbol").map_err(input),
    }
}

pub fn venue_file(path: &Path) -> Outcome<VenueFile> {
    let name = path.display().to_string();
    let bytes =
        std::fs::read(path).map_err(|cause| input(format_args!("cannot read {name}: {cause}")))?;
    VenueFile::read(&bytes[..], &name, None).map_err(|error| input(with_keywords(error)))
}

/// A price or an amount of money as a `decimal.Decimal`.
pub fn decimal(py: Python<'_>, value: impl Display) -> PyResult<Bound<'_, PyAny>> {
    static DECIMAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    DECIMAL.import(py, "decimal", "Decimal")?.call1((value.to_string(),))
}

/// Appends `events` to `lines`, each as a line of JSON.
pub fn add_events<'a>(lines: &mut Vec<u8>, events: impl IntoIterator<Item = &'a Event>) {
    let mut record = Record::new();
    events.into_iter().for_each(|event| record.clear().event(event).write(Spelling::Json, lines));
}
