//! One scenario: commands, each followed by the events and books that it must give.

use std::collections::VecDeque;

use tapebook::{
    Action, BookView, Bust, Command, Event, EventKind, Money, Qty, Side, State, Timestamp, Trade,
};
use tapebook_journal::Schedule;
use tapebook_text::{CommandReader, ReadOptions, Record, Spelling, parse_time};

use crate::fields;

/// The time of a first command that gives none.
const START: &str = "2024-03-01T14:30:00Z";

pub struct Script<'a> {
    text: &'a str,
    state: State,
    /// The last command's events that no line has matched yet.
    unmatched: VecDeque<Event>,
    /// Every trade so far, which stands in for the tape when a bust names one.
    trades: Vec<Trade>,
}

impl<'a> Script<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, state: State::new(), unmatched: VecDeque::new(), trades: Vec::new() }
    }

    pub fn run(
        mut self,
        mut step: impl FnMut(&mut State, &Command) -> Result<Vec<Event>, String>,
    ) -> Result<(), String> {
        if !self.text.starts_with("# ") {
            return Err("1: a scenario opens with its purpose".into());
        }
        for (number, line) in (1..).zip(self.text.lines()) {
            let outcome = match line.split_once(' ').unwrap_or((line, "")) {
                ("" | "#" | "unmirrored" | "unmodelled", _) => Ok(()),
                (">", expected) => self.expect_event(expected),
                ("=", expected) => self.expect_book(expected),
                _ => self.expect_nothing().and_then(|()| self.command(line, &mut step)),
            };
            outcome.map_err(|problem| format!("{number}: {problem}"))?;
        }
        self.expect_nothing().map_err(|problem| format!("end: {problem}"))
    }

    fn options(&self) -> ReadOptions {
        ReadOptions::after(&self.state, START.parse().unwrap())
    }

    fn command(
        &mut self,
        line: &str,
        step: &mut impl FnMut(&mut State, &Command) -> Result<Vec<Event>, String>,
    ) -> Result<(), String> {
        let read = CommandReader::new(line.as_bytes(), "", self.options()).next().unwrap();
        let mut command = read.map_err(|error| error.problem)?;
        if let Action::Bust(bust) = &mut command.action
            && let Some(trade) = self.trades.iter().find(|trade| trade.id == bust.id)
        {
            *bust = Bust::of(trade.clone());
        }
        let schedule = Schedule::new(self.state.venue()).unwrap();
        let days = schedule.days_needed(&self.state, &command).map_err(|e| e.to_string())?;
        for command in days.iter().chain([&command]) {
            self.unmatched.extend(step(&mut self.state, command)?);
        }
        for event in &self.unmatched {
            if let EventKind::Trade(trade) = &event.kind {
                self.trades.push(trade.clone());
            }
        }
        Ok(())
    }

    fn expect_nothing(&mut self) -> Result<(), String> {
        self.unmatched.front().map_or(Ok(()), |event| Err(format!("unexpected {}", words(event))))
    }

    fn expect_event(&mut self, expected: &str) -> Result<(), String> {
        let event = self.unmatched.pop_front().ok_or("there is no such event")?;
        let mut record = Record::new();
        record.event(&event);
        let zone = self.options().zone;
        let time = |text| parse_time(text, &zone, Some(event.time)).ok();
        let kind = record.get("type").expect("every event has a type");
        for word in expected.split(' ') {
            let (field, value) = word.split_once('=').unwrap_or(("type", word));
            let agrees = match record.get(field) {
                Some(found) if found == value => true,
                Some(found) => found.parse::<Timestamp>().is_ok_and(|it| Some(it) == time(value)),
                None if fields::may_lack(kind, field) => value == "none",
                None => return Err(format!("{kind} has no field {field}")),
            };
            if !agrees {
                return Err(format!("found {}", words(&event)));
            }
        }
        Ok(())
    }

    fn expect_book(&mut self, expected: &str) -> Result<(), String> {
        let mut parts = expected.splitn(3, ' ');
        let symbol: tapebook::Symbol = parts.next().unwrap().parse().unwrap();
        let book = self.state.book(&symbol);
        let found = match parts.next() {
            Some("buy") => book.map(|book| queue(book, Side::Buy)),
            Some("sell") => book.map(|book| queue(book, Side::Sell)),
            Some("unshown") => book.map(unshown),
            Some("positions") => book.map(|book| positions(&self.state, book)),
            Some("buy_levels") => book.map(|book| levels(book, Side::Buy)),
            Some("sell_levels") => book.map(|book| levels(book, Side::Sell)),
            Some("buy_montage") => book.map(|book| montage(book, Side::Buy)),
            Some("sell_montage") => book.map(|book| montage(book, Side::Sell)),
            Some("tape") => book.map(|book| tape(&self.trades, book)),
            Some("account") => account(&self.state, symbol.as_str()),
            _ => return Err("expected a form of line that the README lists".into()),
        };
        let found = found.unwrap_or_default().join(", ");
        if found == parts.next().unwrap_or("") { Ok(()) } else { Err(format!("found {found}")) }
    }
}

