//! What may be taken from the book file: only what the messages cannot have shown.
//!
//! A file of N levels has a message for every change within the best N prices. So up to the
//! previous row's deepest price the book follows from the messages, and the row is only a check.

use tapebook::{BookView, Fact, FeedOrder, Price, Qty, Side};

use super::book_row::{Shown, is_beyond, side_name};

/// How far from the market the messages account for one side.
#[derive(Clone, Copy, Debug)]
enum Known {
    /// Before the first row.
    Nothing,
    /// Up to and at this price.
    UpTo(Price),
    /// The last row had an empty level, so there is nothing further out.
    Everything,
}

/// One side of the book file's view.
#[derive(Debug)]
pub(super) struct Window {
    pub side: Side,
    levels: usize,
    /// Whether messages go on covering a level that leaves the window.
    keeps_deeper: bool,
    known: Known,
}

/// One price whose total the book file changes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub price: Price,
    pub from: Qty,
    pub to: Qty,
}

impl Window {
    pub fn new(side: Side, levels: usize, keeps_deeper: bool) -> Self {
        Self { side, levels, keeps_deeper, known: Known::Nothing }
    }

    /// Whether the size at `price` is already accounted for.
    pub fn covers(&self, price: Price) -> bool {
        match self.known {
            Known::Nothing => false,
            Known::UpTo(edge) => !is_beyond(self.side, price, edge),
            Known::Everything => true,
        }
    }

    /// What `row` adds to `book`, which is as `message` left it, and what has gone out of view.
    pub fn changes(&self, book: BookView<'_>, row: &[Shown], message: &Fact) -> Vec<Change> {
        let ours = || book.levels(self.side).map(|level| (level.price, level.qty));
        let covered = ours().take(self.levels).take_while(|&(price, _)| self.covers(price)).count();
        // Only places that the messages left vacant are filled, so a wrong row displaces nothing.
        let vacant = self.levels - covered;
        let mut entering: Vec<Shown> = Vec::new();
        for &(price, qty) in row.iter().filter(|&&(price, _)| !self.covers(price)) {
            let in_order = entering.last().is_none_or(|last| is_beyond(self.side, price, last.0));
            if in_order && entering.len() < vacant {
                entering.push((price, qty));
            }
        }

        let shows_all = vacant > 0 && row.len() < self.levels;
        let in_view = |price| {
            shows_all || entering.last().is_some_and(|last| !is_beyond(self.side, price, last.0))
        };
        let mut changes: Vec<_> =
            entering.iter().map(|&(price, to)| Change { price, from: Qty::ZERO, to }).collect();
        for (price, from) in ours().skip(covered) {
            if self.keeps_deeper && !in_view(price) {
                break;
            }
            match changes[..entering.len()].iter_mut().find(|change| change.price == price) {
                Some(change) => change.from = from,
                None => changes.push(Change { price, from, to: Qty::ZERO }),
            }
        }
        // Even the first row may not undo the order that its own message added.
        let undoes = |change: &Change, order: &FeedOrder| {
            (order.side, order.price) == (self.side, change.price)
                && change.to < order.qty
                && in_view(change.price)
        };
        changes.retain(|change| {
            change.from != change.to
                && !matches!(message, Fact::Add(order) if undoes(change, order))
        });
        changes
    }

    /// Compares `book` with `row`, says how they first differ, and moves on to the next row.
    pub fn check(&mut self, book: BookView<'_>, row: &[Shown]) -> Option<String> {
        let mut ours = book.levels(self.side).map(|level| (level.price, level.qty));
        let (mut difference, mut deepest) = (None, None);
        for level in 0..self.levels {
            deepest = ours.next();
            let theirs = row.get(level).copied();
            if deepest != theirs && difference.is_none() {
                difference = Some((level + 1, theirs, deepest));
            }
        }
        match deepest {
            Some((edge, _)) => self.known = Known::UpTo(edge),
            None if difference.is_none() => self.known = Known::Everything,
            None => {}
        }
        difference.map(|(level, theirs, ours)| {
            let (side, theirs, ours) = (side_name(self.side), describe(theirs), describe(ours));
            format!("level {level} {side} is {theirs}, but the messages give {ours}")
        })
    }
}

fn describe(level: Option<Shown>) -> String {
    level.map_or("nothing".to_owned(), |(price, qty)| format!("{qty} at {price:.2}"))
}
