//! An endless, seeded mix of commands, valid and not. One seed gives one stream.

mod controls;
mod equities;
mod features;
mod feed;
mod montage;
mod operator;
mod options;
mod plain;
mod rulebook;
mod terms;
mod trading;

use std::collections::VecDeque;
use std::fmt::Debug;
use std::ops::Range;
use std::str::FromStr;

use fastrand::Rng;
use features::Feature;
use plain::Stretch;
use tapebook::{
    Action, AwayQuote, Command, Date, Delivered, EventKind, Id, Participant, Phase, State, Symbol,
    Timestamp, Trade, VenueSettings,
};
use tapebook_journal::Schedule;

const SECOND: u64 = 1_000_000_000;
const HOUR: u64 = 3_600 * SECOND;
const DAY: u64 = 24 * HOUR;

/// So many instruments with a schedule put the end of time too far ahead.
const CROWD: usize = 20;

const FEED: &str = "FED";
const SYMBOLS: [&str; 8] =
    ["ABC", "OTC", "ABC.C20", "OTC.WS", "SPREAD", "ABC.C20.X", "A_SYMBOL_OF_MANY_LETTERS", FEED];
const PARTICIPANTS: [&str; 5] = ["ALFA", "BRAVO", "MM1", "MM2", "A_PARTICIPANT_WITH_A_LONG_NAME"];
const CALENDARS: [(&str, &str); 4] = [
    ("UTC", "always"),
    ("America/New_York", "XNYS"),
    ("America/New_York", "XNYS"),
    ("Australia/Lord_Howe", "always"),
];
/// Each is shortly before holidays, early closes, unplanned closures or a change of the clocks.
const STARTS: [&str; 4] = [
    "2000-06-26T13:00:00Z",
    "2001-09-06T15:00:00Z",
    "2012-10-24T14:00:00Z",
    "2024-03-07T14:30:00Z",
];

/// The seeds that a test runs: the first `count`, or the range in `TAPEBOOK_SEEDS`, as `5..900`.
///
/// # Panics
/// If that variable is set to anything else.
pub fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("TAPEBOOK_SEEDS") else { return 0..count };
    let ends = range.split_once("..").and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
    let (first, end) = ends.expect("TAPEBOOK_SEEDS should be a range such as 5..900");
    first..end
}

/// The commands of one venue, from its settings on, with every `day` command that they need.
///
/// ```
/// use tapebook_tests::stream::Stream;
///
/// assert!(Stream::new(7).take(100).eq(Stream::new(7).take(100)));
/// ```
pub struct Stream {
    rng: Rng,
    /// The venue so far, so that commands can aim at live orders and at timers.
    state: State,
    schedule: Schedule,
    pending: VecDeque<Command>,
    /// What is to follow soon, with other commands in between.
    planned: VecDeque<Action>,
    time: Timestamp,
    features: Vec<Feature>,
    /// The equity market that it favours.
    home: Option<Feature>,
    /// The deliveries that wait for an answer.
    deliveries: Vec<Delivered>,
    /// The last quote that was sent for each other market.
    away: Vec<AwayQuote>,
    /// Every trade so far, for busts to name.
    trades: Vec<Trade>,
    /// Whether it keeps to one symbol and the operator is seldom heard, so that a book grows deep.
    calm: bool,
    /// One command in this many jumps ahead.
    jump_odds: u32,
    /// One size or price in this many is extreme or breaks a rule.
    wild_odds: u32,
    /// How many ticks from the middle a price may usually be.
    spread: i64,
    /// The middle price, in ticks.
    middle: i64,
    last_id: u64,
    /// Whether stretches of plain orders come between its other commands.
    has_plain_stretches: bool,
    /// The stretch under way.
    stretch: Option<Stretch>,
}

