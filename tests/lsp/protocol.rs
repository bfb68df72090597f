//! Messages that are malformed or out of turn, byte for byte.

use serde_json::{Value, json};

use crate::support::camplc;

const INITIALIZE: &str = r#"{"id":"first","method":"initialize","params":{"capabilities":{}}}"#;
const SHUTDOWN: &str = r#"{"id":"last","method":"shutdown"}"#;
const EXIT: &str = r#"{"method":"exit"}"#;

fn framed(body: impl AsRef<[u8]>) -> Vec<u8> {
    let header = format!("Content-Length: {}\r\n\r\n", body.as_ref().len());
    [header.as_bytes(), body.as_ref()].concat()
}

/// The id of each response, and its error code if it has one.
fn responses(input: Vec<u8>, status: i32) -> Vec<Value> {
    let outcome = camplc().arg("lsp").input(input).finish();
    let output = outcome.with_status(status).unwrap().stdout;
    let messages = output.split("Content-Length: ").skip(1).map(|message| {
        let (length, body) = message.split_once("\r\n\r\n").unwrap();
        assert_eq!(length, body.len().to_string());
        let body: Value = serde_json::from_str(body).unwrap();
        json!([body.get("id").unwrap(), body["error"]["code"]])
    });
    messages.collect()
}

#[test]
fn a_malformed_message_is_refused_and_the_session_goes_on() {
    let cases = [
        (framed("{"), json!([null, -32700])),
        (framed(""), json!([null, -32700])),
        (
            framed(r#"{"method":"x","params":"\ud800"}"#),
            json!([null, -32700]),
        ),
        (framed(b"\"\xFF\""), json!([null, -32700])),
        (framed("[".repeat(100_000)), json!([null, -32700])),
        (b"Content-Type: x\r\n\r\n{}".into(), json!([null, -32700])),
        (
            b"Content-Length: -1\r\n\r\n{}".into(),
            json!([null, -32700]),
        ),
        (
            b"content-length:3\n\n{\"too\":\"short\"}".into(),
            json!([null, -32700]),
        ),
        (framed("[]"), json!([null, -32600])),
        (framed(r#"{"id":7}"#), json!([7, -32600])),
        (framed(r#"{"id":{},"method":"x"}"#), json!([null, -32600])),
        (
            framed(r#"{"id":5000000000,"method":"x"}"#),
            json!([5_000_000_000_u64, -32601]),
        ),
    ];
    for (message, refusal) in cases {
        let input = [framed(INITIALIZE), message, framed(SHUTDOWN), framed(EXIT)].concat();
        let expected = [json!(["first", null]), refusal, json!(["last", null])];
        assert_eq!(responses(input, 0), expected);
    }
}

#[test]
fn a_message_out_of_turn_is_refused_or_dropped() {
    let request = r#"{"id":1,"method":"textDocument/hover"}"#;
    let document = json!({ "uri": "untitled:1", "version": 1, "languageId": "", "text": "(" });
    let open = json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    let (open, response) = (&*open.to_string(), r#"{"id":1,"result":null}"#);
    let messages = [
        request, open, INITIALIZE, INITIALIZE, response, SHUTDOWN, open, request, response, EXIT,
    ];
    let expected = [
        json!([1, -32002]),
        json!(["first", null]),
        json!(["first", -32600]),
        json!(["last", null]),
        json!([1, -32600]),
    ];
    assert_eq!(responses(messages.map(framed).concat(), 0), expected);
}

#[test]
fn input_that_ends_inside_a_message_ends_the_session() {
    let endless = b"Content-Length: 18446744073709551615\r\n\r\n{";
    let input = [&framed(INITIALIZE), &endless[..]].concat();
    assert_eq!(responses(input, 1), [json!(["first", null])]);
}
