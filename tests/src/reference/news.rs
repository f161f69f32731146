//! NASD Rule 4120: an issuer's notice, the release, and the resumption.

use tapebook::{AlertReason, Grounds, News, NewsStage, Timestamp};

use super::phases::later;
use super::{Faults, Model, Outcome};

impl Model {
    pub(super) fn check_news(&self, news: &News, faults: &mut Faults) {
        let Some(book) = self.matched_here(&news.symbol, faults) else { return };
        faults.add_if(book.settings.halts.grounds == Grounds::Nasd6545, "no_halt_ground");
        faults.add_if(news.stage == NewsStage::Released && news.at.is_some(), "bad_terms");
        let is_ready = book.halt.as_ref().is_some_and(|halt| halt.is_news() && halt.saw_release);
        let too_soon = !is_ready || self.is_past(news.at);
        faults.add_if(news.stage == NewsStage::Resumption && too_soon, "bad_news_stage");
    }

    pub(super) fn record_news(&mut self, news: &News) {
        let (at, now, is_late) = (self.find_or_list(&news.symbol), self.now, self.is_past(news.at));
        let book = &mut self.instruments[at];
        let (mut quote_time, mut alert) = (None, None);
        match news.stage {
            NewsStage::Notice if is_late => alert = Some(AlertReason::LateNewsNotice),
            NewsStage::Notice => book.notices.push(now),
            NewsStage::Released => {
                alert = match std::mem::take(&mut book.notices).first() {
                    None => Some(AlertReason::NewsWithoutNotice),
                    Some(&given) => (now < later(given, book.settings.news.notice))
                        .then_some(AlertReason::ShortNewsNotice),
                };
                book.halt.iter_mut().for_each(|halt| halt.saw_release = true);
            }
            NewsStage::Resumption => {
                quote_time = Some(news.at.unwrap_or(now));
                book.halt.as_mut().expect("it was checked").ends = quote_time;
            }
            other => panic!("the model has no rule for {other:?}"),
        }
        let trade_time = quote_time.map(|time| later(time, book.settings.news.quote_only));
        let (symbol, stage) = (news.symbol.clone(), news.stage);
        self.report(Outcome::News { symbol: symbol.clone(), stage, quote_time, trade_time });
        if let Some(reason) = alert {
            self.report(Outcome::Alert {
                reason,
                participant: None,
                counterparty: None,
                symbol: Some(symbol),
            });
        }
        self.resume_if_due(at);
    }

    pub(super) fn resume_if_due(&mut self, at: usize) {
        let book = &self.instruments[at];
        if book.halt.as_ref().is_some_and(|halt| halt.ends == Some(self.now)) {
            self.lift(&book.symbol.clone());
        }
    }

    fn is_past(&self, time: Option<Timestamp>) -> bool {
        time.is_some_and(|time| time < self.now)
    }
}
