//! The credentials as a running server holds them.

use std::collections::HashMap;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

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
    /// Why the file could not be read, the last time that it was tried.
    failure: Option<String>,
    identities: HashMap<blake3::Hash, Arc<Identity>>,
    paces: HashMap<Participant, Arc<Pace>>,
}

/// What tells one version of the file from another: its inode, its length, and when either it or
/// its owner or mode last changed.
type Stamp = (u64, u64, i64, i64);

impl Keyring {
    pub fn open(path: PathBuf) -> Result<Self, ServerError> {
        let keyring = Self { file: Credentials::new(path), keys: Mutex::default() };
        let mut keys = Keys { stamp: keyring.stamp(), ..Keys::default() };
        keys.replace(keyring.file.read()?);
        Ok(Self { keys: Mutex::new(keys), ..keyring })
    }

    fn stamp(&self) -> Option<Stamp> {
        let file = self.file.0.metadata().ok()?;
        Some((file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
    }

    /// Reads the file again if it has changed, or could not be read: a revocation must not be lost
    /// to a passing fault.
    pub fn refresh(&self) {
        let mut keys = locked(&self.keys);
        let is_due = keys.failure.is_some();
        self.read_if(is_due, &mut keys);
    }

    /// A slip in the file must not throw every member out.
    fn read_if(&self, is_due: bool, keys: &mut Keys) {
        let stamp = self.stamp();
        if std::mem::replace(&mut keys.stamp, stamp) != stamp || is_due {
            let read = self.file.read().map(|entries| keys.replace(entries));
            let failure = read.err().map(|error| error.to_string());
            if let Some(error) = failure.as_ref().filter(|_| failure != keys.failure) {
                tracing::error!(%error, "the credentials stay as they were");
            }
            keys.failure = failure;
        }
    }

    /// Only the hash is compared, so the time that this takes tells nothing of any secret.
    pub fn identify(&self, secret: &[u8]) -> Option<Arc<Identity>> {
        let mut keys = locked(&self.keys);
        self.read_if(false, &mut keys);
        keys.identities.get(&blake3::hash(secret)).cloned()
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
            self.identities.insert(hash, identity);
        }
        former.values().for_each(|it| it.is_revoked.store(true, Ordering::Relaxed));
        tracing::info!(
            secrets = self.identities.len(),
            revoked = former.len(),
            "read the credentials"
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Grant;

    #[test]
    fn a_revocation_that_could_not_be_read_is_read_later() {
        let dir = tempfile::tempdir().unwrap();
        let (file, alfa) = (Credentials::new(dir.path().join("members")), "ALFA".parse().unwrap());
        let secret = file.add(Grant::new(alfa)).unwrap();
        let keyring = Keyring::open(file.0.clone()).unwrap();
        let identity = keyring.identify(secret.as_bytes()).unwrap();

        std::fs::write(&file.0, "a slip").unwrap();
        keyring.refresh();
        assert!(!identity.is_revoked());
        // The fault passes with no sign on the file, as when the process had run out of files.
        std::fs::write(&file.0, "").unwrap();
        locked(&keyring.keys).stamp = keyring.stamp();
        keyring.refresh();
        assert!(identity.is_revoked() && keyring.identify(secret.as_bytes()).is_none());
    }
}
