//! Quotes and their cancels: the commands, and the acknowledgements.

use foldhash::{HashMap, HashSet};
use tapebook::{Event, EventKind, Participant, Qty, Quote, QuoteSide, Reason, State, Symbol};
use tapebook_fix::{Message, Version};

use super::Gateway;
use super::answers::{Refused, echo};
use super::fields::{Fields, Read, parsed, required, unsupported};
use super::requests::{Asked, Kind};
use super::sessions::SessionIx;
use super::tags::*;

/// QuoteCancelType, and the QuoteStatus that grants it.
const FOR_SYMBOLS: &[u8] = b"1";
const ALL: &[u8] = b"4";

pub(super) fn quote(fields: Fields<'_>, who: &Participant) -> Asked {
    // A quote here is firm, and stands for the day.
    if fields.get(VALID_UNTIL_TIME).is_some() {
        return Err(format!("{} is not supported", Named(VALID_UNTIL_TIME)).into());
    }
    if fields.get(QUOTE_TYPE).is_some_and(|it| it != b"1") {
        return Err(unsupported(QUOTE_TYPE).into());
    }
    let side = |price, size| match (fields.maybe(price)?, fields.qty(size)?) {
        (None, None) | (_, Some(Qty::ZERO)) => Ok::<_, String>(QuoteSide::default()),
        (at, qty) => Ok(QuoteSide::new(required(price, at)?, required(size, qty)?)),
    };
    let (bid, ask) = (side(BID_PX, BID_SIZE)?, side(OFFER_PX, OFFER_SIZE)?);
    let quote = Quote::new(who.clone(), fields.need(SYMBOL)?, bid, ask);
    Ok((Kind::Quote { name: fields.need(QUOTE_ID)? }, vec![quote.into()]))
}

impl Gateway {
    pub(super) fn cancel_quotes(
        &self,
        fields: Fields<'_>,
        who: &Participant,
        state: &State,
    ) -> Asked {
        let mut symbols: Vec<Symbol> = match fields.get(QUOTE_CANCEL_TYPE) {
            Some(FOR_SYMBOLS) => {
                required(SYMBOL, fields.get(SYMBOL))?;
                let named = fields.0.fields().filter(|&(tag, _)| tag == SYMBOL);
                named.map(|(tag, value)| parsed(tag, value)).collect::<Read<_>>()?
            }
            Some(ALL) => self.tickets.quoted(who).into_iter().collect(),
            _ => return Err(unsupported(QUOTE_CANCEL_TYPE).into()),
        };
        let mut seen = HashSet::default();
        symbols.retain(|symbol| seen.insert(symbol.clone()));
        // Without a venue file, even an empty quote would list its symbol.
        let symbols =
            Vec::from_iter(symbols.into_iter().map(|it| (it.clone(), state.book(&it).is_some())));
        let nothing = QuoteSide::default();
        let withdrawal =
            |symbol: &Symbol| Quote::new(who.clone(), symbol.clone(), nothing, nothing);
        let actions = symbols.iter().filter(|it| it.1).map(|it| withdrawal(&it.0).into()).collect();
        Ok((Kind::CancelQuotes { symbols }, actions))
    }

    /// Each symbol is a command of its own, and so has a fate of its own.
    pub(super) fn answer_quote_cancel(
        &mut self,
        ix: SessionIx,
        message: &Message,
        symbols: &[(Symbol, bool)],
        events: &[Event],
    ) {
        let rejected = HashMap::from_iter(events.iter().filter_map(|event| match &event.kind {
            EventKind::Rejected(it) => Some((it.symbol.as_ref()?, it.reason)),
            _ => None,
        }));
        let is_for_all = message.get(QUOTE_CANCEL_TYPE) == Some(ALL);
        if is_for_all && rejected.is_empty() {
            return self.quote_status(ix, message, None, Ok(ALL));
        }
        for (symbol, is_listed) in symbols {
            match if *is_listed { rejected.get(symbol) } else { Some(&Reason::UnknownSymbol) } {
                Some(&reason) => self.quote_status(ix, message, Some(symbol), Err(&reason.into())),
                None if is_for_all => {}
                None => self.quote_status(ix, message, Some(symbol), Ok(FOR_SYMBOLS)),
            }
        }
    }

    /// Answers for one `symbol` of the message, or for all of it.
    pub(super) fn quote_status(
        &mut self,
        ix: SessionIx,
        message: &Message,
        symbol: Option<&Symbol>,
        outcome: Result<&[u8], &Refused>,
    ) {
        let symbol = symbol.map(|it| it.0.as_bytes());
        self.send(ix, |body, version| {
            let is_old = version == Version::Fix42;
            echo(body.start(if is_old { "b" } else { "AI" }), message, &[QUOTE_ID]);
            body.bytes(QUOTE_STATUS, outcome.unwrap_or(b"5"));
            body.text(TEXT, &outcome.err().map(Refused::text).unwrap_or_default());
            if !is_old {
                body.bytes(SYMBOL, symbol.or(message.get(SYMBOL)).unwrap_or(b"[N/A]"));
            } else if let Some(symbol) = symbol {
                body.number(NO_QUOTE_SETS, 1).number(QUOTE_SET_ID, 1).number(NO_QUOTE_ENTRIES, 1);
                body.number(QUOTE_ENTRY_ID, 1).bytes(SYMBOL, symbol);
            }
        });
    }
}
