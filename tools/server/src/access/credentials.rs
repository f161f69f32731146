//! The file of hashed secrets: one JSON object a line.
//!
//! A secret is 256 random bits, so a plain hash of it cannot be searched and needs no stretching.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tapebook::{Capacity, Participant};

use crate::ServerError;

const FEED: &str = "the name feed is kept for imported orders";

/// What a secret allows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grant {
    /// Whom it acts as.
    pub participant: Participant,
    /// Whether it may give any command, in any name, and see everything.
    pub is_operator: bool,
    /// On whose account it may trade. A quote needs `market_maker`.
    pub capacities: Vec<Capacity>,
}

impl Grant {
    /// For a participant who trades on its own account, by order or by quote. `customer` goes ahead
    /// of others under some rules, and so has to be given.
    pub fn new(participant: Participant) -> Self {
        let capacities = vec![Capacity::Firm, Capacity::MarketMaker];
        Self { participant, is_operator: false, capacities }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    participant: String,
    operator: bool,
    capacities: Vec<String>,
    blake3: String,
}

pub(crate) type Entry = (blake3::Hash, Grant);

/// A file of credentials. A running server sees each change at once.
#[derive(Clone, Debug)]
pub struct Credentials(pub(crate) PathBuf);

impl Credentials {
    /// The file at `path`, which the first [`Credentials::add`] makes.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// Makes a secret, stores its hash, and returns it. The participant's other secrets stay.
    ///
    /// # Errors
    /// If the file cannot be read or written. It is then as it was.
    pub fn add(&self, grant: Grant) -> Result<String, ServerError> {
        if grant.participant == Participant::FEED {
            return Err(self.error(FEED));
        }
        let mut random = [0; 32];
        getrandom::fill(&mut random).map_err(|cause| io::Error::other(cause.to_string()))?;
        let secret = format!("tb_{}", blake3::Hash::from(random));
        self.change(|entries| entries.push((blake3::hash(secret.as_bytes()), grant)))?;
        Ok(secret)
    }

    /// Removes the participant's secrets, or only the one that [`Credentials::list`] calls `id`.
    /// Returns how many there were.
    ///
    /// # Errors
    /// As [`Credentials::add`].
    pub fn revoke(&self, of: &Participant, id: Option<&str>) -> Result<usize, ServerError> {
        self.read()?;
        let is_meant = |(hash, grant): &mut Entry| {
            grant.participant == *of && id.is_none_or(|id| id.eq_ignore_ascii_case(&id_of(hash)))
        };
        self.change(|entries| entries.extract_if(.., is_meant).count())
    }

    /// Each secret's id and what it allows, oldest first.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn list(&self) -> Result<Vec<(String, Grant)>, ServerError> {
        Ok(self.read()?.into_iter().map(|(hash, grant)| (id_of(&hash), grant)).collect())
    }

    pub(crate) fn read(&self) -> Result<Vec<Entry>, ServerError> {
        let text = fs::read_to_string(&self.0).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => {
                self.error("there is no such file; `tapebook credentials add` makes it")
            }
            _ => self.error(cause),
        })?;
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
        let mut seen = HashMap::new();
        let entry = |(number, line)| {
            let bad = |cause: &str| self.error(format_args!("line {number}: {cause}"));
            let entry = parse(line).map_err(bad)?;
            match seen.insert(entry.0, number) {
                Some(first) => Err(bad(&format!("it has the same secret as line {first}"))),
                None => Ok(entry),
            }
        };
        lines.filter(|(_, line)| !line.trim().is_empty()).map(entry).collect()
    }

    /// Replaces the file as a whole, so that a server never reads half of it.
    fn change<T>(&self, change: impl FnOnce(&mut Vec<Entry>) -> T) -> Result<T, ServerError> {
        let path = self.0.canonicalize().unwrap_or_else(|_| self.0.clone());
        let dir = path.parent().filter(|dir| *dir != Path::new("")).unwrap_or(Path::new("."));
        let folder = File::open(dir).map_err(|cause| self.error(cause))?;
        folder.lock().map_err(|cause| self.error(cause))?;
        let before = fs::metadata(&path).ok();
        let mut entries = if before.is_some() { self.read()? } else { Vec::new() };
        let result = change(&mut entries);
        let write = || {
            let mut draft = tempfile::NamedTempFile::new_in(dir)?;
            if let Some(before) = &before {
                // Or a change made as root would leave a file that the server cannot read. Anyone
                // else may be unable to give it away.
                drop(fchown(&draft, Some(before.uid()), Some(before.gid())));
                draft.as_file().set_permissions(before.permissions())?;
            }
            draft.write_all(String::from_iter(entries.iter().map(line)).as_bytes())?;
            draft.as_file().sync_all()?;
            draft.persist(&path)?;
            folder.sync_all()
        };
        write().map(|()| result).map_err(|cause| self.error(cause))
    }

    fn error(&self, cause: impl std::fmt::Display) -> ServerError {
        ServerError::file(&self.0, cause)
    }
}

fn id_of(hash: &blake3::Hash) -> String {
    hash.to_hex()[..8].to_owned()
}

fn line((hash, grant): &Entry) -> String {
    let line = Line {
        participant: grant.participant.to_string(),
        operator: grant.is_operator,
        capacities: grant.capacities.iter().map(ToString::to_string).collect(),
        blake3: hash.to_string(),
    };
    serde_json::to_string(&line).expect("it is only text and flags") + "\n"
}

/// The errors quote nothing, as the file may be a mistaken one that holds a secret.
fn parse(text: &str) -> Result<Entry, &'static str> {
    let line: Line = serde_json::from_str(text)
        .map_err(|_| "expected a JSON object of participant, operator, capacities and blake3")?;
    let capacity = |name: &String| Capacity::ALL.iter().copied().find(|it| it.name() == name);
    let capacities: Option<_> = line.capacities.iter().map(capacity).collect();
    let grant = Grant {
        participant: line.participant.parse().map_err(|_| "the participant is not a name")?,
        is_operator: line.operator,
        capacities: capacities.ok_or("a capacity is not customer, firm or market_maker")?,
    };
    if grant.participant == Participant::FEED {
        return Err(FEED);
    }
    Ok((line.blake3.parse().map_err(|_| "blake3 is not 64 hexadecimal digits")?, grant))
}
