//! The moment and the instrument that a command line names.

use tapebook::{BookView, Seq, State, Symbol, Timestamp};
use tapebook_journal::{Journal, Moment, Past};
use tapebook_text::{Word, nearest, parse_time};

use crate::console::{tell_notices, zone};
use crate::failure::{Failure, Outcome};

/// The venue as it was at `--at`, or at the end, and the time then.
pub fn past(journal: &Journal, at: Option<&str>) -> Outcome<(Past, Timestamp)> {
    let moment = at.map_or(Ok(Moment::End), |at| moment(journal, at))?;
    let past = journal.state_at(moment)?;
    tell_notices(&past.notices);
    let time = if let Moment::Time(time) = moment { time } else { past.state.time() };
    Ok((past, time))
}

/// Checks that `symbol` is listed in `past`, or comes to be later.
pub fn ever_listed(journal: &Journal, past: &Past, symbol: &Symbol) -> Outcome {
    if past.state.book(symbol).is_none() {
        listed(&journal.state_at(Moment::End)?.state, symbol)?;
    }
    Ok(())
}

fn moment(journal: &Journal, at: &str) -> Outcome<Moment> {
    if let Ok(seq) = at.parse() {
        return Ok(Moment::Seq(Seq(seq)));
    }
    if let Ok(time) = at.parse() {
        return Ok(Moment::Time(time));
    }
    let end = journal.state_at(Moment::End)?.state;
    let time = parse_time(at, &zone(&end), Some(end.time()));
    time.map(Moment::Time).map_err(|error| Failure::Input(format!("--at {at:?}: {error}")))
}

/// The instrument `symbol`, or a failure that suggests another.
pub fn listed<'a>(state: &'a State, symbol: &Symbol) -> Outcome<BookView<'a>> {
    state.book(symbol).ok_or_else(|| {
        let symbols = state.books().map(|book| book.symbol().as_str());
        let hint = match (nearest(symbol.as_str(), symbols), state.books().len()) {
            (Some(nearest), _) => format!("; did you mean {}?", Word(nearest)),
            (None, 1..=8) => {
                let all = state.books().map(|book| Word(book.symbol().as_str()).to_string());
                format!("; it has {}", all.collect::<Vec<_>>().join(", "))
            }
            (None, _) => String::new(),
        };
        Failure::Input(format!("the journal has no symbol {}{hint}", Word(symbol.as_str())))
    })
}
