//! The usual stream, with the ids, checks and terms that a member's orders have.

use tapebook::{
    Action, Amend, Cancel, Command, Id, Limits, Membership, Order, Percent, Price, Qty, SelfTrade,
    Settings,
};

use crate::engines::ours::Translator;
use crate::ids;
use crate::prebuilt::Prebuilt;
use crate::stream::{self, Generator, Op};

/// How a stream's ids are spelled.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Numbers,
    Desk,
    Uuid,
}

/// What is added to the usual stream. No limit or band is ever reached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Variant {
    /// The keys of its figures start with this name.
    pub name: &'static str,
    /// Whether every order has self-trade prevention, which alone changes the fills.
    pub has_prevention: bool,
    spelling: Spelling,
    has_limits: bool,
    has_bands: bool,
    has_fees: bool,
}

impl Variant {
    pub const PLAIN: Self = Self {
        name: "plain",
        has_prevention: false,
        spelling: Spelling::Numbers,
        has_limits: false,
        has_bands: false,
        has_fees: false,
    };
    pub const TEXT_IDS: Self = Self { name: "text_ids", spelling: Spelling::Desk, ..Self::PLAIN };
    pub const UUID_IDS: Self = Self { name: "uuid_ids", spelling: Spelling::Uuid, ..Self::PLAIN };
    pub const LIMITS: Self = Self { name: "limits", has_limits: true, ..Self::PLAIN };
    pub const STP: Self = Self { name: "stp", has_prevention: true, ..Self::PLAIN };
    pub const BANDS: Self = Self { name: "bands", has_bands: true, ..Self::PLAIN };
    pub const BROKERED: Self = Self {
        name: "brokered",
        has_prevention: true,
        spelling: Spelling::Desk,
        has_limits: true,
        has_bands: true,
        has_fees: true,
    };
    /// These are the variants that are timed against the plain one.
    pub const BESIDE_PLAIN: [Self; 6] =
        [Self::TEXT_IDS, Self::UUID_IDS, Self::LIMITS, Self::STP, Self::BANDS, Self::BROKERED];

    /// Builds `len` commands, none of which is rejected.
    pub fn build(self, seed: u64, len: usize) -> Prebuilt {
        let translator = Translator::new();
        let ops = if self.has_prevention {
            generate_with_prevention(seed, len)
        } else {
            stream::generate(seed, len)
        };
        let commands = ops.iter().enumerate().map(|(at, &op)| self.command(&translator, at, op));
        Prebuilt { setup: self.setup(&translator), commands: commands.collect() }
    }

    fn setup(self, translator: &Translator) -> Vec<Command> {
        let mut setup = vec![translator.listing(self.settings())];
        if self.has_limits {
            let mut limits = Limits::default();
            limits.max_order_qty = Some(Qty(1_000_000));
            limits.max_position = Some(Qty(1_000_000_000));
            setup.extend(translator.participants().iter().map(|participant| {
                Command::new(Translator::time(0), Membership::new(participant.clone(), limits))
            }));
        }
        setup
    }

    fn settings(self) -> Settings {
        let mut settings = Settings::default();
        if self.has_bands {
            // Without a reference price the static band would have no centre.
            settings.reference_price = Some(Translator::price(stream::FIRST_MID as u32));
            settings.bands.static_band = Some(Percent::new(20));
            settings.bands.dynamic_band = Some(Percent::new(10));
        }
        if self.has_fees {
            settings.fees.maker_fee = Price::from_nanos(-2_000_000);
            settings.fees.taker_fee = Price::from_nanos(3_000_000);
        }
        settings
    }

    fn command(self, translator: &Translator, index: usize, op: Op) -> Command {
        let mut command = translator.command(index, op);
        if let Action::Order(Order { id, .. })
        | Action::Cancel(Cancel { id, .. })
        | Action::Amend(Amend { id, .. }) = &mut command.action
        {
            *id = self.id(op);
        }
        if self.has_prevention
            && let Action::Order(order) = &mut command.action
        {
            order.terms.get_or_insert_default().stp = Some(SelfTrade::CancelOldest);
        }
        command
    }

    fn id(self, op: Op) -> Id {
        match self.spelling {
            Spelling::Numbers => u64::from(op.id).into(),
            Spelling::Desk => ids::desk(op.id.into()),
            Spelling::Uuid => ids::uuid(op.number.into()),
        }
    }
}

