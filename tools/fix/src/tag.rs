//! The tags that the session layer reads or writes. Those that a Logon is admitted by are public.

/// `SenderCompID`
pub const SENDER_COMP_ID: u32 = 49;
/// `TargetCompID`
pub const TARGET_COMP_ID: u32 = 56;
/// `RawData`
pub const RAW_DATA: u32 = 96;
/// `ResetSeqNumFlag`
pub const RESET_SEQ_NUM_FLAG: u32 = 141;
/// `Password`
pub const PASSWORD: u32 = 554;

pub(crate) const BEGIN_SEQ_NO: u32 = 7;
pub(crate) const BEGIN_STRING: u32 = 8;
pub(crate) const BODY_LENGTH: u32 = 9;
pub(crate) const CHECK_SUM: u32 = 10;
pub(crate) const CL_ORD_ID: u32 = 11;
pub(crate) const END_SEQ_NO: u32 = 16;
pub(crate) const MSG_SEQ_NUM: u32 = 34;
pub(crate) const MSG_TYPE: u32 = 35;
pub(crate) const NEW_SEQ_NO: u32 = 36;
pub(crate) const POSS_DUP_FLAG: u32 = 43;
pub(crate) const REF_SEQ_NUM: u32 = 45;
pub(crate) const SENDING_TIME: u32 = 52;
pub(crate) const TEXT: u32 = 58;
pub(crate) const SIGNATURE: u32 = 89;
pub(crate) const SECURE_DATA: u32 = 91;
pub(crate) const SIGNATURE_LENGTH: u32 = 93;
pub(crate) const ENCRYPT_METHOD: u32 = 98;
pub(crate) const HEART_BT_INT: u32 = 108;
pub(crate) const TEST_REQ_ID: u32 = 112;
pub(crate) const ON_BEHALF_OF_COMP_ID: u32 = 115;
pub(crate) const ON_BEHALF_OF_SUB_ID: u32 = 116;
pub(crate) const ORIG_SENDING_TIME: u32 = 122;
pub(crate) const GAP_FILL_FLAG: u32 = 123;
pub(crate) const DELIVER_TO_COMP_ID: u32 = 128;
pub(crate) const DELIVER_TO_SUB_ID: u32 = 129;
pub(crate) const ON_BEHALF_OF_LOCATION_ID: u32 = 144;
pub(crate) const DELIVER_TO_LOCATION_ID: u32 = 145;
pub(crate) const REF_TAG_ID: u32 = 371;
pub(crate) const REF_MSG_TYPE: u32 = 372;
pub(crate) const SESSION_REJECT_REASON: u32 = 373;
pub(crate) const BUSINESS_REJECT_REF_ID: u32 = 379;
pub(crate) const BUSINESS_REJECT_REASON: u32 = 380;
pub(crate) const NEW_PASSWORD: u32 = 925;
