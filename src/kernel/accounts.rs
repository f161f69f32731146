//! Who has sent commands, their live orders, and which ids they have used today.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use super::book::OrderIndex;
use super::ids::UsedIds;
use super::instruments::InstrumentIx;
use crate::risk::limits::Guard;
use crate::tables::{Directory, HashKey, Named, at, at_mut};
use crate::{Id, OrderNumber, Participant, Role, Text};

/// An account's place in the table. It never shows in an event or a snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct AccountIx(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub name: Participant,
    pub order_ids: UsedIds,
    pub request_ids: UsedIds,
    pub guard: Option<Box<Guard>>,
    pub role: Role,
    /// Whether it holds a feed's orders, and so is no member.
    is_feed: bool,
    pub(super) shown: OrderIndex,
    /// Its orders that are off the displayed books.
    pub(super) unshown: BTreeMap<(Id, OrderNumber), InstrumentIx>,
    older_ids: OlderIds,
}

/// What the ids of an account's live orders from earlier days may be. Today's used ids do not
/// cover those, so a new id that might be among them must be looked for in the books.
#[derive(Clone, Copy, Debug, Default)]
struct OlderIds {
    highest_number: u64,
    has_texts: bool,
}

impl Account {
    fn new(name: Participant) -> Self {
        Self {
            name,
            order_ids: UsedIds::default(),
            request_ids: UsedIds::default(),
            guard: None,
            role: Role::default(),
            is_feed: false,
            shown: OrderIndex::default(),
            unshown: BTreeMap::new(),
            older_ids: OlderIds::default(),
        }
    }

    /// How many orders and sides of quotes it has live.
    #[inline]
    pub fn live_orders(&self) -> usize {
        self.shown.len() + self.unshown.len()
    }

    /// Whether an order from an earlier day might have `id`.
    #[inline(always)]
    pub fn may_be_older(&self, id: &Id) -> bool {
        id.as_number().map_or(self.older_ids.has_texts, |it| it <= self.older_ids.highest_number)
    }

    /// Must be told the id of each order that is restored.
    pub fn note_older(&mut self, id: &Id) {
        self.older_ids.highest_number =
            self.older_ids.highest_number.max(id.as_number().unwrap_or(0));
        self.older_ids.has_texts |= id.as_number().is_none();
    }

    fn forget_todays_ids(&mut self) {
        let OlderIds { highest_number, has_texts } = self.older_ids;
        self.older_ids = match self.live_orders() {
            0 => OlderIds::default(),
            _ => OlderIds {
                highest_number: highest_number.max(self.order_ids.highest_number()),
                has_texts: has_texts || self.order_ids.has_texts(),
            },
        };
        self.order_ids = UsedIds::default();
        self.request_ids = UsedIds::default();
    }
}

impl Named for Account {
    #[inline]
    fn name(&self) -> &Text {
        &self.name.0
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Accounts {
    all: Directory<Account>,
    key: HashKey,
    pub operator_request_ids: UsedIds,
    /// Whether any id has been used today, so that idle days cost nothing.
    pub used_today: bool,
}

impl Accounts {
    pub fn new(key: HashKey) -> Self {
        Self {
            all: Directory::new(key),
            key,
            operator_request_ids: UsedIds::default(),
            used_today: false,
        }
    }

    #[inline(always)]
    pub fn find(&self, name: &Participant) -> Option<AccountIx> {
        self.all.find(&name.0).map(AccountIx)
    }

    /// As [`Directory::find_at_once`].
    #[inline(always)]
    pub fn find_at_once(&self, name: &Participant) -> Option<AccountIx> {
        self.all.find_at_once(&name.0).map(AccountIx)
    }

    pub fn find_or_open(&mut self, name: &Participant) -> AccountIx {
        let found = self.find(name);
        found.unwrap_or_else(|| AccountIx(self.all.add(Account::new(name.clone()))))
    }

    /// An account that no command can reach by name. Each feed's orders have one.
    pub fn open_for_feed(&mut self) -> AccountIx {
        let account = Account { is_feed: true, ..Account::new(Participant::FEED) };
        AccountIx(self.all.add_unlisted(account))
    }

    /// Every account but those of feeds.
    pub fn members(&self) -> impl Iterator<Item = AccountIx> {
        (0..).map(AccountIx).zip(self.iter()).filter(|(_, it)| !it.is_feed).map(|(owner, _)| owner)
    }

    /// The role of an account, or that of a name which has none yet.
    #[inline]
    pub fn role(&self, owner: Option<AccountIx>) -> Role {
        owner.map_or_else(Role::default, |owner| self[owner].role)
    }

    /// Whether `sender`, or with `None` the operator, has had `request` applied today.
    pub fn has_applied(&self, sender: Option<&Participant>, request: &Id) -> bool {
        let key = self.key;
        match sender {
            Some(name) => {
                self.find(name).is_some_and(|it| self[it].request_ids.contains(request, &key))
            }
            None => self.operator_request_ids.contains(request, &key),
        }
    }

    pub fn note_applied(&mut self, sender: Option<&Participant>, request: &Id) {
        self.used_today = true;
        let key = self.key;
        match sender.map(|name| self.find_or_open(name)) {
            Some(account) => self[account].request_ids.insert(request, &key),
            None => self.operator_request_ids.insert(request, &key),
        };
    }

    pub fn iter(&self) -> impl Iterator<Item = &Account> {
        self.all.iter()
    }

    pub fn forget_todays_ids(&mut self) {
        if std::mem::take(&mut self.used_today) {
            self.operator_request_ids = UsedIds::default();
            self.all.iter_mut().for_each(Account::forget_todays_ids);
        }
    }
}

impl Index<AccountIx> for Accounts {
    type Output = Account;

    #[inline(always)]
    fn index(&self, account: AccountIx) -> &Account {
        at(&self.all, account.0)
    }
}

impl IndexMut<AccountIx> for Accounts {
    #[inline(always)]
    fn index_mut(&mut self, account: AccountIx) -> &mut Account {
        at_mut(&mut self.all, account.0)
    }
}
