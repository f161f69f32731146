//! The depository: accounts, and the items that move cash and securities between them under DTC's
//! Receiver Authorized Delivery.
//!
//! It reads the venue's calendar and prices. Nothing else in the reducer reads it.

mod accounts;
mod action;
mod approval;
mod cutoffs;
mod error;
mod event;
mod listing;
mod posting;
mod queue;
mod records;
mod settings;
mod view;

use std::collections::{BTreeMap, BTreeSet};

pub use action::{Asset, DepositoryAction, MoneyMarket};
pub use error::DepositoryError;
pub use event::{Delay, DepositoryEvent, DropReason, Item, ItemKind, ItemStep};
pub use listing::{Certificates, ListingForm, SecurityKind};
pub use records::{DepositoryAccount, ItemRecord, Records};
pub use settings::DepositorySettings;
pub use view::DepositoryView;

use self::cutoffs::Hours;
use self::queue::{Queue, Rank};
use crate::{Event, EventKind, Id, Money, Participant, Qty, Reason, State, Symbol, Timestamp};

/// The most in any one amount: 10¹⁵, which in billionths fits the 80 bits of a [`Rank`].
const MAX_AMOUNT: Money = Money::from_nanos(10_i128.pow(24));

/// An account's cash, or with a symbol its position.
type Purse = (Participant, Option<Symbol>);

/// The records, and indexes that follow from them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Depository {
    pub records: Records,
    /// The place of each of today's items, by sender and id.
    places: BTreeMap<(Participant, Id), usize>,
    /// Each recycling item, under the one thing that it was last found to lack.
    recycling: BTreeMap<Purse, Queue>,
    /// The presentments that wait for each paying agent.
    presented: BTreeMap<Participant, BTreeSet<Rank>>,
    /// All that was deposited of each security.
    deposited: BTreeMap<Symbol, Qty>,
    /// When its timer is due.
    due: Option<Timestamp>,
    retries: u64,
}

/// The depository at work on one command or timer.
struct Teller<'a> {
    depository: &'a mut Depository,
    venue: &'a State,
    events: &'a mut Vec<Event>,
}

impl Teller<'_> {
    fn act(&mut self, action: &DepositoryAction) -> Result<(), Reason> {
        use DepositoryAction as A;
        Ok(match action {
            A::Settings(settings) => {
                settings.validate()?;
                self.depository.records.settings = *settings;
                self.pass_cutoffs();
                Ok(())
            }
            A::Account { participant, debit_cap } => self.set_account(participant, *debit_cap),
            A::MoneyMarket(paper) => self.set_money_market(paper),
            A::Deposit { participant, asset } => self.deposit(participant, asset),
            &A::Contingency { is_active } => {
                self.depository.records.is_contingency = is_active;
                self.emit(DepositoryEvent::Contingency { is_active });
                Ok(())
            }
            A::Limit { participant, from, amount } => self.set_limit(participant, from, *amount),
            A::Deliver { participant, id, to, symbol, qty, amount } => {
                let item = Item::new(ItemKind::Delivery, participant, id, to, *amount);
                self.take(Item { securities: Some((symbol.clone(), *qty)), ..item })
            }
            A::PaymentOrder { participant, id, to, amount } => {
                self.take(Item::new(ItemKind::PaymentOrder, participant, id, to, *amount))
            }
            A::Present { participant, id, symbol, qty } => {
                self.present(participant, id, symbol, *qty)
            }
            A::Approve { participant, from, id } => self.approve(participant, from, id),
            A::ApproveMaturities { participant, issuer } => {
                self.approve_maturities(participant, issuer.as_ref())
            }
            A::Refuse { participant, from, id } => self.refuse(participant, from, id),
            A::Cancel { participant, id } => self.cancel(participant, id),
        }?)
    }

    fn hours(&self) -> Hours {
        self.depository.records.settings.hours(self.venue)
    }

    fn emit(&mut self, event: DepositoryEvent) {
        self.venue.kernel.emit(self.events, EventKind::Depository(Box::new(event)));
    }

    fn emit_step(&mut self, place: usize, step: ItemStep) {
        self.emit(DepositoryEvent::Item { item: self.depository.item(place).clone(), step });
    }
}

impl Depository {
    fn item(&self, place: usize) -> &Item {
        &self.records.items[place].item
    }
}

impl State {
    /// Checks that `actions` would be accepted now, in order. Only set-up is looked at.
    ///
    /// # Errors
    /// The first that would not, and why.
    #[doc(hidden)] // For checking a venue file.
    pub fn check_depository_setup<'a>(
        &self,
        actions: &'a [DepositoryAction],
    ) -> Result<(), (&'a DepositoryAction, Reason)> {
        let mut copy = None;
        actions.iter().filter(|action| action.is_setup()).try_for_each(|action| {
            let depository =
                copy.get_or_insert_with(|| self.depository.clone().unwrap_or_default());
            let mut teller = Teller { depository, venue: self, events: &mut Vec::new() };
            teller.act(action).map_err(|reason| (action, reason))
        })
    }

    /// The first command that is accepted makes the depository.
    pub(crate) fn instruct_depository(
        &mut self,
        action: &DepositoryAction,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let existed = self.depository.is_some();
        let mut depository = self.depository.take().unwrap_or_default();
        let outcome = Teller { depository: &mut depository, venue: self, events }.act(action);
        if existed || outcome.is_ok() {
            self.depository = Some(depository);
            self.set_depository_timer();
        }
        outcome
    }
}
