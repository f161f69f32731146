//! The fields that an event may leave out, as `docs/events.md` and `docs/depository.md` give them.

const TERMS: &str = "display_qty post_only min_qty stop_price trail peg peg_offset stp expire_date \
    expire_time non_bookable marking anonymous ranking skip_own refresh_qty do_not_reduce \
    do_not_increase floor special_settlement";

/// Types of event, and fields that only some events of those types have.
const OPTIONAL: [(&str, &str); 20] = [
    ("accepted", TERMS),
    ("accepted opened", "price"),
    ("amended triggered repriced replenished decremented adjusted held", "price stop_price"),
    ("rejected", "participant id symbol"),
    ("trade busted", "buyer buy_id buy_order_number seller sell_id sell_order_number"),
    ("trade busted", "aggressor buyer_fee seller_fee"),
    ("mass_cancelled", "participant symbol side"),
    ("closure_announced", "close"),
    ("phase", "until"),
    ("indicative auction", "price imbalance_side"),
    ("news", "quote_time trade_time"),
    ("alert", "participant counterparty symbol"),
    ("logged_on", "max_qty"),
    ("corporate_action_announced corporate_action_applied", "cash ratio ex_date record_date"),
    ("instructed awaiting approved blocked posted dropped", "symbol qty issuer"),
    ("awaiting", "bound"),
    ("blocked", "lacks_qty lacks_amount"),
    ("deposited balance", "symbol qty"),
    ("deposited balance limit_set", "amount"),
    ("limit_set", "from"),
];

/// Whether an event of the type `kind` can have `field`, and can also be without it.
pub fn may_lack(kind: &str, field: &str) -> bool {
    let has = |list: &str, word| list.split(' ').any(|it| it == word);
    OPTIONAL.iter().any(|(kinds, fields)| has(kinds, kind) && has(fields, field))
}
