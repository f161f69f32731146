//! One scenario: commands, each followed by the events and books that it must give.

use std::collections::VecDeque;

use tapebook::{Command, Event, Side, State, Timestamp};
use tapebook_journal::Schedule;
use tapebook_text::{CommandReader, ReadOptions, Record, Spelling, parse_time};

/// The time of a first command that gives none.
const START: &str = "2024-03-01T14:30:00Z";

pub struct Script<'a> {
    text: &'a str,
    state: State,
    /// The last command's events that no line has matched yet.
    unmatched: VecDeque<Event>,
}

impl<'a> Script<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, state: State::new(), unmatched: VecDeque::new() }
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
                ("" | "#" | "unmirrored", _) => Ok(()),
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
        let command = read.map_err(|error| error.problem)?;
        let schedule = Schedule::new(self.state.venue()).unwrap();
        let days = schedule.days_needed(&self.state, &command).map_err(|e| e.to_string())?;
        for command in days.iter().chain([&command]) {
            self.unmatched.extend(step(&mut self.state, command)?);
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
        let agrees = |word| {
            let (field, value) = str::split_once(word, '=').unwrap_or(("type", word));
            record.get(field).map_or(value == "none", |found| {
                found == value || found.parse::<Timestamp>().is_ok_and(|it| Some(it) == time(value))
            })
        };
        let all_agree = expected.split(' ').all(agrees);
        if all_agree { Ok(()) } else { Err(format!("found {}", words(&event))) }
    }

    fn expect_book(&mut self, expected: &str) -> Result<(), String> {
        let mut parts = expected.splitn(3, ' ');
        let symbol = parts.next().unwrap().parse().unwrap();
        let side = if parts.next() == Some("buy") { Side::Buy } else { Side::Sell };
        let orders = self.state.book(&symbol).into_iter().flat_map(|book| book.orders(side));
        let orders =
            orders.map(|it| format!("{}/{} {}@{}", it.participant, it.id, it.open, it.price));
        let found = orders.collect::<Vec<_>>().join(", ");
        if found == parts.next().unwrap_or("") { Ok(()) } else { Err(format!("found {found}")) }
    }
}

fn words(event: &Event) -> String {
    let mut line = Vec::new();
    Record::new().event(event).write(Spelling::Words, &mut line);
    String::from_utf8(line).unwrap().trim_end().to_owned()
}
