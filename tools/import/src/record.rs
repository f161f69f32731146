//! What every reader gives: records in time order, which need no book to be made.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tapebook::{Fact, Origin, Price, Qty, Side, Symbol, Timestamp};

use crate::{FileReport, ImportError};

/// How many messages a reader takes at a time.
pub(crate) const RUN: usize = 512;

pub(crate) const SECOND: u64 = 1_000_000_000;

/// One format's decoder, on one file.
pub(crate) trait Reader: Send {
    /// Adds the records of up to [`RUN`] messages to `out`. False once the file has ended. After an
    /// error, `out` has those of the messages before it.
    fn read(&mut self, out: &mut Vec<Record>) -> Result<bool, ImportError>;

    /// The counts that need no book.
    fn report(self: Box<Self>) -> FileReport;
}

#[derive(Debug)]
pub(crate) struct Record {
    pub time: Timestamp,
    pub symbol: Symbol,
    pub step: Step,
}

/// A message as its feed gives it. Most name an order, and leave its side and price to the book.
#[derive(Debug)]
pub(crate) enum Step {
    /// A fact that is complete.
    Fact(Origin, Fact),
    /// The instrument exists.
    List,
    /// The feed starts afresh, so any orders on the book are of an earlier time.
    Restart,
    Add(Terms),
    /// So much of an order is cancelled, or else all.
    Cancel {
        id: u64,
        qty: Option<Qty>,
    },
    /// An order trades, at its own price unless another is given.
    Execute {
        id: u64,
        qty: Qty,
        price: Option<Price>,
    },
    /// An order trades, perhaps beyond what it shows. `is_again` if it has just done so.
    Fill {
        order: Terms,
        is_again: bool,
    },
    /// An order takes a new id, and loses its place.
    Replace {
        old: u64,
        id: u64,
        price: Price,
        qty: Qty,
    },
    /// An order stands like this now. `is_after_fill` if a [`Step::Fill`] may have done that.
    Modify {
        order: Terms,
        is_after_fill: bool,
    },
}

impl Step {
    /// The order that must be looked up first.
    #[inline]
    pub fn order_id(&self) -> Option<u64> {
        match *self {
            Self::Add(order) | Self::Fill { order, .. } | Self::Modify { order, .. } => {
                Some(order.id)
            }
            Self::Cancel { id, .. } | Self::Execute { id, .. } | Self::Replace { old: id, .. } => {
                Some(id)
            }
            Self::Fact(..) | Self::List | Self::Restart => None,
        }
    }
}

/// An order with a number for its id.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terms {
    pub id: u64,
    pub side: Side,
    pub price: Price,
    pub qty: Qty,
}

/// The symbols asked for, and which of them any reader has met.
#[derive(Clone, Debug)]
pub(crate) struct Filter(Arc<[(Symbol, AtomicBool)]>);

impl Filter {
    pub fn new(symbols: &[Symbol]) -> Self {
        Self(symbols.iter().map(|symbol| (symbol.clone(), AtomicBool::new(false))).collect())
    }

    pub fn is_open(&self) -> bool {
        self.0.is_empty()
    }

    /// The symbol, if just one was asked for.
    pub fn only(&self) -> Option<&Symbol> {
        if let [(symbol, _)] = &*self.0 { Some(symbol) } else { None }
    }

    pub fn admits(&self, name: &str) -> bool {
        let asked = self.0.iter().filter(|(symbol, _)| symbol.as_str().eq_ignore_ascii_case(name));
        asked.inspect(|(_, is_met)| is_met.store(true, Ordering::Relaxed)).count() > 0
            || self.is_open()
    }

    pub fn never_met(&self) -> impl Iterator<Item = &Symbol> {
        self.0.iter().filter(|(_, is_met)| !is_met.load(Ordering::Relaxed)).map(|(it, _)| it)
    }
}
