//! CBOE Rule 6.8: RAES, with each revolution of its wheel laid out in full.

use std::iter::repeat_n;

use tapebook::{Id, Participant, Percent, Price, Qty, Rule, Side, Symbol, Wheel};

use super::classes::Class;
use super::{Live, Model, Name};

/// One contract of the 100 Spoke wheel, or one whole turn of another.
#[derive(Clone, PartialEq)]
pub(super) struct Slot {
    maker: Participant,
    /// Which turn of the revolution it is in.
    turn: usize,
}

impl Model {
    /// The price at which the wheel would take `order`, if it would.
    pub(super) fn raes_price(&self, at: usize, order: &Live) -> Option<Price> {
        let book = &self.instruments[at];
        let class =
            self.classes.iter().find(|it| book.settings.raes && it.name == *book.class())?;
        let [bid, ask] = book.autoquote?;
        let price = if order.side == Side::Buy { ask } else { bid };
        let terms = &order.terms;
        let is_eligible = order.is_customer()
            && order.open + order.filled <= class.settings.raes_max
            && order.reaches(price)
            && price > Price::ZERO
            && !class.makers.is_empty()
            && !(terms.stp.is_some() || terms.post_only || terms.peg.is_some());
        is_eligible.then_some(price)
    }

    /// Gives all that is left of `order` to the makers.
    pub(super) fn spin(&mut self, at: usize, order: &mut Live, price: Price) {
        let class = self.instruments[at].class().clone();
        while order.open > Qty::ZERO {
            let (maker, qty, rule) = self.next_turn(&class, order.open);
            let name = Name::without_order(&maker, Id::AUTOQUOTE);
            let pair =
                if order.side == Side::Buy { [&order.name, &name] } else { [&name, &order.name] };
            self.trade(at, pair, price, qty, Some(order.side), rule);
            order.open -= qty;
            order.filled += qty;
            let unit = self.unit(&maker);
            self.class(&class).tally.push((unit, [Qty::ZERO, qty]));
        }
    }

    fn next_turn(&mut self, name: &Symbol, wanted: Qty) -> (Participant, Qty, Rule) {
        if self.class(name).revolution.is_empty() {
            let class = self.class(name).clone();
            self.class(name).revolution = self.lay_out(&class);
        }
        let Class { revolution, settings, makers, .. } = self.class(name);
        let first = revolution[0].clone();
        let slots =
            revolution.iter().take_while(|it| **it == first).take(wanted.0 as usize).count();
        revolution.drain(..slots);
        let (qty, rule) = match settings.wheel {
            Wheel::Entire => (wanted, Rule::RaesEntire),
            Wheel::Variable => {
                let maker = makers.iter().find(|it| it.participant == first.maker);
                let most = maker.expect("it is logged on").max_qty.unwrap_or(wanted);
                (most.max(settings.variable_min).min(wanted), Rule::RaesVariable)
            }
            Wheel::Spoke => (Qty(slots as u64), Rule::RaesSpoke),
            other => panic!("the model has no rule for {other:?}"),
        };
        (first.maker, qty, rule)
    }

    fn lay_out(&self, class: &Class) -> Vec<Slot> {
        let makers = class.makers.iter().map(|it| it.participant.clone());
        if class.settings.wheel != Wheel::Spoke {
            return makers.enumerate().map(|(turn, maker)| Slot { maker, turn }).collect();
        }
        let mut seats: Vec<(Participant, u64)> = Vec::new();
        for maker in makers {
            let (unit, one) = (self.unit(&maker), Percent::new(1).nanos());
            if seats.iter().all(|(seated, _)| self.unit(seated) != unit) {
                let spokes = (class.share(&unit).nanos() + one / 2) / one;
                seats.push((maker, spokes.max(1) as u64));
            }
        }
        let (mut slots, mut turn) = (Vec::new(), 0);
        while seats.iter().any(|(_, spokes)| *spokes > 0) {
            for (maker, spokes) in &mut seats {
                let wedge = class.settings.wedge.min(*spokes);
                let contracts = (wedge * class.settings.spoke.0) as usize;
                slots.extend(repeat_n(Slot { maker: maker.clone(), turn }, contracts));
                *spokes -= wedge;
                turn += 1;
            }
        }
        slots
    }

    /// After `maker` has logged off, hands its seat to another of its unit or takes it away.
    pub(super) fn vacate_seat(&mut self, name: &Symbol, maker: &Participant) {
        let mut makers = self.class(name).makers.clone().into_iter().map(|it| it.participant);
        let heir = makers.find(|it| self.unit(it) == self.unit(maker));
        let class = self.class(name);
        match heir.filter(|_| class.settings.wheel == Wheel::Spoke) {
            Some(heir) => {
                let own = class.revolution.iter_mut().filter(|it| it.maker == *maker);
                own.for_each(|it| it.maker = heir.clone());
            }
            None => class.revolution.retain(|it| it.maker != *maker),
        }
    }
}
