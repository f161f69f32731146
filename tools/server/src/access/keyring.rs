//! The credentials as a running server holds them.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use tapebook::Participant;

use super::Identity;
use super::credentials::Entry;
use super::pace::Pace;
use crate::hub::locked;
use crate::{Credentials, ServerError};

pub(crate) struct Keyring {
    file: Credentials,
    keys: Mutex<Keys>,
}

#[derive(Default)]
struct Keys {
    stamp: Option<Stamp>,
    identities: HashMap<blake3::Hash, Arc<Identity>>,
    paces: HashMap<Participant, Arc<Pace>>,
}

/// What tells one version of the file from another.
type Stamp = (u64, Option<SystemTime>, Option<SystemTime>);

impl Keyring {
    pub fn open(path: PathBuf) -> Result<Self, ServerError> {
        let keyring = Self { file: Credentials::new(path), keys: Mutex::default() };
        let mut keys = Keys { stamp: keyring.stamp(), ..Keys::default() };
        keys.replace(keyring.file.read()?);
        Ok(Self { keys: Mutex::new(keys), ..keyring })
    }

    fn stamp(&self) -> Option<Stamp> {
        let file = self.file.0.metadata().ok()?;
        Some((file.len(), file.modified().ok(), file.created().ok()))
    }

    /// Reads the file again if it has changed. A slip in it must not throw every member out.
    pub fn refresh(&self) {
        let (mut keys, stamp) = (locked(&self.keys), self.stamp());
        if std::mem::replace(&mut keys.stamp, stamp) != stamp {
            match self.file.read() {
                Ok(entries) => keys.replace(entries),
                Err(error) => tracing::error!(%error, "the credentials stay as they were"),
            }
        }
    }

    /// Only the hash is compared, so the time that this takes tells nothing of any secret.
    pub fn identify(&self, secret: &[u8]) -> Option<Arc<Identity>> {
        self.refresh();
        locked(&self.keys).identities.get(&blake3::hash(secret)).cloned()
    }
}

impl Keys {
    fn replace(&mut self, entries: Vec<Entry>) {
        let mut former = std::mem::take(&mut self.identities);
        for (hash, grant) in entries {
            let is_same = former.get(&hash).is_some_and(|it| it.grant == grant);
            let identity = is_same.then(|| former.remove(&hash)).flatten().unwrap_or_else(|| {
                let pace = self.paces.entry(grant.participant.clone()).or_default().clone();
                Arc::new(Identity { grant, pace, is_revoked: false.into() })
            });
            self.identities.entry(hash).or_insert(identity);
        }
        former.values().for_each(|it| it.is_revoked.store(true, Ordering::Relaxed));
        tracing::info!(
            secrets = self.identities.len(),
            revoked = former.len(),
            "read the credentials"
        );
    }
}
