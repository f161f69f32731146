//! A trade, and why it happened.

use crate::values::named;
use crate::{Money, OrderRef, Price, Qty, Side, Symbol, TradeId};

/// See [`EventKind::Trade`](super::EventKind::Trade).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trade {
    /// The venue's number for it.
    pub id: TradeId,
    /// What traded.
    pub symbol: Symbol,
    /// At what price.
    pub price: Price,
    /// How much.
    pub qty: Qty,
    /// The buying order. `None` only where a feed does not name it.
    pub buy: Option<OrderRef>,
    /// The selling order. `None` only where a feed does not name it.
    pub sell: Option<OrderRef>,
    /// The side of the incoming order. `None` in an auction.
    pub aggressor: Option<Side>,
    /// The step of the rules that produced it.
    pub rule: Rule,
    /// What each side pays, if the instrument has fees.
    pub fees: Option<Box<Fees>>,
}

impl Trade {
    /// A trade with no parties, aggressor or fees yet, for rebuilding one that was stored.
    pub fn new(id: TradeId, symbol: Symbol, price: Price, qty: Qty, rule: Rule) -> Self {
        Self { id, symbol, price, qty, buy: None, sell: None, aggressor: None, rule, fees: None }
    }
}

/// The fees on one trade. A negative one is a rebate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fees {
    /// What the buyer pays.
    pub buyer: Money,
    /// What the seller pays.
    pub seller: Money,
}

impl Fees {
    /// What each side pays.
    pub fn new(buyer: Money, seller: Money) -> Self {
        Self { buyer, seller }
    }
}

named! {
    /// The step of the rules that produced a trade.
    #[non_exhaustive]
    pub enum Rule {
        /// The resting order was first in time at the best price.
        PriceTime = "price_time",
        /// A feed reported an execution of a displayed order.
        FeedExecution = "feed_execution",
        /// A feed reported an execution of a hidden order.
        FeedHidden = "feed_hidden",
        /// A feed reported an auction.
        FeedCross = "feed_cross",
        /// The resting order was hidden, and nothing displayed was left at its price.
        Hidden = "hidden",
        /// The resting order set the best price.
        TopOrder = "top_order",
        /// It is a lead market maker's percentage.
        LeadMaker = "lead_maker",
        /// It is of the percentage that goes by time, ahead of pro-rata.
        FifoShare = "fifo_share",
        /// It is the resting order's share by size.
        ProRata = "pro_rata",
        /// It is the one lot for an order that pro-rata gave nothing.
        Leveling = "leveling",
        /// The opening auction.
        OpeningAuction = "opening_auction",
        /// The auction after a halt or pause.
        ReopeningAuction = "reopening_auction",
        /// The closing auction.
        ClosingAuction = "closing_auction",
        /// ISE Rule 713(d): the resting order is a public customer's.
        CustomerPriority = "customer_priority",
        /// ISE Rule 713(e): the Primary Market Maker takes a small order.
        PmmSmallOrder = "pmm_small_order",
        /// ISE Rule 713(e): the Primary Market Maker's share.
        PmmEntitlement = "pmm_entitlement",
        /// ISE Rule 713: the resting order's share by size.
        SizeProRata = "size_pro_rata",
        /// ISE Rule 716(d)(4)(i): it was priced better than the facilitation.
        FacilitationBetter = "facilitation_better",
        /// ISE Rule 716(d)(4)(ii): a public customer at the facilitation price.
        FacilitationCustomer = "facilitation_customer",
        /// ISE Rule 716(d)(4)(ii): the facilitating member's percentage.
        FacilitationGuarantee = "facilitation_guarantee",
        /// ISE Rule 716(d)(4)(ii): a share by size at the facilitation price.
        FacilitationCrowd = "facilitation_crowd",
        /// ISE Rule 716(d): the facilitating member takes what no one else did.
        FacilitationRest = "facilitation_rest",
        /// CBOE Rule 6.8.06(a): the next market maker takes the whole order.
        RaesEntire = "raes_entire",
        /// CBOE Rule 6.8.06(b): a turn of the variable wheel.
        RaesVariable = "raes_variable",
        /// CBOE Rule 6.8.06(c): a turn of the 100 Spoke wheel.
        RaesSpoke = "raes_spoke",
        /// CBOE Rule 6.2A: two orders cross at the opening.
        RosCross = "ros_cross",
        /// CBOE Rule 6.2A: a market maker's share of the opening's balance.
        RosBalance = "ros_balance",
        /// CBOE Rule 6.2A(a)(ii): a market maker's share of a non-bookable order.
        RosNonBookable = "ros_non_bookable",
        /// It was made in the crowd.
        Floor = "floor",
        /// NASD Rule 4710(b): it is the incoming order's own participant's.
        OwnInterest = "own_interest",
        /// NASD Rule 4710(b): displayed shares.
        Displayed = "displayed",
        /// NASD Rule 4710(b): a reserve.
        Reserve = "reserve",
        /// NASD Rule 4710(b): a UTP exchange's principal interest.
        UtpPrincipal = "utp_principal",
        /// NASD Rule 4710(b): the order named this participant.
        Preferenced = "preferenced",
        /// NASD Rule 4710(c): a directed order was answered.
        Directed = "directed",
        /// NASD Rule 4613(e): a Trade-or-Move message was answered.
        TradeOrMove = "trade_or_move",
        /// The former NASD Rule 4710(e): the next market maker takes an odd lot.
        OddLotRotation = "odd_lot_rotation",
        /// Amex Rule 126, Commentary .03: better than the frozen price.
        EqImprovement = "eq_improvement",
        /// Amex Rule 126, Commentary .03: the frozen price.
        EqFrozen = "eq_frozen",
        /// CHX Article XX, Rule 22: it matches another market's price.
        AwayMatch = "away_match",
        /// A simulated order took a feed's displayed shares, or another simulated order's.
        SimulatedTake = "simulated_take",
        /// The market traded at a simulated order's price, and had reached its place in the queue.
        SimulatedQueue = "simulated_queue",
        /// The market traded through a simulated order's price.
        SimulatedThrough = "simulated_through",
        /// A feed's order arrived at or through a simulated order's price.
        SimulatedCross = "simulated_cross",
    }
}

impl Rule {
    /// Whether the trade is a backtest's, and never took place on the feed's market.
    pub fn is_simulated(self) -> bool {
        use Rule::*;
        matches!(self, SimulatedTake | SimulatedQueue | SimulatedThrough | SimulatedCross)
    }
}
