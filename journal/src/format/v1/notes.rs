//! The notes that a snapshot carries.

use std::collections::BTreeMap;

use tapebook::Text;

use super::names::text;
use super::{DecodeError, put, take_all};

/// The latest note under each key.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Notes(BTreeMap<Text, Vec<u8>>);

impl Notes {
    /// An empty value drops the key.
    pub fn file(&mut self, key: &Text, value: &[u8]) {
        match value {
            [] => drop(self.0.remove(key)),
            _ => value.clone_into(self.0.entry(key.clone()).or_default()),
        }
    }

    pub fn get(&self, key: &Text) -> Option<&[u8]> {
        self.0.get(key).map(Vec::as_slice)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Text, &[u8])> {
        self.0.iter().map(|(key, value)| (key, value.as_slice()))
    }

    pub fn encode(&self) -> Vec<u8> {
        let stored: Vec<_> = self.0.iter().map(|(key, value)| (key.as_str(), value)).collect();
        let mut bytes = Vec::new();
        put(&stored, &mut bytes);
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let stored: Vec<(&str, &[u8])> = take_all(bytes)?;
        let notes = stored.into_iter().map(|(key, value)| Ok((text(key)?, value.to_vec())));
        notes.collect::<Result<_, _>>().map(Self)
    }
}
