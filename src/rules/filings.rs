//! SEC Rule 15c2-11, as a consequence of a halt: once a security has gone unquoted for too long,
//! each market maker must file before it quotes again.

use std::collections::BTreeMap;

use crate::{Event, EventKind, Filing, Participant, Reason, Seq, State, Timestamp};

/// Who may quote one security.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filings {
    /// The stretch without quotes that is being counted.
    pub gap: Option<QuoteGap>,
    /// If set, a maker needs a filing recorded after this command.
    pub required_after: Option<Seq>,
    /// Each maker's latest filing.
    pub filed: BTreeMap<Participant, Seq>,
}

/// A stretch without quotes. It begins with a halt and ends with the next quote, so it runs on
/// after the halt is lifted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QuoteGap {
    /// The command that halted the security.
    pub began: Seq,
    /// Its time.
    pub since: Timestamp,
    /// How many more whole trading days may pass with no consequence.
    pub days_allowed: u16,
}

impl Filings {
    pub(crate) fn quotes_stopped(&mut self, began: Seq, since: Timestamp, days_allowed: u16) {
        self.gap.get_or_insert(QuoteGap { began, since, days_allowed });
    }

    pub(crate) fn quoted(&mut self) {
        self.gap = None;
    }

    /// Counts a session that has just closed, if the whole of it went without quotes.
    pub(crate) fn count_day(&mut self, open: Timestamp) {
        let Some(gap) = self.gap.take_if(|gap| open >= gap.since) else { return };
        match gap.days_allowed.checked_sub(1) {
            Some(days_allowed) => self.gap = Some(QuoteGap { days_allowed, ..gap }),
            None => self.required_after = Some(gap.began),
        }
    }

    pub(crate) fn may_quote(&self, maker: &Participant) -> bool {
        self.required_after.is_none_or(|after| self.filed.get(maker).is_some_and(|&at| at > after))
    }
}

impl State {
    pub(crate) fn record_filing(
        &mut self,
        filing: &Filing,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let instrument = self.instruments.find(&filing.symbol).ok_or(Reason::UnknownSymbol)?;
        self.matching_settings(Some(instrument))?;
        self.instruments[instrument].filings.filed.insert(filing.participant.clone(), self.seq);
        self.emit(events, EventKind::FilingRecorded(filing.clone()));
        Ok(())
    }
}
