//! The application's tags, with their names for error messages.

use std::fmt;

macro_rules! tags {
    ($($constant:ident = $number:literal $name:literal,)+) => {
        $(pub(super) const $constant: u32 = $number;)+

        fn name(tag: u32) -> &'static str {
            match tag {
                $($number => $name,)+
                _ => "tag",
            }
        }
    };
}

tags! {
    ACCOUNT = 1 "Account",
    AVG_PX = 6 "AvgPx",
    CL_ORD_ID = 11 "ClOrdID",
    COMMISSION = 12 "Commission",
    COMM_TYPE = 13 "CommType",
    CUM_QTY = 14 "CumQty",
    EXEC_ID = 17 "ExecID",
    EXEC_INST = 18 "ExecInst",
    EXEC_REF_ID = 19 "ExecRefID",
    EXEC_TRANS_TYPE = 20 "ExecTransType",
    LAST_PX = 31 "LastPx",
    LAST_QTY = 32 "LastQty",
    ORDER_ID = 37 "OrderID",
    ORDER_QTY = 38 "OrderQty",
    ORD_STATUS = 39 "OrdStatus",
    ORD_TYPE = 40 "OrdType",
    ORIG_CL_ORD_ID = 41 "OrigClOrdID",
    PRICE = 44 "Price",
    RULE80A = 47 "Rule80A",
    SIDE = 54 "Side",
    SYMBOL = 55 "Symbol",
    TEXT = 58 "Text",
    TIME_IN_FORCE = 59 "TimeInForce",
    TRANSACT_TIME = 60 "TransactTime",
    VALID_UNTIL_TIME = 62 "ValidUntilTime",
    STOP_PX = 99 "StopPx",
    CXL_REJ_REASON = 102 "CxlRejReason",
    ORD_REJ_REASON = 103 "OrdRejReason",
    CLIENT_ID = 109 "ClientID",
    MIN_QTY = 110 "MinQty",
    MAX_FLOOR = 111 "MaxFloor",
    QUOTE_ID = 117 "QuoteID",
    EXPIRE_TIME = 126 "ExpireTime",
    BID_PX = 132 "BidPx",
    OFFER_PX = 133 "OfferPx",
    BID_SIZE = 134 "BidSize",
    OFFER_SIZE = 135 "OfferSize",
    EXEC_TYPE = 150 "ExecType",
    LEAVES_QTY = 151 "LeavesQty",
    CUSTOMER_OR_FIRM = 204 "CustomerOrFirm",
    PEG_OFFSET = 211 "PegOffset",
    NO_QUOTE_ENTRIES = 295 "NoQuoteEntries",
    NO_QUOTE_SETS = 296 "NoQuoteSets",
    QUOTE_STATUS = 297 "QuoteStatus",
    QUOTE_CANCEL_TYPE = 298 "QuoteCancelType",
    QUOTE_ENTRY_ID = 299 "QuoteEntryID",
    QUOTE_SET_ID = 302 "QuoteSetID",
    SECURITY_STATUS_REQ_ID = 324 "SecurityStatusReqID",
    UNSOLICITED_INDICATOR = 325 "UnsolicitedIndicator",
    SECURITY_TRADING_STATUS = 326 "SecurityTradingStatus",
    EXEC_RESTATEMENT_REASON = 378 "ExecRestatementReason",
    EXPIRE_DATE = 432 "ExpireDate",
    CXL_REJ_RESPONSE_TO = 434 "CxlRejResponseTo",
    PARTY_ID_SOURCE = 447 "PartyIDSource",
    PARTY_ID = 448 "PartyID",
    PARTY_ROLE = 452 "PartyRole",
    NO_PARTY_IDS = 453 "NoPartyIDs",
    ORDER_CAPACITY = 528 "OrderCapacity",
    ORDER_RESTRICTIONS = 529 "OrderRestrictions",
    MASS_CANCEL_REQUEST_TYPE = 530 "MassCancelRequestType",
    MASS_CANCEL_RESPONSE = 531 "MassCancelResponse",
    MASS_CANCEL_REJECT_REASON = 532 "MassCancelRejectReason",
    TOTAL_AFFECTED_ORDERS = 533 "TotalAffectedOrders",
    QUOTE_TYPE = 537 "QuoteType",
    ORD_STATUS_REQ_ID = 790 "OrdStatusReqID",
    LAST_LIQUIDITY_IND = 851 "LastLiquidityInd",
    SELF_TRADE_PREVENTION = 7928 "SelfTradePrevention",
    CANCEL_ON_DISCONNECT = 8013 "CancelOnDisconnect",
}

/// Those that FIX itself does not have.
pub(super) const OUR_OWN: &[u32] = &[SELF_TRADE_PREVENTION, CANCEL_ON_DISCONNECT];

/// Shows a tag as `Price (44)`.
pub(super) struct Named(pub u32);

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", name(self.0), self.0)
    }
}