/// Makes the usual mix against a book with prevention, so that no command names an order that
/// prevention has cancelled.
fn generate_with_prevention(seed: u64, len: usize) -> Vec<Op> {
    let translator = Translator::new();
    let mut generator = Generator::new(seed, Settings::default());
    let next = |index| {
        let op = generator.choose(index);
        generator.follow(&Variant::STP.command(&translator, index, op));
        op
    };
    (0..len).map(next).collect()
}

#[cfg(test)]
mod tests {
    use tapebook::{CancelReason, EventKind, Side};

    use super::*;

    const LEN: usize = 20_000;

    fn count(stream: &Prebuilt, is_counted: impl Fn(&EventKind) -> bool) -> usize {
        let mut count = 0;
        stream.for_each_event(|event| count += usize::from(is_counted(&event)));
        count
    }

    fn is_rejection(event: &EventKind) -> bool {
        matches!(event, EventKind::Rejected(_))
    }

    /// Appends an order for `qty` at `ticks` from each of the `sides`.
    fn append(stream: &mut Prebuilt, sides: &[Side], qty: u64, ticks: u32) {
        let translator = Translator::new();
        for (&side, owner) in sides.iter().zip(translator.participants()) {
            let id = (stream.commands.len() as u64 + 1_000_000).into();
            let order = Order::new(owner.clone(), id, translator.symbol().clone(), side, Qty(qty));
            let order = order.limit(Translator::price(ticks));
            stream.commands.push(Command::new(Translator::time(LEN), order));
        }
    }

    #[test]
    fn every_command_has_its_own_copy_of_a_long_id() {
        for (variant, len) in
            [(Variant::TEXT_IDS, 21), (Variant::UUID_IDS, 36), (Variant::BROKERED, 21)]
        {
            let stream = variant.build(1, LEN);
            let texts = stream.commands.iter().map(|command| {
                let text = command.action.id().unwrap().as_text().unwrap().as_str();
                assert_eq!(text.len(), len);
                text.as_ptr()
            });
            assert_eq!(texts.collect::<std::collections::HashSet<_>>().len(), LEN);
        }
    }

    #[test]
    fn limits_are_on_but_never_reached() {
        for variant in [Variant::LIMITS, Variant::BROKERED] {
            let mut stream = variant.build(1, LEN);
            let state = stream.starting_state();
            for participant in Translator::new().participants() {
                let limits = state.membership(participant).limits;
                assert!(limits.max_order_qty.is_some() && limits.max_position.is_some());
            }
            assert_eq!(count(&stream, is_rejection), 0);
            append(&mut stream, &[Side::Buy], 2_000_000, 1);
            assert_eq!(count(&stream, is_rejection), 1);
        }
    }

    #[test]
    fn prevention_is_on_every_order_and_cancels_some() {
        for variant in [Variant::STP, Variant::BROKERED] {
            let stream = variant.build(1, LEN);
            let mut orders = stream.commands.iter().filter_map(|command| command.action.order());
            assert!(orders.all(|order| order.terms.as_ref().unwrap().stp.is_some()));
            let prevented = count(&stream, |event| match event {
                EventKind::Cancelled(it) => it.reason == CancelReason::SelfTrade,
                _ => false,
            });
            assert!(prevented > 50, "{prevented}");
            assert_eq!(count(&stream, is_rejection), 0);
        }
    }

    #[test]
    fn both_bands_are_on_but_never_reached() {
        let pauses = |stream: &Prebuilt| count(stream, |it| matches!(it, EventKind::Phase(_)));
        for variant in [Variant::BANDS, Variant::BROKERED] {
            assert_eq!(pauses(&variant.build(1, LEN)), 0);
            // One jump breaks only the dynamic band, and three steps only the static one.
            for prices in [&[11_500][..], &[10_900, 11_800, 12_700]] {
                let mut stream = variant.build(1, 0);
                prices.iter().for_each(|&ticks| append(&mut stream, Side::ALL, 1, ticks));
                assert_eq!(pauses(&stream), 1);
            }
        }
    }

    #[test]
    fn every_brokered_trade_pays_fees() {
        Variant::BROKERED.build(1, LEN).for_each_event(|event| {
            assert!(!matches!(event, EventKind::Trade(trade) if trade.fees.is_none()));
        });
    }
}
