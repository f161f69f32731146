//! Checking a message against the dictionary.

use crate::RejectReason::*;
use crate::dictionary::{Dictionary, Format, Layout, Rule, Section, Tags};
use crate::flaw::Flaw;
use crate::message::{Field, parse_number};
use crate::tag;
use crate::time::{parse_any_time, parse_date, parse_time_of_day};

/// One pass over a message's fields, which stops at the first flaw.
pub(crate) struct Validation<'a> {
    pub(crate) dictionary: &'a Dictionary,
    pub(crate) user_tags: &'a [u32],
    pub(crate) bytes: &'a [u8],
    /// Those not yet checked, at first beginning with `MsgType`.
    pub(crate) fields: &'a [Field],
}

impl Validation<'_> {
    pub(crate) fn run(mut self) -> Result<(), Flaw> {
        let all = self.fields;
        let layout = self.dictionary.layout(all[0].value(self.bytes));
        let layout = layout.ok_or(Flaw::whole(InvalidMsgType))?;
        self.fields = &all[1..];
        let mut seen = Tags::default();
        for framing in [tag::BEGIN_STRING, tag::BODY_LENGTH, tag::MSG_TYPE, tag::CHECK_SUM] {
            seen.insert(framing);
        }

        let mut section = Section::Header;
        while let Some(field) = self.fields.first() {
            if layout.members.contains(field.tag) {
                self.member(layout, &mut seen)?;
            } else {
                self.stranger(&all[..all.len() - self.fields.len()])?;
            }
            if field.section < section {
                return Err(Flaw::at(field.tag, TagOutOfOrder));
            }
            section = field.section;
        }
        check_required(layout, &seen)
    }

    /// Takes a field that the layout has, and the group that it counts.
    fn member(&mut self, layout: &Layout, seen: &mut Tags) -> Result<(), Flaw> {
        let Field { tag, .. } = self.fields[0];
        let value = self.fields[0].value(self.bytes);
        self.fields = &self.fields[1..];
        let rule = self.dictionary.rule(tag).ok_or(Flaw::at(tag, InvalidTag))?;
        if value.is_empty() {
            return Err(Flaw::at(tag, TagWithoutValue));
        }
        if !is_written_as(rule.format, value) {
            return Err(Flaw::at(tag, IncorrectDataFormat));
        }
        if !is_allowed(rule, value) {
            return Err(Flaw::at(tag, ValueIncorrect));
        }
        if !seen.insert(tag) {
            return Err(Flaw::at(tag, TagRepeated));
        }
        if rule.counts
            && let Some((_, entry)) = layout.groups.iter().find(|group| group.0 == tag)
            && Some(self.entries(entry)?) != parse_number(value)
        {
            return Err(Flaw::at(tag, IncorrectGroupCount));
        }
        Ok(())
    }

    /// Takes the entries of a group, and counts them. The dictionary bounds the recursion.
    fn entries(&mut self, entry: &Layout) -> Result<u64, Flaw> {
        let next = |fields: &[Field]| {
            fields.first().map(|field| field.tag).filter(|&tag| entry.members.contains(tag))
        };
        let mut count = 0;
        while let Some(tag) = next(self.fields) {
            if Some(tag) != entry.first {
                return Err(Flaw::at(tag, GroupOutOfOrder));
            }
            let mut seen = Tags::default();
            while next(self.fields).is_some_and(|tag| !seen.contains(tag)) {
                self.member(entry, &mut seen)?;
            }
            check_required(entry, &seen)?;
            count += 1;
        }
        Ok(count)
    }

    /// Takes a field that the layout lacks, which only the application can allow.
    fn stranger(&mut self, before: &[Field]) -> Result<(), Flaw> {
        let field = self.fields[0];
        self.fields = &self.fields[1..];
        let reason = if !self.user_tags.contains(&field.tag) {
            self.dictionary.rule(field.tag).map_or(InvalidTag, |_| TagNotDefinedForType)
        } else if field.value(self.bytes).is_empty() {
            TagWithoutValue
        } else if before.iter().any(|earlier| earlier.tag == field.tag) {
            TagRepeated
        } else {
            return Ok(());
        };
        // A negative tag is held in two's complement.
        Err(Flaw::at(field.tag.cast_signed(), reason))
    }
}

fn check_required(layout: &Layout, seen: &Tags) -> Result<(), Flaw> {
    let missing = layout.required.iter().find(|&&tag| !seen.contains(tag));
    missing.map_or(Ok(()), |&tag| Err(Flaw::at(tag, RequiredTagMissing)))
}

fn is_allowed(rule: &Rule, value: &[u8]) -> bool {
    rule.choices.as_ref().is_none_or(|choices| match rule.format {
        Format::List => value.split(|&byte| byte == b' ').all(|item| choices.contains(item)),
        _ => choices.contains(value),
    })
}

fn is_written_as(format: Format, value: &[u8]) -> bool {
    let digits = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
    let unsigned = || value.strip_prefix(b"-").unwrap_or(value);
    match format {
        Format::Text | Format::Data | Format::List => true,
        Format::Char => value.len() == 1,
        Format::Boolean => matches!(value, b"Y" | b"N"),
        Format::Integer => digits(unsigned()),
        Format::Count => digits(value),
        Format::Decimal => {
            let count = unsigned().iter().filter(|byte| byte.is_ascii_digit()).count();
            let others = unsigned().len() - count;
            count > 0 && (others == 0 || others == 1 && value.contains(&b'.'))
        }
        Format::Timestamp => parse_any_time(value).is_some(),
        Format::Date => parse_date(value).is_some(),
        Format::TimeOfDay => parse_time_of_day(value).is_some(),
        Format::MonthYear => match value.split_at_checked(6) {
            Some((month, [] | [b'w', b'1'..=b'5'])) => {
                parse_number(month).is_some_and(|month| (1..=12).contains(&(month % 100)))
            }
            _ => parse_date(value).is_some(),
        },
    }
}
