//! `examples/kvserver.campl`.

use std::thread;

use super::Server;
use super::hardships::Subject;
use crate::support::Run;
use crate::world::build;

fn bulk(text: &str) -> String {
    format!("${}\r\n{text}\r\n", text.len())
}

fn command(words: &[&str]) -> String {
    let strings = String::from_iter(words.iter().map(|it| bulk(it)));
    format!("*{}\r\n{strings}", words.len())
}

fn start(variables: &[(&str, &str)]) -> Subject {
    let program = build("examples/kvserver");
    let server = Server::from(Server::command(&program).arg("0").envs(variables.to_vec()));
    let set = command(&["SET", "large", &"x".repeat(1_000_000)]);
    server.connect().send(set).expect("+OK\r\n");
    Subject {
        server,
        question: command(&["SET", "key", "value"]) + &command(&["GET", "key"]),
        hear: |peer| _ = peer.expect("+OK\r\n$5\r\nvalue\r\n"),
        large_question: command(&["GET", "large"]),
    }
}

#[test]
fn commands_are_answered_as_redis_does() {
    let server = start(&[]).server;
    let mut peer = server.connect();
    let no_number = "-ERR value is not an integer or out of range\r\n";
    let unknown = "-ERR unknown command, or wrong number of arguments\r\n";
    let long = "long".repeat(12_000_000);
    for (words, answer) in [
        (&["PING"][..], "+PONG\r\n"),
        (&["ping", ""], "$0\r\n\r\n"),
        (&["GET", "k"], "$-1\r\n"),
        (&["Incr", "k"], ":1\r\n"),
        (&["SET", "k", "a\r\n\0"], "+OK\r\n"),
        (&["GET", "k"], "$4\r\na\r\n\0\r\n"),
        (&["INCR", "k"], no_number),
        (&["SET", "k", "9223372036854775807"], "+OK\r\n"),
        (&["INCR", "k"], no_number),
        (&["SET", "k", &long], "+OK\r\n"),
        (&["GET", "k"], &bulk(&long)),
        (&["DEL", "k", "k", "large", "none"], ":2\r\n"),
        (&["get"], unknown),
        (&["FLY"], unknown),
    ] {
        let heard = peer.send(command(words)).take(answer.len());
        assert!(heard == answer, "{heard:.99} for {}", words[0]);
    }
    peer.send("\r\n*0\r\nincr  n\n").expect(":1\r\n");
    assert_eq!(peer.send("*1\r\n$-5\r\n").rest(), "-ERR Protocol error\r\n");
}

#[test]
fn no_increment_is_lost_among_two_hundred_clients() {
    let server = start(&[]).server;
    let client = || {
        let mut peer = server.connect();
        (0..100).for_each(|_| _ = peer.send(command(&["INCR", "n"])));
        assert_eq!(peer.finish().rest().lines().count(), 100);
    };
    thread::scope(|scope| (0..200).for_each(|_| _ = scope.spawn(client)));
    server.connect().send("GET n\r\n").expect(&bulk("20000"));
}

#[test]
fn it_outlives_bad_clients() {
    start(&[]).outlives_everything();
}

#[test]
fn it_outlives_them_under_stress() {
    start(&[("CAMPL_STRESS", "1"), ("CAMPL_WORKERS", "4")]).outlives_everything();
}

#[test]
fn load_leaves_nothing_behind() {
    start(&[]).is_left_as_it_was_by_load();
}

#[test]
#[ignore = "needs redis-tools"]
fn real_clients_are_served() {
    let server = start(&[]).server;
    let run = |tool, arguments: &str| {
        let run = Run::new(tool).args(["-h", "127.0.0.1", "-p", &server.port.to_string()]);
        let outcome = run.args(arguments.split(' ')).finish();
        outcome.with_status(0).unwrap().stdout
    };
    assert_eq!(run("redis-cli", "set a b"), "OK\n");
    assert_eq!(run("redis-cli", "get a"), "b\n");
    run("redis-benchmark", "-c 200 -n 20000 incr n");
    assert_eq!(run("redis-cli", "get n"), "20000\n");
}
