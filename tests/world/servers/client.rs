//! The module `HttpClient`, with the test as its server.

use std::net::TcpListener;

use super::{Peer, Server};
use crate::support::Live;
use crate::world::build;

#[test]
fn each_kind_of_response_is_read_or_refused() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let accept = || Peer::new(listener.accept().unwrap().0);
    let program = build("tests/world/servers/fetch");
    let mut client = Live::start(&mut Server::command(&program));

    let ok = |rest: &str| format!("HTTP/1.1 200 OK\r\n{rest}");
    let hi = r#"(200, "hi")"#;
    for (response, outcome) in [
        (ok("Content-Length: 2\r\n\r\nhi!"), hi),
        (
            ok("Transfer-Encoding: chunked\r\n\r\n1\r\nh\r\n1\r\ni\r\n0\r\n\r\n"),
            hi,
        ),
        (format!("HTTP/1.1 100 Continue\r\n\r\n{}", ok("\r\nhi")), hi),
        (
            "HTTP/1.0 304\r\nContent-Length: 2\r\n\r\n".into(),
            r#"(304, "")"#,
        ),
        (ok("Content-Length: 3\r\n\r\nhi"), "Reset"),
        (ok("Content-Length: 1, 2\r\n\r\nhi"), "Invalid"),
        (ok("\r\neleven bytes"), "TooLong"),
        (ok(&"A: b\r\n".repeat(60)), "TooLong"),
        ("SSH-2.0\r\n\r\n".into(), "Invalid"),
        (String::new(), "Reset"),
    ] {
        client.type_line(&format!("http://{address}?a#b"));
        let mut peer = accept();
        let asked = format!("GET /?a HTTP/1.1\r\nConnection: close\r\nHost: {address}\r\n\r\n");
        peer.expect(&asked).send(&response).finish();
        assert_eq!(client.read_line(), outcome, "{response}");
    }
    for (method, outcome) in [("POST", hi), ("HEAD", r#"(200, "")"#)] {
        client.type_line(&format!("{method} {address} Extra"));
        let mut peer = accept();
        assert!(
            peer.head()
                .ends_with("Extra: 1\r\nContent-Length: 2\r\n\r\n")
        );
        peer.expect("hi").send(ok("Content-Length: 2\r\n\r\nhi"));
        assert_eq!(client.read_line(), outcome);
    }
    for line in [format!("https://{address}/"), format!("GET {address} A:B")] {
        client.type_line(&line);
        assert_eq!(client.read_line(), "Invalid");
    }
}
