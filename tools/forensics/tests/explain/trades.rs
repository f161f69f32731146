//! What is said of a trade.

use tapebook::{
    Action, Command, Fact, Feed, FeedOrder, Listing, Origin, Qty, Settings, Side, Source, TradeId,
};
use tapebook_forensics::{ExplainError, Investigation, TradeStory};

use crate::{append, journal};

fn story(commands: &str, trade: u64) -> TradeStory {
    let (journal, _dir) = journal(commands);
    let story = Investigation::new(&journal).trade(TradeId(trade)).unwrap();
    assert_eq!(Investigation::indexed(&journal).trade(TradeId(trade)).unwrap(), story);
    story
}

fn outcomes(story: &TradeStory) -> Vec<String> {
    let outcomes = story.resting.iter().map(|it| {
        format!(
            "{}: {}",
            it.before.order.participant,
            it.why_nothing.clone().unwrap_or(it.got.to_string())
        )
    });
    outcomes.collect()
}

#[test]
fn the_ise_example_reads_like_the_rule() {
    let commands = "\
        instrument symbol=ABC model=ise tick=0.05 primary_market_maker=PMM
        quote participant=CMM1 symbol=ABC bid=2 bid_qty=100 ask=3 ask_qty=0
        quote participant=PMM symbol=ABC bid=2 bid_qty=50 ask=3 ask_qty=0
        quote participant=CMM2 symbol=ABC bid=2 bid_qty=60 ask=3 ask_qty=0
        quote participant=CMM3 symbol=ABC bid=2 bid_qty=40 ask=3 ask_qty=0
        order participant=C1 id=1 symbol=ABC side=buy qty=10 price=2 capacity=customer
        order participant=EAM id=1 symbol=ABC side=sell qty=110 price=2";
    let story = story(commands, 2);
    assert_eq!(
        story.steps[..2],
        [
            "C1/1: a public customer, in time order; takes 10 of its 10, leaving 100",
            "PMM/quote: the PMM, with 3 others: the greater of 30% and 50/250 of 100 is 30; \
             takes 30 of its 50, leaving 70"
        ]
    );
    assert_eq!(outcomes(&story), ["CMM1: 35", "PMM: 30", "CMM2: 21", "CMM3: 14", "C1: 10"]);
    assert_eq!((story.trades.len(), story.busted), (5, None));
}

#[test]
fn it_says_who_got_nothing_and_when_the_trade_was_busted() {
    let commands = "\
        order participant=A id=1 symbol=ABC side=buy qty=10 price=2
        order participant=B id=1 symbol=ABC side=buy qty=10 price=2
        order participant=C id=1 symbol=ABC side=sell qty=4 price=2
        bust trade_id=1 time=2024-03-01T16:00:00Z";
    let story = story(commands, 1);
    assert_eq!(outcomes(&story), ["A: 4", "B: all 4 went to orders that the rule puts first"]);
    assert_eq!(story.busted.unwrap().time, "2024-03-01T16:00:00Z".parse().unwrap());
}

#[test]
fn a_bust_is_found_past_later_days_with_and_without_busts() {
    let mut commands = String::from("order participant=A id=1 symbol=ABC side=buy qty=4 price=2\n");
    for id in 1..=4 {
        commands += &format!("order participant=B id={id} symbol=ABC side=sell qty=1 price=2\n");
    }
    let at = |day: u8| format!("2024-03-0{day}T16:00:00Z");
    for (day, what) in [(1, "bust trade_id=3"), (2, "clock"), (3, "bust trade_id=1"), (4, "clock")]
    {
        commands += &format!("{what} time={}\n", at(day));
    }
    commands += &format!("bust trade_id=4 time={}\nclock time={}", at(5), at(6));
    for (trade, day) in [(1, Some(3)), (2, None), (3, Some(1)), (4, Some(5))] {
        let busted = story(&commands, trade).busted.map(|it| it.time);
        assert_eq!(busted, day.map(|day| at(day).parse().unwrap()), "trade {trade}");
    }
}

#[test]
fn an_auction_says_whose_limit_fell_short() {
    let commands = "\
        instrument symbol=ABC
        phase symbol=ABC phase=pre_open
        order participant=A id=1 symbol=ABC side=buy qty=10 price=2
        order participant=B id=1 symbol=ABC side=buy qty=10 price=1
        order participant=C id=1 symbol=ABC side=sell qty=10 price=2
        phase symbol=ABC phase=continuous";
    let story = story(commands, 1);
    assert_eq!(outcomes(&story), ["A: 10", "B: its limit does not reach 2", "C: 10"]);
    assert!(story.steps.iter().any(|step| step.starts_with("at 2, 10 would trade")));
}

#[test]
fn a_feeds_trade_has_the_report_and_the_place_in_the_queue() {
    let (symbol, mut settings) = ("ABC".parse::<tapebook::Symbol>().unwrap(), Settings::default());
    settings.source = Source::FeedById;
    let order = |id: u64, qty| FeedOrder::new(id.into(), Side::Buy, "2".parse().unwrap(), Qty(qty));
    let facts = [Fact::Add(order(1, 30)), Fact::Add(order(2, 50)), Fact::Execute(order(2, 5))];
    let facts = facts.map(|fact| Action::Feed(Feed::new(symbol.clone(), Origin::Message, fact)));
    let actions = [Listing::new(symbol, settings).into()].into_iter().chain(facts);
    let (dir, time) = (tempfile::tempdir().unwrap(), "2024-03-01T15:00:00Z".parse().unwrap());
    let journal = append(dir.path(), actions.map(|action| Command::new(time, action)));

    let story = Investigation::new(&journal).trade(TradeId(1)).unwrap();
    let place = story.place.unwrap();
    assert_eq!((place.orders_ahead, place.qty_ahead, place.open), (1, Qty(30), Qty(50)));
    assert_eq!(story.reported.unwrap().fact, Fact::Execute(order(2, 5)));
}

#[test]
fn an_unknown_trade_says_what_there_is() {
    let (journal, _dir) = journal("order participant=A id=1 symbol=ABC side=buy qty=1 price=2");
    for case in [Investigation::new(&journal), Investigation::indexed(&journal)] {
        for id in [0, 1, u64::MAX] {
            let Err(ExplainError::NoTrade { extent, .. }) = case.trade(TradeId(id)) else {
                panic!()
            };
            assert_eq!((extent.last_trade, extent.last_seq), (TradeId(0), journal.last_seq()));
        }
    }
}
