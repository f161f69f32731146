//! Option classes: the market makers who are logged on, and what else their series share.

use std::collections::BTreeSet;

use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::rulebooks::cboe::raes::{Review, Revolution};
use crate::rulebooks::cboe::{Cboe, class_name};
use crate::settings::InForce;
use crate::{
    AutoQuote, ClassListing, Direction, Event, EventKind, LogOff, LogOn, Participant, Price, Qty,
    Reason, SettingsError, Symbol, TermsError, UnderlyingChange, Wheel,
};

/// The settings that the series of a class share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassSettings {
    /// How RAES assigns orders to market makers.
    pub wheel: Wheel,
    /// The largest order that it takes.
    pub raes_max: Qty,
    /// The least that a maker may name as its most for one turn of the variable wheel.
    pub variable_min: Qty,
    /// The contracts in one spoke.
    pub spoke: Qty,
    /// The most spokes in one turn.
    pub wedge: u64,
    /// The calendar days in a review period. CBOE Rule 6.8.06(c) allows two weeks.
    pub review_days: u16,
}

impl Default for ClassSettings {
    fn default() -> Self {
        Self {
            wheel: Wheel::Entire,
            raes_max: Qty(50),
            variable_min: Qty(1),
            spoke: Qty(1),
            wedge: 10,
            review_days: 14,
        }
    }
}

/// It bounds the turns of the wheel for one order, and the candidates for one opening price.
const MOST: u64 = 10_000;

impl ClassSettings {
    /// Checks that each setting is in range.
    ///
    /// # Errors
    /// With the first that is not.
    pub fn validate(&self) -> Result<(), SettingsError> {
        let ranges = [
            ("raes_max", self.raes_max.0, MOST),
            ("variable_min", self.variable_min.0, self.raes_max.0),
            ("spoke", self.spoke.0, MOST),
            ("wedge", self.wedge, MOST),
            ("review_days", self.review_days.into(), 14),
        ];
        let bad = ranges.into_iter().find(|&(_, value, most)| !(1..=most).contains(&value));
        bad.map_or(Ok(()), |(key, _, most)| Err(SettingsError::Range(key, most)))
    }
}

/// A market maker that is logged on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Maker {
    /// Its name.
    pub name: Participant,
    /// The most that it takes in one turn of the variable wheel.
    pub max_qty: Option<Qty>,
}

/// All of a class that a snapshot holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClassState {
    /// Its settings.
    pub settings: ClassSettings,
    /// The underlying's last move.
    pub direction: Direction,
    /// In log-on order.
    pub makers: Vec<Maker>,
    /// What is left of the wheel's present revolution.
    pub revolution: Revolution,
    /// The percentages, and the counts for the next.
    pub review: Review,
}

