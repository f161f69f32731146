//! What a Python strategy sees and does. Values leave the loan as Rust's, and are converted after.

use std::fmt::Display;

use pyo3::prelude::*;
use tapebook::{Money, Price, Qty, Side, Symbol, Timestamp};
use tapebook_backtest::{Book, OpenOrder};
use tapebook_text::{CommandReader, ReadOptions, parse_length, parse_time};

use crate::error::{Outcome, closed, input, with_keywords};
use crate::loan::Loan;
use crate::text::{decimal, parse, read};

/// A number that reaches Python as a `Decimal`.
pub struct Exact<T>(pub T);

pub type ExactPrice = Exact<Price>;
pub type ExactMoney = Exact<Money>;

impl<'py, T: Display> IntoPyObject<'py> for Exact<T> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        decimal(py, self.0)
    }
}

/// The fields of `tapebook.Book`, in order, after the symbol.
type Top =
    (Option<ExactPrice>, Option<ExactPrice>, Option<ExactPrice>, &'static str, ExactPrice, u64);

/// The fields of `tapebook.OpenOrder`, in order.
type Open = (String, String, &'static str, Option<ExactPrice>, u64, u64, bool, bool);

#[pyclass(frozen, module = "tapebook._native")]
pub struct Desk {
    pub loan: Loan,
    /// Holds the venue's zone.
    options: ReadOptions,
}

impl Desk {
    pub fn new(options: ReadOptions) -> Self {
        Self { loan: Loan::default(), options }
    }

    fn with<T>(&self, act: impl FnOnce(&mut tapebook_backtest::Desk<'_>) -> T) -> Outcome<T> {
        self.loan.with(act).ok_or_else(|| closed("a Desk works only during its strategy's calls"))
    }

    fn with_book<T>(&self, name: &str, act: impl FnOnce(Book<'_>) -> T) -> Outcome<T> {
        let symbol = parse("symbol", name)?;
        let found = self.with(|desk| desk.book(&symbol).map(act))?;
        found.ok_or_else(|| input(format_args!("symbol {name:?} is not listed; see desk.symbols")))
    }
}

fn side(name: &str) -> Outcome<Side> {
    let side = Side::ALL.iter().find(|side| side.name() == name);
    side.copied().ok_or_else(|| input(format_args!("side {name:?}: expected buy or sell")))
}

fn open(it: &OpenOrder) -> Open {
    let (id, symbol, price) = (it.id.to_string(), it.symbol.to_string(), it.price.map(Exact));
    (id, symbol, it.side.name(), price, it.open.0, it.filled.0, it.is_accepted, it.is_cancelling)
}

#[pymethods]
impl Desk {
    fn now(&self) -> Outcome<u64> {
        self.with(|desk| desk.now().nanos())
    }

    fn symbols(&self) -> Outcome<Vec<String>> {
        self.with(|desk| desk.symbols().map(Symbol::to_string).collect())
    }

    fn book(&self, symbol: &str) -> Outcome<Top> {
        self.with_book(symbol, |book| {
            let [bid, ask] = [Side::Buy, Side::Sell].map(|side| book.best(side).map(Exact));
            (bid, ask, book.mid().map(Exact), book.phase().name(), Exact(book.tick()), book.lot().0)
        })
    }

    fn levels(&self, symbol: &str, of: &str, most: usize) -> Outcome<Vec<(ExactPrice, u64, u32)>> {
        let side = side(of)?;
        self.with_book(symbol, |book| {
            book.levels(side).take(most).map(|it| (Exact(it.price), it.qty.0, it.orders)).collect()
        })
    }

    fn position(&self, symbol: &str) -> Outcome<i128> {
        let symbol = parse("symbol", symbol)?;
        self.with(|desk| desk.position(&symbol))
    }

    fn exposure(&self, symbol: &str, of: &str) -> Outcome<i128> {
        let (symbol, side) = (parse("symbol", symbol)?, side(of)?);
        self.with(|desk| desk.exposure(&symbol, side))
    }

    fn orders(&self) -> Outcome<Vec<Open>> {
        self.with(|desk| desk.orders().map(open).collect())
    }

    fn ahead_of(&self, id: &str) -> Outcome<Option<u64>> {
        let id = parse("id", id)?;
        self.with(|desk| desk.ahead_of(&id).map(|qty| qty.0))
    }

    fn new_id(&self, symbol: &str) -> Outcome<String> {
        let symbol = parse("symbol", symbol)?;
        self.with(|desk| desk.ticket(&symbol, Side::Buy, Qty::ZERO).id.to_string())
    }

    /// Sends all the commands in `text`, or none.
    fn send(&self, text: &str) -> Outcome<()> {
        let mut options = self.options.clone();
        let (now, sender) = self.with(|desk| (desk.now(), desk.participant().clone()))?;
        (options.time, options.not_before, options.sender) = (now, Some(now), Some(sender));
        let commands = CommandReader::new(text.as_bytes(), "", options);
        let commands: Result<Vec<_>, _> = commands.collect();
        let commands = commands.map_err(|error| input(with_keywords(error.problem)))?;
        if commands.iter().any(|it| it.time != now || it.request_id.is_some()) {
            return Err(input("a strategy's command is sent now, and takes no time or request_id"));
        }
        self.with(|desk| commands.into_iter().for_each(|command| desk.send(command.action)))
    }

    fn wake_at(&self, time: &str) -> Outcome<()> {
        let now = Some(Timestamp::from_nanos(self.now()?));
        let time = read("time", time, |time| parse_time(time, &self.options.zone, now))?;
        self.with(|desk| desk.wake_at(time))
    }

    fn wake_after(&self, wait: &str) -> Outcome<()> {
        let wait = read("wait", wait, parse_length)?;
        self.with(|desk| desk.wake_after(wait))
    }

    fn stop(&self) -> Outcome<()> {
        self.with(|desk| desk.stop())
    }
}
