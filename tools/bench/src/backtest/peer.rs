//! The same market maker for `hftbacktest`, set up for that library's best speed.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result};
use hftbacktest::backtest::assettype::LinearAsset;
use hftbacktest::backtest::data::write_npy;
use hftbacktest::backtest::models::{
    CommonFees, ConstantLatency, L3FIFOQueueModel, TradingValueFeeModel,
};
use hftbacktest::backtest::{Backtest, DataSource, ExchangeKind, L3AssetBuilder};
use hftbacktest::depth::{INVALID_MAX, INVALID_MIN, MarketDepth, ROIVectorMarketDepth};
use hftbacktest::types::{
    ADD_ORDER_EVENT, BUY_EVENT, Bot, CANCEL_ORDER_EVENT, EXCH_EVENT, ElapseResult, Event,
    FILL_EVENT, LOCAL_EVENT, MODIFY_ORDER_EVENT, OrdType, SELL_EVENT, Side, Status, TimeInForce,
};

use super::feed::{Change, Message};
use super::{Activity, FEED_LATENCY, MAX_POSITION, ORDER_LATENCY, SIZE};

const TICK: f64 = 0.01;
/// Each file is loaded whole, on a second thread, while the one before it is run.
const MESSAGES_IN_A_FILE: usize = 250_000;
/// Longer than any gap in the feed, in nanoseconds.
const PATIENCE: i64 = 60_000_000_000;

type Exchange = Backtest<ROIVectorMarketDepth>;

/// The feed as uncompressed NumPy files, and the prices that they span.
pub struct Stored {
    files: Vec<String>,
    range: [f64; 2],
}

pub fn store(messages: &[Message], dir: &Path) -> Result<Stored> {
    let mut files = Vec::new();
    for (number, part) in messages.chunks(MESSAGES_IN_A_FILE).enumerate() {
        let path = dir.join(format!("{number}.npy"));
        let mut file = File::create(&path)?;
        write_npy(&mut file, &Vec::from_iter(part.iter().flat_map(rows)))?;
        // Its reader syncs each file, which must find nothing left to write.
        file.sync_all()?;
        files.push(path.to_str().context("the folder's name is not UTF-8")?.to_owned());
    }
    let ticks = || messages.iter().map(|message| message.order.ticks);
    let range = [ticks().min(), ticks().max()].map(|it| f64::from(it.unwrap_or(0)) * TICK);
    Ok(Stored { files, range })
}

/// A fill leaves the book as it is, so a second row changes the order.
fn rows(&Message { nanos, change, order }: &Message) -> impl Iterator<Item = Event> + use<> {
    let row = |kind: u64, qty: u16| Event {
        ev: kind
            | EXCH_EVENT
            | if order.side == tapebook::Side::Buy { BUY_EVENT } else { SELL_EVENT },
        exch_ts: nanos as i64,
        local_ts: nanos as i64 + FEED_LATENCY.as_nanos() as i64,
        px: f64::from(order.ticks) * TICK,
        qty: qty.into(),
        order_id: order.id.into(),
        ival: 0,
        fval: 0.0,
    };
    let (traded, kind, qty) = match change {
        Change::Add => (None, ADD_ORDER_EVENT, order.qty),
        Change::Delete => (None, CANCEL_ORDER_EVENT, order.qty),
        Change::Execute(qty) if qty == order.qty => (Some(qty), CANCEL_ORDER_EVENT, qty),
        Change::Execute(qty) => (Some(qty), MODIFY_ORDER_EVENT, order.qty - qty),
    };
    traded.map(|qty| row(FILL_EVENT, qty)).into_iter().chain([row(kind | LOCAL_EVENT, qty)])
}

fn exchange(stored: &Stored) -> Result<Exchange> {
    let [entry, response] = [ORDER_LATENCY, FEED_LATENCY].map(|it| it.as_nanos() as i64);
    let [low, high] = stored.range;
    let asset = L3AssetBuilder::new()
        .data(stored.files.iter().cloned().map(DataSource::File).collect())
        .parallel_load(true)
        .latency_model(ConstantLatency::new(entry, response))
        .asset_type(LinearAsset::new(1.0))
        .fee_model(TradingValueFeeModel::new(CommonFees::new(0.0, 0.0)))
        .exchange(ExchangeKind::NoPartialFillExchange)
        .queue_model(L3FIFOQueueModel::new())
        .depth(move || ROIVectorMarketDepth::new(TICK, 1.0, low, high))
        .build()?;
    Ok(Backtest::builder().add_asset(asset).build()?)
}

#[inline(never)]
pub fn market_maker(stored: &Stored) -> Result<Activity> {
    let (mut exchange, mut maker, mut decisions) = (exchange(stored)?, Maker::default(), 0);
    while exchange.wait_next_feed(true, PATIENCE)? != ElapseResult::EndOfData {
        decisions += 1;
        maker.decide(&mut exchange)?;
    }
    let shares = exchange.state_values(0).trading_volume as u64;
    Ok(Activity { decisions, orders: maker.last_id, shares })
}

#[derive(Default)]
struct Maker {
    last_id: u64,
    /// The ids of its latest bid and offer.
    quotes: [u64; 2],
    to_cancel: Vec<u64>,
}

impl Maker {
    fn decide(&mut self, exchange: &mut Exchange) -> Result<()> {
        let depth = exchange.depth(0);
        let best = [depth.best_bid_tick(), depth.best_ask_tick()];
        let can_quote = best[0] != INVALID_MIN && best[1] != INVALID_MAX && best[0] < best[1];

        // One pass over its few orders costs less than hashing their ids.
        let position = exchange.position(0);
        let (mut exposure, mut is_quoted, mut has_ended) =
            ([position, -position], [false; 2], false);
        for order in exchange.orders(0).values() {
            if matches!(order.status, Status::Filled | Status::Canceled | Status::Expired) {
                has_ended = true;
                continue;
            }
            let n = usize::from(order.side == Side::Sell);
            exposure[n] += order.leaves_qty;
            if can_quote && order.order_id == self.quotes[n] && order.price_tick == best[n] {
                is_quoted[n] = true;
            } else if order.cancellable() {
                // An order that is still on its way cannot be cancelled, so it waits for its reply.
                self.to_cancel.push(order.order_id);
            }
        }
        if has_ended {
            exchange.clear_inactive_orders(Some(0));
        }
        for id in self.to_cancel.drain(..) {
            exchange.cancel(0, id, false)?;
        }

        for n in (0..2).filter(|&n| !is_quoted[n]) {
            self.quotes[n] = 0;
            if can_quote && exposure[n] + f64::from(SIZE) <= f64::from(MAX_POSITION) {
                self.last_id += 1;
                self.quotes[n] = self.last_id;
                let submit = [Exchange::submit_buy_order, Exchange::submit_sell_order][n];
                let (id, price) = (self.last_id, best[n] as f64 * TICK);
                submit(
                    exchange,
                    0,
                    id,
                    price,
                    SIZE.into(),
                    TimeInForce::GTX,
                    OrdType::Limit,
                    false,
                )?;
            }
        }
        Ok(())
    }
}
