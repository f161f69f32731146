//! CBOE Rule 6.8.06: the three ways of taking turns.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::rulebooks::cboe::classes::ClassState;
use crate::values::named;
use crate::{Participant, Percent, Qty, Rule};

named! {
    /// How RAES assigns orders to the market makers who are logged on.
    #[non_exhaustive]
    pub enum Wheel {
        /// The next takes the whole order.
        Entire = "entire",
        /// Each takes up to the size that it has named.
        Variable = "variable",
        /// Each takes its share of the in-person agency trading, a wedge at a time.
        Spoke = "spoke",
    }
}

impl Wheel {
    pub(super) fn rule(self) -> Rule {
        match self {
            Self::Entire => Rule::RaesEntire,
            Self::Variable => Rule::RaesVariable,
            Self::Spoke => Rule::RaesSpoke,
        }
    }
}

/// Each designee's unit.
pub(crate) type Units = BTreeMap<Participant, Participant>;

/// The name that a maker's share goes under: its unit's, or else its own.
pub(super) fn holder<'a>(maker: &'a Participant, units: &'a Units) -> &'a Participant {
    units.get(maker).unwrap_or(maker)
}

/// The makers who still have turns in this revolution, the next first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Revolution {
    /// Their seats.
    pub seats: VecDeque<Seat>,
    /// The contracts that the first has had in its present turn.
    pub taken: Qty,
}

/// One maker's place on the wheel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seat {
    /// Who gets its trades.
    pub maker: Participant,
    /// On the 100 Spoke wheel, the contracts that it has still to get in this revolution.
    pub left: Qty,
}

impl Revolution {
    pub(crate) fn is_possible(&self) -> bool {
        self.seats.iter().all(|seat| seat.left > Qty::ZERO) && self.taken <= Qty::MAX
    }
}

/// One for each 1%, to the nearest, and at least one.
fn spokes(share: Percent) -> u64 {
    let one = Percent::new(1).nanos();
    ((share.nanos() + one / 2) / one).max(1) as u64
}

impl ClassState {
    /// Starts a revolution if the last is over. Someone must be logged on.
    pub(super) fn lay_out_if_spent(&mut self, units: &Units) {
        if !self.revolution.seats.is_empty() {
            return;
        }
        let mut seated = BTreeSet::new();
        for maker in &self.makers {
            let holder = holder(&maker.name, units);
            let left = match self.settings.wheel {
                Wheel::Spoke if !seated.insert(holder) => continue,
                Wheel::Spoke => spokes(self.review.share_of(holder)) * self.settings.spoke.0,
                Wheel::Entire | Wheel::Variable => 1,
            };
            self.revolution.seats.push_back(Seat { maker: maker.name.clone(), left: Qty(left) });
        }
    }

    pub(super) fn describe_turn(&self, units: &Units) -> String {
        let Some(Seat { maker, left }) = self.revolution.seats.front() else {
            return String::new();
        };
        let named = self.makers.iter().find(|it| it.name == *maker).and_then(|it| it.max_qty);
        match (self.settings.wheel, named) {
            (Wheel::Spoke, _) => {
                let (share, taken) =
                    (self.review.share_of(holder(maker, units)), self.revolution.taken);
                let (spokes, wedge) = (spokes(share), self.settings.wedge * self.settings.spoke.0);
                format!(
                    "its {share}% is {spokes} spokes, with {left} contracts to come in this revolution; it has had {taken} of this turn's wedge of {wedge}"
                )
            }
            (Wheel::Variable, Some(most)) => {
                format!("next on the wheel, for at most {}", most.max(self.settings.variable_min))
            }
            _ => "next on the wheel".into(),
        }
    }

    /// Whose turn it is, and how much of `qty` that gives it.
    pub(super) fn turn_wheel(&mut self, qty: Qty) -> (Participant, Qty) {
        let Revolution { seats, taken } = &mut self.revolution;
        let mut seat = seats.pop_front().expect("someone is logged on");
        let maker = seat.maker.clone();
        let given = match self.settings.wheel {
            Wheel::Entire => qty,
            Wheel::Variable => {
                let named =
                    self.makers.iter().find(|it| it.name == maker).and_then(|it| it.max_qty);
                named.map_or(qty, |most| most.max(self.settings.variable_min).min(qty))
            }
            Wheel::Spoke => {
                let wedge = Qty(self.settings.wedge * self.settings.spoke.0);
                let given = qty.min(seat.left).min(wedge - (*taken).min(wedge - Qty(1)));
                seat.left -= given;
                *taken += given;
                if seat.left > Qty::ZERO && *taken < wedge {
                    seats.push_front(seat);
                } else {
                    *taken = Qty::ZERO;
                    seats.extend(Some(seat).filter(|seat| seat.left > Qty::ZERO));
                }
                given
            }
        };
        (maker, given)
    }

    /// Passes the seat of a maker that has logged off to another of its unit, or removes it.
    pub(crate) fn vacate_seat(&mut self, gone: &Participant, units: &Units) {
        let Revolution { seats, taken } = &mut self.revolution;
        let unit = holder(gone, units);
        let heir = self.makers.iter().find(|maker| holder(&maker.name, units) == unit);
        match heir.filter(|_| self.settings.wheel == Wheel::Spoke) {
            Some(heir) => {
                let own = seats.iter_mut().filter(|seat| seat.maker == *gone);
                own.for_each(|seat| seat.maker = heir.name.clone());
            }
            None => {
                if seats.front().is_some_and(|seat| seat.maker == *gone) {
                    *taken = Qty::ZERO;
                }
                seats.retain(|seat| seat.maker != *gone);
            }
        }
    }
}
