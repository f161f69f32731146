//! Who has sent commands, and which ids they have used today.

mod used_ids;

use std::ops::{Index, IndexMut};

use crate::directory::{Directory, Named};
use crate::hash::HashKey;
use crate::rules::limits::Guard;
use crate::{Id, Participant, Role, Text};
pub(crate) use used_ids::UsedIds;

/// An account's place in the table. It never shows in an event or a snapshot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct AccountIx(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub name: Participant,
    pub order_ids: UsedIds,
    pub request_ids: UsedIds,
    pub guard: Option<Box<Guard>>,
    pub role: Role,
    /// No order of its own, whether live or accepted today, has a higher number as its id.
    highest_id: u64,
}

impl Account {
    fn new(name: Participant, key: HashKey) -> Self {
        Self {
            name,
            order_ids: UsedIds::new(key),
            request_ids: UsedIds::new(key),
            guard: None,
            role: Role::default(),
            highest_id: 0,
        }
    }

    /// Whether `id` is sure to be free, with no search. Rising numbers always are.
    #[inline]
    pub fn is_above_all_ids(&self, id: &Id) -> bool {
        id.as_number().is_some_and(|number| number > self.highest_id)
    }

    /// Must be told the id of each of its orders.
    #[inline]
    pub fn raise_highest_id(&mut self, id: &Id) {
        if let Some(number) = id.as_number() {
            self.highest_id = self.highest_id.max(number);
        }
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
            operator_request_ids: UsedIds::new(key),
            used_today: false,
        }
    }

    #[inline(always)]
    pub fn find(&self, name: &Participant) -> Option<AccountIx> {
        self.get::<false>(name).map(|(place, _)| place)
    }

    /// If `QUICK`, it gives up after [one probe](Directory::glance).
    #[inline(always)]
    pub fn get<const QUICK: bool>(&self, name: &Participant) -> Option<(AccountIx, &Account)> {
        let found = if QUICK { self.all.glance(&name.0) } else { self.all.find(&name.0) };
        found.map(|(place, it)| (AccountIx(place), it))
    }

    pub fn find_or_open(&mut self, name: &Participant) -> AccountIx {
        let found = self.find(name);
        found.unwrap_or_else(|| AccountIx(self.all.add(Account::new(name.clone(), self.key))))
    }

    /// An account that no command can reach by name. Each feed's orders have one.
    pub fn open_unlisted(&mut self, name: Participant) -> AccountIx {
        AccountIx(self.all.add_unlisted(Account::new(name, self.key)))
    }

    #[inline(always)]
    pub fn use_order_id(&mut self, owner: AccountIx, id: &Id) {
        self.used_today = true;
        let account = &mut self[owner];
        account.raise_highest_id(id);
        account.order_ids.insert(id);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Account> {
        self.all.iter()
    }

    pub fn forget_todays_ids(&mut self) {
        if std::mem::take(&mut self.used_today) {
            self.operator_request_ids.clear();
            for account in self.all.iter_mut() {
                account.order_ids.clear();
                account.request_ids.clear();
            }
        }
    }
}

impl Index<AccountIx> for Accounts {
    type Output = Account;

    #[inline]
    fn index(&self, account: AccountIx) -> &Account {
        &self.all[account.0 as usize]
    }
}

impl IndexMut<AccountIx> for Accounts {
    #[inline]
    fn index_mut(&mut self, account: AccountIx) -> &mut Account {
        &mut self.all[account.0 as usize]
    }
}
