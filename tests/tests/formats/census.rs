//! Which fields and variants some values have, against those that their types declare.
//!
//! Fields are read from derived `Debug` and variants from the source, so that a new one is wanted
//! here without anyone listing it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use crate::fixture::{listing, repository};

#[derive(Default)]
pub struct Census {
    /// Up to two values of each `Struct.field`.
    values: BTreeMap<String, BTreeSet<String>>,
    /// The variants met in each place: a field, and then whatever wraps them within it.
    variants: BTreeMap<String, BTreeSet<String>>,
}

/// A bracket that is still open.
struct Open<'a> {
    /// The type or variant before it, if any.
    name: &'a str,
    place: String,
    /// If it holds all of a field, the line on which that starts.
    field_from: Option<usize>,
}

impl Census {
    pub fn count(&mut self, value: &impl Debug) {
        let text = format!("{value:#?}");
        let lines = Vec::from_iter(text.lines().map(|it| it.trim_start().trim_end_matches(',')));
        let mut open: Vec<Open> = Vec::new();
        for (at, line) in lines.iter().enumerate() {
            if line.starts_with(['}', ')', ']'])
                && let Some(Open { place, field_from: Some(from), .. }) = open.pop()
            {
                self.note_value(place, &lines[from..=at]);
            }
            let within = open.last().map_or(("", ""), |it| (it.name, &it.place));
            let field = line.split_once(": ").map(|it| it.0).filter(|field| {
                !within.0.is_empty() && field.starts_with(|c: char| c.is_ascii_lowercase())
            });
            let place = match field {
                Some(field) => format!("{}.{field}", within.0),
                None => format!("{}/{}", within.1, within.0),
            };
            let name = line.rsplit(": ").next().unwrap().trim_end_matches([' ', '{', '(', '[']);
            if name.starts_with(|c: char| c.is_ascii_uppercase()) {
                self.variants.entry(place.clone()).or_default().insert(name.to_owned());
            }
            if line.ends_with(['{', '(', '[']) {
                open.push(Open { name, place, field_from: field.map(|_| at) });
            } else if field.is_some() {
                self.note_value(place, &[line]);
            }
        }
    }

    fn note_value(&mut self, field: String, lines: &[&str]) {
        let values = self.values.entry(field).or_default();
        if values.len() < 2 {
            values.insert(lines.concat().split_once(": ").unwrap().1.to_owned());
        }
    }

    /// The fields that had only one value.
    pub fn constant_fields(&self) -> Vec<&str> {
        self.fields_where(|values| values.len() < 2)
    }

    /// The fields that never held anything.
    pub fn blank_fields(&self) -> Vec<&str> {
        let blanks = ["None", "false", "0", "Qty(0)", "[]", "{}", "[NoneNone]"];
        self.fields_where(|values| values.iter().all(|it| blanks.contains(&it.as_str())))
    }

    fn fields_where(&self, holds: impl Fn(&BTreeSet<String>) -> bool) -> Vec<&str> {
        self.values.iter().filter(|(_, values)| holds(values)).map(|it| it.0.as_str()).collect()
    }

    /// What each of the reducer's `enums` lacks, in the one place where it has the most.
    pub fn missing_variants<'a>(&self, enums: impl IntoIterator<Item = &'a str>) -> Vec<String> {
        let missing = enums.into_iter().flat_map(|name| {
            let declared = variants_of(name);
            let lacks = self.variants.values().map(|met| &declared - met);
            lacks
                .min_by_key(BTreeSet::len)
                .unwrap()
                .into_iter()
                .map(move |it| format!("{name}::{it}"))
        });
        missing.collect()
    }
}

fn source_under(path: &Path) -> String {
    match path.is_dir() {
        true => listing(path).iter().map(|it| source_under(it)).collect(),
        false => fs::read_to_string(path).unwrap(),
    }
}

/// The variants of the reducer's enum `name`.
pub fn variants_of(name: &str) -> BTreeSet<String> {
    static SOURCE: LazyLock<String> = LazyLock::new(|| source_under(&repository("src")));
    let pieces = Vec::from_iter(SOURCE.split(&format!("enum {name} {{")));
    let [_, body] = pieces[..] else { panic!("src/ must declare one enum {name}") };
    let indent = |line: &str| line.len() - line.trim_start().len();
    let lines = body.lines().filter(|line| !line.is_empty());
    let depth = indent(lines.clone().next().unwrap());
    let own = lines.take_while(|it| indent(it) >= depth).filter(|it| indent(it) == depth);
    let words = own.filter_map(|it| it.trim_start().split(|c: char| !c.is_alphanumeric()).next());
    let variants = BTreeSet::from_iter(words.filter(|it| !it.is_empty()).map(str::to_owned));
    assert!(variants.len() > 1, "the variants of {name} were not found");
    variants
}

#[test]
fn it_finds_what_is_missing() {
    use tapebook::{Action, Command, Model, Timestamp};
    assert_eq!(variants_of("Model").len(), Model::ALL.len());

    let mut census = Census::default();
    census.count(&Command::new(Timestamp::EPOCH, Action::Clock));
    census.count(&Command::new(Timestamp::EPOCH, Action::Rules(1)));
    assert_eq!(census.constant_fields(), ["Command.request_id", "Command.time"]);
    assert_eq!(census.blank_fields(), ["Command.request_id"]);
    let missing = census.missing_variants(["Action"]);
    assert_eq!(missing.len(), variants_of("Action").len() - 2);
    assert!(missing.contains(&"Action::Depository".to_owned()));
}
