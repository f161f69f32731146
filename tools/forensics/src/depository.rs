//! The depository's history: the life of one item, and each day's closing balances.

use std::collections::BTreeMap;

use tapebook::{
    Action, Asset, Date, Delay, DepositoryError, DepositoryEvent, DropReason, Event, EventKind, Id,
    Item, ItemStep, Participant, Reason,
};
use tapebook_journal::{Error, Journal, Past};
use tapebook_text::{Record, Word};

use crate::{history, present::order_name};

/// All that happened to one of the depository's items.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ItemLife {
    /// The item.
    pub item: Item,
    /// The venue's date on which it was sent.
    pub date: Date,
    /// Its events and the rejected answers to it, each with a sentence that says why.
    pub events: Vec<(Event, String)>,
    /// Its last step so far.
    pub last_step: ItemStep,
}

impl ItemLife {
    /// Where it stands: `awaiting`, `recycling`, `posted` or `dropped`.
    pub fn status(&self) -> &'static str {
        match self.last_step {
            ItemStep::Posted => "posted",
            ItemStep::Dropped { .. } => "dropped",
            ItemStep::Blocked { .. } => "recycling",
            _ => "awaiting",
        }
    }

    /// The same for programs.
    pub fn record(&self) -> Record {
        let mut record = Record::new();
        record.item(&self.item).text("date", self.date).text("status", self.status());
        record.list("events", &self.events, |record, (event, why)| {
            record.event(event).text("why", why);
        });
        record
    }

    /// `earlier` holds the events of the same command that came before.
    fn add(&mut self, event: &Event, step: &ItemStep, earlier: &[Event]) {
        let mut why = why(&self.item, step);
        if let (ItemStep::Blocked { lack, .. }, ItemStep::Posted | ItemStep::Blocked { .. }) =
            (&self.last_step, step)
        {
            why = format!("It was tried again after {}. {why}", credit(&self.item, lack, earlier));
        }
        self.events.push((event.clone(), why));
        self.last_step = step.clone();
    }
}

fn of_depository(event: &Event) -> Option<&DepositoryEvent> {
    match &event.kind {
        EventKind::Depository(it) => Some(it),
        _ => None,
    }
}

/// The item that `sender` sent as `id` on `date`, or else the latest, as it stands at `past`.
///
/// # Errors
/// If the journal is damaged, or replays differently from how it ran.
pub fn item_life(
    journal: &Journal,
    past: &Past,
    sender: &Participant,
    id: &Id,
    date: Option<Date>,
) -> Result<Option<ItemLife>, Error> {
    let (mut life, mut is_followed) = (None, false);
    history::walk(journal, past, |command, events| {
        for (at, event) in events.iter().enumerate() {
            if let Some(DepositoryEvent::Item { item, step, .. }) = of_depository(event)
                && (&item.sender, &item.id) == (sender, id)
            {
                if let ItemStep::Instructed { date: today, .. } = *step {
                    is_followed = date.is_none_or(|date| date == today);
                    if is_followed {
                        let (item, last_step) = (item.clone(), step.clone());
                        life = Some(ItemLife { item, date: today, events: Vec::new(), last_step });
                    }
                }
                if let Some(life) = life.as_mut().filter(|_| is_followed) {
                    life.add(event, step, &events[..at]);
                }
            } else if let (EventKind::Rejected(it), Action::Depository(action)) =
                (&event.kind, &command.action)
                && action.item() == Some((sender, id))
                && found_the_item(it.reason)
                && let Some(life) = life.as_mut().filter(|_| is_followed)
            {
                life.events.push((event.clone(), "That changed nothing.".to_owned()));
            }
        }
    })?;
    Ok(life)
}

/// Any other rejection may be of another day's use of the id.
fn found_the_item(reason: Reason) -> bool {
    use DepositoryError::*;
    matches!(
        reason,
        Reason::Depository(DuplicateId | NotReceiver | AlreadyApproved | ItemEnded | NotAwaiting)
    )
}

