//! A request that is not served, as JSON.

use std::fmt::Display;

use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use tapebook_text::Record;

pub(super) struct Problem {
    status: StatusCode,
    reason: &'static str,
    message: String,
    leader: Option<String>,
}

impl Problem {
    pub fn new(status: StatusCode, reason: &'static str, message: impl Display) -> Self {
        Self { status, reason, message: message.to_string(), leader: None }
    }

    pub fn bad_request(message: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "bad_request", message)
    }

    pub fn forbidden(message: impl Display) -> Self {
        Self::new(StatusCode::FORBIDDEN, "forbidden", message)
    }

    pub fn not_found(reason: &'static str, message: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, reason, message)
    }

    pub fn unknown_symbol() -> Self {
        Self::not_found("unknown_symbol", "this symbol is not listed; /v1/books has those that are")
    }

    pub fn unavailable(reason: &'static str, message: impl Display) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, reason, message)
    }

    pub fn stopping() -> Self {
        Self::unavailable("stopping", "the server is stopping")
    }

    pub fn not_leader(leader: Option<String>) -> Self {
        let Some(url) = &leader else {
            return Self::unavailable("no_leader", "no node can take commands now; try again");
        };
        let message = format!("this node follows; send commands to {url}");
        Self { leader, ..Self::new(StatusCode::TEMPORARY_REDIRECT, "not_leader", message) }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut record = Record::new();
        record.text("reason", self.reason).text("message", &self.message);
        record.maybe("leader", self.leader.as_ref(), Record::text);
        let mut response = (self.status, super::reply(&record)).into_response();
        let hint = match (self.status, self.leader) {
            (_, Some(leader)) => (header::LOCATION, format!("{leader}/v1/commands")),
            (StatusCode::UNAUTHORIZED, _) => (header::WWW_AUTHENTICATE, "Bearer".to_owned()),
            (StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE, _) => {
                (header::RETRY_AFTER, "1".to_owned())
            }
            _ => return response,
        };
        response.headers_mut().extend(HeaderValue::try_from(hint.1).map(|value| (hint.0, value)));
        response
    }
}

macro_rules! bad_requests {
    ($($rejection:ty),+) => {
        $(impl From<$rejection> for Problem {
            fn from(rejection: $rejection) -> Self {
                Self::bad_request(rejection.body_text())
            }
        })+
    };
}

bad_requests!(PathRejection, QueryRejection, WebSocketUpgradeRejection);
