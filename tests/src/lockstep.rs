//! The reducer and the reference model, given the same commands and compared after each.

use std::fmt::Debug;

use tapebook::{
    BookView, Capacity, Event, Level, Money, OrderNumber, Price, Qty, Side, State, TimeInForce,
};

use crate::reference::{Clearing, Exceptions, Instrument, Live, Model, Name, Report};
use crate::step::Step;

/// A [`State`] that is checked against a [`Model`] at every step.
pub struct Lockstep {
    state: State,
    model: Model,
}

impl Default for Lockstep {
    fn default() -> Self {
        Self::with(Exceptions::RULES_1)
    }
}

impl Lockstep {
    /// An empty venue, whose model departs from the rules as `exceptions` say.
    pub fn with(exceptions: Exceptions) -> Self {
        Self { state: State::new(), model: Model::with(exceptions) }
    }

    /// The reducer's venue.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// Applies `step` to both, and returns the reducer's events.
    ///
    /// # Errors
    /// With the first difference in the events, the instruments, the books or the positions.
    pub fn apply(&mut self, step: &Step) -> Result<Vec<Event>, String> {
        let events = self.apply_comparing_events(step)?;
        self.compare_venues()?;
        Ok(events)
    }

    /// As [`Self::apply`], for a venue too large to be compared whole after every command.
    ///
    /// # Errors
    /// With the first difference in the events.
    pub fn apply_comparing_events(&mut self, step: &Step) -> Result<Vec<Event>, String> {
        let events = step.apply(&mut self.state)?;
        agree("events", events.iter().map(Report::from), self.model.apply(&step.command))?;
        Ok(events)
    }

    /// Compares the two venues as they stand.
    ///
    /// # Errors
    /// With a broken invariant of the reducer's, or else the first difference in the instruments,
    /// the books or the positions.
    pub fn compare_venues(&self) -> Result<(), String> {
        self.state.audit().map_err(|invariant| format!("it does not hold that {invariant}"))?;
        let books = self.state.books().map(|book| (book.symbol(), book.settings(), book.halt()));
        let listed = self.model.instruments().iter();
        agree("instruments", books, listed.map(|it| (&it.symbol, &it.settings, it.halt())))?;
        for (book, instrument) in self.state.books().zip(self.model.instruments()) {
            same_book(book, instrument)
                .map_err(|difference| format!("{} {difference}", book.symbol()))?;
        }

        let positions = self.state.positions().into_iter();
        let positions = positions.map(|it| (it.participant, it.symbol, it.net, it.fees));
        let [positions, holdings] =
            [positions.collect(), self.model.holdings().to_vec()].map(|mut all| {
                all.retain(|&(_, _, net, fees)| net != 0 || fees != Money::ZERO);
                all.sort();
                all
            });
        agree("positions", positions, holdings)
    }
}

/// What the reducer's views and the model both tell of a live order.
#[derive(Debug, PartialEq)]
struct Seen {
    name: Name,
    side: Side,
    price: Option<Price>,
    stop_price: Option<Price>,
    open: Qty,
    shown: Qty,
    filled: Qty,
    tif: TimeInForce,
    capacity: Capacity,
}

macro_rules! seen {
    ($order:ident, $name:expr, $shown:expr) => {
        Seen {
            side: $order.side,
            price: $order.price.into(),
            stop_price: $order.terms.stop_price,
            open: $order.open,
            shown: $shown,
            filled: $order.filled,
            tif: $order.tif,
            capacity: $order.capacity,
            name: $name,
        }
    };
}

fn same_book(book: BookView<'_>, model: &Instrument) -> Result<(), String> {
    let seen = |it: &Live| seen!(it, it.name.clone(), it.shown());
    agree("phases", [book.phase()], [model.phase])?;
    agree("series", [book.series()], [&model.series])?;
    agree("AutoQuotes", book.autoquote(), model.autoquote)?;
    agree("last prices", book.last_price(), model.last_price)?;
    agree("indications", book.indication().map(Clearing::from), model.published)?;
    let unshown = book.unshown().map(|it| seen!(it, it.order.into(), Qty::ZERO));
    agree("unshown orders", unshown, model.unshown().iter().map(seen))?;

    for &side in Side::ALL {
        let queue = model.queue(side);
        let name = |participant, id, number: OrderNumber| Name { participant, id, number };
        let orders = book.orders(side).map(|it| {
            seen!(it, name(it.order.participant, it.order.id, it.order.number), it.shown)
        });
        agree("orders", orders, queue.iter().map(seen))?;
        let shown =
            book.levels(side).map(|Level { price, qty, orders, .. }| (Some(price), qty, orders));
        let summed = queue.chunk_by(|a, b| a.price == b.price).map(|level| {
            (level[0].price, Qty(level.iter().map(|it| it.shown().0).sum()), level.len() as u32)
        });
        if !model.settings.montage.is_on {
            agree("levels", shown, summed)?;
            continue;
        }
        let lines = model.montage(side);
        let summed = lines.chunk_by(|a, b| a.0 == b.0).map(|level| {
            (Some(level[0].0), Qty(level.iter().map(|it| it.2.0).sum()), level.len() as u32)
        });
        agree("levels", shown, summed)?;
        agree("lines", book.montage(side).map(|it| (it.price, it.participant, it.qty)), lines)?;
    }
    Ok(())
}

fn agree<T: PartialEq + Debug>(
    what: &str,
    reducer: impl IntoIterator<Item = T>,
    model: impl IntoIterator<Item = T>,
) -> Result<(), String> {
    let (reducer, model) = (Vec::from_iter(reducer), Vec::from_iter(model));
    match (0..reducer.len().max(model.len())).find(|&at| reducer.get(at) != model.get(at)) {
        None => Ok(()),
        Some(at) => Err(format!(
            "{what} differ at index {at}\n  reducer: {:?}\n  model:   {:?}",
            reducer.get(at),
            model.get(at),
        )),
    }
}
