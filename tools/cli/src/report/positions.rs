//! Each participant's position and fees in each instrument.

use tapebook::State;
use tapebook_text::Record;

use super::Filter;
use crate::table::{Column, Table};

const COLUMNS: &[Column] = &[
    Column::Name("participant"),
    Column::Name("symbol"),
    Column::Number("position"),
    Column::Number("fees"),
];

pub(super) fn table(state: &State, only: &Filter) -> Table<'static> {
    let wanted =
        state.positions().into_iter().filter(|it| only.admits(&it.participant, &it.symbol));
    let rows = wanted.map(|it| {
        let mut row = Record::new();
        row.text("participant", &it.participant).text("symbol", &it.symbol);
        row.number("position", it.net).money("fees", it.fees);
        row
    });
    Table { columns: COLUMNS, rows: rows.collect(), if_empty: "There are no positions or fees." }
}
