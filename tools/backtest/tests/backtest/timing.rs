//! Latency, and what a strategy cannot yet know.

use std::ops::ControlFlow;
use std::time::Duration;

use tapebook::{HaltReason, Qty, Side, Symbol};
use tapebook_backtest::{Backtest, BacktestError, Desk, Print, Strategy};

use super::{Diary, Market, NOTHING, abc, at, seconds};

fn slow(feed: u64, order: u64) -> Backtest {
    let mut backtest = Backtest::default();
    [backtest.feed_latency, backtest.order_latency] = [feed, order].map(Duration::from_millis);
    backtest
}

#[derive(Default)]
struct Witness(Vec<String>);

impl Witness {
    fn note(&mut self, desk: &Desk<'_>, what: impl std::fmt::Display) {
        let bid = desk.book(&abc()).and_then(|book| book.best(Side::Buy));
        self.0.push(format!("{} {what} {}", seconds(desk.now()), bid.unwrap_or_default()));
    }
}

impl Strategy for Witness {
    fn on_start(&mut self, desk: &mut Desk<'_>) {
        desk.wake_at(at(2.4));
        desk.wake_at(at(2.5));
    }
    fn on_timer(&mut self, desk: &mut Desk<'_>) {
        self.note(desk, "timer");
    }
    fn on_book(&mut self, desk: &mut Desk<'_>, _: &Symbol) {
        self.note(desk, "book");
    }
    fn on_trade(&mut self, desk: &mut Desk<'_>, print: &Print) {
        self.note(desk, format_args!("trade of {}", print.qty));
    }
    fn on_halt(&mut self, desk: &mut Desk<'_>, _: &Symbol, _: &HaltReason) {
        self.note(desk, "halt");
    }
    fn on_resume(&mut self, desk: &mut Desk<'_>, _: &Symbol) {
        self.note(desk, "resume");
    }
}

#[test]
fn all_news_comes_one_feed_latency_late() {
    let market = Market::feed(
        "1 add 1 buy 5 9\n 2 add 2 buy 5 10\n 3 execute 2 buy 5 10\n 3 execute 1 buy 2 9
         4 status status=halted\n 5 status status=trading",
    );
    let mut witness = Witness::default();
    slow(500, 0).run(&market.0, &mut witness).unwrap();
    assert_eq!(
        witness.0,
        [
            "1.5 book 9",
            "2.4 timer 9",
            "2.5 book 10",
            "2.5 timer 10",
            "3.5 trade of 5 9",
            "3.5 trade of 2 9",
            "3.5 book 9",
            "4.5 halt 9",
            "4.5 book 9",
            "5.5 resume 9",
            "5.5 book 9",
        ]
    );
}

#[test]
fn an_answer_to_news_arrives_both_latencies_after_it() {
    struct Sniper;
    impl Strategy for Sniper {
        fn on_start(&mut self, desk: &mut Desk<'_>) {
            desk.buy(&abc(), Qty(5), None);
        }
    }
    let market = Market::feed("1 add 1 sell 5 10\n 1.5 delete 1 sell 5 10");
    let fills = |backtest: Backtest| {
        let mut diary = Diary(Sniper, Vec::new());
        backtest.run(&market.0, &mut diary).map(|_| diary.1).unwrap()
    };
    assert_eq!(fills(slow(200, 299)), ["1.699: 1 5 at 10 take"]);
    assert_eq!(fills(slow(200, 300)), NOTHING);
}

#[test]
fn a_cancel_on_its_way_does_not_stop_a_fill() {
    let market = Market::feed("1 add 1 buy 100 9\n 4 execute 1 buy 100 9");
    let orders = "2 buy a 50 10\n 3.9 cancel id=a";
    assert_eq!(market.outcome_with(&slow(0, 99), orders).0, NOTHING);
    assert_eq!(
        market.outcome_with(&slow(0, 100), orders).0,
        ["4: a 50 at 10 through", "4: a unknown_order"]
    );
}

#[test]
fn a_strategy_that_never_lets_time_pass_is_an_error_and_leaves_no_journal() {
    struct Restless;
    impl Strategy for Restless {
        fn on_start(&mut self, desk: &mut Desk<'_>) {
            self.on_timer(desk);
        }
        fn on_timer(&mut self, desk: &mut Desk<'_>) {
            desk.wake_after(Duration::ZERO);
        }
    }
    let (market, mut backtest) = (Market::feed("1 add 1 buy 1 9"), Backtest::default());
    backtest.output = Some(market.1.path().join("run"));
    assert!(
        matches!(backtest.run(&market.0, &mut Restless), Err(BacktestError::Stuck(time)) if time == at(1.0))
    );
    assert_eq!(std::fs::read_dir(&market.1).unwrap().count(), 1);
}

#[test]
fn a_strategy_that_is_busy_between_two_commands_can_be_interrupted() {
    struct Busy;
    impl Strategy for Busy {
        fn on_start(&mut self, desk: &mut Desk<'_>) {
            self.on_timer(desk);
        }
        fn on_timer(&mut self, desk: &mut Desk<'_>) {
            desk.wake_after(Duration::from_micros(10));
        }
    }
    let market = Market::feed("1 add 1 buy 1 9\n 2 add 2 buy 1 9");
    let ended = Backtest::default().run_with(&market.0, &mut Busy, |_| ControlFlow::Break(()));
    assert!(matches!(ended, Err(BacktestError::Cancelled)));
}
