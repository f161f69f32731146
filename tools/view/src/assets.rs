//! The page's files, built into the program.

use axum::Router;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use axum::routing::get;

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        [$((concat!("/", $name), include_str!(concat!("../assets/", $name)))),*]
    };
}

const PAGE: &str = include_str!("../assets/index.html");

const FILES: &[(&str, &str)] = &files![
    "api.js",
    "chart.js",
    "depth.js",
    "dom.js",
    "events.js",
    "explanation.js",
    "format.js",
    "icon.svg",
    "ladder.js",
    "layers.js",
    "main.js",
    "navigation.js",
    "page.css",
    "panels.css",
    "place.js",
    "theme.css",
    "theme.js",
    "vendor/uPlot.iife.min.js",
    "vendor/uPlot.min.css",
];

/// Ids and symbols are strangers' text. Trusted types make the browser refuse to parse any as markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";

pub(crate) fn routes() -> Router {
    FILES.iter().chain(&[("/", PAGE)]).fold(Router::new(), |router, &(path, text)| {
        let kind = match path.rsplit('.').next() {
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/html; charset=utf-8",
        };
        router.route(path, get(async move || ([(header::CONTENT_TYPE, kind)], text)))
    })
}

/// Keeps a response from other sites and from caches, and the page from all but its own files.
pub(crate) async fn confine(mut response: Response) -> Response {
    for (name, value) in [
        ("content-security-policy", POLICY),
        ("cross-origin-resource-policy", "same-origin"),
        ("x-content-type-options", "nosniff"),
        ("referrer-policy", "no-referrer"),
        ("cache-control", "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
