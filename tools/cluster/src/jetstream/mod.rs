//! The [`Store`] that is NATS.
//!
//! It reads with batched direct gets. A consumer would be state on one server, to be made again
//! through the cluster's metadata at just the moment when a machine has been lost.

mod connect;
mod shape;

use std::fmt::Display;
use std::time::Duration;

use async_nats::jetstream::context::{CreateStreamErrorKind, GetStreamErrorKind};
use async_nats::jetstream::publish::PublishAck;
use async_nats::jetstream::response::Response;
use async_nats::jetstream::stream::{Config, RawMessageErrorKind, Stream};
use async_nats::jetstream::{self, Context, ErrorCode, kv};
use async_nats::{Client, HeaderMap, HeaderName, StatusCode, header};
use bytes::Bytes;
use futures_util::StreamExt;

use crate::error::{Fault, Step};
use crate::store::{Extent, Store};
use crate::{ClusterError, Settings};

/// How long a request is given. A second try then still fits into the time to settle a message.
const ANSWER: Duration = Duration::from_millis(900);
/// How long the making of a stream is given.
const CREATION: Duration = Duration::from_secs(3);
/// How long a whole batch is given.
const READ: Duration = Duration::from_secs(30);
/// NATS counts a message's headers against its limit.
const HEADERS: usize = 128;
/// The most in a message, whatever NATS allows, so that each is stored in good time.
const ROOM: usize = 1 << 20;
/// The most messages and bytes in one read.
const BATCH: (usize, usize) = (512, 4 << 20);

pub(crate) struct JetStream {
    client: Client,
    context: Context,
    config: Config,
    stream: Stream<()>,
    /// The bucket's own stream, whose leader never answers with an old lease as a replica might.
    bucket: Stream<()>,
    lease_subject: String,
}

impl JetStream {
    pub async fn connect(settings: &Settings) -> Result<Self, ClusterError> {
        let client = connect::connect(settings).await?;
        if !client.is_server_compatible(2, 12, 0) {
            let version = client.server_info().version;
            let why = format!("nats-server {version} is too old; it must be 2.12 or later");
            return Err(ClusterError::Settings(why));
        }
        let (context, config) = (jetstream::new(client.clone()), shape::wanted(&settings.venue));
        let open = async |name| {
            let stream = context.get_stream_no_info(name).await;
            stream.map_err(|error| ClusterError::Settings(error.to_string()))
        };
        let name = &config.name;
        let (stream, bucket) = (open(name.clone()).await?, open(format!("KV_{name}")).await?);
        let lease_subject = format!("$KV.{name}.leader");
        Ok(Self { client, context, config, stream, bucket, lease_subject })
    }

    /// Publishes on the condition that a header states. Returns the message's number, if it held.
    async fn publish_if(
        &self,
        subject: &str,
        (condition, last): (HeaderName, u64),
        payload: Bytes,
    ) -> Step<Option<u64>> {
        let mut headers = HeaderMap::new();
        headers.insert(condition, last.to_string());
        let request = self.client.request_with_headers(subject.to_owned(), headers, payload);
        let answer = within(ANSWER, request).await?.map_err(trouble)?;
        match serde_json::from_slice::<Response<PublishAck>>(&answer.payload).map_err(trouble)? {
            Response::Ok(ack) => Ok(Some(ack.sequence)),
            Response::Err { error } => match error.error_code() {
                ErrorCode::STREAM_WRONG_LAST_SEQUENCE
                | ErrorCode::STREAM_WRONG_LAST_SEQUENCE_CONSTANT => Ok(None),
                _ => Err(trouble(error)),
            },
        }
    }

    async fn create_bucket(&self) -> Step {
        let config = kv::Config {
            bucket: self.config.name.clone(),
            description: "The lease of a Tapebook venue".to_owned(),
            num_replicas: shape::REPLICAS,
            ..kv::Config::default()
        };
        within(CREATION, self.context.create_key_value(config)).await?.map(drop).map_err(trouble)
    }

