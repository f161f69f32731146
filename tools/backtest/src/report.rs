//! What a backtest came to.

use std::collections::BTreeMap;
use std::time::Duration;

use tapebook::{Money, Price, Symbol, Timestamp};
use tapebook_forensics::{Fills, Share};

/// What a strategy did and earned. Money is price times size, with no contract multiplier.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Each instrument in which it had an order accepted, by symbol.
    pub holdings: Vec<Holding>,
    /// Profit after fees, with positions at their marks.
    pub pnl: Money,
    /// Fees, less rebates.
    pub fees: Money,
    /// The deepest fall of the profit from an earlier high.
    pub max_drawdown: Money,
    /// The share of its accepted orders that traded at all.
    pub orders_filled: Share,
    /// The share of the size that it ordered that traded.
    pub fill_rate: Share,
    /// The share of its volume in which it was the resting side.
    pub maker_share: Share,
    /// How many commands were rejected, by the reason's code.
    pub rejections: BTreeMap<&'static str, u64>,
    /// For each of [`Backtest::horizons`](crate::Backtest::horizons).
    pub mark_outs: Vec<MarkOut>,
    /// The profit over time, thinned to a few thousand points.
    pub curve: Vec<Sample>,
    /// How many commands were run, the strategy's included.
    pub commands: u64,
    /// The journal's busts after the strategy's first trade, whose numbers mean other trades now.
    pub busts_left_out: u64,
}

/// The strategy's trading in one instrument.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holding {
    /// The instrument.
    pub symbol: Symbol,
    /// What it bought, less what it sold.
    pub position: i128,
    /// Its purchases.
    pub buys: Fills,
    /// Its sales.
    pub sells: Fills,
    /// The last [mid](crate::Book::mid), or its last fill's price if there has been none since.
    pub mark: Option<Price>,
    /// Fees, less rebates.
    pub fees: Money,
    /// Profit after fees, with the position at the mark.
    pub pnl: Money,
}

/// How far the mark had moved the strategy's way, some time after its fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MarkOut {
    /// How long after.
    pub horizon: Duration,
    /// The mean for each share, before fees. `None` if the journal ended that soon after every fill.
    pub per_share: Option<Price>,
}

/// One point of [`Report::curve`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sample {
    /// The venue's time.
    pub time: Timestamp,
    /// The profit after fees.
    pub pnl: Money,
    /// The sum of all positions.
    pub position: i128,
}
