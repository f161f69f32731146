//! Who may connect, as whom, and how fast.

pub(crate) mod credentials;
pub(crate) mod door;
pub(crate) mod keyring;
pub(crate) mod pace;
pub(crate) mod tls;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pace::Pace;
use tapebook::{Action, Capacity, Participant};

use crate::Grant;

/// Whoever has shown one secret.
pub(crate) struct Identity {
    pub grant: Grant,
    /// Shared by all of the participant's secrets.
    pub pace: Arc<Pace>,
    is_revoked: AtomicBool,
}

impl Identity {
    pub fn participant(&self) -> &Participant {
        &self.grant.participant
    }

    pub fn is_revoked(&self) -> bool {
        self.is_revoked.load(Ordering::Relaxed)
    }

    /// Fails, with the reason, if `action` is not this caller's to give.
    pub fn may(&self, action: &Action) -> Result<(), String> {
        let Grant { participant, is_operator, capacities } = &self.grant;
        match (action.sender(), capacity_of(action)) {
            _ if *is_operator => Ok(()),
            (None, _) => Err("only an operator may give this command".to_owned()),
            (Some(sender), _) if sender != participant => {
                Err(format!("this secret is {participant}'s, which may act only as itself"))
            }
            (_, Some(capacity)) if !capacities.contains(&capacity) => {
                Err(format!("this secret was not given the capacity {capacity}"))
            }
            _ => Ok(()),
        }
    }
}

fn capacity_of(action: &Action) -> Option<Capacity> {
    match action {
        Action::Quote(_) | Action::LogOn(_) | Action::OddLotLimit(_) => Some(Capacity::MarketMaker),
        _ => action.order().map(|order| order.capacity),
    }
}
