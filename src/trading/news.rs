//! News halts: NASD Rule 4120 and IM-4120-1.

use std::time::Duration;

use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::rulebook::Rulebook;
use crate::kernel::timers::Timer;
use crate::settings::check_duration;
use crate::{
    AlertReason, Event, EventKind, Grounds, HaltReason, News, NewsRecorded, NewsStage, Reason,
    ResumeReason, SettingsError, TermsError, Timestamp,
};

/// The times that the rule names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewsRules {
    /// The notice that IM-4120-1 recommends.
    pub notice: Duration,
    /// How long quotes are taken before the reopening auction.
    pub quote_only: Duration,
}

impl NewsRules {
    pub(crate) const NASD_4120: Self =
        Self { notice: Duration::from_secs(10 * 60), quote_only: Duration::from_secs(5 * 60) };

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        check_duration("news_notice", self.notice)?;
        check_duration("quote_only", self.quote_only)
    }
}

/// How far an issuer's news has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NewsState {
    /// The earliest notice since the last release.
    pub notice: Option<Timestamp>,
    /// T2: whether the news was released during this news halt.
    pub is_released: bool,
    /// T3: when the halt ends and quoting starts.
    pub quote_time: Option<Timestamp>,
}

impl Kernel {
    pub(crate) fn news(
        &mut self,
        rules: &mut impl Rulebook,
        news: &News,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let (listed, now) = (self.instruments.find(&news.symbol), self.time);
        let settings = self.matching_settings(listed)?;
        let (times, is_past) = (settings.news, news.at.is_some_and(|at| at < now));
        let is_timed_release = news.stage == NewsStage::Released && news.at.is_some();
        TermsError::check([(
            is_timed_release,
            "a release is recorded as it happens, and takes no at",
        )])?;
        if settings.halts.grounds == Grounds::Nasd6545 {
            return Err(Reason::NoHaltGround);
        }
        let is_released =
            listed.and_then(|ix| self.market(ix)).is_some_and(|it| it.news.is_released);
        if news.stage == NewsStage::Resumption && (is_past || !is_released) {
            return Err(Reason::BadNewsStage);
        }

        let ix = listed.unwrap_or_else(|| self.list_on_sight(&news.symbol));
        let quote_time = (news.stage == NewsStage::Resumption).then(|| news.at.unwrap_or(now));
        let trade_time = quote_time.map(|time| time.after(times.quote_only));
        let (symbol, stage) = (news.symbol.clone(), news.stage);
        self.emit(events, EventKind::News(NewsRecorded { symbol, stage, quote_time, trade_time }));

        let halt = self.instruments[ix].halt.as_ref();
        let is_pending = halt.is_some_and(|halt| halt.reason == HaltReason::MaterialNews);
        let state = &mut self.market_mut(ix).news;
        let finding = match stage {
            NewsStage::Notice if is_past => Some(AlertReason::LateNewsNotice),
            NewsStage::Notice => {
                state.notice.get_or_insert(now);
                None
            }
            NewsStage::Released => {
                state.is_released = is_pending;
                match state.notice.take() {
                    None => Some(AlertReason::NewsWithoutNotice),
                    Some(given) => {
                        (now.since(given) < times.notice).then_some(AlertReason::ShortNewsNotice)
                    }
                }
            }
            NewsStage::Resumption => {
                self.set_quote_time(ix, quote_time);
                if quote_time == Some(now) {
                    self.end_halts(rules, &[ix], ResumeReason::Lifted, events);
                }
                None
            }
        };
        if let Some(reason) = finding {
            self.alert(ix, reason, [None, None], events);
        }
        Ok(())
    }

    pub(crate) fn set_quote_time(&mut self, ix: InstrumentIx, time: Option<Timestamp>) {
        let old = std::mem::replace(&mut self.market_mut(ix).news.quote_time, time);
        self.timers.replace(old, time, Timer::Resumption(ix));
    }

    /// Forgets the stages of a halt that has ended. Returns whether it ended at its T3 time.
    pub(crate) fn end_news_halt(&mut self, ix: InstrumentIx) -> bool {
        let news = &mut self.market_mut(ix).news;
        news.is_released = false;
        let was_due = news.quote_time.is_some_and(|time| time <= self.time);
        self.set_quote_time(ix, None);
        was_due
    }
}
