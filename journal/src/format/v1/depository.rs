//! The depository's commands, events and state.

use serde::{Deserialize, Serialize};
use tapebook::image::{DepositoryImage, ItemRecord};
use tapebook::{DepositoryAccount, DepositorySettings, Participant};

use super::enums::{Delay, DropReason, ItemKind};
use super::names::Id;
use super::sparse::sparse;
use super::values::{Date, Holds};
use super::{DecodeError, UNSTORED};

#[derive(Serialize, Deserialize)]
pub(super) enum DepositoryAction<'a> {
    Settings(Vec<Setting>),
    Account {
        participant: &'a str,
        debit_cap: i128,
    },
    MoneyMarket(MoneyMarket<'a>),
    Deposit {
        participant: &'a str,
        asset: Asset<'a>,
    },
    Contingency {
        is_active: bool,
    },
    Limit {
        participant: &'a str,
        from: Option<&'a str>,
        amount: Option<i128>,
    },
    Deliver {
        participant: &'a str,
        id: Id<'a>,
        to: &'a str,
        symbol: &'a str,
        qty: u64,
        amount: i128,
    },
    PaymentOrder {
        participant: &'a str,
        id: Id<'a>,
        to: &'a str,
        amount: i128,
    },
    Present {
        participant: &'a str,
        id: Id<'a>,
        symbol: &'a str,
        qty: u64,
    },
    Approve {
        participant: &'a str,
        from: &'a str,
        id: Id<'a>,
    },
    ApproveMaturities {
        participant: &'a str,
        issuer: Option<&'a str>,
    },
    Refuse {
        participant: &'a str,
        from: &'a str,
        id: Id<'a>,
    },
    Cancel {
        participant: &'a str,
        id: Id<'a>,
    },
}

/// Both directions, for the variants whose fields have the same names in memory.
macro_rules! conversions {
    ($($variant:ident $new:ident($($field:ident),+))+) => {
        impl<'a> DepositoryAction<'a> {
            #[inline(never)]
            pub fn store(action: &'a tapebook::DepositoryAction) -> Box<Self> {
                use tapebook::DepositoryAction as A;
                Box::new(match action {
                    A::Settings(it) => Self::Settings(Setting::store(it)),
                    A::MoneyMarket(it) => Self::MoneyMarket(Holds::store(it)),
                    $(A::$variant { $($field,)+ .. } => {
                        Self::$variant { $($field: Holds::store($field)),+ }
                    })+
                    _ => unreachable!("{UNSTORED}"),
                })
            }

            #[inline(never)]
            pub fn load(self) -> Result<tapebook::DepositoryAction, DecodeError> {
                use tapebook::DepositoryAction as A;
                Ok(match self {
                    Self::Settings(it) => A::Settings(Setting::load(it)?),
                    Self::MoneyMarket(it) => A::MoneyMarket(it.load()?),
                    $(Self::$variant { $($field),+ } => {
                        A::$new($(Holds::load($field)?),+)
                    })+
                })
            }
        }
    };
}

conversions! {
    Account account(participant, debit_cap)
    Deposit deposit(participant, asset)
    Contingency contingency(is_active)
    Limit limit(participant, from, amount)
    Deliver deliver(participant, id, to, symbol, qty, amount)
    PaymentOrder payment_order(participant, id, to, amount)
    Present present(participant, id, symbol, qty)
    Approve approve(participant, from, id)
    ApproveMaturities approve_maturities(participant, issuer)
    Refuse refuse(participant, from, id)
    Cancel cancel(participant, id)
}

sparse! {
    Setting for DepositorySettings {
        DeliveryThreshold(Option<i128>) delivery_threshold = None;
        PaymentThreshold(Option<i128>) payment_threshold = None;
        OvervaluedPercent(Option<i64>) overvalued_percent = None;
        LateCutoff(Option<TimeOfDay>) late_cutoff = None;
        RecycleCutoff(Option<TimeOfDay>) recycle_cutoff = None;
        ApprovalCutoff(Option<TimeOfDay>) approval_cutoff = None;
    }
}

/// Hour, minute, second and nanosecond.
#[derive(Serialize, Deserialize)]
pub(super) struct TimeOfDay(i8, i8, i8, i32);

