//! Why a trade happened as it did.

use tapebook::{
    Action, Contender, Event, Explanation, Fact, Feed, OrderNumber, Price, Qty, Seq, Side, State,
    Text, Timestamp, Trade, TradeId,
};
use tapebook_journal::{Entry, Error};

use super::queue::place;
use super::{ExplainError, Extent, Investigation, QueuePlace};
use crate::mentions::trades;

/// A trade, and the contest that it came out of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TradeStory {
    /// The trade's own event.
    pub event: Event,
    /// The trade in it.
    pub trade: Trade,
    /// The venue's time zone.
    pub timezone: Text,
    /// What was being decided. This, the steps and the reasons hold users' text, unescaped.
    pub subject: String,
    /// The orders that could have traded, and what each got.
    pub resting: Vec<Rival>,
    /// Each step of the rule, with its arithmetic.
    pub steps: Vec<String>,
    /// All the trades of the same contest, this one included.
    pub trades: Vec<Event>,
    /// What a feed reported, if the trade is not the venue's own.
    pub reported: Option<Feed>,
    /// Where the order that the feed executed stood just before.
    pub place: Option<QueuePlace>,
    /// Its annulment, if that came later.
    pub busted: Option<Busted>,
}

/// An order that could have traded, and what it got.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rival {
    /// The order, as it stood before the contest.
    pub before: Contender,
    /// What it traded in the contest.
    pub got: Qty,
    /// Why that is nothing, if it is.
    pub why_nothing: Option<String>,
}

/// When a trade was annulled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Busted {
    /// The command that did it.
    pub seq: Seq,
    /// Its time.
    pub time: Timestamp,
}

impl Investigation<'_> {
    /// Explains the trade `id`, by running its command again on the state just before.
    ///
    /// # Errors
    /// If there is no such trade, or the journal cannot be read.
    pub fn trade(&self, id: TradeId) -> Result<TradeStory, ExplainError> {
        let found = match self.look_up(|index| index.trade(id)) {
            Some(found) => found,
            None => self.search_for(id)?,
        };
        let story = found.map(|(seq, busted)| self.retell(id, seq, busted)).transpose()?;
        match story.flatten() {
            Some(story) => Ok(story),
            None => Err(ExplainError::NoTrade { id, extent: Extent::of(self.journal)? }),
        }
    }

    fn search_for(&self, id: TradeId) -> Result<Option<(Seq, Option<Busted>)>, Error> {
        let Some(made) = self.bisect(|state| state.last_trade() >= id)? else { return Ok(None) };
        let busted = self.bisect(|state| state.is_busted(id))?;
        Ok(Some((made.seq(), busted.map(|state| Busted { seq: state.seq(), time: state.time() }))))
    }

    fn retell(
        &self,
        id: TradeId,
        seq: Seq,
        busted: Option<Busted>,
    ) -> Result<Option<TradeStory>, Error> {
        let mut replay = self.journal.replay_after(Seq(seq.0 - 1))?;
        let mut state = replay.state().clone();
        let command = loop {
            match replay.step()? {
                Some(Entry::Command { command, .. }) => break command.clone(),
                Some(_) => {}
                None => return Ok(None),
            }
        };
        let feed = match &command.action {
            Action::Feed(feed) => Some((feed, state.clone())),
            _ => None,
        };
        let mut events = Vec::new();
        let explanation = state.explain(&command, id, &mut events);
        let Some((event, trade)) = trades(&events).find(|(_, it)| it.id == id) else {
            return Ok(None);
        };
        let mut story = TradeStory {
            event: event.clone(),
            trade: trade.clone(),
            timezone: state.venue().timezone.clone(),
            subject: String::new(),
            resting: Vec::new(),
            steps: Vec::new(),
            trades: vec![event.clone()],
            reported: None,
            place: None,
            busted,
        };
        match (explanation, feed) {
            (Some(explanation), _) => story.add_contest(explanation, &events),
            (None, Some((feed, before))) => story.add_report(feed, &before),
            (None, None) => {}
        }
        Ok(Some(story))
    }
}