/// The last thing among `earlier` that gave `item` some of what it lacked.
fn credit(item: &Item, lack: &Asset, earlier: &[Event]) -> String {
    let symbol = lack.symbol();
    let owner = if symbol.is_some() { &item.sender } else { &item.receiver };
    let name = Word(owner.as_str());
    let found = earlier.iter().rev().find_map(|event| match of_depository(event)? {
        DepositoryEvent::Deposited { participant: to, asset, .. }
            if to == owner && asset.symbol() == symbol =>
        {
            Some(format!("a deposit to {name}"))
        }
        DepositoryEvent::Item { item: other, step: ItemStep::Posted, .. } => {
            let is_credit = match symbol {
                Some(_) => other.receiver == *owner && event.kind.symbol() == symbol,
                None => other.sender == *owner,
            };
            is_credit.then(|| format!("{} credited {name}", order_name(&other.sender, &other.id)))
        }
        _ => None,
    });
    found.unwrap_or_else(|| format!("{name}'s cap was raised"))
}

fn why(item: &Item, step: &ItemStep) -> String {
    let (from, to) = (Word(item.sender.as_str()), Word(item.receiver.as_str()));
    match step {
        ItemStep::Awaiting { reason: delay, bound, .. } => {
            let reaches = format!("{:.2} reaches {:.2},", item.amount, bound.unwrap_or_default());
            let ground = match delay {
                Delay::Threshold => format!("{reaches} the threshold for its kind"),
                Delay::CounterpartyLimit => format!("{reaches} {to}'s limit for {from}"),
                Delay::GlobalLimit => format!("{reaches} {to}'s global limit"),
                Delay::Overvalued => format!("{reaches} its market value plus overvalued_percent"),
                Delay::Late => "it came at or after the late cutoff".to_owned(),
                _ => "a contingency for maturities was declared".to_owned(),
            };
            format!("It waited for {to}'s approval, because {ground}.")
        }
        ItemStep::Approved => format!("{to} approved it."),
        ItemStep::Blocked { lack: Asset::Cash(lack), .. } => {
            format!("It was blocked, because it would pass {to}'s net debit cap by {lack:.2}.")
        }
        ItemStep::Blocked { lack: Asset::Securities(_, lack), .. } => {
            format!("It was blocked, because it would overdraw {from}'s position by {lack}.")
        }
        ItemStep::Posted => format!("It posted, and {to} paid {from} {:.2}.", item.amount),
        ItemStep::Dropped { reason: DropReason::Refused, .. } => format!("{to} refused it."),
        ItemStep::Dropped { reason: DropReason::Cancelled, .. } => format!("{from} took it back."),
        ItemStep::Dropped { reason: DropReason::Blocked, .. } => {
            "Recycling was over for the day.".to_owned()
        }
        ItemStep::Dropped { reason: DropReason::HeldBack, .. } => {
            format!("{to} held it back, which is not a refusal to pay.")
        }
        ItemStep::Dropped { .. } => format!("{to} had not approved it by the close."),
        _ => format!("{from} sent it to {to}."),
    }
}

/// Every account's cash and positions at the end of each day, up to `past`, on which any moved.
///
/// # Errors
/// If the journal is damaged, or replays differently from how it ran.
pub fn closing_balances(
    journal: &Journal,
    past: &Past,
) -> Result<BTreeMap<Date, Vec<(Participant, Asset)>>, Error> {
    let mut days = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    history::walk(journal, past, |_, events| {
        for event in events.iter().filter_map(of_depository) {
            if let DepositoryEvent::Balance { participant: name, date, asset, .. } = event {
                let assets = days.entry(*date).or_default().entry(name.clone()).or_default();
                // Cash opens an account's statement, and a later one that day replaces it.
                if asset.symbol().is_none() {
                    assets.clear();
                }
                assets.push((name.clone(), asset.clone()));
            }
        }
    })?;
    Ok(days.into_iter().map(|(date, it)| (date, it.into_values().flatten().collect())).collect())
}