impl ClassState {
    pub(crate) fn is_possible(&self) -> bool {
        self.settings.validate().is_ok()
            && self.revolution.is_possible()
            && self.review.is_possible()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Class {
    pub state: ClassState,
    /// Those with RAES or the rapid opening.
    pub series: BTreeSet<InstrumentIx>,
}

impl Class {
    pub fn new(state: ClassState) -> Self {
        Self { state, series: BTreeSet::new() }
    }
}

pub(super) fn check_autoquote(settings: &InForce, [bid, ask]: [Price; 2]) -> Result<(), Reason> {
    settings.check_prices([Some(bid).filter(|&bid| bid != Price::ZERO), Some(ask)])?;
    if bid >= ask {
        return Err(Reason::CrossedQuote);
    }
    let ticks = ask.nanos().abs_diff(bid.nanos()) / settings.tick.nanos() as u64;
    Ok(TermsError::check([(ticks > MOST, "an AutoQuote may be at most 10,000 ticks wide")])?)
}

impl Cboe {
    /// The class of a series with RAES or the rapid opening.
    pub(super) fn class_of(&self, kernel: &Kernel, ix: InstrumentIx) -> &ClassState {
        &self.classes[class_name(kernel, ix)].state
    }

    pub(super) fn class_mut(&mut self, name: &Symbol) -> Result<&mut ClassState, Reason> {
        self.classes.get_mut(name).map(|class| &mut class.state).ok_or(Reason::UnknownClass)
    }

    fn find_or_add_class(&mut self, kernel: &Kernel, name: Symbol) -> &mut Class {
        let review = Review { began: kernel.today().map(|today| today.date), ..Review::default() };
        self.classes
            .entry(name)
            .or_insert_with(|| Class::new(ClassState { review, ..ClassState::default() }))
    }

    pub(super) fn join_class(&mut self, kernel: &Kernel, ix: InstrumentIx) {
        if kernel.instruments[ix].settings.has_autoquote() {
            self.find_or_add_class(kernel, class_name(kernel, ix).clone()).series.insert(ix);
        }
    }

    pub(super) fn leave_class(&mut self, kernel: &Kernel, ix: InstrumentIx) {
        let name = class_name(kernel, ix).clone();
        if let Some(class) = self.classes.get_mut(&name) {
            class.series.remove(&ix);
        }
    }

    pub(crate) fn set_class(
        &mut self,
        kernel: &Kernel,
        listing: &ClassListing,
    ) -> Result<(), Reason> {
        listing.settings.validate()?;
        let class = &mut self.find_or_add_class(kernel, listing.class.clone()).state;
        if std::mem::replace(&mut class.settings, listing.settings) != listing.settings {
            class.revolution = Revolution::default();
        }
        Ok(())
    }

    pub(crate) fn log_on(
        &mut self,
        kernel: &Kernel,
        log_on: &LogOn,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let LogOn { participant, class, max_qty } = log_on;
        let is_alive = kernel.check_alive(kernel.accounts.find(participant));
        let class = self.class_mut(class)?;
        is_alive?;
        if max_qty.is_some_and(|max| max < class.settings.variable_min) {
            return Err(
                SettingsError::Needs("max_qty", "to be at least the class's variable_min").into()
            );
        }
        match class.makers.iter_mut().find(|maker| maker.name == *participant) {
            Some(maker) => maker.max_qty = *max_qty,
            None => class.makers.push(Maker { name: participant.clone(), max_qty: *max_qty }),
        }
        kernel.emit(events, EventKind::LoggedOn(log_on.clone()));
        Ok(())
    }

    pub(crate) fn log_off(
        &mut self,
        kernel: &Kernel,
        log_off: &LogOff,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let class = &mut self.classes.get_mut(&log_off.class).ok_or(Reason::UnknownClass)?.state;
        let place = class.makers.iter().position(|maker| maker.name == log_off.participant);
        class.makers.remove(place.ok_or(Reason::NotLoggedOn)?);
        class.vacate_seat(&log_off.participant, &self.dpm_units);
        kernel.emit(events, EventKind::LoggedOff(log_off.clone()));
        Ok(())
    }

    pub(crate) fn log_off_everywhere(
        &mut self,
        kernel: &Kernel,
        participant: &Participant,
        events: &mut Vec<Event>,
    ) {
        for class in self.classes.keys().cloned().collect::<Vec<_>>() {
            // Where it is not logged on, there is nothing to do.
            let _ = self.log_off(kernel, &LogOff::new(participant.clone(), class), events);
        }
    }

    pub(crate) fn set_autoquote(
        &mut self,
        kernel: &Kernel,
        quote: &AutoQuote,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let ix = floor_series(kernel, &quote.symbol)?;
        check_autoquote(&kernel.instruments[ix].settings, [quote.bid, quote.ask])?;
        self.autoquotes.replace(ix, Some([quote.bid, quote.ask]));
        kernel.emit(events, EventKind::AutoQuote(quote.clone()));
        Ok(())
    }

    pub(crate) fn set_underlying_change(
        &mut self,
        change: &UnderlyingChange,
    ) -> Result<(), Reason> {
        self.class_mut(&change.class)?.direction = change.direction;
        Ok(())
    }
}

/// The series `symbol`, if it has an AutoQuote among its rules.
pub(super) fn floor_series(kernel: &Kernel, symbol: &Symbol) -> Result<InstrumentIx, Reason> {
    let listed = kernel.instruments.find(symbol);
    let is_offered = kernel.matching_settings(listed)?.has_autoquote();
    listed.filter(|_| is_offered).ok_or(Reason::NotOffered)
}
