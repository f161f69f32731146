//! The reducer and the reference model, given the same commands and compared after each.

use std::fmt::Debug;

use tapebook::{BookView, Command, Event, Level, Qty, Side, State};

use crate::reference::{Model, Report, Resting};

/// A [`State`] that is checked against a [`Model`] at every step.
#[derive(Default)]
pub struct Lockstep {
    state: State,
    model: Model,
}

impl Lockstep {
    /// Applies `command` to both, and returns the reducer's events.
    ///
    /// # Errors
    /// With the first difference in the events, the instruments or the books.
    pub fn apply(&mut self, command: &Command) -> Result<Vec<Event>, String> {
        let mut events = Vec::new();
        self.state.apply(command, &mut events);
        let reports: Vec<Report> = events.iter().map(Report::from).collect();
        agree("events", &reports, &self.model.apply(command))?;

        let books = self.state.books().map(|book| (book.symbol(), book.settings(), book.halt()));
        let listed =
            self.model.instruments().iter().map(|it| (&it.symbol, &it.settings, it.halt()));
        agree("instruments", &Vec::from_iter(books), &Vec::from_iter(listed))?;

        for (book, instrument) in self.state.books().zip(self.model.instruments()) {
            for &side in Side::ALL {
                same_side(book, side, &instrument.queue(side))
                    .map_err(|difference| format!("{} {side} {difference}", book.symbol()))?;
            }
        }
        Ok(events)
    }
}

fn same_side(book: BookView<'_>, side: Side, queue: &[Resting]) -> Result<(), String> {
    agree("orders", &Vec::from_iter(book.orders(side).map(Resting::from)), queue)?;
    let shown = book.levels(side).map(|Level { price, qty, orders, .. }| (price, qty, orders));
    let summed = queue.chunk_by(|a, b| a.price == b.price).map(|level| {
        (level[0].price, Qty(level.iter().map(|order| order.open.0).sum()), level.len() as u32)
    });
    agree("levels", &Vec::from_iter(shown), &Vec::from_iter(summed))
}

fn agree<T: PartialEq + Debug>(what: &str, reducer: &[T], model: &[T]) -> Result<(), String> {
    match (0..reducer.len().max(model.len())).find(|&at| reducer.get(at) != model.get(at)) {
        None => Ok(()),
        Some(at) => Err(format!(
            "{what} differ at index {at}\n  reducer: {:?}\n  model:   {:?}",
            reducer.get(at),
            model.get(at),
        )),
    }
}
