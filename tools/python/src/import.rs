//! Importing market data.

use std::path::PathBuf;

use pyo3::prelude::*;
use tapebook_import::{Counts, Import};
use tapebook_text::parse_date;

use crate::error::{Outcome, warn, with_keywords};
use crate::interrupt::Watch;
use crate::text::{parse, parse_all, read};

/// The fields of `tapebook.FileReport`.
#[derive(IntoPyObject)]
pub struct FileReport {
    path: PathBuf,
    format: &'static str,
    messages: u64,
    applied: u64,
    kinds: Counts,
    skipped: Counts,
    inconsistent: Counts,
    details: Counts,
}

#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "they are those of the Python function")]
pub fn import_files(
    py: Python<'_>,
    files: Vec<PathBuf>,
    journal: PathBuf,
    format: Option<&str>,
    orderbooks: Vec<PathBuf>,
    symbols: Vec<String>,
    date: Option<&str>,
    dates: Option<&str>,
) -> Outcome<Vec<FileReport>> {
    let mut import = Import::new(files);
    import.format = format.map(|format| parse("format", format)).transpose()?;
    import.date = date.map(|date| read("date", date, parse_date)).transpose()?;
    import.dates = dates.map(|order| parse("dates", order)).transpose()?;
    (import.orderbooks, import.symbols) = (orderbooks, parse_all("symbol", &symbols)?);
    let mut watch = Watch::new();
    let report = py.detach(|| import.run_with(journal, |_| watch.check()));
    watch.finish()?;
    let report = report?;
    let of_files = report.files.iter().flat_map(|file| &file.warnings);
    warn(py, report.notices.iter().chain(of_files).chain(&report.warnings).map(with_keywords))?;
    let files = report.files.into_iter().map(|file| FileReport {
        applied: file.applied(),
        path: file.path,
        format: file.format.name(),
        messages: file.messages,
        kinds: file.kinds,
        skipped: file.skipped,
        inconsistent: file.inconsistent,
        details: file.details,
    });
    Ok(files.collect())
}