fn queue(book: BookView<'_>, side: Side) -> Vec<String> {
    Vec::from_iter(book.orders(side).map(|it| {
        let reserve =
            if it.shown < it.open { format!("+{}", it.open - it.shown) } else { String::new() };
        format!("{}/{} {}{reserve}@{}", it.order.participant, it.order.id, it.shown, it.price)
    }))
}

fn levels(book: BookView<'_>, side: Side) -> Vec<String> {
    Vec::from_iter(book.levels(side).map(|it| format!("{}@{}", it.qty, it.price)))
}

fn montage(book: BookView<'_>, side: Side) -> Vec<String> {
    Vec::from_iter(book.montage(side).map(|it| {
        let name = it.participant.map_or("SIZE".into(), |name| name.to_string());
        format!("{name} {}@{}", it.qty, it.price)
    }))
}

fn tape(trades: &[Trade], book: BookView<'_>) -> Vec<String> {
    let own = trades.iter().filter(|it| it.symbol == *book.symbol());
    let prints = own.map(|it| (book.settings().tape_qty(it.qty), it.price));
    prints.filter(|&(qty, _)| qty > Qty::ZERO).map(|(qty, at)| format!("{qty}@{at}")).collect()
}

fn unshown(book: BookView<'_>) -> Vec<String> {
    Vec::from_iter(book.unshown().map(|it| {
        let price = it.price.map(|price| format!("@{price}")).unwrap_or_default();
        let stop = it.terms.stop_price.map(|stop| format!(" stop@{stop}")).unwrap_or_default();
        format!("{}/{} {}{price}{stop}", it.order.participant, it.order.id, it.open)
    }))
}

fn positions(state: &State, book: BookView<'_>) -> Vec<String> {
    let mut positions = state.positions();
    positions.retain(|it| it.symbol == *book.symbol() && (it.net, it.fees) != (0, Money::ZERO));
    positions.sort_by(|a, b| a.participant.cmp(&b.participant));
    Vec::from_iter(positions.iter().map(|it| {
        let net = match it.net {
            0 => "flat".into(),
            1.. => format!("long {}", it.net),
            _ => format!("short {}", -it.net),
        };
        let fees =
            if it.fees == Money::ZERO { String::new() } else { format!(" fees {}", it.fees) };
        format!("{} {net}{fees}", it.participant)
    }))
}

fn account(state: &State, name: &str) -> Option<Vec<String>> {
    let account = state.depository()?.account(&name.parse().ok()?)?;
    let positions = account.positions.iter().map(|(symbol, qty)| format!("{symbol} {qty}"));
    Some([account.cash.to_string()].into_iter().chain(positions).collect())
}

fn words(event: &Event) -> String {
    let mut line = Vec::new();
    Record::new().event(event).write(Spelling::Words, &mut line);
    String::from_utf8(line).unwrap().trim_end().to_owned()
}
