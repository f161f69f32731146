//! Reaching NATS.

use std::time::Duration;

use async_nats::{Client, ConnectErrorKind, ConnectOptions};

use crate::{ClusterError, Login, Settings};

const RETRY: Duration = Duration::from_millis(250);
/// A server that misses a few of these is left for another.
const PING: Duration = Duration::from_millis(500);

/// Tries until a server answers. From then on the client reconnects by itself.
pub(super) async fn connect(settings: &Settings) -> Result<Client, ClusterError> {
    let mut logged = None;
    loop {
        let error = match options(settings).await?.connect(&settings.servers[..]).await {
            Ok(client) => return Ok(client),
            Err(error) => error,
        };
        use ConnectErrorKind::{Authentication, AuthorizationViolation, Configuration, Tls};
        if let Authentication | AuthorizationViolation | Configuration | Tls = error.kind() {
            return Err(ClusterError::Settings(format!("cannot log in to NATS: {error}")));
        } else if logged.replace(error.kind()) != Some(error.kind()) {
            tracing::warn!(%error, "cannot reach NATS yet");
        }
        tokio::time::sleep(RETRY).await;
    }
}

async fn options(settings: &Settings) -> Result<ConnectOptions, ClusterError> {
    let mut options = ConnectOptions::new()
        .name(format!("tapebook {}", settings.venue))
        .ignore_discovered_servers()
        .ping_interval(PING)
        .connection_timeout(Duration::from_secs(2))
        .reconnect_delay_callback(|attempts| RETRY * attempts.saturating_sub(1).min(4) as u32 / 4);
    if let Some(authorities) = settings.authorities.clone() {
        options = options.add_root_certificates(authorities).require_tls(true);
    }
    if let Some((certificate, key)) = settings.certificate.clone() {
        options = options.add_client_certificate(certificate, key).require_tls(true);
    }
    Ok(match settings.login.clone() {
        None => options,
        Some(Login::Password(user, password)) => options.user_and_password(user, password),
        Some(Login::Token(token)) => options.token(token),
        Some(Login::File(path)) => (options.credentials_file(&path).await)
            .map_err(|cause| ClusterError::Settings(format!("{}: {cause}", path.display())))?,
    })
}
