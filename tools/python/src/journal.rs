//! Reading a journal.

use std::io::BufWriter;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock, PoisonError};

use pyo3::prelude::*;
use tapebook::{Seq, Side, State, TradeId};
use tapebook_export::{Cell, Export, ExportError, Filter, Format, Kind, Point, Table};
use tapebook_forensics::Investigation;
use tapebook_forensics::internal::{DraftFile, json, story_record, write_life};
use tapebook_journal::{Entry, Moment, Replay};
use tapebook_text::{parse_date, parse_length};

use crate::column::{Columns, Rows};
use crate::error::{Outcome, input, warn};
use crate::interrupt::{Watch, wait_for};
use crate::text::{self, add_events, listed, parse, parse_all, read};

/// How many commands' events are handed over at once.
const BATCH: usize = 1024;

/// A command's number, or a time as text.
#[derive(FromPyObject)]
pub enum At {
    Seq(u64),
    Time(String),
}

#[pyclass(frozen, module = "tapebook._native")]
pub struct Journal {
    pub inner: tapebook_journal::Journal,
    end: OnceLock<State>,
}

impl Journal {
    /// The venue after the last command.
    pub fn end(&self) -> Outcome<&State> {
        if let Some(end) = self.end.get() {
            return Ok(end);
        }
        let end = self.inner.state_at(Moment::End)?.state;
        Ok(self.end.get_or_init(|| end))
    }

    fn point(&self, name: &str, at: Option<At>) -> Outcome<Option<Point>> {
        let last = self.inner.last_seq();
        Ok(match at {
            None => None,
            Some(At::Seq(seq)) if seq > last.0 => {
                return Err(input(format_args!("{name} {seq}: the last command is {last}")));
            }
            Some(At::Seq(seq)) => Some(Point::Seq(Seq(seq))),
            Some(At::Time(time)) => Some(Point::Time(text::time(name, &time, self.end()?)?)),
        })
    }

    fn stretch(&self, start: Option<At>, end: Option<At>) -> Outcome<Filter> {
        let mut filter = Filter::default();
        (filter.from, filter.to) = (self.point("start", start)?, self.point("end", end)?);
        let is_backwards = filter.from.zip(filter.to).is_some_and(|(from, to)| from > to);
        if is_backwards { Err(input("start is later than end")) } else { Ok(filter) }
    }
}

#[pymethods]
impl Journal {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> Outcome<Self> {
        let inner = py.detach(|| tapebook_journal::Journal::open(path))?;
        warn(py, inner.notices())?;
        Ok(Self { inner, end: OnceLock::new() })
    }

    fn last_seq(&self) -> u64 {
        self.inner.last_seq().0
    }

    fn head_hash(&self) -> String {
        self.inner.head_hash().to_string()
    }

    fn symbols(&self, py: Python<'_>) -> Outcome<Vec<String>> {
        py.detach(|| Ok(self.end()?.books().map(|book| book.symbol().to_string()).collect()))
    }

    fn timezone(&self, py: Python<'_>) -> Outcome<String> {
        py.detach(|| Ok(self.end()?.venue().timezone.to_string()))
    }

    fn book(
        &self,
        py: Python<'_>,
        symbol: Option<&str>,
        at: Option<At>,
        levels: Option<usize>,
        exact: bool,
    ) -> Outcome<Columns> {
        const COLUMNS: [(&str, Kind); 5] = [
            ("side", Kind::Text),
            ("level", Kind::Count),
            ("price", Kind::Decimal),
            ("qty", Kind::Count),
            ("orders", Kind::Count),
        ];
        let (columns, notices) = py.detach(|| -> Outcome<_> {
            let symbol = listed(self.end()?, symbol)?.symbol();
            let moment = self.point("at", at)?.map(|point| match point {
                Point::Seq(seq) => Moment::Seq(seq),
                Point::Time(time) => Moment::Time(time),
            });
            let past = moment.map(|moment| self.inner.state_at(moment)).transpose()?;
            let book = past.as_ref().map_or(self.end()?, |past| &past.state).book(symbol);
            let mut rows = Rows::new(COLUMNS, exact);
            for side in [Side::Buy, Side::Sell] {
                let all = book.into_iter().flat_map(|book| book.levels(side));
                for (rank, level) in (1..).zip(all.take(levels.unwrap_or(usize::MAX))) {
                    rows.add([
                        Cell::Text(side.name()),
                        Cell::Count(rank),
                        Cell::Decimal(level.price.nanos().into()),
                        Cell::Count(level.qty.0),
                        Cell::Count(level.orders.into()),
                    ]);
                }
            }
            Ok((rows.finish(), past.map_or(Vec::new(), |past| past.notices)))
        })?;
        warn(py, notices)?;
        Ok(columns)
    }

