//! Which rejection wins.

/// Every rejection's code. Of several that apply, the first here wins.
pub const PRECEDENCE: &[&str] = &[
    "time_fell",
    "calendar_unknown",
    "too_far_ahead",
    "duplicate_request",
    "duplicate_id",
    "reserved_id",
    "unknown_order",
    "unknown_delivery",
    "unknown_symbol",
    "unknown_class",
    "feed_only",
    "not_a_feed",
    "not_offered",
    "halted",
    "market_closed",
    "killed",
    "frozen",
    "delivery_pending",
    "filing_required",
    "empty_amendment",
    "zero_quantity",
    "off_lot",
    "price_not_positive",
    "off_tick",
    "crossed_quote",
    "overflow",
    "bad_terms",
    "not_continuous",
    "no_opening",
    "no_reference_price",
    "would_trade",
    "unsupported",
    "not_permitted",
    "bad_reserve",
    "odd_lot_too_soon",
    "outside_trade_or_move",
    "bad_answer",
    "no_matching_price",
    "not_a_block",
    "exposure_under_way",
    "bad_facilitation_price",
    "no_exposure",
    "bad_indication",
    "order_size_limit",
    "notional_limit",
    "open_orders_limit",
    "position_limit",
    "already_halted",
    "no_halt_ground",
    "not_halted",
    "bad_news_stage",
    "not_logged_on",
    "unknown_trade",
    "already_busted",
    "bad_closure",
    "bad_day",
    "bad_settings",
    "bad_rules_version",
];

/// Every rule that one command breaks, in any order.
#[derive(Default)]
pub(super) struct Faults(Vec<&'static str>);

impl Faults {
    pub fn add_if(&mut self, broken: bool, code: &'static str) {
        if broken {
            assert!(PRECEDENCE.contains(&code), "{code} has no place in the precedence");
            self.0.push(code);
        }
    }

    pub fn winner(&self) -> Option<&'static str> {
        PRECEDENCE.iter().copied().find(|code| self.0.contains(code))
    }
}
