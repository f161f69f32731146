//! What LOBSTER's names say: `AAPL_2012-06-21_34200000_37800000_message_50.csv`, in a folder
//! `LOBSTER_SampleFile_AAPL_2012-06-21_50`. Any part may be missing.

use std::path::Path;

use tapebook::{Date, Symbol};

#[derive(Clone, Debug, Default)]
pub(crate) struct Name {
    pub symbol: Option<Symbol>,
    pub date: Option<Date>,
    /// The depth that was ordered.
    pub levels: Option<u64>,
}

impl Name {
    /// What the file's own name says.
    pub fn of_file(path: &Path) -> Self {
        let is_packed = path.extension().is_some_and(|it| it == "gz" || it == "zst");
        let path = if is_packed { path.with_extension("") } else { path.to_owned() };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let words: Vec<_> = stem.split(['_', ' ']).collect();
        let is_kind = |word: &str| {
            let word = word.to_lowercase();
            word.starts_with("message") || word.starts_with("orderbook")
        };
        let kind = words.iter().position(|word| is_kind(word));
        let dated = words.iter().position(|word| date(word).is_some());
        // A word is a ticker if it is in capitals, or stands where a full name has the ticker.
        let symbol = match (dated, kind) {
            (Some(1), Some(2..)) if !is_kind(words[0]) => ticker(&words[0].to_uppercase()),
            (Some(after @ 1..), _) | (None, Some(after @ 1..)) => ticker(words[after - 1]),
            _ => None,
        };
        let levels = kind.and_then(|kind| words.get(kind + 1)?.parse().ok());
        Self { symbol, date: dated.and_then(|at| date(words[at])), levels }
    }

    /// What the folder's name says, if it is the one that LOBSTER's archive unpacks into.
    pub fn of_folder(path: &Path) -> Self {
        let folder = path.parent().filter(|folder| {
            folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with("LOBSTER_"))
        });
        folder.map(Self::of_file).unwrap_or_default()
    }

    /// Fills what is missing from `other`.
    pub fn or(self, other: Self) -> Self {
        Self { symbol: self.symbol.or(other.symbol), date: self.date.or(other.date), ..self }
    }

    /// Whether the two name different instruments or days.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        self.symbol.as_ref().zip(other.symbol.as_ref()).is_some_and(|(a, b)| a != b)
            || self.date.zip(other.date).is_some_and(|(a, b)| a != b)
    }
}

fn date(word: &str) -> Option<Date> {
    word.parse().ok().filter(|_| word.len() == "2012-06-21".len())
}

fn ticker(word: &str) -> Option<Symbol> {
    let fits = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || ".-+".contains(c);
    let is_ticker = word.starts_with(|c: char| c.is_ascii_uppercase()) && word.chars().all(fits);
    word.parse().ok().filter(|_| is_ticker && word != "LOBSTER")
}
