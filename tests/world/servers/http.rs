//! The server of the module `Http`, on the wire.

use std::fs;

use rustix::process::Signal;
use tempfile::TempDir;

use super::{Server, get};
use crate::support::{WORKER_COUNTS, eventually};
use crate::world::build;

const ROUTES: &str = "tests/world/servers/routes";

fn post(target: &str, headers: &str, body: &str) -> String {
    format!("POST {target} HTTP/1.1\r\nHost: test\r\n{headers}\r\n\r\n{body}")
}

fn sized(target: &str, body: &str) -> String {
    post(target, &format!("Content-Length: {}", body.len()), body)
}

fn chunked(body: &str) -> String {
    post("/", "Transfer-Encoding: chunked", body)
}

/// Ends it by a signal, after which nothing may be left alive. Gives its standard error.
fn stop(server: Server) -> String {
    server.live.signal(Signal::TERM);
    let (status, errors) = server.live.finish();
    assert!(status.success(), "{status}: {errors}");
    errors
}

#[test]
fn requests_are_answered_or_refused() {
    let program = build(ROUTES);
    let stressed = ("CAMPL_STRESS", "1".to_owned());
    let settings = WORKER_COUNTS.map(|count| ("CAMPL_WORKERS", count.to_string()));
    for setting in settings.into_iter().chain([stressed]) {
        let server = Server::from(Server::command(&program).envs([setting]));
        sound_requests(&server);
        streams(&server);
        refusals(&server);
        failures(&server);
        let errors = stop(server);
        for cause in ["on purpose", "in mid-stream", "a header with a line break"] {
            assert!(errors.contains(cause), "{errors}");
        }
    }
}

