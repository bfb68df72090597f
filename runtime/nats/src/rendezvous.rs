//! How a caller finds an offer: a name is a subject with a queue group, and a session a pair of inboxes.

use crate::duct::Handle;
use crate::stream::Stream;
use crate::{Failure, broker};
use async_nats::{Client, StatusCode, Subject, Subscriber};
use campl_abi::Verdict;
use futures_util::StreamExt;
use std::sync::mpsc::SyncSender;
use std::time::Duration;
use tokio::task::AbortHandle;
use tokio::time::timeout;

const GROUP: &str = "campl";
const KNOCK: &[u8] = b"CaMPL\x01";

/// How many callers can wait for the program. Others get no answer, and so try another of the group.
pub const BACKLOG: usize = 1024;
const DEADLINE: Duration = Duration::from_secs(4);
/// The broker may have chosen a program that is cut off, so a caller knocks again.
const PATIENCE: Duration = Duration::from_millis(500);

fn subject(name: &str) -> Subject {
    format!("campl.{name}").into()
}

fn unsent(error: impl ToString) -> Failure {
    Failure(Verdict::Reset, error.to_string())
}

async fn new_inbox(client: &Client) -> Result<(Subject, Subscriber), Failure> {
    let subject = Subject::from(client.new_inbox());
    Ok((
        subject.clone(),
        client.subscribe(subject).await.map_err(unsent)?,
    ))
}

pub async fn call(address: &str, name: &str) -> Result<Handle, Failure> {
    let late = |_| {
        Failure(
            Verdict::TimedOut,
            format!(
                "nothing called `{name}` has answered in {} seconds",
                DEADLINE.as_secs()
            ),
        )
    };
    timeout(DEADLINE, knock(address, name))
        .await
        .map_err(late)?
}

async fn knock(address: &str, name: &str) -> Result<Handle, Failure> {
    let client = broker::client(address).await?;
    let (own, mut inbox) = new_inbox(&client).await?;
    loop {
        client
            .publish_with_reply(subject(name), own.clone(), KNOCK.into())
            .await
            .map_err(unsent)?;
        let Ok(Some(answer)) = timeout(PATIENCE, inbox.next()).await else {
            continue;
        };
        if answer.status == Some(StatusCode::NO_RESPONDERS) {
            return Err(Failure(
                Verdict::NotFound,
                format!("nothing called `{name}` is offered there"),
            ));
        } else if let Some(peer) = answer.reply.clone() {
            return Ok(Stream::new(client, own, peer).start(inbox, Some(answer))?);
        }
    }
}

pub async fn offer(
    address: &str,
    name: &str,
    callers: SyncSender<Handle>,
) -> Result<AbortHandle, Failure> {
    let client = broker::client(address).await?;
    let mut knocks = client
        .queue_subscribe(subject(name), GROUP.into())
        .await
        .map_err(unsent)?;
    let _ = timeout(DEADLINE, client.flush()).await;
    let answering = async move {
        while let Some(knock) = knocks.next().await {
            if let Some(peer) = knock.reply.filter(|_| knock.payload.starts_with(b"CaMPL"))
                && let Ok((own, inbox)) = new_inbox(&client).await
                && let Ok(handle) = Stream::new(client.clone(), own, peer).start(inbox, None)
            {
                // The greeting that the program writes is the answer.
                let _ = callers.try_send(handle);
            }
        }
    };
    Ok(tokio::spawn(answering).abort_handle())
}
