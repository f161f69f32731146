//! The server of `tapebook view`, for this machine alone.

use std::io;
use std::net::{IpAddr, TcpListener};

use axum::Router;
use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{StatusCode, header};
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Response};

pub(crate) fn serve(listener: TcpListener, router: Router) -> io::Result<()> {
    if !listener.local_addr()?.ip().is_loopback() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "the address is not loopback"));
    }
    listener.set_nonblocking(true)?;
    let app = router.layer(from_fn(only_loopback));
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?
        .block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await })
}

/// Another site can point its own name at loopback, but its requests still carry that name.
async fn only_loopback(request: Request, next: Next) -> Response {
    let host = request.headers().get(header::HOST).and_then(|host| host.to_str().ok());
    if host.is_some_and(is_loopback) {
        return next.run(request).await;
    }
    (StatusCode::FORBIDDEN, "this page answers only as localhost or a loopback address\n")
        .into_response()
}

fn is_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost")
            || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    })
}

#[cfg(test)]
mod tests {
    use super::is_loopback;

    #[test]
    fn only_loopback_names_pass() {
        for host in ["localhost", "LocalHost:80", "127.0.0.1:8273", "[::1]:8273"] {
            assert!(is_loopback(host), "{host}");
        }
        for host in ["", "a.invalid", "localhost.invalid", "127.0.0.1.invalid:1", "0.0.0.0"] {
            assert!(!is_loopback(host), "{host}");
        }
    }
}
