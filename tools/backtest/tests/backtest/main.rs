//! Backtests on small journals, whose results are worked out by hand.

mod accounts;
mod built_in;
mod native;
mod queue;
mod streams;
mod taking;
mod timing;

use tapebook::{Command, Symbol, Timestamp};
use tapebook_backtest::strategies::Script;
use tapebook_backtest::{Backtest, Desk, Fill, Reply, ReplyKind, Report, Strategy};
use tapebook_journal::{Journal, Venue};
use tapebook_text::{CommandReader, ReadOptions};
use tempfile::TempDir;

/// 2024-03-01 at 10:00 UTC.
const START: u64 = 1_709_287_200_000_000_000;

fn abc() -> Symbol {
    "ABC".parse().unwrap()
}

fn at(seconds: f64) -> Timestamp {
    Timestamp::from_nanos(START + (seconds * 1e3).round() as u64 * 1_000_000)
}

fn seconds(time: Timestamp) -> f64 {
    (time.nanos() - START) as f64 / 1e9
}

/// Each line is the seconds after the start, and then a command of the strategy's or another's, or
/// a short form: `buy ID QTY [PRICE]`, or a feed's `add ID SIDE QTY PRICE` and the like.
fn commands(lines: &str) -> Vec<Command> {
    let spell = |line: &str| {
        let words = Vec::from_iter(line.split_whitespace());
        let (plain, named): (Vec<_>, Vec<_>) =
            words[1..].iter().copied().partition(|it| !it.contains('='));
        let head = match plain[..] {
            [side @ ("buy" | "sell"), id, qty, ref price @ ..] => {
                let price = price.first().map_or(String::new(), |it| format!("price={it}"));
                format!("order id={id} symbol=ABC side={side} qty={qty} {price}")
            }
            [fact, id, side, qty, price] => {
                format!("feed symbol=ABC fact={fact} id={id} side={side} qty={qty} price={price}")
            }
            [fact @ ("print" | "cross" | "level" | "status" | "clear")] => {
                format!("feed symbol=ABC fact={fact}")
            }
            _ => plain.join(" "),
        };
        format!("{head} time={} {}\n", at(words[0].parse().unwrap()), named.join(" "))
    };
    let text: String = lines.lines().filter(|it| !it.trim().is_empty()).map(spell).collect();
    let mut options = ReadOptions::new(at(0.0));
    options.sender = Some(Backtest::default().participant);
    CommandReader::new(text.as_bytes(), "test", options).map(Result::unwrap).collect()
}

struct Market(Journal, TempDir);

impl Market {
    fn native(lines: &str) -> Self {
        let dir = tempfile::tempdir().unwrap();
        let mut venue = Venue::open(dir.path().join("source")).unwrap();
        commands(lines).iter().for_each(|command| _ = venue.submit(command).unwrap());
        venue.close().unwrap();
        Self(Journal::open(dir.path().join("source")).unwrap(), dir)
    }

    fn feed(lines: &str) -> Self {
        Self::native(&format!("0 instrument symbol=ABC model=feed tick=0.01\n{lines}\n99 clock"))
    }

    /// Each fill and rejection of `orders`, with the strategy's time.
    fn outcome(&self, orders: &str) -> Vec<String> {
        self.outcome_with(&Backtest::default(), orders).0
    }

    fn outcome_with(&self, backtest: &Backtest, orders: &str) -> (Vec<String>, Report) {
        let mut diary = Diary(Script::new(commands(orders)), Vec::new());
        let report = backtest.run(&self.0, &mut diary).unwrap();
        (diary.1, report)
    }
}

struct Diary<S>(S, Vec<String>);

impl<S: Strategy> Strategy for Diary<S> {
    fn on_start(&mut self, desk: &mut Desk<'_>) {
        self.0.on_start(desk);
    }

    fn on_book(&mut self, desk: &mut Desk<'_>, symbol: &Symbol) {
        self.0.on_book(desk, symbol);
    }

    fn on_timer(&mut self, desk: &mut Desk<'_>) {
        self.0.on_timer(desk);
    }

    fn on_fill(&mut self, desk: &mut Desk<'_>, fill: &Fill) {
        let Fill { id, qty, price, rule, .. } = fill;
        let rule = rule.name().trim_start_matches("simulated_");
        self.1.push(format!("{}: {id} {qty} at {price} {rule}", seconds(desk.now())));
        self.0.on_fill(desk, fill);
    }

    fn on_reply(&mut self, desk: &mut Desk<'_>, reply: &Reply) {
        if let ReplyKind::Rejected(reason) = &reply.kind {
            let id = reply.id.as_ref().map_or("-".to_owned(), ToString::to_string);
            self.1.push(format!("{}: {id} {}", seconds(desk.now()), reason.code()));
        }
        self.0.on_reply(desk, reply);
    }
}

const NOTHING: [&str; 0] = [];
