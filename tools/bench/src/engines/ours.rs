use std::hint::black_box;

use tapebook::{
    Amend, Cancel, Command, Event, EventKind, Listing, Order, Participant, Price, Qty, Settings,
    Side, State, Symbol, TimeInForce, Timestamp, Trade,
};

use super::{Engine, Fill};
use crate::stream::{Ids, Kind, Op, PARTICIPANTS, Shape};

const TICK: i64 = 10_000_000;
/// 14:30 UTC on 1 March 2024. Commands come a microsecond apart.
const START: u64 = 1_709_303_400_000_000_000;

/// Turns the stream into commands.
pub struct Translator {
    participants: [Participant; PARTICIPANTS],
    symbols: Vec<Symbol>,
    id_shift: u32,
}

impl Translator {
    pub fn new() -> Self {
        Self::of(Shape::STANDARD)
    }

    pub fn of(shape: Shape) -> Self {
        let name = |number| format!("FIRM{number}").parse().expect("a valid name");
        let symbols = ["ABC".into()].into_iter().chain((1..shape.symbols).map(|n| format!("S{n}")));
        Self {
            participants: std::array::from_fn(name),
            symbols: symbols.map(|name: String| name.parse().expect("a valid name")).collect(),
            id_shift: if shape.ids == Ids::Colliding { 32 } else { 0 },
        }
    }

    /// The first, and in most streams the only one.
    pub fn symbol(&self) -> &Symbol {
        &self.symbols[0]
    }

    #[inline(always)]
    pub fn symbol_at(&self, place: u16) -> &Symbol {
        &self.symbols[usize::from(place)]
    }

    pub fn participants(&self) -> &[Participant] {
        &self.participants
    }

    pub fn ticks(price: Price) -> u32 {
        (price.nanos() / TICK) as u32
    }

    #[inline(always)]
    pub fn price(ticks: u32) -> Price {
        Price::from_nanos(i64::from(ticks) * TICK)
    }

    #[inline(always)]
    pub fn time(index: usize) -> Timestamp {
        Timestamp::from_nanos(START + index as u64 * 1_000)
    }

    pub fn listing(&self, settings: Settings) -> Command {
        list(self.symbol(), settings)
    }

    /// Returns the commands that list every symbol.
    pub fn listings(&self, settings: &Settings) -> Vec<Command> {
        self.symbols.iter().map(|symbol| list(symbol, settings.clone())).collect()
    }

    pub fn state_under(&self, settings: Settings) -> State {
        let mut state = State::new();
        for symbol in &self.symbols {
            state.apply(&list(symbol, settings.clone()), &mut Vec::new());
        }
        state
    }

    #[inline(always)]
    pub fn command(&self, index: usize, op: Op) -> Command {
        let time = Self::time(index);
        let owner = self.participants[usize::from(op.participant) % PARTICIPANTS].clone();
        let (id, price) = ((u64::from(op.id) << self.id_shift).into(), Self::price(op.ticks));
        let total = Qty(u64::from(op.qty + op.filled));
        match op.kind {
            Kind::Add | Kind::Ioc => {
                let order =
                    Order::new(owner, id, self.symbol_at(op.symbol).clone(), op.side, total);
                let tif = if op.kind == Kind::Ioc { TimeInForce::Ioc } else { TimeInForce::Day };
                Command::new(time, order.limit(price).tif(tif))
            }
            Kind::Cancel => Command::new(time, Cancel::new(owner, id)),
            Kind::Amend => Command::new(time, Amend::new(owner, id, Some(total), Some(price))),
        }
    }
}

fn list(symbol: &Symbol, mut settings: Settings) -> Command {
    settings.tick = Price::from_nanos(TICK);
    Command::new(Timestamp::from_nanos(START), Listing::new(symbol.clone(), settings))
}

/// The reducer with every check on, and a reader that looks at every event.
pub struct Ours {
    translator: Translator,
    state: State,
    events: Vec<Event>,
}

impl Engine for Ours {
    fn new(shape: Shape) -> Self {
        let translator = Translator::of(shape);
        Self { state: translator.state_under(Settings::default()), translator, events: Vec::new() }
    }

    #[inline(always)]
    fn apply(&mut self, index: usize, op: Op, on_fill: &mut impl FnMut(Fill)) {
        self.state.apply(black_box(&self.translator.command(index, op)), &mut self.events);
        read_and_clear(&mut self.events, on_fill);
    }
}

/// Looks at each of a command's events, and empties the buffer for the next command.
#[inline(always)]
pub fn read_and_clear(events: &mut Vec<Event>, on_fill: &mut impl FnMut(Fill)) {
    for event in black_box(&*events) {
        let EventKind::Trade(trade) = &event.kind else { continue };
        on_fill(fill_of(trade));
    }
    events.clear();
}

/// Returns the trade in the form that every engine reports.
#[inline(always)]
pub fn fill_of(trade: &Trade) -> Fill {
    let [buy, sell] =
        [&trade.buy, &trade.sell].map(|order| order.as_ref().map_or(0, |o| o.number.0 - 1));
    let is_buying = trade.aggressor == Some(Side::Buy);
    let (taker, maker) = if is_buying { (buy, sell) } else { (sell, buy) };
    Fill { taker, maker, ticks: Translator::ticks(trade.price).into(), qty: trade.qty.0 }
}
