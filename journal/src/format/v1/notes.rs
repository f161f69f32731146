//! The notes that a snapshot carries.

use std::collections::BTreeMap;
use std::sync::Arc;

use tapebook::Text;

use super::names::text;
use super::{DecodeError, put, take_all};

type Filed = BTreeMap<Text, Vec<u8>>;

/// The latest note under each key. A clone shares them, so that a snapshot can take its time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    settled: Arc<Filed>,
    /// What was filed while those were shared, with an empty value for a key that was dropped.
    later: Filed,
}

impl PartialEq for Notes {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Notes {
    /// An empty value drops the key.
    pub fn file(&mut self, key: &Text, value: &[u8]) {
        let Some(settled) = Arc::get_mut(&mut self.settled) else {
            return value.clone_into(self.later.entry(key.clone()).or_default());
        };
        let mut settle = |key: &Text, value: &[u8]| match value {
            [] => drop(settled.remove(key)),
            _ => value.clone_into(settled.entry(key.clone()).or_default()),
        };
        while let Some((key, value)) = self.later.pop_first() {
            settle(&key, &value);
        }
        settle(key, value);
    }

    pub fn get(&self, key: &Text) -> Option<&[u8]> {
        match self.later.get(key) {
            Some(value) => Some(value.as_slice()).filter(|value| !value.is_empty()),
            None => self.settled.get(key).map(Vec::as_slice),
        }
    }

    /// In the order of their keys.
    pub fn iter(&self) -> impl Iterator<Item = (&Text, &[u8])> {
        let settled = self.settled.iter().filter(|(key, _)| !self.later.contains_key(key));
        let later = self.later.iter().filter(|(_, value)| !value.is_empty());
        let (mut settled, mut later) = (settled.peekable(), later.peekable());
        let merged = std::iter::from_fn(move || {
            let is_first = |(key, _): &(&Text, _)| settled.peek().is_none_or(|next| *key < next.0);
            later.next_if(is_first).or_else(|| settled.next())
        });
        merged.map(|(key, value)| (key, value.as_slice()))
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        put(&self.iter().count(), &mut bytes);
        for (key, value) in self.iter() {
            // Serde would write a value a byte at a time.
            put(&(key.as_str(), value.len()), &mut bytes);
            bytes.extend_from_slice(value);
        }
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let stored: Vec<(&str, &[u8])> = take_all(bytes)?;
        let notes = stored.into_iter().map(|(key, value)| Ok((text(key)?, value.to_vec())));
        let settled = Arc::new(notes.collect::<Result<_, _>>()?);
        Ok(Self { settled, later: Filed::new() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clone_keeps_its_notes_while_more_are_filed() {
        let key = |key: &str| key.parse::<Text>().unwrap();
        let file = |notes: &mut Notes, pairs: &[(&str, &str)]| {
            pairs.iter().for_each(|(name, value)| notes.file(&key(name), value.as_bytes()));
        };
        let mut notes = Notes::default();
        file(&mut notes, &[("b", "1"), ("d", "2"), ("f", "3")]);
        let clone = notes.clone();
        file(&mut notes, &[("a", "4"), ("b", ""), ("d", "5"), ("e", ""), ("g", "6")]);
        assert_eq!(clone.encode(), b"\x03\x01b\x011\x01d\x012\x01f\x013");
        assert_eq!(notes.encode(), b"\x04\x01a\x014\x01d\x015\x01f\x013\x01g\x016");
        let found = ["b", "d", "f"].map(|name| notes.get(&key(name)));
        assert_eq!(found, [None, Some(&b"5"[..]), Some(b"3")]);

        drop(clone);
        file(&mut notes, &[("a", ""), ("g", "7")]);
        assert_eq!(notes.encode(), b"\x03\x01d\x015\x01f\x013\x01g\x017");
        assert_eq!(Notes::decode(&notes.encode()).unwrap(), notes);
    }
}
