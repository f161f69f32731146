//! A connection's bytes, in the clear or under TLS.

use std::sync::Arc;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout_at};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::{ServerError, Tls};

pub(crate) trait Duplex: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Duplex for T {}
pub(crate) type Stream = Box<dyn Duplex>;

pub(crate) fn acceptor(Tls { certificate, key }: &Tls) -> Result<TlsAcceptor, ServerError> {
    let chain = CertificateDer::pem_file_iter(certificate).and_then(Iterator::collect);
    let chain: Vec<_> = chain.map_err(|cause| ServerError::file(certificate, cause))?;
    if chain.is_empty() {
        return Err(ServerError::file(certificate, "it holds no certificate in PEM"));
    }
    let secret = PrivateKeyDer::from_pem_file(key)
        .map_err(|cause| ServerError::file(key, format_args!("no private key in PEM: {cause}")))?;
    #[allow(
        deprecated,
        reason = "the provider with post-quantum key exchange takes minutes to build"
    )]
    let builder = ServerConfig::builder_with_provider(ring::default_provider().into());
    let config = builder
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, secret));
    let config = config.map_err(|cause| {
        ServerError::file(key, format_args!("it does not suit {}: {cause}", certificate.display()))
    })?;
    Ok(Arc::new(config).into())
}

pub(super) async fn secure(
    stream: TcpStream,
    tls: Option<TlsAcceptor>,
    deadline: Instant,
) -> Option<Stream> {
    stream.set_nodelay(true).ok()?;
    Some(match tls {
        Some(tls) => Box::new(timeout_at(deadline, tls.accept(stream)).await.ok()?.ok()?),
        None => Box::new(stream),
    })
}
