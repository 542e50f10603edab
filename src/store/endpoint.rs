//! A SPARQL server's addresses and credentials, and requests to it that time out and are retried
//! where that is safe.

use std::fs::File;
use std::io::{Read, Seek};
use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use oxrdf::GraphName;
use ureq::http::{Method, Request, Uri};

use super::StoreError;
use crate::Error;
use crate::limits::Deadline;

const ATTEMPTS: u32 = 3;
const FIRST_PAUSE: Duration = Duration::from_millis(250);

/// A running server that speaks the SPARQL 1.1 Protocol and Graph Store Protocol.
///
/// ```
/// use owlfull::store::Endpoint;
///
/// let oxigraph = Endpoint::new("http://localhost:7878")?;
/// let fuseki = Endpoint::new("http://localhost:3030/books/data")?.basic_auth("admin", "secret");
/// assert!(!format!("{fuseki:?}").contains("secret"));
/// # Ok::<(), owlfull::store::StoreError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Endpoint {
    store: String,
    query: String,
    update: String,
    /// The `Authorization` header.
    authorization: Option<String>,
    /// What must not be shown, even if a server repeats it.
    secrets: Vec<String>,
    patience: Duration,
}

fn address(url: &str) -> Result<String, StoreError> {
    let refuse = |why: &str| Err(StoreError::Refused(format!("the server's address {why}")));
    match url.parse::<Uri>() {
        Ok(uri)
            if uri
                .authority()
                .is_some_and(|authority| authority.as_str().contains('@')) =>
        {
            refuse("must not hold credentials; give them separately")
        }
        Ok(uri) if matches!(uri.scheme_str(), Some("http" | "https")) => Ok(url.to_owned()),
        _ => refuse("must be an http:// or https:// URL"),
    }
}

impl Endpoint {
    /// A server whose addresses are `url` followed by `/store`, `/query` and `/update`, as
    /// Oxigraph's are. `url` may also be one of those, or end in `/data` as the graph store of
    /// Fuseki does.
    pub fn new(url: &str) -> Result<Self, StoreError> {
        let url = address(url)?;
        let url = url.trim_end_matches('/');
        let has_path = |base: &&str| base.matches('/').count() >= 2;
        let base = ["/store", "/query", "/update", "/data"]
            .iter()
            .find_map(|end| url.strip_suffix(end).filter(has_path));
        let (store, base) = (
            base.filter(|_| url.ends_with("/data"))
                .map(|_| url.to_owned()),
            base.unwrap_or(url),
        );
        Ok(Self {
            store: store.unwrap_or_else(|| format!("{base}/store")),
            query: format!("{base}/query"),
            update: format!("{base}/update"),
            authorization: None,
            secrets: Vec::new(),
            patience: Duration::from_secs(300),
        })
    }

    /// The address of the Graph Store Protocol, if it is another.
    pub fn store_url(self, url: &str) -> Result<Self, StoreError> {
        Ok(Self {
            store: address(url)?,
            ..self
        })
    }

    /// The address for queries, if it is another.
    pub fn query_url(self, url: &str) -> Result<Self, StoreError> {
        Ok(Self {
            query: address(url)?,
            ..self
        })
    }

    /// The address for updates, if it is another.
    pub fn update_url(self, url: &str) -> Result<Self, StoreError> {
        Ok(Self {
            update: address(url)?,
            ..self
        })
    }

    /// Sends a user name and password with each request.
    pub fn basic_auth(self, user: &str, password: &str) -> Self {
        let encoded = BASE64_STANDARD.encode(format!("{user}:{password}"));
        Self {
            authorization: Some(format!("Basic {encoded}")),
            secrets: vec![encoded, password.to_owned()],
            ..self
        }
    }

    /// Sends a bearer token with each request.
    pub fn bearer_token(self, token: &str) -> Self {
        Self {
            authorization: Some(format!("Bearer {token}")),
            secrets: vec![token.to_owned()],
            ..self
        }
    }

    /// Gives a request up when the server has been silent this long. The default is five minutes.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }
}

impl std::fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Endpoint")
            .field("store", &self.store)
            .finish_non_exhaustive()
    }
}

/// Whether sending a request twice does no more than sending it once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeat {
    Safe,
    Unsafe,
}

pub(crate) struct Client<'a> {
    endpoint: &'a Endpoint,
    agent: ureq::Agent,
    pub(super) deadline: Deadline<'a>,
}

/// Why one attempt failed, and whether another might not.
struct Fault {
    cause: String,
    may_pass: bool,
}

impl<E: std::error::Error> From<E> for Fault {
    fn from(error: E) -> Self {
        Self {
            cause: error.to_string(),
            may_pass: true,
        }
    }
}

impl<'a> Client<'a> {
    pub fn new(endpoint: &'a Endpoint, deadline: Deadline<'a>) -> Self {
        #[allow(
            deprecated,
            reason = "the provider with post-quantum key exchange takes minutes to build"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = ureq::Agent::config_builder()
            .tls_config(
                ureq::tls::TlsConfig::builder()
                    .unversioned_rustls_crypto_provider(provider)
                    .build(),
            )
            .http_status_as_error(false)
            // A redirect would turn a POST into a GET, which succeeds and stores nothing.
            .max_redirects(0)
            .timeout_connect(Some(endpoint.patience.min(Duration::from_secs(30))))
            .timeout_per_read(Some(endpoint.patience))
            .timeout_per_write(Some(endpoint.patience));
        Self {
            endpoint,
            agent: config.build().new_agent(),
            deadline,
        }
    }

