//! Keeping the strategy's accounts as the backtest runs.

use std::collections::VecDeque;
use std::time::Duration;

use foldhash::HashMap;
use tapebook::{Money, Price, Qty, Side, Symbol, Timestamp, Trade};

use crate::time::later;
use crate::{Fill, Holding, MarkOut, Report, Sample};

/// The curve is thinned by half whenever it has this many points.
const MOST_SAMPLES: usize = 4096;

#[derive(Default)]
pub(crate) struct Score {
    pub report: Report,
    places: HashMap<Symbol, usize>,
    /// Of each holding, after fees.
    cash: Vec<i128>,
    last: Option<Sample>,
    position: i128,
    peak: Money,
    /// The least time from one point of the curve to the next.
    spacing: u64,
    horizons: Vec<Horizon>,
}

struct Horizon {
    length: Duration,
    waiting: VecDeque<Waiting>,
    gain: i128,
    qty: i128,
}

/// A fill whose horizon has not yet passed.
struct Waiting {
    due: Timestamp,
    holding: usize,
    price: Price,
    /// Negative for a sale.
    qty: i128,
}

fn value(price: Price, qty: i128) -> i128 {
    // The product of two words cannot overflow, and is far cheaper than a checked one.
    match i64::try_from(qty) {
        Ok(qty) => i128::from(qty) * i128::from(price.nanos()),
        Err(_) => qty.saturating_mul(price.nanos().into()),
    }
}

fn add(total: &mut Money, nanos: i128) {
    *total = Money::from_nanos(total.nanos().saturating_add(nanos));
}

impl Score {
    pub fn new(horizons: &[Duration]) -> Self {
        let horizon = |&length| Horizon { length, waiting: VecDeque::new(), gain: 0, qty: 0 };
        Self { horizons: horizons.iter().map(horizon).collect(), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    pub fn has_traded(&self) -> bool {
        self.report.maker_share.whole > 0
    }

    pub fn position(&self, symbol: &Symbol) -> i128 {
        self.find(symbol).map_or(0, |at| self.report.holdings[at].position)
    }

    /// Most strategies trade one instrument, which takes no hashing to find.
    #[inline]
    fn find(&self, symbol: &Symbol) -> Option<usize> {
        match &self.report.holdings[..] {
            [only] => (only.symbol == *symbol).then_some(0),
            _ => self.places.get(symbol).copied(),
        }
    }

    fn place_of(&mut self, symbol: &Symbol) -> usize {
        *self.places.entry(symbol.clone()).or_insert_with(|| {
            let (position, buys, sells, mark, fees, pnl) = Default::default();
            let symbol = symbol.clone();
            self.report.holdings.push(Holding { symbol, position, buys, sells, mark, fees, pnl });
            self.cash.push(0);
            self.cash.len() - 1
        })
    }

    pub fn order(&mut self, symbol: &Symbol, qty: Qty) {
        self.place_of(symbol);
        self.report.orders_filled.whole += 1;
        self.order_more(qty);
    }

    pub fn order_more(&mut self, qty: Qty) {
        self.report.fill_rate.whole += u128::from(qty.0);
    }

    pub fn fill(&mut self, time: Timestamp, fill: &Fill, trade: &Trade, is_first: bool) {
        let (at, size) = (self.place_of(&fill.symbol), u128::from(fill.qty.0));
        let qty = if fill.side == Side::Buy { size.cast_signed() } else { -size.cast_signed() };
        let report = &mut self.report;
        report.orders_filled.part += u128::from(is_first);
        report.fill_rate.part += size;
        report.maker_share.whole += size;
        report.maker_share.part += if fill.is_maker { size } else { 0 };
        add(&mut report.fees, fill.fee.nanos());

        let holding = &mut report.holdings[at];
        if fill.side == Side::Buy { &mut holding.buys } else { &mut holding.sells }
            .add(fill.side, trade);
        holding.position += qty;
        holding.mark = Some(fill.price);
        add(&mut holding.fees, fill.fee.nanos());
        self.position += qty;
        let cost = value(fill.price, qty).saturating_add(fill.fee.nanos());
        self.cash[at] = self.cash[at].saturating_sub(cost);
        for horizon in &mut self.horizons {
            let due = later(time, horizon.length);
            horizon.waiting.push_back(Waiting { due, holding: at, price: fill.price, qty });
        }
    }

    /// Values the holding in `symbol`, if there is one, at `mid` or else at its last mark.
    pub fn mark(&mut self, symbol: &Symbol, mid: impl FnOnce() -> Option<Price>) {
        let Some(at) = self.find(symbol) else { return };
        let holding = &mut self.report.holdings[at];
        holding.mark = mid().or(holding.mark);
        let worth = holding.mark.map_or(0, |mark| value(mark, holding.position));
        let pnl = Money::from_nanos(self.cash[at].saturating_add(worth));
        let before = std::mem::replace(&mut holding.pnl, pnl);
        add(&mut self.report.pnl, pnl.nanos().saturating_sub(before.nanos()));
    }

    /// Takes the marks as those of the instant `time`.
    #[inline]
    pub fn close_instant(&mut self, time: Timestamp) {
        let (Report { pnl, max_drawdown, curve, .. }, position) = (&mut self.report, self.position);
        self.peak = self.peak.max(*pnl);
        let fall = Money::from_nanos(self.peak.nanos().saturating_sub(pnl.nanos()));
        *max_drawdown = fall.max(*max_drawdown);

        let sample = Sample { time, pnl: *pnl, position };
        self.last = Some(sample);
        let is_news = |last: &Sample| {
            (last.pnl, last.position) != (*pnl, position)
                && time.nanos() - last.time.nanos() >= self.spacing
        };
        if curve.last().is_none_or(is_news) {
            curve.push(sample);
        }
        if curve.len() >= MOST_SAMPLES {
            self.spacing =
                ((time.nanos() - curve[0].time.nanos()) / (MOST_SAMPLES as u64 / 2)).max(1);
            curve.dedup_by(|next, kept| next.time.nanos() - kept.time.nanos() < self.spacing);
        }
    }

    /// The marks hold until `time`, which settles the horizons that end before it.
    #[inline]
    pub fn hold_until(&mut self, time: Timestamp) {
        for horizon in &mut self.horizons {
            while horizon.waiting.front().is_some_and(|it| it.due < time)
                && let Some(Waiting { holding, price, qty, .. }) = horizon.waiting.pop_front()
            {
                let mark = self.report.holdings[holding].mark.unwrap_or(price);
                let gain = value(mark, qty).saturating_sub(value(price, qty));
                horizon.gain = horizon.gain.saturating_add(gain);
                horizon.qty += qty.abs();
            }
        }
    }

    pub fn finish(mut self, end: Timestamp) -> Report {
        let mark_out = |Horizon { length, gain, qty, .. }| MarkOut {
            horizon: length,
            per_share: gain
                .checked_div(qty)
                .and_then(|it| it.try_into().ok())
                .map(Price::from_nanos),
        };
        let report = &mut self.report;
        report.mark_outs = self.horizons.into_iter().map(mark_out).collect();
        report.holdings.sort_by(|a, b| a.symbol.cmp(&b.symbol));
        let last = self.last.map(|last| Sample { time: end, ..last });
        report.curve.extend(last.filter(|last| report.curve.last() != Some(last)));
        self.report
    }
}
