//! Ids, participants and symbols.

use std::str::FromStr;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use tapebook::{Text, TextError};

use super::DecodeError;

pub(super) fn text<T: FromStr<Err = TextError>>(stored: &str) -> Result<T, DecodeError> {
    stored.parse().map_err(|cause| DecodeError::new(format_args!("a name is not valid: {cause}")))
}

#[derive(Serialize, Deserialize)]
pub(super) enum Id<'a> {
    Number(u64),
    Text(&'a str),
}

impl<'a> Id<'a> {
    #[inline]
    pub fn store(id: &'a tapebook::Id) -> Self {
        match id.as_text() {
            Some(text) => Self::Text(text.as_str()),
            None => Self::Number(id.as_number().expect("an id is text or a number")),
        }
    }

    #[inline]
    pub fn load(self) -> Result<tapebook::Id, DecodeError> {
        match self {
            Self::Number(number) => Ok(number.into()),
            Self::Text(stored) => text(stored),
        }
    }
}

/// A participant or a symbol. It is spelled out the first time that a frame or a state uses it,
/// and numbered from 0 after that.
#[derive(Serialize, Deserialize)]
pub(super) enum Name<'a> {
    Known(u32),
    New(&'a str),
}

#[derive(Clone, Debug, Default)]
pub(super) struct NameWriter(HashMap<Text, u32>);

impl NameWriter {
    #[inline]
    pub fn known(&self, name: &Text) -> Option<u32> {
        self.0.get(name).copied()
    }

    #[inline]
    pub fn store<'a>(&mut self, name: &'a Text) -> Name<'a> {
        if let Some(&number) = self.0.get(name) {
            return Name::Known(number);
        }
        self.0.insert(name.clone(), self.0.len() as u32);
        Name::New(name.as_str())
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct NameReader(Vec<Text>);

impl NameReader {
    #[inline]
    pub fn known(&self) -> &[Text] {
        &self.0
    }

    #[inline]
    pub fn load(&mut self, name: Name<'_>) -> Result<Text, DecodeError> {
        match name {
            Name::Known(number) => {
                let name = self.0.get(number as usize).cloned();
                name.ok_or_else(|| DecodeError::new("a name is used before it is spelled out"))
            }
            Name::New(stored) => self.learn(stored),
        }
    }

    #[cold]
    fn learn(&mut self, stored: &str) -> Result<Text, DecodeError> {
        let name: Text = text(stored)?;
        self.0.push(name.clone());
        Ok(name)
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
