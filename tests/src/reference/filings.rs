//! SEC Rule 15c2-11: who may quote after a halt has left a security without quotes.

use tapebook::{Filing, Participant, Timestamp};

use super::{Faults, Instrument, Model, Outcome};

#[derive(Clone, Default)]
pub(super) struct Filings {
    /// Every filing ever recorded, oldest first.
    recorded: Vec<Participant>,
    gap: Option<Gap>,
    /// The last gap that grew too long.
    required_by: Option<Gap>,
}

/// A time without quotes, begun by a halt.
#[derive(Clone, Copy)]
struct Gap {
    began: Timestamp,
    days_allowed: u16,
    filings_before: usize,
}

impl Instrument {
    pub(super) fn must_file(&self, maker: &Participant) -> bool {
        let Filings { recorded, required_by, .. } = &self.filings;
        self.settings.halts.quote_gap_days.is_some()
            && required_by.is_some_and(|gap| !recorded[gap.filings_before..].contains(maker))
    }

    pub(super) fn begin_quote_gap(&mut self, began: Timestamp) {
        if let Some(days_allowed) = self.settings.halts.quote_gap_days {
            let filings_before = self.filings.recorded.len();
            self.filings.gap.get_or_insert(Gap { began, days_allowed, filings_before });
        }
    }

    pub(super) fn end_quote_gap(&mut self) {
        self.filings.gap = None;
    }
}

impl Model {
    pub(super) fn check_filing(&self, filing: &Filing, faults: &mut Faults) {
        faults.add_if(self.find(&filing.symbol).is_none(), "unknown_symbol");
        self.matched_here(&filing.symbol, faults);
    }

    pub(super) fn file(&mut self, filing: &Filing) {
        let at = self.find(&filing.symbol).expect("it was checked");
        self.instruments[at].filings.recorded.push(filing.participant.clone());
        self.report(Outcome::FilingRecorded(filing.clone()));
    }

    /// At a close, makes filings necessary wherever the gap has grown too long.
    pub(super) fn require_filings(&mut self) {
        for at in 0..self.instruments.len() {
            if let Some(gap) = self.instruments[at].filings.gap
                && self.trading_days_since(gap.began) > gap.days_allowed.into()
            {
                let filings = &mut self.instruments[at].filings;
                filings.required_by = filings.gap.take();
            }
        }
    }
}
