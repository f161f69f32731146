//! Each market maker's share of RAES beside its share in person.

use tapebook_forensics::RaesShare;
use tapebook_text::Record;

use super::Filter;
use crate::table::{Column, Table, percent};

const COLUMNS: &[Column] = &[
    Column::Name("class"),
    Column::Name("began"),
    Column::Name("ended"),
    Column::Name("participant"),
    Column::Number("in_person"),
    Column::Number("in_person_percent"),
    Column::Number("raes"),
    Column::Number("raes_percent"),
];

pub(super) fn table(shares: &[RaesShare], only: &Filter) -> Table<'static> {
    let wanted = shares.iter().filter(|it| only.admits_participant(&it.participant));
    let rows = wanted.map(|it| {
        let mut row = Record::new();
        row.text("class", &it.class).text("began", it.began).flag("ended", it.has_ended);
        row.text("participant", &it.participant).number("in_person", it.in_person.part);
        row.maybe("in_person_percent", percent(it.in_person), Record::text);
        row.number("raes", it.raes.part);
        row.maybe("raes_percent", percent(it.raes), Record::text);
        row
    });
    Table {
        columns: COLUMNS,
        rows: rows.collect(),
        if_empty: "There are no in-person or RAES contracts.",
    }
}