impl Holds<'_, tapebook::TimeOfDay> for TimeOfDay {
    fn store(it: &tapebook::TimeOfDay) -> Self {
        Self(it.hour(), it.minute(), it.second(), it.subsec_nanosecond())
    }

    fn load(self) -> Result<tapebook::TimeOfDay, DecodeError> {
        tapebook::TimeOfDay::new(self.0, self.1, self.2, self.3).map_err(DecodeError::new)
    }
}

impl<'a> Holds<'a, tapebook::Id> for Id<'a> {
    fn store(id: &'a tapebook::Id) -> Self {
        Id::store(id)
    }

    fn load(self) -> Result<tapebook::Id, DecodeError> {
        Id::load(self)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) enum Asset<'a> {
    Cash(i128),
    Securities(&'a str, u64),
}

impl<'a> Holds<'a, tapebook::Asset> for Asset<'a> {
    fn store(it: &'a tapebook::Asset) -> Self {
        match it {
            tapebook::Asset::Cash(amount) => Self::Cash(amount.nanos()),
            tapebook::Asset::Securities(symbol, qty) => Self::Securities(symbol.as_str(), qty.0),
            _ => unreachable!("{UNSTORED}"),
        }
    }

    fn load(self) -> Result<tapebook::Asset, DecodeError> {
        Ok(match self {
            Self::Cash(amount) => tapebook::Asset::Cash(amount.load()?),
            Self::Securities(it, qty) => tapebook::Asset::Securities(it.load()?, qty.load()?),
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct MoneyMarket<'a> {
    symbol: &'a str,
    issuer: &'a str,
    paying_agent: &'a str,
    maturity: Date,
    face: i64,
}

impl<'a> Holds<'a, tapebook::MoneyMarket> for MoneyMarket<'a> {
    fn store(it: &'a tapebook::MoneyMarket) -> Self {
        Self {
            symbol: it.symbol.as_str(),
            issuer: it.issuer.as_str(),
            paying_agent: it.paying_agent.as_str(),
            maturity: Date::store(it.maturity),
            face: it.face.nanos(),
        }
    }

    fn load(self) -> Result<tapebook::MoneyMarket, DecodeError> {
        let (symbol, issuer) = (self.symbol.load()?, self.issuer.load()?);
        let (agent, maturity) = (self.paying_agent.load()?, self.maturity.load()?);
        let mut it = tapebook::MoneyMarket::new(symbol, issuer, agent, maturity);
        it.face = self.face.load()?;
        Ok(it)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Item<'a> {
    kind: ItemKind,
    sender: &'a str,
    id: Id<'a>,
    receiver: &'a str,
    amount: i128,
    securities: Option<(&'a str, u64)>,
    issuer: Option<&'a str>,
}

impl<'a> Item<'a> {
    fn store(it: &'a tapebook::Item) -> Self {
        Self {
            kind: it.kind.into(),
            sender: it.sender.as_str(),
            id: Id::store(&it.id),
            receiver: it.receiver.as_str(),
            amount: it.amount.nanos(),
            securities: Holds::store(&it.securities),
            issuer: Holds::store(&it.issuer),
        }
    }

    fn load(self) -> Result<tapebook::Item, DecodeError> {
        let (sender, receiver): (Participant, _) = (self.sender.load()?, self.receiver.load()?);
        let (id, amount) = (self.id.load()?, self.amount.load()?);
        let mut it = tapebook::Item::new(self.kind.into(), &sender, &id, &receiver, amount);
        (it.securities, it.issuer) = (self.securities.load()?, self.issuer.load()?);
        Ok(it)
    }
}

/// An event, for the digest alone.
#[derive(Serialize)]
pub(super) enum DepositoryEvent<'a> {
    Instructed(Item<'a>, Date),
    Awaiting(Item<'a>, Delay, Option<i128>),
    Approved(Item<'a>),
    Blocked(Item<'a>, Asset<'a>),
    Posted(Item<'a>),
    Dropped(Item<'a>, DropReason),
    Deposited(&'a str, Asset<'a>),
    LimitSet(&'a str, Option<&'a str>, Option<i128>),
    Contingency(bool),
    Balance(&'a str, Date, Asset<'a>),
}

impl<'a> DepositoryEvent<'a> {
    pub fn store(event: &'a tapebook::DepositoryEvent) -> Self {
        use tapebook::{DepositoryEvent as E, ItemStep as S};
        match event {
            E::Item { item, step, .. } => match (Item::store(item), step) {
                (item, S::Instructed { date, .. }) => Self::Instructed(item, Date::store(*date)),
                (item, S::Awaiting { reason, bound, .. }) => {
                    Self::Awaiting(item, (*reason).into(), Holds::store(bound))
                }
                (item, S::Approved) => Self::Approved(item),
                (item, S::Blocked { lack, .. }) => Self::Blocked(item, Asset::store(lack)),
                (item, S::Posted) => Self::Posted(item),
                (item, S::Dropped { reason, .. }) => Self::Dropped(item, (*reason).into()),
                _ => unreachable!("{UNSTORED}"),
            },
            E::Deposited { participant: name, asset, .. } => {
                Self::Deposited(name.as_str(), Asset::store(asset))
            }
            E::LimitSet { participant, from, amount, .. } => {
                Self::LimitSet(participant.as_str(), Holds::store(from), Holds::store(amount))
            }
            E::Contingency { is_active, .. } => Self::Contingency(*is_active),
            E::Balance { participant: name, date, asset, .. } => {
                Self::Balance(name.as_str(), Date::store(*date), Asset::store(asset))
            }
            _ => unreachable!("{UNSTORED}"),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Account<'a> {
    cash: i128,
    debit_cap: i128,
    #[serde(borrow)]
    positions: Vec<(&'a str, u64)>,
    limits: Vec<(Option<&'a str>, i128)>,
}

impl<'a> Holds<'a, DepositoryAccount> for Account<'a> {
    fn store(it: &'a DepositoryAccount) -> Self {
        Self {
            cash: it.cash.nanos(),
            debit_cap: it.debit_cap.nanos(),
            positions: Holds::store(&it.positions),
            limits: Holds::store(&it.limits),
        }
    }

    fn load(self) -> Result<DepositoryAccount, DecodeError> {
        let mut it = DepositoryAccount::default();
        (it.cash, it.debit_cap) = (self.cash.load()?, self.debit_cap.load()?);
        (it.positions, it.limits) = (self.positions.load()?, self.limits.load()?);
        Ok(it)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Depository<'a> {
    settings: Vec<Setting>,
    is_contingency: bool,
    has_moved: bool,
    #[serde(borrow)]
    accounts: Vec<(&'a str, Account<'a>)>,
    money_markets: Vec<MoneyMarket<'a>>,
    /// Each with what it waits for, and whether it was approved.
    items: Vec<(Item<'a>, Option<Delay>, bool)>,
}

impl<'a> Depository<'a> {
    pub fn store(image: &'a DepositoryImage) -> Self {
        let DepositoryImage { settings, is_contingency, has_moved, accounts, money_markets, items } =
            image;
        let items = items.iter().map(|ItemRecord { item, delay, is_approved }| {
            (Item::store(item), delay.map(Delay::from), *is_approved)
        });
        Self {
            settings: Setting::store(settings),
            is_contingency: *is_contingency,
            has_moved: *has_moved,
            accounts: Holds::store(accounts),
            money_markets: money_markets.values().map(MoneyMarket::store).collect(),
            items: items.collect(),
        }
    }

    pub fn load(self) -> Result<DepositoryImage, DecodeError> {
        let papers: Vec<tapebook::MoneyMarket> = self.money_markets.load()?;
        let items = self.items.into_iter().map(|(item, delay, is_approved)| {
            Ok(ItemRecord { item: item.load()?, delay: delay.load()?, is_approved })
        });
        Ok(DepositoryImage {
            settings: Setting::load(self.settings)?,
            is_contingency: self.is_contingency,
            has_moved: self.has_moved,
            accounts: self.accounts.load()?,
            money_markets: papers.into_iter().map(|it| (it.symbol.clone(), it)).collect(),
            items: items.collect::<Result<_, DecodeError>>()?,
        })
    }
}