    fn query(
        &self,
        py: Python<'_>,
        table: (String, u16, String),
        symbols: Vec<String>,
        participants: Vec<String>,
        start: Option<At>,
        end: Option<At>,
    ) -> Outcome<Query> {
        let (name, levels, interval) = table;
        let table = match name.as_str() {
            "trades" => Table::Trades,
            "tape" => Table::Tape,
            "orders" => Table::Orders,
            "depth" => Table::Depth(levels),
            "bars" => Table::Bars(read("interval", &interval, parse_length)?),
            "commands" => Table::Commands,
            _ => {
                let names = "trades, tape, orders, depth, bars or commands";
                return Err(input(format_args!("table {name:?}: expected {names}")));
            }
        };
        py.detach(|| {
            let mut filter = self.stretch(start, end)?;
            for name in &symbols {
                filter.symbols.push(listed(self.end()?, Some(name))?.symbol().clone());
            }
            filter.participants = parse_all("participant", &participants)?;
            Ok(Query { journal: self.inner.clone(), table, filter })
        })
    }

    fn events(&self, py: Python<'_>, start: Option<At>, end: Option<At>) -> Outcome<Events> {
        py.detach(|| {
            let filter = self.stretch(start, end)?;
            Ok(Events { replay: Mutex::new(Some(filter.replay(&self.inner)?)), filter })
        })
    }

    fn explain_trade(&self, py: Python<'_>, id: u64) -> Outcome<Vec<u8>> {
        let journal = self.inner.clone();
        let story = wait_for(py, move || Investigation::new(&journal).trade(TradeId(id)))??;
        Ok(json(&story_record(&story)))
    }

    fn explain_order(
        &self,
        py: Python<'_>,
        participant: &str,
        id: &str,
        date: Option<&str>,
    ) -> Outcome<Vec<u8>> {
        let (participant, id) = (parse("participant", participant)?, parse("id", id)?);
        let date = date.map(|date| read("date", date, parse_date)).transpose()?;
        let journal = self.inner.clone();
        wait_for(py, move || {
            let (case, mut line) = (Investigation::new(&journal), Vec::new());
            write_life(&case, &case.order(&participant, &id, date)?, |piece| {
                line.extend_from_slice(piece);
                ControlFlow::Continue(())
            })?;
            Ok(line)
        })?
    }

    /// Returns the hash of the last state.
    fn verify(&self, py: Python<'_>, head: Option<&str>) -> Outcome<String> {
        let head = head.map(|head| parse("head", head)).transpose()?;
        let journal = self.inner.clone();
        Ok(wait_for(py, move || journal.verify(head, |_| ()))??.state_hash.to_string())
    }
}

/// One table of a journal, with its filter checked.
#[pyclass(frozen, module = "tapebook._native")]
pub struct Query {
    journal: tapebook_journal::Journal,
    table: Table,
    filter: Filter,
}

impl Query {
    fn run(&self, run: impl FnOnce(Export<'_>) -> Result<(), ExportError>) -> Outcome<()> {
        let mut watch = Watch::new();
        let export = Export::new(&self.journal, self.table).filter(self.filter.clone());
        let ended = run(export.watch(|_| watch.check()));
        watch.finish()?;
        Ok(ended?)
    }
}

#[pymethods]
impl Query {
    fn columns(&self, py: Python<'_>, exact: bool) -> Outcome<Columns> {
        py.detach(|| {
            let mut rows =
                Rows::new(self.table.columns().iter().map(|it| (it.name, it.kind)), exact);
            self.run(|export| {
                export.rows(|cells| {
                    rows.add(cells);
                    Ok(())
                })
            })?;
            Ok(rows.finish())
        })
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> Outcome<()> {
        let unknown = || input("the file's name must end in .parquet, .csv or .jsonl");
        let format = Format::of(&path).ok_or_else(unknown)?;
        py.detach(|| {
            let mut draft = DraftFile::begin(&path, &self.journal).map_err(input)?;
            self.run(|export| export.write(format, BufWriter::new(&mut draft)))?;
            Ok(draft.finish().map_err(PyErr::from)?)
        })
    }
}

/// A replay that is under way.
#[pyclass(frozen, module = "tapebook._native")]
pub struct Events {
    /// `None` once the stretch is over.
    replay: Mutex<Option<Replay>>,
    filter: Filter,
}

#[pymethods]
impl Events {
    /// The next events as lines of JSON, or `None` after the last.
    fn batch(&self, py: Python<'_>) -> Outcome<Option<Vec<u8>>> {
        py.detach(|| {
            let mut held = self.replay.lock().unwrap_or_else(PoisonError::into_inner);
            let Some(mut replay) = held.take() else { return Ok(None) };
            let mut lines = Vec::new();
            for _ in 0..BATCH {
                let Some(entry) = replay.step()? else { return Ok(Some(lines)) };
                let Entry::Command { seq, command, events, .. } = entry else { continue };
                add_events(&mut lines, events.iter().filter(|it| self.filter.spans(seq, it.time)));
                if self.filter.is_over(seq, command.time) {
                    return Ok(Some(lines));
                }
            }
            *held = Some(replay);
            Ok(Some(lines))
        })
    }
}
