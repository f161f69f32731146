//! Structs that grow, stored as a list of the fields that differ from a fixed base.
//!
//! A new field is a new line at the end of its table, whose base means the old behaviour, so that
//! older records and state hashes stay as they are. Each base is spelled out, so that a later
//! change to a default cannot reach back into a journal.

/// Declares the stored form of a struct. A line is `Variant(stored type) field = base;`.
macro_rules! sparse {
    ($stored:ident $(<$life:lifetime>)? for $type:ty {
        $($variant:ident($held:ty) $($field:ident).+ = $base:expr;)+
    }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub(super) enum $stored $(<$life>)? {
            $($variant($held),)+
        }

        impl $(<$life>)? $stored $(<$life>)? {
            fn base() -> $type {
                let mut base = <$type>::default();
                $(base.$($field).+ = $base;)+
                base
            }

            pub fn store(value: &$($life)? $type) -> Vec<Self> {
                let (base, mut stored) = (Self::base(), Vec::new());
                $(if value.$($field).+ != base.$($field).+ {
                    stored.push(Self::$variant($crate::format::v1::values::Holds::store(
                        &value.$($field).+,
                    )));
                })+
                stored
            }

            pub fn load(stored: Vec<Self>) -> Result<$type, $crate::DecodeError> {
                let mut value = Self::base();
                for field in stored {
                    match field {
                        $(Self::$variant(held) => {
                            value.$($field).+ = $crate::format::v1::values::Holds::load(held)?;
                        })+
                    }
                }
                Ok(value)
            }
        }
    };
}
pub(super) use sparse;
