//! Which NATS, which venue, and as whom.

use std::fmt;
use std::path::PathBuf;

use async_nats::ServerAddr;
use percent_encoding::percent_decode_str;
use tapebook_journal::Hash;

use crate::ClusterError;

/// How a node reaches its cluster.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Without their users and passwords, so that nothing can log those.
    pub(crate) servers: Vec<ServerAddr>,
    /// Names the stream and the lease: up to 32 of `a-z`, `0-9`, `-` and `_`. The default is `main`.
    pub venue: String,
    /// The head hash of a journal that may be copied to an empty stream.
    ///
    /// It allows nothing once the journal has grown, so it cannot later hide the loss of the stream.
    pub seed: Option<Hash>,
    /// Who the node is to NATS.
    pub login: Option<Login>,
    /// A PEM file of the authorities to trust in place of the system's. It makes TLS a must.
    pub authorities: Option<PathBuf>,
    /// The PEM files of the node's own certificate and key. They make TLS a must.
    pub certificate: Option<(PathBuf, PathBuf)>,
}

/// A way to log in to NATS.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Login {
    /// A user and its password.
    Password(String, String),
    /// A token.
    Token(String),
    /// A `.creds` file, with a JWT and its key.
    File(PathBuf),
}

impl fmt::Debug for Login {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Login").finish_non_exhaustive()
    }
}

impl Settings {
    /// The venue of those who name none.
    pub const DEFAULT_VENUE: &str = "main";

    /// The defaults, for the servers in `urls`, which commas divide. No other server is ever used.
    ///
    /// A URL is `nats://HOST:PORT` or `tls://HOST:PORT`, and may have `USER:PASSWORD@` or `TOKEN@`.
    ///
    /// # Errors
    /// If a URL is not of that form, or two log in differently. The error does not quote them.
    pub fn new(urls: &str) -> Result<Self, ClusterError> {
        let (mut servers, mut login) = (Vec::new(), None);
        for (text, number) in urls.split(',').zip(1..) {
            let bad = |why| ClusterError::Settings(format!("NATS URL number {number} {why}"));
            let (server, its_login) = split(text.trim()).ok_or_else(|| {
                bad("is not nats://HOST:PORT or tls://HOST:PORT; percent-encode any password")
            })?;
            if login.is_some() && its_login.is_some() && login != its_login {
                return Err(bad("logs in differently from an earlier one"));
            }
            login = login.or(its_login);
            servers.push(server);
        }
        let venue = Self::DEFAULT_VENUE.to_owned();
        Ok(Self { servers, venue, seed: None, login, authorities: None, certificate: None })
    }

    /// Checks what can be checked without NATS.
    ///
    /// # Errors
    /// If the venue's name is not allowed, or a file cannot be read.
    pub fn check(&self) -> Result<(), ClusterError> {
        let is_plain = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
        if !(1..=32).contains(&self.venue.len()) || !self.venue.bytes().all(is_plain) {
            let venue = &self.venue;
            let why = format!("the venue's name {venue:?} is not 1 to 32 of a-z, 0-9, - and _");
            return Err(ClusterError::Settings(why));
        }
        let login = if let Some(Login::File(path)) = &self.login { Some(path) } else { None };
        let own = self.certificate.iter().flat_map(|(certificate, key)| [certificate, key]);
        own.chain(&self.authorities).chain(login).try_for_each(|path| {
            let bad = |cause| ClusterError::Settings(format!("{}: {cause}", path.display()));
            std::fs::File::open(path).map(drop).map_err(bad)
        })
    }
}

fn split(text: &str) -> Option<(ServerAddr, Option<Login>)> {
    let server: ServerAddr = text.parse().ok()?;
    let decode = |text| Some(percent_decode_str(text).decode_utf8().ok()?.into_owned());
    let login = match (server.username(), server.password()) {
        (Some(user), Some(password)) => Some(Login::Password(decode(user)?, decode(password)?)),
        (Some(token), None) => Some(Login::Token(decode(token)?)),
        (None, Some(_)) => return None,
        (None, None) => None,
    };
    let is_usable = !server.is_websocket() && !server.host().is_empty();
    let mut url = server.into_inner();
    url.set_password(None).and(url.set_username("")).ok()?;
    // A `/`, `?` or `#` in a password would leave the rest of it here.
    let is_bare = url.path().len() <= 1 && url.query().is_none() && url.fragment().is_none();
    (is_usable && is_bare).then_some((ServerAddr::from_url(url).ok()?, login))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_is_taken_out_of_the_urls() {
        let settings = Settings::new("nats://ann:hunter%402@a:1, tls://b:2,c").unwrap();
        assert_eq!(settings.login, Some(Login::Password("ann".into(), "hunter@2".into())));
        let urls = Vec::from_iter(settings.servers.iter().map(ServerAddr::as_url_str));
        assert_eq!(urls, ["nats://a:1", "tls://b:2", "nats://c"]);
        assert!(!format!("{settings:?}").contains("hunter"));
        assert_eq!(Settings::new("hunter@a").unwrap().login, Some(Login::Token("hunter".into())));
    }

    #[test]
    fn a_bad_url_is_named_by_its_number() {
        for bad in ["", "http://a:hunter@b", "ws://b", "a:hunter@b:x", "a:1/hunter@b", "a:hunter@b"]
        {
            let error = Settings::new(&format!("ann:other@a,{bad}")).unwrap_err().to_string();
            assert!(error.contains("URL number 2") && !error.contains("hunter"), "{bad}: {error}");
        }
    }

    #[test]
    fn a_venue_cannot_name_other_subjects() {
        let mut settings = Settings::new("a").unwrap();
        for (venue, is_good) in [("opt-a_1", true), ("", false), ("a.b", false), (">", false)] {
            settings.venue = venue.to_owned();
            assert_eq!(settings.check().is_ok(), is_good, "{venue}");
        }
    }
}
