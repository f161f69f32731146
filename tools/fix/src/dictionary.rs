//! The FIX data dictionaries, boiled down once to tables indexed by tag.

use std::sync::LazyLock;

use hotfix_dictionary::{Dictionary as Source, FixDatatype, LayoutItem, LayoutItemKind};

use crate::Version;

/// Every standard tag of FIX 4.4 is below this.
const TAGS: usize = 1024;

/// A set of standard tags.
#[derive(Clone, Default)]
pub(crate) struct Tags([u64; TAGS / 64]);

impl Tags {
    pub(crate) fn contains(&self, tag: u32) -> bool {
        self.0.get(tag as usize / 64).is_some_and(|word| word >> (tag % 64) & 1 == 1)
    }

    /// Returns whether the tag is new.
    pub(crate) fn insert(&mut self, tag: u32) -> bool {
        let new = !self.contains(tag);
        self.0[tag as usize / 64] |= 1 << (tag % 64);
        new
    }
}

/// The parts of a message, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Section {
    Header,
    Body,
    Trailer,
}

/// How a value is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Text,
    /// Any bytes, counted by the field before.
    Data,
    /// Values parted by spaces.
    List,
    Char,
    Boolean,
    Integer,
    Count,
    Decimal,
    Timestamp,
    Date,
    TimeOfDay,
    MonthYear,
}

impl Format {
    fn of(datatype: FixDatatype) -> Self {
        use FixDatatype as T;
        match datatype {
            T::Data | T::XmlData => Self::Data,
            T::MultipleCharValue | T::MultipleStringValue => Self::List,
            T::Char => Self::Char,
            T::Boolean => Self::Boolean,
            T::Int => Self::Integer,
            T::Length | T::NumInGroup | T::SeqNum | T::DayOfMonth => Self::Count,
            T::Float | T::Amt | T::Price | T::PriceOffset | T::Qty | T::Percentage => Self::Decimal,
            T::UtcTimestamp => Self::Timestamp,
            T::UtcDateOnly | T::LocalMktDate => Self::Date,
            T::UtcTimeOnly => Self::TimeOfDay,
            T::MonthYear => Self::MonthYear,
            _ => Self::Text,
        }
    }
}

/// What the dictionary says of one tag.
pub(crate) struct Rule {
    pub(crate) format: Format,
    pub(crate) section: Section,
    /// Whether it counts a repeating group in some message.
    pub(crate) counts: bool,
    /// `None` if any value will do.
    pub(crate) choices: Option<Box<Choices>>,
}

/// The values of an enumeration.
#[derive(Default)]
pub(crate) struct Choices {
    /// A bit for each value that is one ASCII character.
    short: u128,
    long: Vec<Box<[u8]>>,
}

impl Choices {
    fn insert(&mut self, value: &[u8]) {
        match *value {
            [byte @ 0..128] => self.short |= 1 << byte,
            _ => self.long.push(value.into()),
        }
    }

    pub(crate) fn contains(&self, value: &[u8]) -> bool {
        match *value {
            [byte @ 0..128] => self.short >> byte & 1 == 1,
            _ => self.long.iter().any(|choice| **choice == *value),
        }
    }
}

/// The fields of a message or of an entry in a repeating group, with components spelled out.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub(crate) first: Option<u32>,
    pub(crate) members: Tags,
    pub(crate) required: Vec<u32>,
    /// Each by the tag that counts it.
    pub(crate) groups: Vec<(u32, Layout)>,
}

impl Layout {
    fn add(&mut self, item: &LayoutItem<'_>, parent_required: bool) {
        let required = parent_required && item.required();
        let tag = match item.kind() {
            LayoutItemKind::Component(component) => {
                return component.items().for_each(|item| self.add(&item, required));
            }
            LayoutItemKind::Field(field) => field.tag().get(),
            LayoutItemKind::Group(count, items) => {
                let mut entry = Self::default();
                items.iter().for_each(|item| entry.add(item, true));
                self.groups.push((count.tag().get(), entry));
                count.tag().get()
            }
        };
        self.first.get_or_insert(tag);
        self.members.insert(tag);
        if required {
            self.required.push(tag);
        }
    }

    /// Calls `visit` with every tag at any depth, and whether it counts a group.
    fn visit(&self, visit: &mut impl FnMut(u32, bool)) {
        (0..TAGS as u32).filter(|&tag| self.members.contains(tag)).for_each(|t| visit(t, false));
        for (count, entry) in &self.groups {
            visit(*count, true);
            entry.visit(visit);
        }
    }
}

pub(crate) struct Dictionary {
    rules: Vec<Option<Rule>>,
    /// Sorted by type. Each includes the header and the trailer.
    messages: Vec<(u16, Layout)>,
}

impl Dictionary {
    pub(crate) fn of(version: Version) -> &'static Self {
        static FIX42: LazyLock<Dictionary> = LazyLock::new(|| Dictionary::new(&Source::fix42()));
        static FIX44: LazyLock<Dictionary> = LazyLock::new(|| Dictionary::new(&Source::fix44()));
        match version {
            Version::Fix42 => &FIX42,
            Version::Fix44 => &FIX44,
        }
    }

    fn new(source: &Source) -> Self {
        let mut rules: Vec<Option<Rule>> = (0..TAGS).map(|_| None).collect();
        for field in source.fields() {
            let choices = field.enums().map(|values| {
                let mut choices = Box::<Choices>::default();
                values.for_each(|value| choices.insert(value.value().as_bytes()));
                choices
            });
            let format = Format::of(field.fix_datatype());
            rules[field.tag().get() as usize] =
                Some(Rule { format, section: Section::Body, counts: false, choices });
        }
        let mut dictionary = Self { rules, messages: Vec::new() };

        let mut envelope = Layout::default();
        for (name, section) in
            [("StandardHeader", Section::Header), ("StandardTrailer", Section::Trailer)]
        {
            let component = source.component_by_name(name).expect("every dictionary has both");
            let mut part = Layout::default();
            for item in component.items() {
                part.add(&item, true);
                envelope.add(&item, true);
            }
            part.visit(&mut |tag, _| dictionary.rule_mut(tag).section = section);
        }
        for message in source.messages() {
            let mut layout = envelope.clone();
            message.layout().for_each(|item| layout.add(&item, true));
            layout.visit(&mut |tag, counts| dictionary.rule_mut(tag).counts |= counts);
            let key = key(message.msg_type().as_bytes()).expect("no type has three letters");
            dictionary.messages.push((key, layout));
        }
        dictionary.messages.sort_by_key(|&(key, _)| key);
        dictionary
    }

    fn rule_mut(&mut self, tag: u32) -> &mut Rule {
        self.rules[tag as usize].as_mut().expect("a layout names only known fields")
    }

    pub(crate) fn rule(&self, tag: u32) -> Option<&Rule> {
        self.rules.get(tag as usize)?.as_ref()
    }

    pub(crate) fn layout(&self, msg_type: &[u8]) -> Option<&Layout> {
        let found = self.messages.binary_search_by_key(&key(msg_type)?, |&(key, _)| key).ok()?;
        Some(&self.messages[found].1)
    }
}

fn key(msg_type: &[u8]) -> Option<u16> {
    match *msg_type {
        [only] => Some(only.into()),
        [first @ 1..=255, second] => Some(u16::from_be_bytes([first, second])),
        _ => None,
    }
}
