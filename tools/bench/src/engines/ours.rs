use std::hint::black_box;

use tapebook::{
    Amend, Cancel, Command, EventKind, Listing, Order, Participant, Price, Qty, Settings, Side,
    State, Symbol, TimeInForce, Timestamp,
};

use super::Fill;
use crate::stream::{Kind, Op, PARTICIPANTS};

const TICK: i64 = 10_000_000;
/// 14:30 UTC on 1 March 2024. Commands come a microsecond apart.
const START: u64 = 1_709_303_400_000_000_000;

/// Turns the stream into commands.
pub struct Translator {
    participants: [Participant; PARTICIPANTS],
    symbol: Symbol,
}

impl Translator {
    pub fn new() -> Self {
        let name = |number| format!("FIRM{number}").parse().expect("a valid name");
        Self { participants: std::array::from_fn(name), symbol: "ABC".parse().expect("valid") }
    }

    pub fn symbol(&self) -> &Symbol {
        &self.symbol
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

    pub fn listing(&self, mut settings: Settings) -> Command {
        settings.tick = Price::from_nanos(TICK);
        Command::new(Timestamp::from_nanos(START), Listing::new(self.symbol.clone(), settings))
    }

    pub fn state_under(&self, settings: Settings) -> State {
        let mut state = State::new();
        state.apply(&self.listing(settings), &mut Vec::new());
        state
    }

    #[inline(always)]
    pub fn command(&self, index: usize, op: Op) -> Command {
        let time = Self::time(index);
        let owner = self.participants[usize::from(op.participant) % PARTICIPANTS].clone();
        let (id, price) = (u64::from(op.id).into(), Self::price(op.ticks));
        let total = Qty(u64::from(op.qty + op.filled));
        match op.kind {
            Kind::Add | Kind::Ioc => {
                let order = Order::new(owner, id, self.symbol.clone(), op.side, total);
                let tif = if op.kind == Kind::Ioc { TimeInForce::Ioc } else { TimeInForce::Day };
                Command::new(time, order.limit(price).tif(tif))
            }
            Kind::Cancel => Command::new(time, Cancel::new(owner, id)),
            Kind::Amend => Command::new(time, Amend::new(owner, id, Some(total), Some(price))),
        }
    }
}

/// Applies the stream with every check on, and looks at every event.
#[inline(never)]
pub fn run(stream: &[Op], mut on_fill: impl FnMut(Fill)) {
    let translator = Translator::new();
    let (mut state, mut events) = (translator.state_under(Settings::default()), Vec::new());
    for (index, &op) in stream.iter().enumerate() {
        state.apply(black_box(&translator.command(index, op)), &mut events);
        for event in black_box(&events) {
            let EventKind::Trade(trade) = &event.kind else { continue };
            let [buy, sell] =
                [&trade.buy, &trade.sell].map(|order| order.as_ref().map_or(0, |o| o.number.0 - 1));
            let is_buying = trade.aggressor == Some(Side::Buy);
            let (taker, maker) = if is_buying { (buy, sell) } else { (sell, buy) };
            let ticks = Translator::ticks(trade.price).into();
            on_fill(Fill { taker, maker, ticks, qty: trade.qty.0 });
        }
        events.clear();
    }
}
