//! One client's session, from `initialize` to `exit`.

use super::diagnostics::Publisher;
use super::folders::Folders;
use super::methods;
use super::rpc::{self, Call, Code, Message, Refusal};
use super::spellings::Spellings;
use super::workspace::Workspace;
use lsp_types::notification::{Exit, Notification, PublishDiagnostics};
use lsp_types::request::{Initialize, Request, Shutdown};
use serde_json::{Value, json};
use std::io::{self, BufReader, Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Session<Output> {
    output: Output,
    phase: Phase,
    workspace: Workspace,
    publisher: Publisher,
    spellings: Spellings,
    /// The diagnostics that the editor shows are older than the documents.
    is_stale: bool,
}

/// Serves one client, until it asks for the end or leaves.
pub fn serve(input: impl Read + Send + 'static, output: impl Write) -> io::Result<()> {
    let mut session = Session {
        output,
        phase: Phase::Starting,
        workspace: Workspace::default(),
        publisher: Publisher::default(),
        spellings: Spellings::default(),
        is_stale: false,
    };
    let messages = read_ahead(input)?;
    loop {
        // Keystrokes that came while the last check ran are checked together.
        let mut next = messages.try_recv().ok();
        if next.is_none() {
            session.publish()?;
            next = messages.recv().ok();
        }
        match next.transpose()? {
            None => break,
            Some(Message::Notification(call)) if call.method == Exit::METHOD => break,
            Some(message) => session.handle(message)?,
        }
    }
    match session.phase {
        Phase::ShutDown => Ok(()),
        _ => Err(io::Error::other(
            "the client left without asking for a shutdown",
        )),
    }
}

fn read_ahead(input: impl Read + Send + 'static) -> io::Result<Receiver<io::Result<Message>>> {
    let (sender, messages) = channel();
    let mut input = BufReader::new(input);
    thread::Builder::new().spawn(move || {
        while let Some(message) = rpc::read(&mut input).transpose() {
            let is_last = message.is_err();
            if sender.send(message).is_err() || is_last {
                break;
            }
        }
    })?;
    Ok(messages)
}

impl<Output: Write> Session<Output> {
    fn handle(&mut self, message: Message) -> io::Result<()> {
        match message {
            Message::Request(id, call) => {
                self.publish()?;
                let outcome = self.answer(call);
                self.send(rpc::response(id, outcome))
            }
            Message::Malformed(id, refusal) => self.send(rpc::response(id, Err(refusal))),
            Message::Notification(mut call) if self.phase == Phase::Serving => {
                self.spellings.mend(&mut call.parameters);
                self.is_stale |= methods::apply(&mut self.workspace, call).is_some();
                Ok(())
            }
            Message::Notification(_) | Message::Response => Ok(()),
        }
    }

    fn answer(&mut self, mut call: Call) -> Result<Value, Refusal> {
        let refuse = |code, reason: &str| Err(Refusal(code, reason.to_owned()));
        match (self.phase, call.method.as_str()) {
            (Phase::Starting, Initialize::METHOD) => {
                self.phase = Phase::Serving;
                self.workspace.folders = Folders::at_start(&call.parameters);
                let server = json!({ "name": "camplc", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": methods::capabilities(), "serverInfo": server }))
            }
            (Phase::Starting, _) => refuse(Code::ServerNotInitialized, "`initialize` comes first"),
            (Phase::Serving, Initialize::METHOD) => {
                refuse(Code::InvalidRequest, "`initialize` comes only once")
            }
            (Phase::Serving, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Serving, _) => {
                self.spellings.mend(&mut call.parameters);
                methods::answer(&self.workspace, call)
            }
            (Phase::ShutDown, _) => refuse(Code::InvalidRequest, "only `exit` follows `shutdown`"),
        }
    }

    fn publish(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_stale) {
            for report in self.publisher.reports(&self.workspace) {
                self.send(rpc::notification(PublishDiagnostics::METHOD, json!(report)))?;
            }
        }
        Ok(())
    }

    fn send(&mut self, mut message: Value) -> io::Result<()> {
        self.spellings.restore(&mut message);
        rpc::write(&mut self.output, &message)
    }
}