impl Stream {
    /// The stream for `seed`, which also picks its calendar, features, pace and unruliness.
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (zone, calendar) = pick(&mut rng, &CALENDARS);
        let mut venue = VenueSettings::default();
        (venue.timezone, venue.calendar) = (parse(zone), parse(calendar));
        let home = equities::home(seed);
        let calm = rng.u32(..3) < if home.is_some() { 2 } else { 1 };
        let mut stream = Self {
            state: State::new(),
            schedule: Schedule::new(&venue).expect("the names are known"),
            pending: VecDeque::new(),
            planned: VecDeque::new(),
            time: parse(pick(&mut rng, &STARTS)),
            features: features::choose(&mut rng, home),
            home,
            deliveries: Vec::new(),
            away: Vec::new(),
            trades: Vec::new(),
            calm,
            jump_odds: if calm { 1_000 } else { pick(&mut rng, &[8, 30, 200]) },
            wild_odds: pick(&mut rng, &[6, 30, 200]),
            spread: pick(&mut rng, &[2, 6, 150]),
            middle: 2_000,
            last_id: 0,
            has_plain_stretches: false,
            stretch: None,
            rng,
        };
        if seed % 10 == 9 {
            // Left to chance, too few streams are calm, tame and wide enough to grow many levels.
            (stream.calm, stream.jump_odds) = (true, 1_000);
            (stream.wild_odds, stream.spread) = (200, 150);
        }
        stream.push(Command::new(stream.time, venue));
        for listing in stream.first_listings() {
            stream.push(Command::new(stream.time, listing));
        }
        for member in stream.first_members() {
            stream.push(Command::new(stream.time, member));
        }
        if stream.has(Feature::Raes) {
            let class = stream.class_listing();
            stream.push(Command::new(stream.time, class));
        }
        if stream.state.venue().keeps_utc_days() && stream.uses(Feature::Schedule, 2) {
            stream.crowd().for_each(|listing| stream.push(Command::new(stream.time, listing)));
        }
        stream
    }

    /// Another stream for `seed`, with long stretches of the orders and cancels that the reducer
    /// has its quickest path for.
    pub fn with_plain_stretches(seed: u64) -> Self {
        Self { has_plain_stretches: true, ..Self::new(seed) }
    }

    fn generate(&mut self) {
        if let Some(command) = self.plain_command() {
            return self.push(command);
        }
        self.advance_time();
        let mut command = Command::new(self.time, self.action());
        if self.one_in(8) {
            command.request_id = Some(self.reused_id());
        }
        if self.one_in(300) {
            let (now, back) = (self.state.time().nanos(), self.pick(&[1, DAY]));
            let nanos = self.pick(&[now - back, now - back, Timestamp::END.nanos(), u64::MAX]);
            command.time = Timestamp::from_nanos(nanos);
        } else if self.state.books().len() > CROWD
            && self.state.today().is_some()
            && self.one_in(300)
        {
            command.time = Timestamp::from_nanos(Timestamp::END.nanos() - 1);
        } else if !self.one_in(40) {
            let days = self.schedule.days_needed(&self.state, &command);
            // Past the calendar's last year, commands go without their days and are rejected.
            days.into_iter().flatten().for_each(|day| self.push(day));
        }
        self.push(command);
    }

    fn push(&mut self, command: Command) {
        let mut events = Vec::new();
        self.state.apply(&command, &mut events);
        for event in events {
            match event.kind {
                EventKind::Trade(trade) => self.trades.push(trade),
                EventKind::Delivered(it) => self.deliveries.push(*it),
                EventKind::DeliveryEnded(end) => {
                    self.deliveries.retain(|it| it.delivery != end.delivery)
                }
                _ => {}
            }
        }
        self.pending.push_back(command);
    }

    fn action(&mut self) -> Action {
        if !self.planned.is_empty() && !self.one_in(8) {
            return self.planned.pop_front().expect("it is not empty");
        }
        if self.one_in(if self.home.is_some() { 3 } else { 10 })
            && let Some(action) = self.equity_action()
        {
            return action;
        }
        if self.one_in(if self.home.is_some() { 15 } else { 5 })
            && let Some(action) = self.options_action()
        {
            return action;
        }
        if self.one_in(if self.calm { 15 } else { 8 })
            && let Some(action) = self.control()
        {
            return action;
        }
        let kinds = if self.calm && !self.one_in(10) { 176 } else { 225 };
        match self.rng.u32(..kinds) {
            0..90 => self.order().into(),
            90..106 => self.cancel().into(),
            106..134 => self.amend().into(),
            134..176 => self.quote().into(),
            176..196 => self.feed().into(),
            _ => self.operator_action(),
        }
    }

    fn advance_time(&mut self) {
        let now = self.time.nanos();
        let session = self.state.today().and_then(|today| today.session);
        let is_open = session.is_some_and(|it| (it.open..it.close).contains(&self.time));
        let is_collecting = || self.state.books().any(|book| book.phase() == Phase::Call);
        let is_montage = self.home == Some(Feature::Montage);
        let is_near = session.is_some_and(|it| it.open.nanos().abs_diff(now) < 610 * SECOND);
        let odds = if is_open {
            self.jump_odds
        } else if is_montage && is_near {
            60
        } else if is_collecting() {
            15
        } else {
            3
        };
        let next = if is_montage && self.one_in(if is_open || is_near { 500 } else { 4 }) {
            self.before_the_open().unwrap_or(now)
        } else if self.one_in(odds) {
            let timer = self.state.next_timer().map_or(now, Timestamp::nanos);
            match self.rng.u32(..10) {
                0..4 => timer,
                4 => timer - 1,
                5..8 => now + self.rng.u64(..20 * HOUR),
                8 => now + DAY,
                _ => now + self.rng.u64(..9 * DAY),
            }
        } else {
            now + self.pick(&[0, 0, 1, SECOND])
        };
        self.time = Timestamp::from_nanos(next.max(now));
    }

    fn date(&self) -> Date {
        self.schedule.zone().to_datetime(self.time.into()).date()
    }

    /// The first symbols are the busiest.
    fn symbol(&mut self) -> Symbol {
        let most = if self.calm && !self.one_in(10) { 1 } else { SYMBOLS.len() as u32 };
        let among = self.rng.u32(1..=most) as usize;
        parse(self.pick(&SYMBOLS[..among]))
    }

    fn participant(&mut self) -> Participant {
        parse(self.pick(&PARTICIPANTS))
    }

    /// An id from a pool small enough for repeats, with neighbours that join up into ranges.
    fn reused_id(&mut self) -> Id {
        match self.rng.u32(..6) {
            0..3 => self.rng.u64(..12).into(),
            3 => (u64::MAX - self.rng.u64(..3)).into(),
            4 => self.last_id.saturating_sub(self.rng.u64(..20)).into(),
            _ if self.one_in(8) => {
                self.pick(&[Id::AUTOQUOTE, Id::FLOOR, Id::DIRECTED, Id::ODD_LOT])
            }
            _ => parse(self.pick(&["a", "A", "007", "quote", "unnamed", "18446744073709551616"])),
        }
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        pick(&mut self.rng, choices)
    }
}

impl Iterator for Stream {
    type Item = Command;

    fn next(&mut self) -> Option<Command> {
        if self.pending.is_empty() {
            self.generate();
        }
        self.pending.pop_front()
    }
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    // Drawn as a `u32`, so that a seed means the same on 32-bit and 64-bit machines.
    choices[rng.u32(..choices.len() as u32) as usize].clone()
}

fn parse<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().expect("the stream spells its values correctly")
}
