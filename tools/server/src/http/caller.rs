//! Who is asking.

use std::sync::Arc;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Problem, Web};
use crate::access::Identity;
use crate::access::door::Seat;
use crate::access::pace::Pace;

/// One who has shown a good secret, and is within its rate.
pub(super) struct Caller(pub Arc<Identity>);

/// The pace of anyone, with or without a secret.
pub(super) struct Visitor(pub Arc<Pace>);

impl FromRequestParts<Web> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, web: &Web) -> Result<Self, Problem> {
        let secret = presented(&parts.headers, "bearer").unwrap_or_default();
        let identity = identify(secret.as_bytes(), parts, web)?;
        admit(&identity.pace, web)?;
        Ok(Self(identity))
    }
}

impl FromRequestParts<Web> for Visitor {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, web: &Web) -> Result<Self, Problem> {
        if parts.headers.contains_key(header::AUTHORIZATION) {
            return Ok(Self(Caller::from_request_parts(parts, web).await?.0.pace.clone()));
        }
        admit(&web.public, web)?;
        Ok(Self(web.public.clone()))
    }
}

fn presented<'a>(headers: &'a HeaderMap, scheme: &str) -> Option<&'a str> {
    let (given, value) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    given.eq_ignore_ascii_case(scheme).then(|| value.trim())
}

fn identify(secret: &[u8], parts: &Parts, web: &Web) -> Result<Arc<Identity>, Problem> {
    let Some(identity) = web.hub.keyring.identify(secret) else {
        web.hub.metrics.refused("bad_secret");
        let message = "send a valid secret, as Authorization: Bearer SECRET";
        return Err(Problem::new(StatusCode::UNAUTHORIZED, "bad_secret", message));
    };
    parts.extensions.get::<Arc<Seat>>().inspect(|seat| seat.settle(&identity));
    Ok(identity)
}

fn admit(pace: &Pace, web: &Web) -> Result<(), Problem> {
    let rate = web.hub.limits.rate;
    if pace.admit(rate) {
        return Ok(());
    }
    web.hub.metrics.refused("too_fast");
    let message = format!("the limit is {rate} messages a second");
    Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, "too_fast", message))
}

/// The viewer also takes the secret as a browser's password. A browser sends that by itself, which
/// is why no route that changes anything does.
pub(super) async fn only_operators(
    State(web): State<Web>,
    request: Request,
    next: Next,
) -> Response {
    let (parts, body) = request.into_parts();
    let pair = presented(&parts.headers, "basic").and_then(|it| BASE64_STANDARD.decode(it).ok());
    let password = pair.as_deref().and_then(|pair| pair.rsplit(|&byte| byte == b':').next());
    let secret = password.or(presented(&parts.headers, "bearer").map(str::as_bytes));
    match identify(secret.unwrap_or_default(), &parts, &web) {
        Ok(it) if it.grant.is_operator => next.run(Request::from_parts(parts, body)).await,
        Ok(_) => Problem::forbidden("the viewer is for operators").into_response(),
        Err(problem) => {
            let challenge = HeaderValue::from_static("Basic realm=\"Tapebook\"");
            ([(header::WWW_AUTHENTICATE, challenge)], problem).into_response()
        }
    }
}
