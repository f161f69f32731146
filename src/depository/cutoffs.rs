//! The depository's day. It keeps its hours whether or not the market opens, as the contingency
//! is for days on which an exchange is closed.

use super::{Asset, Delay, DepositoryEvent, DepositorySettings, DropReason, Teller};
use crate::kernel::timers::Timer;
use crate::{Date, Event, State, TimeOfDay, Timestamp};

/// Which of today's cutoffs have passed.
pub(super) struct Hours {
    pub is_late: bool,
    pub is_past_recycling: bool,
    pub is_closed: bool,
}

fn instant(venue: &State, cutoff: Option<TimeOfDay>) -> Option<Timestamp> {
    Some(venue.today()?.instant_of(cutoff?))
}

impl DepositorySettings {
    pub(super) fn hours(&self, venue: &State) -> Hours {
        let has_passed = |cutoff| instant(venue, cutoff).is_some_and(|it| it <= venue.time());
        Hours {
            is_late: has_passed(self.late_cutoff),
            is_past_recycling: has_passed(self.recycle_cutoff),
            is_closed: has_passed(self.approval_cutoff),
        }
    }
}

impl Teller<'_> {
    pub(super) fn today(&self) -> Date {
        self.venue.today().expect("only set-up comes before the first day").date
    }

    pub(super) fn pass_cutoffs(&mut self) {
        let hours = self.hours();
        if hours.is_closed {
            self.close();
        } else if hours.is_past_recycling {
            self.drop_pending(Delay::is_recycling);
        }
    }

    fn drop_pending(&mut self, is_over: fn(Delay) -> bool) {
        for place in 0..self.depository.records.items.len() {
            match self.depository.records.items[place].delay.filter(|&delay| is_over(delay)) {
                Some(delay) if delay.is_recycling() => self.drop_item(place, DropReason::Blocked),
                Some(_) => self.drop_unapproved(place, DropReason::Unapproved),
                None => {}
            }
        }
    }

    /// A day on which nothing moved reports no balances, so idle years give no events.
    fn close(&mut self) {
        self.drop_pending(|_| true);
        if !std::mem::take(&mut self.depository.records.has_moved) {
            return;
        }
        let (date, mut balances) = (self.today(), Vec::new());
        for (name, account) in &self.depository.records.accounts {
            let held = account.positions.iter().map(|(it, &n)| Asset::Securities(it.clone(), n));
            let assets = [Asset::Cash(account.cash)].into_iter().chain(held);
            let balance =
                |asset| DepositoryEvent::Balance { participant: name.clone(), date, asset };
            balances.extend(assets.map(balance));
        }
        balances.into_iter().for_each(|balance| self.emit(balance));
    }

    fn end_day(&mut self) {
        self.close();
        self.depository.records.items = Vec::new();
        self.depository.places.clear();
        self.depository.recycling.clear();
        self.depository.presented.clear();
    }
}

impl State {
    /// Sets the timer for the next of today's cutoffs that drops anything.
    pub(crate) fn set_depository_timer(&mut self) {
        let Some(settings) = self.depository.as_ref().map(|it| it.records.settings) else { return };
        let cutoffs = [settings.recycle_cutoff, settings.approval_cutoff].into_iter();
        let next = cutoffs.filter_map(|it| instant(self, it)).find(|&due| due > self.time());
        let old = self.depository.as_mut().and_then(|it| std::mem::replace(&mut it.due, next));
        self.kernel.timers.replace(old, next, Timer::Depository);
    }

    pub(crate) fn wake_depository(&mut self, events: &mut Vec<Event>) {
        self.with_teller(events, |teller| teller.pass_cutoffs());
        self.set_depository_timer();
    }

    pub(crate) fn end_depository_day(&mut self, events: &mut Vec<Event>) {
        self.with_teller(events, |teller| teller.end_day());
    }

    fn with_teller(&mut self, events: &mut Vec<Event>, work: fn(&mut Teller<'_>)) {
        if let Some(mut depository) = self.depository.take() {
            work(&mut Teller { depository: &mut depository, venue: self, events });
            self.depository = Some(depository);
        }
    }
}
