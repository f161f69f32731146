//! Why a request has no answer.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use tapebook_forensics::ExplainError;

pub(crate) type Outcome<T> = Result<T, Problem>;

#[derive(Debug)]
pub(crate) enum Problem {
    /// The question cannot be read.
    Malformed(String),
    /// It is about something that the journal does not hold.
    Unknown(String),
    /// The journal cannot be read.
    Unreadable(String),
}

impl From<tapebook_journal::Error> for Problem {
    fn from(error: tapebook_journal::Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}

impl From<ExplainError> for Problem {
    fn from(error: ExplainError) -> Self {
        match error {
            ExplainError::Journal(error) => error.into(),
            unknown => Self::Unknown(unknown.to_string()),
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let (status, message) = match self {
            Self::Malformed(message) => (StatusCode::BAD_REQUEST, message),
            Self::Unknown(message) => (StatusCode::NOT_FOUND, message),
            Self::Unreadable(message) => (StatusCode::INTERNAL_SERVER_ERROR, message),
        };
        let body = serde_json::json!({ "error": message }).to_string();
        (status, [(header::CONTENT_TYPE, "application/json")], body).into_response()
    }
}