    pub(super) fn select(&self, query: &str) -> Result<File, Error> {
        let types = [
            "application/sparql-query",
            "application/sparql-results+json",
        ];
        self.send(
            Method::POST,
            &self.endpoint.query,
            types,
            query.as_bytes(),
            Repeat::Safe,
        )
    }

    pub(super) fn update(&self, update: &str, repeat: Repeat) -> Result<(), Error> {
        let types = ["application/sparql-update", "*/*"];
        self.send(
            Method::POST,
            &self.endpoint.update,
            types,
            update.as_bytes(),
            repeat,
        )
        .map(drop)
    }

    pub(super) fn get(&self, graph: &GraphName) -> Result<File, Error> {
        self.send(
            Method::GET,
            &self.graph_url(graph)?,
            ["", "application/n-triples"],
            &[],
            Repeat::Safe,
        )
    }

    /// Adds N-Triples to a graph.
    pub(super) fn post(
        &self,
        graph: &GraphName,
        triples: &[u8],
        repeat: Repeat,
    ) -> Result<(), Error> {
        self.send(
            Method::POST,
            &self.graph_url(graph)?,
            ["application/n-triples", "*/*"],
            triples,
            repeat,
        )
        .map(drop)
    }

    /// There is always a graph in it: without one, a request is about the whole store.
    fn graph_url(&self, graph: &GraphName) -> Result<String, StoreError> {
        let parameter = match graph {
            GraphName::DefaultGraph => "default".to_owned(),
            GraphName::NamedNode(name) => {
                format!(
                    "graph={}",
                    percent_encoding::utf8_percent_encode(
                        name.as_str(),
                        percent_encoding::NON_ALPHANUMERIC
                    )
                )
            }
            GraphName::BlankNode(_) => {
                return Err(StoreError::Refused(
                    "a graph whose name is a blank node has no address on a server".into(),
                ));
            }
        };
        Ok(format!(
            "{}{}{parameter}",
            self.endpoint.store,
            if self.endpoint.store.contains('?') {
                '&'
            } else {
                '?'
            }
        ))
    }

    /// `types` are those of the body and of the reply. The reply is streamed into a temporary file,
    /// so that nothing is made of one that breaks off.
    fn send(
        &self,
        method: Method,
        url: &str,
        types: [&str; 2],
        body: &[u8],
        repeat: Repeat,
    ) -> Result<File, Error> {
        let mut attempt = 1;
        loop {
            self.deadline.check()?;
            match self.attempt(&method, url, types, body) {
                Ok(reply) => return Ok(reply),
                Err(Fault { may_pass: true, .. })
                    if repeat == Repeat::Safe && attempt < ATTEMPTS =>
                {
                    std::thread::sleep(FIRST_PAUSE * attempt * attempt);
                    attempt += 1;
                }
                Err(Fault { cause, .. }) => {
                    self.deadline.check()?;
                    let secrets = self
                        .endpoint
                        .secrets
                        .iter()
                        .filter(|secret| !secret.is_empty());
                    let cause: String = secrets
                        .fold(cause, |cause, secret| cause.replace(secret, "***"))
                        .chars()
                        .take(400)
                        .collect();
                    let place = url.split('?').next().unwrap_or_default();
                    let text = format!(
                        "{method} {place} failed after {attempt} attempt(s): {}",
                        cause.trim()
                    );
                    return Err(StoreError::Server(crate::printable(&text).into_owned()).into());
                }
            }
        }
    }

    fn attempt(
        &self,
        method: &Method,
        url: &str,
        [sent, wanted]: [&str; 2],
        body: &[u8],
    ) -> Result<File, Fault> {
        let mut request = Request::builder()
            .method(method)
            .uri(url)
            .header("Accept", wanted);
        if let Some(authorization) = &self.endpoint.authorization {
            request = request.header("Authorization", authorization);
        }
        let left =
            Some(self.deadline.left()).filter(|&left| left < Duration::from_secs(u32::MAX.into()));
        let mut response = if *method == Method::GET {
            self.agent.run(
                self.agent
                    .configure_request(request.body(())?)
                    .timeout_global(left)
                    .build(),
            )?
        } else {
            let request = request.header("Content-Type", sent).body(body)?;
            self.agent.run(
                self.agent
                    .configure_request(request)
                    .timeout_global(left)
                    .build(),
            )?
        };
        let status = response.status();
        let mut reply = response.body_mut().as_reader();
        if !status.is_success() {
            let mut text = Vec::new();
            // The status is the news; the text only helps.
            let _ = reply.take(1 << 16).read_to_end(&mut text);
            let may_pass = status.is_server_error() || matches!(status.as_u16(), 408 | 429);
            return Err(Fault {
                cause: format!("{status} {}", String::from_utf8_lossy(&text)),
                may_pass,
            });
        }
        let mut file = tempfile::tempfile()?;
        std::io::copy(&mut reply, &mut file)?;
        file.rewind()?;
        Ok(file)
    }
}
