//! Heartbeats, test requests and timeouts.

use super::Session;
use crate::time::SECOND;
use crate::{Body, Wire, tag};

/// How long our Logout waits for its answer.
const LOGOUT_TIMEOUT: u64 = 2 * SECOND;

impl Session {
    /// Does what the time calls for. Call it a few times a second.
    pub fn tick(&mut self, now: u64, wire: &mut impl Wire) {
        let Some(link) = &mut self.link else { return };
        let passed = |since: u64, span: u64| span > 0 && now.saturating_sub(since) >= span;
        if let Some(since) = link.leaving {
            if passed(since, LOGOUT_TIMEOUT) {
                self.close("no answer to a Logout", wire);
            }
            return;
        }
        // A fifth more allows for the time that their Heartbeat takes to arrive.
        let silence = link.interval.saturating_add(link.interval / 5);
        if link.tested.is_some_and(|since| passed(since, link.interval)) {
            self.close("no answer to a TestRequest", wire);
        } else if link.tested.is_none() && passed(link.last_in, silence) {
            link.tested = Some(now);
            self.send(Body::new().start("1").text(tag::TEST_REQ_ID, "TEST"), now, wire);
        } else if passed(link.last_out, link.interval) {
            self.send(Body::new().start("0"), now, wire);
        }
        self.ask_for_gap(now, wire);
    }
}
