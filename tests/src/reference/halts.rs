//! Halts: NASD Rule 6545, SEC suspensions, and derivatives that follow their underlying.

use tapebook::{
    CancelReason, Grounds, Halt, HaltReason, Phase, PhaseReason, ResumeReason, Side, Symbol,
    Timestamp,
};

use super::{Faults, Model, Outcome};

const NASD_6545: [&str; 4] =
    ["foreign_regulatory", "underlying_halted", "rule_10b17", "sec_suspension"];

/// A halt under way.
#[derive(Clone)]
pub(super) struct Stoppage {
    pub reason: HaltReason,
    began: Timestamp,
    days_allowed: Option<u16>,
    ends_with_leader: bool,
    /// T2: whether news was released during it.
    pub saw_release: bool,
    /// T3: when quoting starts.
    pub ends: Option<Timestamp>,
}

impl Stoppage {
    pub fn is_news(&self) -> bool {
        self.reason == HaltReason::MaterialNews
    }
}

impl Model {
    pub(super) fn check_halt(&self, halt: &Halt, faults: &mut Faults) {
        let Some(instrument) = self.matched_here(&halt.symbol, faults) else { return };
        faults.add_if(instrument.halt.is_some(), "already_halted");
        let limited = instrument.settings.halts.grounds == Grounds::Nasd6545;
        faults.add_if(limited && !NASD_6545.contains(&halt.reason.name()), "no_halt_ground");
    }

    pub(super) fn check_resume(&self, symbol: &Symbol, faults: &mut Faults) {
        let Some(instrument) = self.matched_here(symbol, faults) else { return };
        faults.add_if(instrument.halt.is_none(), "not_halted");
    }

    pub(super) fn halt(&mut self, halt: &Halt) {
        let at = self.find_or_list(&halt.symbol);
        self.stop(at, halt.reason.clone(), false);
        self.stop_followers(at);
    }

    pub(super) fn lift(&mut self, symbol: &Symbol) {
        let at = self.find(symbol).expect("it was checked");
        self.restart(at, ResumeReason::Lifted);
        self.restart_followers(vec![at]);
    }

    /// At a close, ends each halt that has had its trading days.
    pub(super) fn lapse_halts(&mut self) {
        let has_lapsed = |halt: &Stoppage| {
            halt.days_allowed.is_some_and(|days| self.trading_days_since(halt.began) >= days.into())
        };
        let lapsed: Vec<usize> = (0..self.instruments.len())
            .filter(|&at| self.instruments[at].halt.as_ref().is_some_and(has_lapsed))
            .collect();
        for &at in &lapsed {
            self.restart(at, ResumeReason::Expired);
        }
        self.restart_followers(lapsed);
    }

    /// The instrument whose halts the instrument `at` follows.
    pub(super) fn leader_of(&self, at: usize) -> Option<usize> {
        let settings = &self.instruments[at].settings;
        self.find(settings.underlying.as_ref().filter(|_| settings.halts.with_underlying)?)
    }

    /// After new settings have given the instrument `at` another leader, or none.
    pub(super) fn change_leader(&mut self, at: usize) {
        if let Some(halt) = &mut self.instruments[at].halt {
            halt.ends_with_leader = false;
        } else if self.leader_of(at).is_some_and(|it| self.instruments[it].halt.is_some()) {
            self.stop(at, HaltReason::UnderlyingHalted, true);
            self.stop_followers(at);
        }
    }

    fn followers(&self, leaders: &[usize]) -> Vec<usize> {
        let all = 0..self.instruments.len();
        let of = |&leader| all.clone().filter(move |&at| self.leader_of(at) == Some(leader));
        leaders.iter().flat_map(of).collect()
    }

    pub(super) fn stop_followers(&mut self, leader: usize) {
        let mut generation = vec![leader];
        while !generation.is_empty() {
            generation = self.followers(&generation);
            generation.retain(|&at| self.instruments[at].halt.is_none());
            for &at in &generation {
                self.stop(at, HaltReason::UnderlyingHalted, true);
            }
        }
    }

    pub(super) fn restart_followers(&mut self, mut generation: Vec<usize>) {
        while !generation.is_empty() {
            generation = self.followers(&generation);
            generation.retain(|&at| {
                self.instruments[at].halt.as_ref().is_some_and(|halt| halt.ends_with_leader)
            });
            for &at in &generation {
                self.restart(at, ResumeReason::Lifted);
            }
        }
    }

    pub(super) fn stop(&mut self, at: usize, reason: HaltReason, ends_with_leader: bool) {
        self.report(Outcome::Halted(self.instruments[at].symbol.clone(), reason.clone()));
        let instrument = &mut self.instruments[at];
        let days_allowed = match reason {
            HaltReason::SecSuspension => instrument.settings.halts.suspension_days,
            _ => instrument.settings.halts.halt_days,
        };
        let (began, saw_release, ends) = (self.now, false, None);
        instrument.halt =
            Some(Stoppage { reason, began, days_allowed, ends_with_leader, saw_release, ends });
        instrument.hold = None;
        instrument.begin_quote_gap(self.now);
        for order in [instrument.queue(Side::Buy), instrument.queue(Side::Sell)].concat() {
            if order.is_quote() {
                self.withdraw(at, order.name.number, CancelReason::Halted);
            }
        }
        self.follow_schedule(at);
    }

    pub(super) fn restart(&mut self, at: usize, reason: ResumeReason) {
        let is_t3 = self.instruments[at].halt.take().is_some_and(|it| it.ends == Some(self.now));
        self.report(Outcome::Resumed(self.instruments[at].symbol.clone(), reason));
        let book = &self.instruments[at];
        let call = match is_t3 {
            true => Some((Phase::QuoteOnly, book.settings.news.quote_only)),
            false => book.settings.timetable.reopening_call.map(|length| (Phase::Call, length)),
        };
        if let Some((phase, length)) = call.filter(|_| self.is_in_session(book)) {
            self.hold(at, phase, length, PhaseReason::Reopening);
        }
        self.follow_schedule(at);
    }
}
