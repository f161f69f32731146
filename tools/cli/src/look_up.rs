//! The moment and the instrument that a command line names.

use tapebook::{BookView, Seq, State, Symbol, Timestamp};
use tapebook_forensics::Extent;
use tapebook_forensics::internal::{self, span};
use tapebook_journal::{Journal, Moment, Past};
use tapebook_text::parse_time;

use crate::console::{tell, tell_notices, zone};
use crate::failure::{Failure, Outcome};

/// The venue as it was at `--at`, or at the end, and the time then.
pub fn past(journal: &Journal, at: Option<&str>) -> Outcome<(Past, Timestamp)> {
    let moment = at.map_or(Ok(Moment::End), |at| moment(journal, "--at", at))?;
    let past = journal.state_at(moment)?;
    tell_notices(&past.notices);
    let Moment::Time(time) = moment else {
        let time = past.state.time();
        return Ok((past, time));
    };
    let is_after = past.seq == journal.last_seq() && time > past.state.time();
    let is_before = past.seq < journal.last_seq() && past.state.time() == Timestamp::EPOCH;
    if is_before || is_after {
        let (side, holds) =
            (if is_after { "after" } else { "before" }, span(&Extent::of(journal)?));
        tell("notice", format_args!("that time is {side} the journal, which holds {holds}"));
    }
    Ok((past, time))
}

/// Checks that `symbol` is listed in `past`, or comes to be later.
pub fn ever_listed(journal: &Journal, past: &Past, symbol: &Symbol) -> Outcome {
    if past.state.book(symbol).is_none() {
        listed(&journal.state_at(Moment::End)?.state, symbol)?;
    }
    Ok(())
}

/// A command's number, or a time that is in the venue's zone by default. `flag` is for the message.
pub fn moment(journal: &Journal, flag: &str, at: &str) -> Outcome<Moment> {
    if let Ok(seq) = at.parse() {
        return Ok(Moment::Seq(Seq(seq)));
    }
    if let Ok(time) = at.parse() {
        return Ok(Moment::Time(time));
    }
    let end = journal.state_at(Moment::End)?.state;
    let time = parse_time(at, &zone(&end), Some(end.time()));
    time.map(Moment::Time).map_err(|error| Failure::Input(format!("{flag} {at:?}: {error}")))
}

/// The instrument `symbol`, or a failure that suggests another.
pub fn listed<'a>(state: &'a State, symbol: &Symbol) -> Outcome<BookView<'a>> {
    internal::listed(state, symbol.as_str()).map_err(Failure::Input)
}
