//! SEC Rule 15c2-11, as a consequence of a halt: once a security has gone unquoted for too long,
//! each market maker must file before it quotes again.

use std::collections::{BTreeMap, BTreeSet};

use super::per_instrument::PerInstrument;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::rulebook::{Notice, Request, Rulebook};
use crate::kernel::{Kernel, quotes};
use crate::{Event, EventKind, Filing, Participant, Reason, Seq, Timestamp};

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
    /// Counts a session that has just closed, if the whole of it went without quotes.
    fn count_day(&mut self, open: Timestamp) {
        let Some(gap) = self.gap.take_if(|gap| open >= gap.since) else { return };
        match gap.days_allowed.checked_sub(1) {
            Some(days_allowed) => self.gap = Some(QuoteGap { days_allowed, ..gap }),
            None => self.required_after = Some(gap.began),
        }
    }

    fn may_quote(&self, maker: &Participant) -> bool {
        self.required_after.is_none_or(|after| self.filed.get(maker).is_some_and(|&at| at > after))
    }
}

/// It has a say only in quotes and halts. Those are never handled under `PriceTime`, so it needs no mark.
#[derive(Clone, Debug, Default)]
pub(crate) struct Otcbb {
    filings: PerInstrument<Box<Filings>>,
    /// The securities that may have a gap to count.
    counting: BTreeSet<InstrumentIx>,
}

impl Rulebook for Otcbb {
    #[inline]
    fn check(&self, kernel: &Kernel, request: Request<'_>) -> Result<(), Reason> {
        if let Request::Quoting(quote, known) = request
            && let Some(ix) = known.listed
            && self.filings.get(ix).is_some_and(|filings| !filings.may_quote(&quote.participant))
            && kernel.instruments[ix].settings.halts.quote_gap_days.is_some()
            && quotes::shown(quote).next().is_some()
        {
            return Err(Reason::FilingRequired);
        }
        Ok(())
    }

    #[inline]
    fn note(&mut self, kernel: &mut Kernel, notice: Notice<'_>, _: &mut Vec<Event>) {
        match notice {
            Notice::Quoted(quote, ix) => {
                if let Some(filings) = self.filings.get_mut(ix) {
                    filings.gap.take_if(|_| quotes::shown(quote).next().is_some());
                }
            }
            Notice::Halted(ix) => {
                if let Some(days_allowed) = kernel.instruments[ix].settings.halts.quote_gap_days {
                    let gap = QuoteGap { began: kernel.seq, since: kernel.time, days_allowed };
                    self.filings.or_default(ix).gap.get_or_insert(gap);
                    self.counting.insert(ix);
                }
            }
            _ => {}
        }
    }
}

impl Otcbb {
    pub(crate) fn record_filing(
        &mut self,
        kernel: &Kernel,
        filing: &Filing,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let ix = kernel.instruments.find(&filing.symbol).ok_or(Reason::UnknownSymbol)?;
        kernel.matching_settings(Some(ix))?;
        self.filings.or_default(ix).filed.insert(filing.participant.clone(), kernel.seq);
        kernel.emit(events, EventKind::FilingRecorded(filing.clone()));
        Ok(())
    }

    /// Counts the session that opened at `open` and has just closed.
    pub(crate) fn count_trading_day(&mut self, open: Timestamp) {
        self.counting.retain(|&ix| {
            self.filings[ix].count_day(open);
            self.filings[ix].gap.is_some()
        });
    }

    pub(super) fn image(&self, ix: InstrumentIx) -> Filings {
        self.filings.get(ix).map(|filings| Filings::clone(filings)).unwrap_or_default()
    }

    pub(super) fn restore(&mut self, ix: InstrumentIx, filings: Filings) {
        if filings != Filings::default() {
            self.filings.replace(ix, Some(Box::new(filings)));
            self.counting.insert(ix);
        }
    }
}
