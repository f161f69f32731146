//! The forms in which a security may be listed: NYSE Rule 227, and Section 501 of its Listed
//! Company Manual.

use crate::SettingsError;
use crate::values::named;

named! {
    /// What a listed security is.
    #[non_exhaustive]
    pub enum SecurityKind {
        /// A stock.
        Stock = "stock",
        /// A bond.
        Bond = "bond",
    }
}

named! {
    /// What paper stands for a security.
    #[non_exhaustive]
    pub enum Certificates {
        /// Each holder may have its own.
        Individual = "individual",
        /// The depository holds one for the whole issue.
        Global = "global",
        /// There is none.
        None = "none",
    }
}

/// How a listed security is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListingForm {
    /// What it is.
    pub security: SecurityKind,
    /// What paper stands for it.
    pub certificates: Certificates,
    /// Whether it is in the Direct Registration System.
    pub direct_registration: bool,
    /// Whether a depository can hold it.
    pub depository_eligible: bool,
}

impl ListingForm {
    pub(crate) const USUAL: Self = Self {
        security: SecurityKind::Stock,
        certificates: Certificates::Individual,
        direct_registration: false,
        depository_eligible: true,
    };

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        match (self.security, self.certificates) {
            // Rule 227.
            _ if !self.depository_eligible => Err(SettingsError::NotDepositoryEligible),
            // Section 501.01.
            (_, Certificates::Individual) => Ok(()),
            _ if self.direct_registration => Ok(()),
            // Section 501.02.
            (SecurityKind::Bond, Certificates::Global) => Ok(()),
            _ => Err(SettingsError::NoCertificates),
        }
    }
}