    async fn read_batch(&self, after: u64) -> Step<Vec<(u64, Bytes)>> {
        let (inbox, (batch, bytes)) = (self.client.new_inbox(), BATCH);
        let mut answers = self.client.subscribe(inbox.clone()).await.map_err(trouble)?;
        let subject = format!("$JS.API.DIRECT.GET.{}", self.config.name);
        let request = serde_json::json!({"seq": after + 1, "batch": batch, "max_bytes": bytes});
        let asked = self.client.publish_with_reply(subject, inbox, request.to_string().into());
        within(ANSWER, asked).await?.map_err(trouble)?;
        let mut messages = Vec::new();
        // Over a slow link, what has come in time is still progress.
        while let Ok(Some(answer)) = within(ANSWER, answers.next()).await {
            match answer.status.unwrap_or(StatusCode::OK).as_u16() {
                200 => {}
                204 | 404 => return Ok(messages),
                status => return Err(trouble(format_args!("a read was answered with {status}"))),
            }
            let at = answer.headers.as_ref().and_then(|it| it.get_last(header::NATS_SEQUENCE));
            let at = at.and_then(|it| it.as_str().parse::<u64>().ok());
            let at = at.ok_or_else(|| trouble("a message came without its number"))?;
            // NATS may drop part of an answer, so only a gap at its start is one in the stream.
            if at != after + 1 + messages.len() as u64 {
                if messages.is_empty() && self.get(after + 1).await?.is_none() {
                    return Ok(vec![(at, answer.payload)]);
                }
                break;
            }
            messages.push((at, answer.payload));
        }
        if messages.is_empty() { Err(trouble("no answer")) } else { Ok(messages) }
    }
}

impl Store for JetStream {
    fn room(&self) -> usize {
        self.client.max_payload().min(ROOM).saturating_sub(HEADERS)
    }

    async fn create(&self) -> Step {
        let created = self.context.get_or_create_stream(self.config.clone());
        let Err(error) = within(CREATION, created).await? else { return Ok(()) };
        match error.kind() {
            CreateStreamErrorKind::JetStream(error)
                if [
                    ErrorCode::STREAM_REPLICAS_NOT_SUPPORTED,
                    ErrorCode::STREAM_SUBJECT_OVERLAP,
                ]
                .contains(&error.error_code()) =>
            {
                let name = &self.config.name;
                Err(ClusterError::Unfit(format!("{name} cannot be made: {error}")).into())
            }
            _ => Err(trouble(error)),
        }
    }

    async fn extent(&self) -> Step<Extent> {
        let name = &self.config.name;
        let stream = match within(ANSWER, self.context.get_stream(name)).await? {
            Ok(stream) => stream,
            Err(error) => match error.kind() {
                GetStreamErrorKind::JetStream(it) if is_absent(&it) => return Ok(Extent::default()),
                _ => return Err(trouble(error)),
            },
        };
        let info = stream.cached_info();
        if let Some(flaw) = shape::flaw(&info.config, &self.config) {
            Err(ClusterError::Unfit(format!("{name} {flaw}")).into())
        } else if info.cluster.as_ref().is_none_or(|it| it.leader.is_none()) {
            // Then any replica answers, with what it happens to have.
            Err(trouble("the stream's replicas have no leader"))
        } else {
            Ok(Extent { last: info.state.last_sequence, held: info.state.messages })
        }
    }

    async fn get(&self, at: u64) -> Step<Option<Bytes>> {
        match within(ANSWER, self.stream.get_raw_message(at)).await? {
            Ok(message) => Ok(Some(message.payload)),
            Err(error) if error.kind() == RawMessageErrorKind::NoMessageFound => Ok(None),
            Err(error) => Err(trouble(error)),
        }
    }

    async fn read(&self, after: u64) -> Step<Vec<(u64, Bytes)>> {
        within(READ, self.read_batch(after)).await?
    }

    async fn append(&self, after: u64, message: Bytes) -> Step<bool> {
        let condition = (header::NATS_EXPECTED_LAST_SEQUENCE, after);
        match self.publish_if(&self.config.subjects[0], condition, message).await? {
            Some(at) if at != after + 1 => {
                Err(ClusterError::bad_message(at, format!("it was to follow {after}")).into())
            }
            stored => Ok(stored.is_some()),
        }
    }

    async fn lease(&self) -> Step<(u64, Bytes)> {
        let last = self.bucket.get_last_raw_message_by_subject(&self.lease_subject);
        let error = match within(ANSWER, last).await? {
            Ok(message) => return Ok((message.sequence, message.payload)),
            Err(error) => error,
        };
        match error.kind() {
            RawMessageErrorKind::NoMessageFound => {}
            RawMessageErrorKind::JetStream(it) if is_absent(&it) => self.create_bucket().await?,
            _ => return Err(trouble(error)),
        }
        Ok((0, Bytes::new()))
    }

    async fn swap_lease(&self, revision: u64, value: Bytes) -> Step<Option<u64>> {
        let condition = (header::NATS_EXPECTED_LAST_SUBJECT_SEQUENCE, revision);
        self.publish_if(&self.lease_subject, condition, value).await
    }
}

fn is_absent(error: &jetstream::Error) -> bool {
    error.error_code() == ErrorCode::STREAM_NOT_FOUND
}

async fn within<T>(time: Duration, request: impl Future<Output = T>) -> Step<T> {
    tokio::time::timeout(time, request).await.map_err(|_| trouble("no answer"))
}

fn trouble(cause: impl Display) -> Fault {
    Fault::Passing(format!("NATS: {cause}"))
}