fn sound_requests(server: &Server) {
    let full = "x".repeat(1000);
    let exchanges = [
        (get("/a%20%c3%A9+"), "a%20%C3%A9%2B"),
        (get("/query?a=b+c&%26&"), r#"[("a", "b c"), ("&", "")]"#),
        (sized("/", &full), &full),
        (
            chunked("2;x=y\r\nab\r\nA\r\n0123456789\r\n0\r\nLate: 1\r\n\r\n"),
            "ab0123456789",
        ),
        (
            post("/", "Content-Length: 1\r\ncontent-length: 1", "z"),
            "z",
        ),
        (
            "\r\nGET /agent HTTP/1.1\nHOST:x\nUSER-Agent: \t me \n\n".into(),
            "me",
        ),
    ];
    let mut peer = server.connect();
    peer.send(String::from_iter(exchanges.iter().map(|it| &*it.0)));
    for (request, body) in exchanges {
        assert_eq!(peer.response(), (200, body.into()), "{request}");
    }
    peer.send(get("/abc").replace("GET", "HEAD") + &get("/none"))
        .expect("HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nHTTP/1.1 204 No Content\r\n\r\n")
        .send(post("/", "Content-Length: 2\r\nExpect: 100-Continue", ""))
        .expect("HTTP/1.1 100 Continue\r\n\r\n");
    assert_eq!(peer.send("hi").response(), (200, "hi".into()));

    let old = "GET / HTTP/1.0\r\n\r\n";
    let kept = peer.send(old.replacen('\n', "\nConnection: keep-alive\r\n", 1));
    assert!(kept.head().contains("Connection: keep-alive"));
    for last in [
        old,
        &post("/", "Connection: close", ""),
        &get("/header?Connection=close"),
    ] {
        let all = server.connect().send(last.to_owned() + &get("/")).rest();
        assert_eq!(all.matches("HTTP/1.1 200").count(), 1, "{all}");
    }
}

fn streams(server: &Server) {
    let mut peer = server.connect();
    peer.send(sized("/stream", "a  0123456789"))
        .expect("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n")
        .expect("1\r\na\r\na\r\n0123456789\r\n0\r\n\r\n");
    let whole = peer.send(sized("/four", "ab cd")).response();
    assert_eq!(whole, (200, "abcd".into()));
    // Only the end of the connection can tell the client where these stop.
    for (request, end) in [
        (sized("/stream", "a b").replace("1.1", "1.0"), "\r\n\r\nab"),
        (sized("/four", "abc"), "\r\n\r\nabc"),
        (sized("/four", "abc de"), "\r\n\r\nabc"),
        (sized("/stream", "a fail"), "\r\n\r\n1\r\na\r\n"),
    ] {
        let all = server.connect().send(request).rest();
        assert!(all.ends_with(end), "{all:?}");
    }
}

fn refusals(server: &Server) {
    let long = "x".repeat(300);
    let header = |line: &str| post("/", line, "");
    for (request, status) in [
        ("nonsense\r\n\r\n".into(), 400),
        ("GET / HTTP/1.1\r\n\r\n".into(), 400),
        ("GET / HTTP/1.1\r\nHost: cut".into(), 400),
        (get("/").replace("1.1", "2.0"), 505),
        (get("/%zz"), 400),
        (get("relative"), 400),
        (get(&format!("/{long}")), 414),
        (header(&format!("Long: {long}")), 431),
        (header(&["A: b"; 60].join("\r\n")), 431),
        (header("Host: another"), 400),
        (header("A : b"), 400),
        (header("A: b\r\n folded"), 400),
        (header("A: b\rC: d"), 400),
        (header("Expect: more"), 417),
        (header("Content-Length: 1001\r\nExpect: 100-continue"), 413),
        (header("Content-Length: 99999999999999999999999"), 413),
        (header("Content-Length: -1"), 400),
        (header("Content-Length: 5"), 400),
        (
            post("/", "Content-Length: 1\r\nContent-Length: 2", "ab"),
            400,
        ),
        (
            post(
                "/",
                "Content-Length: 5\r\nTransfer-Encoding: chunked",
                "0\r\n\r\n",
            ),
            400,
        ),
        (header("Transfer-Encoding: gzip, chunked"), 501),
        (header("Transfer-Encoding: chunked, gzip"), 400),
        (chunked("x\r\n"), 400),
        (chunked("1\r\nab\r\n0\r\n\r\n"), 400),
        (chunked("1\na\r\n0\r\n\r\n"), 400),
        (chunked(&format!("12c\r\n{long}\r\n").repeat(4)), 413),
    ] {
        let mut peer = server.connect();
        assert_eq!(
            peer.send(&request).finish().response().0,
            status,
            "{request}"
        );
        assert_eq!(peer.rest(), "", "{request}");
    }
}

fn failures(server: &Server) {
    let mut peer = server.connect();
    for request in [
        get("/fail"),
        get("/header?A=b%0D%0AC:d"),
        sized("/stream", "fail"),
    ] {
        assert_eq!(peer.send(&request).response().0, 500, "{request}");
        assert_eq!(peer.send(get("/on")).response(), (200, "on".into()));
    }
}

#[test]
fn a_client_that_stalls_is_timed_out() {
    let server = Server::start(&build(ROUTES), &["200000"]);
    for start in ["", "GET / HT", &post("/", "Content-Length: 2", "a")] {
        assert_eq!(server.connect().send(start).response().0, 408, "{start}");
    }
    assert_eq!(stop(server), "");
}

#[test]
fn a_signal_lets_a_request_finish() {
    let server = Server::start(&build(ROUTES), &[]);
    let mut peer = server.connect();
    peer.send(post("/", "Content-Length: 2\r\nExpect: 100-continue", ""))
        .head();
    server.live.signal(Signal::INT);
    eventually("the port to close", || {
        server.find_port().is_none().then_some(())
    });
    assert_eq!(peer.send("hi").response(), (200, "hi".into()));
    drop(peer);
    let (status, errors) = server.live.finish();
    assert_eq!((status.code(), &*errors), (Some(0), ""));
}

#[test]
fn a_feed_waits_for_a_client_that_does_not_read() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("lines");
    fs::write(&file, format!("{:999}\n", "").repeat(100_000)).unwrap();
    let server = Server::start(&build(ROUTES), &[]);
    let mut peer = server.connect();
    peer.send(sized("/lines", file.to_str().unwrap())).head();
    std::thread::sleep(std::time::Duration::from_secs(3));
    assert!(peer.finish().rest().len() > 99_900_000);
    let peak = server.live.statistic("VmHWM");
    assert!(peak < 50_000, "{peak} KB");
}

#[test]
fn a_function_that_fails_spoils_one_request() {
    let server = Server::start(&build("tests/world/servers/plain"), &[]);
    let mut peer = server.connect();
    assert_eq!(peer.send(get("/") + &sized("/", "ab")).response().0, 500);
    assert_eq!(peer.response(), (200, "3".into()));
}
