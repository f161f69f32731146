//! Exports of seeded journals, checked against the state and against each other.
#![allow(missing_docs)]

use std::collections::BTreeMap;
use std::time::Duration;

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use tapebook::{Seq, Side, Timestamp};
use tapebook_export::{Cell, Export, Filter, Format, Point, Table};
use tapebook_journal::disk::OsDisk;
use tapebook_journal::{Journal, Moment, Options, Venue};
use tapebook_tests::sim::script;
use tapebook_tests::stream::seeds;
use tempfile::TempDir;

/// Numbers are in their own units: billionths, or nanoseconds.
type Row = BTreeMap<&'static str, String>;

fn journal(seed: u64) -> (Journal, TempDir) {
    let (dir, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    options.snapshot_every = Some(150);
    let mut venue = Venue::open_on(OsDisk::new(dir.path()), options).unwrap();
    for group in script(seed, 900).chunks(100) {
        group.iter().for_each(|record| record.submit(&mut venue).unwrap());
        venue.commit().unwrap();
    }
    (Journal::open(&dir).unwrap(), dir)
}

fn rows(journal: &Journal, table: Table, filter: &Filter) -> Vec<Row> {
    let (columns, mut rows) = (table.columns(), Vec::new());
    let text = |cell: Cell<'_>| match cell {
        Cell::Empty => None,
        Cell::Text(text) => Some(String::from(text)),
        Cell::Count(count) => Some(count.to_string()),
        Cell::Decimal(nanos) => Some(nanos.to_string()),
        Cell::Time(time) => Some(time.nanos().to_string()),
        other => panic!("{other:?}"),
    };
    let taken = Export::new(journal, table).filter(filter.clone()).rows(|cells| {
        let named = columns.iter().zip(cells).filter_map(|(it, cell)| Some((it.name, text(cell)?)));
        rows.push(named.collect());
        Ok(())
    });
    taken.map(|()| rows).unwrap()
}

fn number(row: &Row, column: &str) -> u64 {
    row[column].parse().unwrap()
}

#[test]
fn the_orders_left_open_are_those_on_the_books() {
    let mut compared = 0;
    for seed in seeds(25) {
        let (journal, _dir) = journal(seed);
        for seq in [Seq(300), journal.last_seq()] {
            let (state, mut filter) = (journal.state_at(Moment::Seq(seq)), Filter::default());
            let mut live = BTreeMap::<u64, u64>::new();
            for book in state.unwrap().state.books() {
                let shown = Side::ALL.iter().flat_map(|&side| book.orders(side));
                let shown = shown.map(|it| (it.order.number, it.open));
                for (order, open) in
                    shown.chain(book.unshown().map(|it| (it.order.number, it.open)))
                {
                    *live.entry(order.0).or_default() += open.0;
                }
            }
            filter.to = Some(Point::Seq(seq));
            let orders = rows(&journal, Table::Orders, &filter);
            let open = orders.iter().filter(|row| row["status"] == "open" && row["leaves"] != "0");
            let open = open.map(|row| (number(row, "order_number"), number(row, "leaves")));
            assert_eq!(BTreeMap::from_iter(open), live, "seed {seed}, at {seq}");
            compared += live.len();
        }
    }
    assert!(compared > 100);
}

#[test]
fn stretches_join_up_to_the_whole() {
    for seed in seeds(8) {
        let (journal, _dir) = journal(seed);
        let time = journal.state_at(Moment::Seq(Seq(400))).unwrap().state.time();
        for table in [Table::Trades, Table::Tape, Table::Commands] {
            let whole = rows(&journal, table, &Filter::default());
            for (to, from) in [
                (Point::Seq(Seq(399)), Point::Seq(Seq(400))),
                (Point::Time(time), Point::Time(time)),
                (Point::Time(Timestamp::EPOCH), Point::Time(Timestamp::EPOCH)),
            ] {
                let (mut first, mut second) = (Filter::default(), Filter::default());
                (first.to, second.from) = (Some(to), Some(from));
                let joined = [rows(&journal, table, &first), rows(&journal, table, &second)];
                assert!(joined.concat() == whole, "seed {seed}, {table:?}, {from:?}");
            }
        }
    }
}

#[test]
fn parquet_holds_the_same_values() {
    let bars = Table::Bars(Duration::from_secs(60));
    for seed in seeds(4) {
        let (journal, _dir) = journal(seed);
        for table in [Table::Trades, Table::Orders, Table::Depth(2), bars, Table::Commands] {
            let (mut file, columns) = (tempfile::tempfile().unwrap(), table.columns());
            Export::new(&journal, table).write(Format::Parquet, &mut file).unwrap();
            let text = |field: &Field| match field {
                Field::Null => None,
                Field::Str(text) => Some(text.clone()),
                Field::ULong(count) => Some(count.to_string()),
                Field::Long(nanos) => Some(nanos.to_string()),
                Field::Decimal(it) => {
                    Some(i128::from_be_bytes(it.data().try_into().unwrap()).to_string())
                }
                other => panic!("{other:?}"),
            };
            let reader = SerializedFileReader::new(file).unwrap();
            let read = reader.get_row_iter(None).unwrap().map(|row| {
                let row = row.unwrap();
                let fields = columns.iter().zip(row.get_column_iter());
                Row::from_iter(fields.filter_map(|(it, (_, field))| Some((it.name, text(field)?))))
            });
            let expected = rows(&journal, table, &Filter::default());
            assert!(!expected.is_empty() && read.eq(expected), "seed {seed}, {table:?}");
        }
    }
}
