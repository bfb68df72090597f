//! JSON-RPC, framed as the Language Server Protocol has it. No input ends the session but its end.

use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

pub enum Message {
    /// With its id.
    Request(Value, Call),
    Notification(Call),
    /// The server asks nothing, so it has no use for one.
    Response,
    /// With its id, or null if that cannot be read.
    Malformed(Value, Refusal),
}

pub struct Call {
    pub method: String,
    pub parameters: Value,
}

pub struct Refusal(pub Code, pub String);

#[derive(Clone, Copy)]
pub enum Code {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    ServerNotInitialized = -32002,
    RequestFailed = -32803,
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_headers {
            break;
        }
        has_headers |= !line.is_empty();
        // After a wrong length, the rest of that message stands in front of this header.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else {
        return Ok(Some(unparsed("a message needs a `Content-Length`".into())));
    };
    let mut body = Vec::new();
    let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
    let message = || serde_json::from_slice(&body).map_or_else(|it| unparsed(it.to_string()), sort);
    Ok(is_whole.then(message))
}

fn unparsed(reason: String) -> Message {
    Message::Malformed(Value::Null, Refusal(Code::ParseError, reason))
}

fn sort(mut message: Value) -> Message {
    let mut take = |key| message.as_object_mut()?.remove(key);
    let (id, method, parameters) = (take("id"), take("method"), take("params"));
    let is_response = take("result").or(take("error")).is_some();
    let id = id.map(|id| Some(id).filter(|it| it.is_string() || it.is_number() || it.is_null()));
    let parameters = parameters.unwrap_or_default();
    match (id, method) {
        (None, Some(Value::String(method))) => Message::Notification(Call { method, parameters }),
        (Some(Some(id)), Some(Value::String(method))) => {
            Message::Request(id, Call { method, parameters })
        }
        (_, None) if is_response => Message::Response,
        (id, _) => {
            let reason =
                "a request is an object with a `method`, and a number or string as its `id`";
            let refusal = Refusal(Code::InvalidRequest, reason.into());
            Message::Malformed(id.flatten().unwrap_or_default(), refusal)
        }
    }
}

pub fn response(id: Value, outcome: Result<Value, Refusal>) -> Value {
    match outcome {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": id, "result": result }),
        Err(Refusal(code, message)) => {
            let error = json!({ "code": code as i32, "message": message });
            json!({ "jsonrpc": "2.0", "id": id, "error": error })
        }
    }
}

pub fn notification(method: &str, parameters: Value) -> Value {
    json!({ "jsonrpc": "2.0", "method": method, "params": parameters })
}

pub fn write(output: &mut impl Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}
