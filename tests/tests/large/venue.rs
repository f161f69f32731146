//! A venue that a generator sends commands to, as words, and that checks each against the model.

use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;
use tapebook::{BookView, Event, EventKind, Id, OrderRef, Price, Side, Timestamp};
use tapebook_tests::lockstep::Lockstep;
use tapebook_tests::shrink::Failure;
use tapebook_tests::step::Step;
use tapebook_tests::stream::seeds;
use tapebook_tests::words;
use tapebook_text::Record;

/// Events are compared after every command, and whole books after one in this many.
const COMPARE_EVERY: usize = 100;

/// A restore builds the indexes afresh, so it must be rare for their faults to have time to show.
const RESTORE_ODDS: u32 = 700;

/// The model is slow on large books, so shrinking may apply fewer steps than it usually does.
const SHRINK_BUDGET: usize = 200_000;

pub struct Venue {
    pub seed: u64,
    pub rng: Rng,
    time: Timestamp,
    lockstep: Lockstep,
    steps: Vec<Step>,
    last_id: u64,
    /// The types of the events so far, each alone and with its `rule` or `reason`.
    seen: BTreeSet<String>,
}

/// A live order of the instrument ABC.
#[derive(Clone)]
pub struct Target {
    /// Its owner and id, as the fields of a command.
    pub name: String,
    pub side: Side,
    pub open: u64,
    pub filled: u64,
}

/// Runs `generate` for each seed, and checks that together they give each of the events `wanted`,
/// such as `repriced` or `trade pro_rata`.
pub fn run(count: u64, wanted: &[&str], generate: impl Fn(&mut Venue)) {
    let mut seen = BTreeSet::new();
    for seed in seeds(count) {
        let mut venue = Venue::new(seed);
        generate(&mut venue);
        venue.apply(Step::new(words::read("clock", venue.time)), true);
        seen.append(&mut venue.seen);
    }
    let missing = Vec::from_iter(wanted.iter().filter(|&&it| !seen.contains(it)));
    assert!(missing.is_empty() || seeds(count) != (0..count), "never seen: {missing:?}");
}

fn check(lockstep: &mut Lockstep, step: &Step, compares_books: bool) -> Result<Vec<Event>, String> {
    if compares_books { lockstep.apply(step) } else { lockstep.apply_comparing_events(step) }
}

impl Venue {
    fn new(seed: u64) -> Self {
        Self {
            seed,
            rng: Rng::with_seed(seed),
            time: "2024-03-01T14:30:00Z".parse().unwrap(),
            lockstep: Lockstep::default(),
            steps: Vec::new(),
            last_id: 0,
            seen: BTreeSet::new(),
        }
    }

    /// Applies the command on `line`, and returns its events.
    pub fn send(&mut self, line: &str) -> Vec<Event> {
        let mut step = Step::with_any_room(words::read(line, self.time), &mut self.rng);
        step.restores = self.one_in(RESTORE_ODDS);
        let compares_books = step.restores || self.steps.len().is_multiple_of(COMPARE_EVERY);
        let events = self.apply(step, compares_books);
        let mut record = Record::new();
        for event in &events {
            let kind = record.clear().event(event).get("type").unwrap().to_owned();
            let cause = record.get("rule").or(record.get("reason"));
            self.seen.extend(cause.map(|cause| format!("{kind} {cause}")));
            self.seen.insert(kind);
        }
        events
    }

    fn apply(&mut self, step: Step, compares_books: bool) -> Vec<Event> {
        self.steps.push(step.clone());
        let mut events = Vec::new();
        let failure = Failure::find([step.clone()], |step| {
            events = check(&mut self.lockstep, step, compares_books)?;
            Ok(())
        });
        let Some(Failure { problem, .. }) = failure else { return events };
        let new_check = || {
            let (mut lockstep, last) = (Lockstep::default(), &step);
            move |step: &Step| check(&mut lockstep, step, step == last).map(drop)
        };
        let failure = Failure { steps: std::mem::take(&mut self.steps), problem };
        panic!("{}", failure.report(&format!("seed {}", self.seed), SHRINK_BUDGET, new_check));
    }

    /// Gives the instrument ABC these settings, which must be accepted.
    pub fn list(&mut self, settings: &str) {
        let events = self.send(&format!("instrument symbol=ABC {settings}"));
        assert!(!events.iter().any(|it| matches!(it.kind, EventKind::Rejected(_))), "{settings}");
    }

    /// Sends an order for ABC under a new id. `terms` holds its price, if it has one.
    pub fn order(&mut self, sender: &str, side: Side, qty: u64, terms: &str) -> Vec<Event> {
        self.order_as("order", sender, side, qty, terms)
    }

    /// The same for another `command` that has the fields of an order.
    pub fn order_as(
        &mut self,
        command: &str,
        sender: &str,
        side: Side,
        qty: u64,
        terms: &str,
    ) -> Vec<Event> {
        self.last_id += 1;
        let (id, side) = (self.last_id, side.name());
        self.send(&format!(
            "{command} participant={sender} id={id} symbol=ABC side={side} qty={qty} {terms}"
        ))
    }

    /// Makes the next command so much later.
    pub fn wait(&mut self, length: Duration) {
        self.time = Timestamp::from_nanos(self.time.nanos() + length.as_nanos() as u64);
    }

    pub fn book(&self) -> BookView<'_> {
        self.lockstep.state().book(&"ABC".parse().unwrap()).expect("ABC is listed first")
    }

    /// How many orders are displayed at `price`.
    pub fn queue_length(&self, side: Side, price: Price) -> usize {
        self.book().queue(side, price).count()
    }

    /// Any live order but a quote. Where many orders are not shown, it is usually one of those.
    pub fn target(&mut self) -> Option<Target> {
        let may_be_shown = self.one_in(2);
        let book = self.book();
        let unshown = book.unshown().map(|it| (it.order, it.side, it.open, it.filled));
        let mut orders = Vec::from_iter(unshown);
        if may_be_shown || orders.len() < 200 {
            let shown = book.orders(Side::Buy).chain(book.orders(Side::Sell));
            let shown = shown.filter(|it| it.order.id != Id::QUOTE);
            orders.extend(shown.map(|it| (it.order, it.side, it.open, it.filled)));
        }
        let (order, side, open, filled) = (!orders.is_empty()).then(|| self.pick(&orders))?;
        let OrderRef { participant, id, .. } = order;
        let name = format!("participant={participant} id={id}");
        Some(Target { name, side, open: open.0, filled: filled.0 })
    }

    /// Cancels some order, or amends it to a size that is larger or smaller by a multiple of `lot`.
    pub fn cancel_or_resize(&mut self, lot: u64) -> Vec<Event> {
        let Some(Target { name, open, filled, .. }) = self.target() else { return Vec::new() };
        let lots = (open + filled) / lot;
        let qty = match self.rng.u32(..3) {
            0 => return self.send(&format!("cancel {name}")),
            1 => self.rng.u64((filled / lot).min(lots)..=lots) * lot,
            _ => (lots + self.rng.u64(1..=lots.clamp(1, 500))) * lot,
        };
        self.send(&format!("amend {name} qty={qty}"))
    }

    pub fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.u32(..choices.len() as u32) as usize].clone()
    }

    /// One time in `odds`, a term of self-trade prevention, and otherwise nothing.
    pub fn self_trade_term(&mut self, odds: u32) -> &'static str {
        let terms = ["stp=cancel_newest", "stp=cancel_oldest", "stp=cancel_both", "stp=decrement"];
        if self.one_in(odds) { self.pick(&terms) } else { "" }
    }
}
