//! One server over time: it is started again when it has died, and listed again when it has changed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rmcp::model::{CallToolRequestParams, CallToolResult};
use serde_json::{Value as Json, json};
use tokio::time::timeout;

use super::session::{Listener, Session};
use super::settings::Settings;
use crate::host::tools::{Failure, WholeReply, exact};

/// What a server says of itself.
#[derive(Default)]
pub struct Listing {
    pub tools: Vec<Json>,
    pub instructions: Option<String>,
    /// Why it has never said anything.
    pub failure: Option<String>,
}

pub struct Connection {
    pub settings: Settings,
    listener: Listener,
    session: tokio::sync::Mutex<Option<Arc<Session>>>,
    listing: Mutex<Arc<Listing>>,
}

impl Connection {
    /// Nothing starts until the first [`Connection::refresh`].
    pub fn new(settings: Settings, is_keen: bool) -> Connection {
        let is_stale = Arc::new(AtomicBool::new(true));
        let listener = Listener { is_stale, is_keen, version: settings.version.clone() };
        Connection { settings, listener, session: None.into(), listing: Mutex::default() }
    }

    pub fn listing(&self) -> Arc<Listing> {
        self.listing.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Lists the tools if they may have changed. If that fails, an earlier list stands.
    pub async fn refresh(self: Arc<Self>) {
        let mut session = self.session.lock().await;
        if self.listener.is_stale.swap(false, Ordering::Relaxed)
            && let Err(failure) = self.list(&mut session).await
            && session.is_none()
        {
            self.remember(Listing { failure: Some(failure), ..Listing::default() });
        }
    }

    fn remember(&self, listing: Listing) {
        *self.listing.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(listing);
    }

    /// Lists the tools, after starting the server if it is not running.
    async fn list(&self, known: &mut Option<Arc<Session>>) -> Result<Arc<Session>, String> {
        let (settings, mut witness) = (&self.settings, Arc::default());
        let listing = async {
            let session = match known.clone().filter(|session| session.is_alive()) {
                Some(session) => session,
                None => Arc::new(Session::open(settings, &self.listener, &mut witness).await?),
            };
            session.list().await.map(|tools| (session, tools))
        };
        let cause = match timeout(settings.startup, listing).await {
            Ok(Ok((session, tools))) => {
                self.remember(Listing {
                    tools,
                    instructions: session.instructions(),
                    failure: None,
                });
                return Ok(known.insert(session).clone());
            }
            Ok(Err(cause)) => cause,
            Err(_) => format!(
                "it listed no tools within {} s (`startup_timeout_secs`)",
                settings.startup.as_secs_f64()
            ),
        };
        let cause = settings.secrets.hide(&witness.explain(cause));
        Err(format!("server `{}` did not start: {cause}", settings.name))
    }

    pub async fn call(
        self: Arc<Self>,
        params: CallToolRequestParams,
        time: Duration,
    ) -> Result<WholeReply, Failure> {
        let mut known = self.session.lock().await;
        let session = match known.clone().filter(|session| session.is_alive()) {
            Some(session) => session,
            None => self.list(&mut known).await.map_err(Failure::lasting)?,
        };
        drop(known);
        let result = timeout(time, session.call(&self.settings.name, params)).await;
        Ok(self.whole(result.map_err(|_| Failure::timeout(time))??))
    }

    fn whole(&self, result: CallToolResult) -> WholeReply {
        let (secrets, is_error) = (&self.settings.secrets, result.is_error == Some(true));
        let texts = result.content.iter().filter_map(|part| Some(&*part.as_text()?.text));
        let texts: Vec<&str> = texts.collect();
        let written = |mut tree: Json| {
            if is_error {
                secrets.mask_tree(&mut tree, &|text| secrets.hide(&text));
            }
            exact::to_string(&tree)
        };
        WholeReply {
            text: if is_error { secrets.hide(&texts.join("\n")) } else { texts.join("\n") },
            parts: written(json!(result.content)),
            is_all_text: texts.len() == result.content.len(),
            data: result.structured_content.map(written),
            is_error,
        }
    }

    pub async fn close(self: Arc<Self>) {
        // A server that is still starting ends with the runtime.
        let session = self.session.try_lock().ok().and_then(|mut session| session.take());
        if let Some(session) = session.and_then(Arc::into_inner) {
            session.close().await;
        }
    }
}
