//! Why a message is rejected.

use std::fmt;

use crate::Version;

/// The values of `SessionRejectReason`. FIX 4.2 has none above 11, so there the rest are given only
/// in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RejectReason {
    /// The tag is not in the dictionary, and not registered.
    InvalidTag = 0,
    /// A required tag is missing.
    RequiredTagMissing = 1,
    /// The tag does not belong in a message of this type.
    TagNotDefinedForType = 2,
    /// The tag has no value.
    TagWithoutValue = 4,
    /// The value is well formed, but not allowed.
    ValueIncorrect = 5,
    /// The value is not of the tag's type.
    IncorrectDataFormat = 6,
    /// `SenderCompID` or `TargetCompID` is not the session's.
    CompIdProblem = 9,
    /// `SendingTime` is far from now, or before `OrigSendingTime`.
    SendingTimeAccuracy = 10,
    /// The message type is not in the dictionary.
    InvalidMsgType = 11,
    /// The tag appears more than once.
    TagRepeated = 13,
    /// The header, body and trailer are mixed.
    TagOutOfOrder = 14,
    /// An entry of a repeating group does not begin with the group's first field.
    GroupOutOfOrder = 15,
    /// A repeating group has more or fewer entries than it says.
    IncorrectGroupCount = 16,
}

impl RejectReason {
    pub(crate) fn code(self, version: Version) -> Option<u64> {
        Some(self as u64).filter(|&code| version != Version::Fix42 || code <= 11)
    }
}

impl fmt::Display for RejectReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::InvalidTag => "Invalid tag number",
            Self::RequiredTagMissing => "Required tag missing",
            Self::TagNotDefinedForType => "Tag not defined for this message type",
            Self::TagWithoutValue => "Tag specified without a value",
            Self::ValueIncorrect => "Value is incorrect (out of range) for this tag",
            Self::IncorrectDataFormat => "Incorrect data format for value",
            Self::CompIdProblem => "CompID problem",
            Self::SendingTimeAccuracy => "SendingTime accuracy problem",
            Self::InvalidMsgType => "Invalid MsgType",
            Self::TagRepeated => "Tag appears more than once",
            Self::TagOutOfOrder => "Tag specified out of required order",
            Self::GroupOutOfOrder => "Repeating group fields out of order",
            Self::IncorrectGroupCount => "Incorrect NumInGroup count for repeating group",
        })
    }
}

/// What is wrong with a message, and where. It never quotes a value, which might be a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Flaw {
    pub(crate) reason: RejectReason,
    /// Signed, as a negative tag is rejected by its number.
    pub(crate) tag: Option<i64>,
}

impl Flaw {
    pub(crate) fn at(tag: impl Into<i64>, reason: RejectReason) -> Self {
        Self { reason, tag: Some(tag.into()) }
    }

    pub(crate) fn whole(reason: RejectReason) -> Self {
        Self { reason, tag: None }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.reason)?;
        self.tag.map_or(Ok(()), |tag| write!(f, " (tag {tag})"))
    }
}
