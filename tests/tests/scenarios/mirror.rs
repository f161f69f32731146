//! A scenario with buyers and sellers exchanged and its prices upside down. No rule favours a side,
//! so it must pass too.

use tapebook::Price;

/// Prices are reflected about half of this, which every usual tick divides.
const SUM: i64 = 720_720 * 1_000_000_000;

const PAIRS: [(&str, &str); 12] = [
    ("buy", "sell"),
    ("bid", "ask"),
    ("bid_qty", "ask_qty"),
    ("bid_reserve", "ask_reserve"),
    ("bid_by", "ask_by"),
    ("buyer", "seller"),
    ("buyer_fee", "seller_fee"),
    ("long", "short"),
    ("buy_levels", "sell_levels"),
    ("buy_montage", "sell_montage"),
    ("buy_id", "sell_id"),
    ("buy_order_number", "sell_order_number"),
];

/// `None` if the scenario says that it cannot be mirrored.
pub fn mirror(text: &str) -> Option<String> {
    let line = |line: &str| line.split(' ').map(word).collect::<Vec<_>>().join(" ") + "\n";
    let opts_out = text.lines().any(|line| line.starts_with("unmirrored because"));
    (!opts_out).then(|| text.lines().map(line).collect())
}

fn word(word: &str) -> String {
    match (word.split_once('='), word.split_once('@')) {
        (
            Some((field @ ("price" | "stop_price" | "reference_price" | "bid" | "ask"), value)),
            _,
        ) => {
            format!("{}={}", opposite(field), reflect(value))
        }
        (Some((field, value)), _) => format!("{}={}", opposite(field), opposite(value)),
        (None, Some((qty, price))) => match price.strip_suffix(',') {
            Some(price) => format!("{qty}@{},", reflect(price)),
            None => format!("{qty}@{}", reflect(price)),
        },
        (None, None) => opposite(word).to_owned(),
    }
}

fn opposite(name: &str) -> &str {
    let mut both_ways = PAIRS.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    both_ways.find(|&(from, _)| from == name).map_or(name, |(_, to)| to)
}

fn reflect(price: &str) -> String {
    match price.parse().map(Price::nanos) {
        Ok(nanos @ 1..SUM) => Price::from_nanos(SUM - nanos).to_string(),
        _ => price.to_owned(),
    }
}