impl TradeStory {
    fn add_contest(&mut self, contest: Explanation, events: &[Event]) {
        let range = contest.first_trade..=contest.last_trade;
        self.trades =
            trades(events).filter(|it| range.contains(&it.1.id)).map(|it| it.0.clone()).collect();
        let outcome = Outcome::of(&self.trades, &contest.steps);
        self.resting = contest.resting.into_iter().map(|it| outcome.rival(it)).collect();
        (self.subject, self.steps) = (contest.subject, contest.steps);
    }

    fn add_report(&mut self, feed: &Feed, before: &State) {
        let Trade { qty, price, .. } = self.trade;
        self.reported = Some(feed.clone());
        self.subject = "a feed reported this trade, so no rule of this venue chose it".into();
        let order = match &feed.fact {
            Fact::Execute(order) => order,
            Fact::Hidden(order) => {
                let side = order.side;
                let step = format!("a hidden order to {side} traded {qty} at {price}, in no queue");
                return self.steps.push(step);
            }
            Fact::Print { .. } => {
                let step =
                    format!("{qty} traded at {price} off the book, and neither side is named");
                return self.steps.push(step);
            }
            _ => return self.steps.push(format!("an auction crossed {qty} at {price}")),
        };
        let (id, side) = (&order.id, order.side);
        self.steps.push(format!("the order {id}, to {side}, traded {qty} at {price}"));
        let resting = self.trade.buy.as_ref().or(self.trade.sell.as_ref());
        let number = resting.map(|it| it.number).unwrap_or_default();
        let book = before.book(&feed.symbol);
        self.place = book.and_then(|book| place(book, side, number));
        let Some((book, place)) = book.zip(self.place) else {
            return self.steps.push("the feed had not added that order, so it had no place".into());
        };
        self.steps.push(match place.orders_ahead {
            0 => "it was first in the queue at its price".into(),
            orders => format!("{orders} in the queue stood ahead, with {}", place.qty_ahead),
        });
        let level = book.orders(side).skip_while(|it| it.price != place.price);
        for (ahead, it) in (0..).zip(level.take_while(|it| it.price == place.price)) {
            let why = match ahead < place.orders_ahead {
                true => "it was ahead, and the feed does not say why it was passed over",
                false => "it was behind in the queue",
            };
            let is_ours = it.order.number == number;
            self.resting.push(Rival {
                before: it.into(),
                got: if is_ours { qty } else { Qty::ZERO },
                why_nothing: (!is_ours).then(|| why.into()),
            });
        }
    }
}

/// What came of a contest, arranged for looking up each of its orders.
struct Outcome<'a> {
    got: foldhash::HashMap<OrderNumber, Qty>,
    /// The last step about each order, by the name that opens it.
    steps: foldhash::HashMap<&'a str, &'a str>,
    prices: Vec<Price>,
    volume: u128,
}

impl<'a> Outcome<'a> {
    fn of(events: &[Event], steps: &'a [String]) -> Self {
        let splits = |step: &'a String| {
            step.match_indices(": ").map(move |(at, gap)| (&step[..at], &step[at + gap.len()..]))
        };
        let steps = steps.iter().flat_map(splits).collect();
        let mut outcome = Self { got: Default::default(), steps, prices: Vec::new(), volume: 0 };
        for (_, trade) in trades(events) {
            for order in trade.buy.iter().chain(&trade.sell) {
                *outcome.got.entry(order.number).or_default() += trade.qty;
            }
            outcome.prices.push(trade.price);
            outcome.volume += u128::from(trade.qty.0);
        }
        outcome.prices.sort_unstable();
        outcome
    }

    fn rival(&self, it: Contender) -> Rival {
        let got = self.got.get(&it.order.number).copied().unwrap_or_default();
        let why_nothing = (got == Qty::ZERO).then(|| self.why_nothing(&it));
        Rival { before: it, got, why_nothing }
    }

    fn why_nothing(&self, it: &Contender) -> String {
        let missed = match it.side {
            Side::Buy => self.prices.first().filter(|&&low| it.price.is_some_and(|it| it < low)),
            Side::Sell => self.prices.last().filter(|&&high| it.price.is_some_and(|it| it > high)),
        };
        let name = format!("{}/{}", it.order.participant, it.order.id);
        match (missed, self.steps.get(name.as_str())) {
            (Some(price), _) => format!("its limit does not reach {price}"),
            (None, Some(&step)) => step.to_owned(),
            (None, None) => format!("all {} went to orders that the rule puts first", self.volume),
        }
    }
}
