//! A whole market is simulated, and cut down to the files that LOBSTER would publish of it.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::import;

struct Order {
    id: u64,
    direction: i64,
    price: i64,
    size: u64,
}

fn row(orders: &[Order], levels: usize) -> String {
    let side = |direction: i64| {
        let mut sizes = BTreeMap::<i64, u64>::new();
        for order in orders.iter().filter(|order| order.direction == direction) {
            *sizes.entry(-direction * order.price).or_default() += order.size;
        }
        let shown = sizes.into_iter().map(|(key, size)| format!("{},{size}", key.abs()));
        shown.chain(std::iter::repeat(format!("{},0", -direction * 9_999_999_999)))
    };
    let cells = side(-1).zip(side(1)).take(levels).map(|(ask, bid)| format!("{ask},{bid}"));
    cells.collect::<Vec<_>>().join(",")
}

/// The messages that change the best `depth` levels, and `levels` levels of the book after each.
pub fn market(seed: u64, steps: u64, depth: usize, levels: usize) -> (String, Vec<String>) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (mut orders, mut messages, mut book) = (Vec::new(), String::new(), Vec::new());
    for step in 1..steps {
        let before = row(&orders, depth);
        let (kind, id, size, price, direction) = if rng.usize(..30) >= orders.len() {
            let (direction, size) = (if rng.bool() { 1 } else { -1 }, rng.u64(1..100));
            let price = 10_000 - direction * rng.i64(1..15) * 100;
            orders.push(Order { id: step, direction, price, size });
            (1, step, size, price, direction)
        } else {
            let (at, kind) = (rng.usize(..orders.len()), rng.u8(2..=4));
            let Order { id, direction, price, size: open } = orders[at];
            let size = if kind == 3 { open } else { rng.u64(1..=open) };
            orders[at].size -= size;
            orders.retain(|order| order.size > 0);
            (kind, id, size, price, direction)
        };
        if step > 40 && row(&orders, depth) != before {
            writeln!(messages, "{}.5,{kind},{id},{size},{price},{direction}", 34_200 + step)
                .unwrap();
            book.push(row(&orders, levels));
        }
    }
    (messages, book)
}

#[test]
fn every_row_matches_at_any_pair_of_depths() {
    for seed in 0..20 {
        for (depth, levels) in [(1, 1), (2, 2), (5, 5), (20, 20), (3, 1), (5, 2), (20, 1)] {
            let (messages, book) = market(seed, 600, depth, levels);
            let replay = import(messages, Some(&book.join("\n")), levels).unwrap();
            assert_eq!(replay.warnings, [""; 0], "seed {seed}, depths {depth} and {levels}");
            assert_eq!(replay.rows, book, "seed {seed}, depths {depth} and {levels}");
        }
    }
}

#[test]
fn a_level_1_file_is_known_by_its_content() {
    for (depth, is_told) in [(1, true), (2, false), (10, false)] {
        let warnings = import(market(1, 2000, depth, 1).0, None, 1).unwrap().warnings;
        assert_eq!(warnings.iter().any(|w| w.contains("cannot be rebuilt")), is_told, "{depth}");
    }
}
