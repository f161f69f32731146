//! An instrument, and the state that its rules keep.

use tapebook::image::{
    ActiveHalt, Exposure, Filings, Hold, InstrumentImage, NewsState, QuoteGap, Shares, Simulator,
    Taken, TopOrder,
};
use tapebook::{OrderNumber, Price, Qty, Seq, Series, Settings, Symbol, Timestamp};

use super::super::enums::Side;
use super::super::names::{Id, text};
use super::super::settings::{SeriesField, Setting};
use super::super::values::Holds;
use super::super::{DecodeError, put};
use super::{Part, load_all, out_of_place};

/// `before` is the settings of the instrument before it.
pub(super) fn encode(instrument: &InstrumentImage, before: Option<&Settings>, bytes: &mut Vec<u8>) {
    let InstrumentImage {
        symbol,
        settings,
        halt,
        filings,
        last_price,
        has_opened,
        hold,
        anchor,
        news,
        series,
        exposure,
        autoquote,
        equity,
        simulator,
        top,
        orders: _,
    } = instrument;
    let symbol = symbol.as_str();
    if before == Some(settings) {
        put(&Part::Alike { symbol }, bytes);
    } else {
        put(&Part::Instrument { symbol, settings: Setting::store(settings) }, bytes);
    }
    if let &Some(ActiveHalt { ref reason, since, days_left, follows }) = halt {
        put(&Part::Halt { reason: reason.name(), since: since.nanos(), days_left, follows }, bytes);
    }
    if *filings != Filings::default() {
        let Filings { gap, required_after, filed } = filings;
        let part = Part::Filings {
            gap: gap.map(|QuoteGap { began, since, days_allowed }| {
                (began.0, since.nanos(), days_allowed)
            }),
            required_after: required_after.map(|seq| seq.0),
            filed: filed.iter().map(|(maker, seq)| (maker.as_str(), seq.0)).collect(),
        };
        put(&part, bytes);
    }
    let nanos = |time: Option<Timestamp>| time.map(Timestamp::nanos);
    let NewsState { notice, is_released, quote_time } = *news;
    let [bid, ask] = [(Side::Buy, top[0]), (Side::Sell, top[1])].map(|(side, top)| {
        top.map(|TopOrder { arrival, given }| Part::Top { side, arrival, given: given.0 })
    });
    let parts = [
        last_price.map(|price| Part::LastPrice(price.nanos())),
        has_opened.then_some(Part::Opened),
        hold.map(|Hold { phase, until }| Part::Hold { phase: phase.into(), until: nanos(until) }),
        anchor.map(|price| Part::Anchor(price.nanos())),
        (*news != NewsState::default()).then(|| Part::News {
            notice: nanos(notice),
            is_released,
            quote_time: nanos(quote_time),
        }),
        bid,
        ask,
        (*series != Series::default()).then(|| Part::Series(SeriesField::store(series))),
        exposure.map(|Exposure { block, until }| Part::Exposure {
            block: block.0,
            until: until.nanos(),
        }),
        autoquote.map(|[bid, ask]| Part::AutoQuote { bid: bid.nanos(), ask: ask.nanos() }),
        equity.as_deref().map(|it| Part::Equity(Box::new(Holds::store(it)))),
    ];
    parts.iter().flatten().for_each(|part| put(part, bytes));
    simulator.as_deref().inspect(|simulator| encode_simulator(simulator, bytes));
}

fn encode_simulator(Simulator { taken, newest, post_only }: &Simulator, bytes: &mut Vec<u8>) {
    newest.iter().for_each(|id| put(&Part::Newest(Id::store(id)), bytes));
    for (shares, Taken { side, price, qty }) in taken {
        let id = if let Shares::Named(id) = shares { Some(Id::store(id)) } else { None };
        put(&Part::Taken { id, side: (*side).into(), price: price.nanos(), qty: qty.0 }, bytes);
    }
    for (participant, id) in post_only {
        put(&Part::PostOnly { participant: participant.as_str(), id: Id::store(id) }, bytes);
    }
}

/// An instrument for which no further part is written.
pub(super) fn bare(symbol: Symbol, settings: Settings) -> InstrumentImage {
    InstrumentImage {
        symbol,
        settings,
        halt: None,
        filings: Filings::default(),
        last_price: None,
        has_opened: false,
        hold: None,
        anchor: None,
        news: NewsState::default(),
        series: Series::default(),
        exposure: None,
        autoquote: None,
        equity: None,
        simulator: None,
        top: [None; 2],
        orders: Vec::new(),
    }
}

pub(super) fn decode(part: Part<'_>, instrument: &mut InstrumentImage) -> Result<(), DecodeError> {
    let at = Timestamp::from_nanos;
    match part {
        Part::Halt { reason, since, days_left, follows } => {
            let (reason, since) = (text(reason)?, at(since));
            instrument.halt = Some(ActiveHalt { reason, since, days_left, follows });
        }
        Part::Filings { gap, required_after, filed } => {
            let filed = load_all(filed, |(maker, seq)| Ok((text(maker)?, Seq(seq))))?;
            instrument.filings = Filings {
                gap: gap.map(|(began, since, days_allowed)| QuoteGap {
                    began: Seq(began),
                    since: at(since),
                    days_allowed,
                }),
                required_after: required_after.map(Seq),
                filed: filed.into_iter().collect(),
            };
        }
        Part::LastPrice(price) => instrument.last_price = Some(Price::from_nanos(price)),
        Part::Opened => instrument.has_opened = true,
        Part::Hold { phase, until } => {
            instrument.hold = Some(Hold { phase: phase.into(), until: until.map(at) });
        }
        Part::Anchor(price) => instrument.anchor = Some(Price::from_nanos(price)),
        Part::News { notice, is_released, quote_time } => {
            let (notice, quote_time) = (notice.map(at), quote_time.map(at));
            instrument.news = NewsState { notice, is_released, quote_time };
        }
        Part::Top { side, arrival, given } => {
            instrument.top[side as usize] = Some(TopOrder { arrival, given: Qty(given) });
        }
        Part::Series(series) => instrument.series = SeriesField::load(series)?,
        Part::Exposure { block, until } => {
            instrument.exposure = Some(Exposure { block: OrderNumber(block), until: at(until) });
        }
        Part::AutoQuote { bid, ask } => {
            instrument.autoquote = Some([bid, ask].map(Price::from_nanos))
        }
        Part::Equity(equity) => instrument.equity = Some(Box::new(equity.load()?)),
        Part::Taken { id, side, price, qty } => {
            let taken = Taken { side: side.into(), price: Price::from_nanos(price), qty: Qty(qty) };
            let named = id.map(Id::load).transpose()?.map(Shares::Named);
            let shares = named.unwrap_or(Shares::Unnamed(taken.side, taken.price));
            instrument.simulator.get_or_insert_default().taken.insert(shares, taken);
        }
        Part::Newest(id) => instrument.simulator.get_or_insert_default().newest = Some(id.load()?),
        Part::PostOnly { participant, id } => {
            let order = (text(participant)?, id.load()?);
            instrument.simulator.get_or_insert_default().post_only.insert(order);
        }
        _ => return Err(out_of_place()),
    }
    Ok(())
}
