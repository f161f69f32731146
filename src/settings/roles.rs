//! The kinds of participant that some rules tell apart.

use crate::SettingsError;
use crate::values::named;

named! {
    /// What a participant is to the venue.
    #[non_exhaustive]
    pub enum ParticipantKind {
        /// It must keep both sides quoted.
        MarketMaker = "market_maker",
        /// An electronic communications network.
        Ecn = "ecn",
        /// An exchange with unlisted trading privileges.
        Utp = "utp",
        /// It sends orders, and posts none.
        OrderEntry = "order_entry",
        /// It keeps a stock's book on the floor.
        Specialist = "specialist",
        /// It represents orders on the floor.
        FloorBroker = "floor_broker",
    }
}

/// A participant's kind, and how it takes part. The default has no rights or duties of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Role {
    /// Its kind.
    pub kind: Option<ParticipantKind>,
    /// Whether it is an ECN that charges those who trade with it.
    pub access_fee: bool,
    /// Whether it is an ECN or a UTP exchange that gives no automatic execution.
    pub order_delivery: bool,
}

impl Role {
    /// Checks that its fields go together.
    ///
    /// # Errors
    /// If a flag is set that its kind cannot have.
    pub fn validate(self) -> Result<(), SettingsError> {
        use ParticipantKind::*;
        if self.access_fee && !self.is(Ecn) {
            Err(SettingsError::Needs("access_fee", "the kind ecn"))
        } else if self.order_delivery && !(self.is(Ecn) || self.is(Utp)) {
            Err(SettingsError::Needs("order_delivery", "the kind ecn or utp"))
        } else {
            Ok(())
        }
    }

    #[inline]
    pub(crate) fn is(self, kind: ParticipantKind) -> bool {
        self.kind == Some(kind)
    }
}
