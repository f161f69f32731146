//! A Python object as a strategy.

use std::collections::HashMap;

use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use tapebook::{HaltReason, Side, Symbol};
use tapebook_backtest::{Fill, Print, Reply, ReplyKind, Strategy};

use crate::desk::{Desk, Exact};

type Lent<'a> = tapebook_backtest::Desk<'a>;

/// What to call for each kind of news, with the fields of its record. Other news costs no call.
pub struct Callbacks<'py> {
    start: Option<Bound<'py, PyAny>>,
    book: Option<Bound<'py, PyAny>>,
    trade: Option<Bound<'py, PyAny>>,
    halt: Option<Bound<'py, PyAny>>,
    resume: Option<Bound<'py, PyAny>>,
    timer: Option<Bound<'py, PyAny>>,
    fill: Option<Bound<'py, PyAny>>,
    reply: Option<Bound<'py, PyAny>>,
    caller: Caller<'py>,
}

struct Caller<'py> {
    desk: Bound<'py, Desk>,
    raised: Option<PyErr>,
}

impl<'py> Caller<'py> {
    fn call<A: PyCallArgs<'py>>(
        &mut self,
        lent: &mut Lent<'_>,
        callback: &Option<Bound<'py, PyAny>>,
        args: impl FnOnce() -> A,
    ) {
        let (Some(callback), None) = (callback, &self.raised) else { return };
        self.raised = self.desk.get().loan.lend(lent, || callback.call1(args()).err());
        if self.raised.is_some() {
            lent.abandon();
        }
    }
}

impl<'py> Callbacks<'py> {
    /// Asks `connect` for the callbacks that act through `desk`, by name.
    pub fn new(connect: &Bound<'py, PyAny>, desk: Desk) -> PyResult<Self> {
        let desk = Bound::new(connect.py(), desk)?;
        let mut all: HashMap<String, Bound<'py, PyAny>> = connect.call1((&desk,))?.extract()?;
        Ok(Self {
            start: all.remove("on_start"),
            book: all.remove("on_book"),
            trade: all.remove("on_trade"),
            halt: all.remove("on_halt"),
            resume: all.remove("on_resume"),
            timer: all.remove("on_timer"),
            fill: all.remove("on_fill"),
            reply: all.remove("on_reply"),
            caller: Caller { desk, raised: None },
        })
    }

    /// What the strategy raised, with its traceback.
    pub fn finish(self) -> PyResult<()> {
        self.caller.raised.map_or(Ok(()), Err)
    }
}

impl Strategy for Callbacks<'_> {
    fn on_start(&mut self, desk: &mut Lent<'_>) {
        self.caller.call(desk, &self.start, || ());
    }

    fn on_book(&mut self, desk: &mut Lent<'_>, symbol: &Symbol) {
        self.caller.call(desk, &self.book, || (symbol.as_str(),));
    }

    fn on_trade(&mut self, desk: &mut Lent<'_>, it: &Print) {
        self.caller.call(desk, &self.trade, || {
            (it.symbol.as_str(), Exact(it.price), it.qty.0, it.aggressor.map(Side::name))
        });
    }

    fn on_halt(&mut self, desk: &mut Lent<'_>, symbol: &Symbol, reason: &HaltReason) {
        self.caller.call(desk, &self.halt, || (symbol.as_str(), reason.name()));
    }

    fn on_resume(&mut self, desk: &mut Lent<'_>, symbol: &Symbol) {
        self.caller.call(desk, &self.resume, || (symbol.as_str(),));
    }

    fn on_timer(&mut self, desk: &mut Lent<'_>) {
        self.caller.call(desk, &self.timer, || ());
    }

    fn on_fill(&mut self, desk: &mut Lent<'_>, it: &Fill) {
        self.caller.call(desk, &self.fill, || {
            let (id, symbol, side) = (it.id.to_string(), it.symbol.as_str(), it.side.name());
            (
                id,
                symbol,
                side,
                Exact(it.price),
                it.qty.0,
                Exact(it.fee),
                it.is_maker,
                it.rule.name(),
            )
        });
    }

    fn on_reply(&mut self, desk: &mut Lent<'_>, reply: &Reply) {
        let (kind, reason) = match &reply.kind {
            ReplyKind::Accepted => ("accepted", None),
            ReplyKind::Amended => ("amended", None),
            ReplyKind::Cancelled(reason) => ("cancelled", Some(reason.name())),
            ReplyKind::Rejected(reason) => ("rejected", Some(reason.code())),
            _ => return,
        };
        self.caller
            .call(desk, &self.reply, || (reply.id.as_ref().map(ToString::to_string), kind, reason));
    }
}
