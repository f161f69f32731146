//! The CBOE's floor: option classes, the wheels of Rule 6.8 and the opening of Rule 6.2A.

mod classes;
mod raes;
mod rapid_opening;

use std::collections::BTreeMap;

use classes::{Class, check_autoquote};
pub use classes::{ClassSettings, ClassState, Maker};
use raes::Units;
pub use raes::{Review, Revolution, Seat, Volumes, Wheel};
pub use rapid_opening::OpeningRule;

use super::CBOE;
use super::per_instrument::PerInstrument;
use crate::image::{RestoreError, require};
use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::matching::Plan;
use crate::kernel::rulebook::{Arrival, Fate, Notice, Rulebook};
use crate::kernel::working::Working;
use crate::settings::InForce;
use crate::{Event, Membership, Participant, Price, Settings, Symbol};

/// Its mark is on the series that have RAES.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cboe {
    classes: BTreeMap<Symbol, Class>,
    /// The unit of each designee of a Designated Primary Market Maker.
    dpm_units: Units,
    /// Each series' bid and offer.
    autoquotes: PerInstrument<[Price; 2]>,
}

fn class_name(kernel: &Kernel, ix: InstrumentIx) -> &Symbol {
    let instrument = &kernel.instruments[ix];
    let named = instrument.series.class.as_ref().or(instrument.settings.underlying.as_ref());
    named.unwrap_or(&instrument.symbol)
}

impl Rulebook for Cboe {
    #[inline]
    fn note(&mut self, kernel: &mut Kernel, notice: Notice<'_>, _: &mut Vec<Event>) {
        if let Notice::Matched(ix, parties, qty) = notice {
            self.count_in_person(kernel, ix, parties, qty);
        }
    }

    /// An order that the wheel will fill takes from the book only up to the wheel's price.
    fn arrive(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &mut Plan,
        _: &mut Vec<Event>,
    ) -> Arrival {
        if plan.may_trade {
            plan.backstop = self.raes_price(kernel, order);
            plan.limit = plan.backstop.or(plan.limit);
        }
        Arrival::GoesOn
    }

    fn remainder(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &Plan,
        events: &mut Vec<Event>,
    ) -> Option<Fate> {
        self.assign_to_wheel(kernel, order, plan.backstop?, events);
        Some(Fate::Done)
    }
}

impl Cboe {
    pub(crate) fn autoquote(&self, ix: InstrumentIx) -> Option<[Price; 2]> {
        self.autoquotes.get(ix).copied()
    }

    pub(crate) fn class(&self, name: &Symbol) -> Option<&ClassSettings> {
        self.classes.get(name).map(|class| &class.state.settings)
    }

    pub(crate) fn dpm_unit(&self, designee: &Participant) -> Option<&Participant> {
        self.dpm_units.get(designee)
    }

    pub(crate) fn set_membership(&mut self, membership: &Membership) {
        match membership.dpm_unit.clone() {
            Some(unit) => self.dpm_units.insert(membership.participant.clone(), unit),
            None => self.dpm_units.remove(&membership.participant),
        };
    }

    /// Must be told before a series' settings change, as they may move it to another class.
    pub(super) fn before_settings(&mut self, kernel: &Kernel, ix: InstrumentIx) {
        self.leave_class(kernel, ix);
    }

    pub(super) fn follow_settings(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        old: &Settings,
    ) {
        self.join_class(kernel, ix);
        let new = &kernel.instruments[ix].settings;
        if !new.has_autoquote() || new.tick != old.tick {
            self.autoquotes.replace(ix, None);
        }
        kernel.set_under(ix, CBOE, new.raes);
    }

    /// By name.
    pub(crate) fn classes_image(&self) -> Vec<(Symbol, ClassState)> {
        self.classes.iter().map(|(name, class)| (name.clone(), class.state.clone())).collect()
    }

    /// By name.
    pub(crate) fn units_image(&self) -> Vec<(Participant, Participant)> {
        self.dpm_units.clone().into_iter().collect()
    }

    pub(crate) fn restore(
        &mut self,
        classes: Vec<(Symbol, ClassState)>,
        dpm_units: Vec<(Participant, Participant)>,
    ) -> Result<(), RestoreError> {
        require(classes.iter().all(|(_, it)| it.is_possible()), "an option class is out of range")?;
        self.classes.extend(classes.into_iter().map(|(name, class)| (name, Class::new(class))));
        self.dpm_units.extend(dpm_units);
        Ok(())
    }

    pub(super) fn restore_autoquote(
        &mut self,
        settings: &InForce,
        ix: InstrumentIx,
        autoquote: Option<[Price; 2]>,
    ) -> Result<(), RestoreError> {
        self.autoquotes.replace(ix, autoquote);
        let is_sound = autoquote.is_none_or(|it| check_autoquote(settings, it).is_ok());
        require(is_sound, "an AutoQuote is out of range")
    }
}
