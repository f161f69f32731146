//! Tapebook's backtests of a journal.

use std::hint::black_box;
use std::path::Path;

use anyhow::Result;
use tapebook::{Qty, Symbol};
use tapebook_backtest::strategies::MarketMaker;
use tapebook_backtest::{Backtest, Desk, Strategy};
use tapebook_journal::Journal;

use super::{Activity, FEED_LATENCY, MAX_POSITION, ORDER_LATENCY, SIZE};
use crate::engines::ours::Translator;

/// Hears of everything, and does nothing.
struct Idle;

impl Strategy for Idle {}

/// The market maker, which acts on nothing but `on_book`, with those calls counted.
struct Counted {
    maker: MarketMaker,
    decisions: u64,
}

impl Strategy for Counted {
    fn on_book(&mut self, desk: &mut Desk<'_>, symbol: &Symbol) {
        self.decisions += 1;
        self.maker.on_book(desk, symbol);
    }
}

fn backtest() -> Backtest {
    let mut backtest = Backtest::default();
    (backtest.feed_latency, backtest.order_latency) = (FEED_LATENCY, ORDER_LATENCY);
    backtest
}

#[inline(never)]
pub fn idle(dir: &Path, output: Option<&Path>) -> Result<()> {
    let mut backtest = backtest();
    backtest.output = output.map(Path::to_owned);
    black_box(backtest.run(&Journal::open(dir)?, black_box(&mut Idle))?);
    Ok(())
}

#[inline(never)]
pub fn market_maker(dir: &Path) -> Result<Activity> {
    let mut maker = MarketMaker::new(Translator::new().symbol().clone());
    (maker.size, maker.max_position) = (Qty(SIZE.into()), Some(Qty(MAX_POSITION.into())));
    let mut counted = Counted { maker, decisions: 0 };
    let report = backtest().run(&Journal::open(dir)?, black_box(&mut counted))?;
    Ok(Activity {
        decisions: counted.decisions,
        orders: report.orders_filled.whole as u64,
        shares: report.fill_rate.part as u64,
    })
}
