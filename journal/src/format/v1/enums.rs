//! Enums with no data.

use serde::{Deserialize, Serialize};

use super::values::Holds;
use super::{DecodeError, UNSTORED};

/// Declares the stored twin of an enum with no data. A variant is stored as its place in this list.
macro_rules! stored_enums {
    ($($type:ident: $($variant:ident)+;)+) => {$(
        #[derive(Clone, Copy, Serialize, Deserialize)]
        #[allow(clippy::enum_variant_names, reason = "the names are those in memory")]
        pub(super) enum $type {
            $($variant,)+
        }

        impl From<tapebook::$type> for $type {
            #[inline]
            fn from(value: tapebook::$type) -> Self {
                #[allow(unreachable_patterns)]
                match value {
                    $(tapebook::$type::$variant => Self::$variant,)+
                    _ => unreachable!("{UNSTORED}"),
                }
            }
        }

        impl From<$type> for tapebook::$type {
            #[inline]
            fn from(value: $type) -> Self {
                match value {
                    $($type::$variant => Self::$variant,)+
                }
            }
        }

        impl Holds<'_, tapebook::$type> for $type {
            fn store(value: &tapebook::$type) -> Self {
                (*value).into()
            }

            fn load(self) -> Result<tapebook::$type, DecodeError> {
                Ok(self.into())
            }
        })+

        #[test]
        fn every_variant_has_its_own_stored_form() {
            $(for &value in tapebook::$type::ALL {
                assert_eq!(tapebook::$type::from($type::from(value)), value);
            })+
        }
    };
}

stored_enums! {
    Side: Buy Sell;
    TimeInForce: Day Gtc Ioc Fok Gtd Open Close;
    Capacity: Customer Firm MarketMaker;
    Peg: Primary Midpoint;
    SelfTrade: CancelNewest CancelOldest CancelBoth Decrement;
    Model: PriceTime Otcbb Feed ProRata Ise Cboe Supermontage Amex Chx;
    Source: Matching Feed FeedById;
    Simulation: Off Trades Crossing;
    Grounds: Any Nasd6545;
    Origin: Message Inferred BookFile;
    FeedStatus: Halted Quoting Trading;
    Phase: Closed PreOpen Call Continuous Halted QuoteOnly;
    NewsStage: Notice Released Resumption;
    CancelReason: Requested Amended Unfilled Expired Replaced Halted OutOfView SelfTrade MassCancel
        Killed ExposureEnded Declined Closed CorporateAction;
    Change: Triggered Repriced Replenished Decremented Adjusted Held;
    ResumeReason: Lifted Expired;
    PhaseReason: Schedule PriceBand Reopening Operator;
    Auction: Opening Reopening Closing;
    PriceRule: MostVolume LeastSurplus MarketPressure ReferencePrice;
    AlertReason: NewsWithoutNotice LateNewsNotice ShortNewsNotice NoAutoquote NoMakerForBalance
        TradeOrMoveNotSent TradeOrMoveTooSmall TradeOrMoveUnanswered MatchedOwnQuote
        LateCorporateAction;
    Rule: PriceTime FeedExecution FeedHidden FeedCross Hidden TopOrder LeadMaker FifoShare ProRata
        Leveling OpeningAuction ReopeningAuction ClosingAuction CustomerPriority PmmSmallOrder
        PmmEntitlement SizeProRata FacilitationBetter FacilitationCustomer FacilitationGuarantee
        FacilitationCrowd FacilitationRest RaesEntire RaesVariable RaesSpoke RosCross RosBalance
        RosNonBookable Floor OwnInterest Displayed Reserve UtpPrincipal Preferenced Directed
        TradeOrMove OddLotRotation EqImprovement EqFrozen AwayMatch SimulatedTake SimulatedQueue
        SimulatedThrough SimulatedCross;
    Right: Call Put;
    Wheel: Entire Variable Spoke;
    Direction: Up Down;
    OpeningRule: Bid Offer NoVolume MostVolume NetZero Midpoint NetChange Imbalance ZeroBid;
    Marking: Long Short ShortExempt;
    Ranking: PriceTime Fees Size;
    Penalty: Requote Close Off;
    ParticipantKind: MarketMaker Ecn Utp OrderEntry Specialist FloorBroker;
    DeliveryEnd: Answered TimedOut Withdrawn;
    RequoteReason: AutoRefresh Penalty Reopened;
    SecurityKind: Stock Bond;
    Certificates: Individual Global None;
    ItemKind: Delivery PaymentOrder Presentment;
    Delay: Contingency Threshold CounterpartyLimit GlobalLimit Overvalued Late Position DebitCap;
    DropReason: Refused Cancelled Blocked Unapproved HeldBack;
}
