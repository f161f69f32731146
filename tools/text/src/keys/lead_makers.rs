//! Participants with a percentage each: `ALFA:40, "Big, Bank":5`.

use std::fmt::Display;

use tapebook::{Participant, Percent};

use crate::error::quoted;
use crate::read::words::unquote;
use crate::{ValueError, Word};

const BETWEEN: [char; 2] = [',', ';'];

pub(crate) fn spell<'a>(shares: impl Iterator<Item = (&'a str, impl Display)>) -> String {
    let spelled = shares.map(|(name, share)| match Word(name).to_string() {
        word if word == name && name.contains([',', ';', ':']) => format!("\"{name}\":{share}"),
        word => format!("{word}:{share}"),
    });
    let spelled: Vec<_> = spelled.collect();
    if spelled.is_empty() { "off".to_owned() } else { spelled.join(", ") }
}

pub(super) fn parse(mut text: &str) -> Result<Vec<(Participant, Percent)>, ValueError> {
    let malformed = || ValueError::new("expected names with percentages, such as ALFA:40, BRAVO:5");
    let mut shares = Vec::new();
    while !text.is_empty() {
        let (name, rest) = match text.strip_prefix('"') {
            Some(opened) => unquote(opened, '"').ok_or_else(malformed)?,
            None => {
                let (name, rest) = text.split_at(text.find([':', ',', ';']).ok_or_else(malformed)?);
                (name.trim_end().to_owned(), rest)
            }
        };
        let rest = rest.trim_start().strip_prefix(':').ok_or_else(malformed)?;
        let (share, rest) = rest.split_once(BETWEEN).unwrap_or((rest, ""));
        let maker = name.parse().map_err(|cause| {
            ValueError::new(format_args!("{} is no name: {cause}", quoted(&name)))
        })?;
        shares.push((maker, share.trim().parse().map_err(|_| malformed())?));
        text = rest.trim_start();
    }
    Ok(shares)
}
