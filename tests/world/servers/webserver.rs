//! `examples/webserver.campl`.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use rustix::fs::{CWD, Mode, mkfifoat};
use tempfile::TempDir;

use super::hardships::Subject;
use super::{Server, get};
use crate::support::Run;
use crate::world::build;

fn large() -> String {
    String::from_iter((0..1_000_000).map(|n| format!("{n:07}\n")))
}

/// It serves the folder `public`, beside which lies a secret.
fn start(variables: &[(&str, &str)]) -> (Subject, TempDir) {
    let folder = TempDir::new().unwrap();
    let public = folder.path().join("public");
    fs::create_dir_all(public.join("sub")).unwrap();
    fs::write(folder.path().join("secret"), "secret").unwrap();
    fs::write(public.join("index.html"), "home").unwrap();
    fs::write(public.join("large"), large()).unwrap();
    let program = build("examples/webserver");
    let mut command = Server::command(&program);
    command.arg("0").arg(public).envs(variables.to_vec());
    let subject = Subject {
        server: Server::from(&mut command),
        question: get("/"),
        hear: |peer| assert_eq!(peer.response(), (200, "home".into())),
        large_question: get("/large"),
    };
    (subject, folder)
}

#[test]
fn files_are_served_and_nothing_outside() {
    let (Subject { server, .. }, folder) = start(&[]);
    let public = folder.path().join("public");
    fs::write(public.join(OsStr::from_bytes(b"a b\xE9")), "odd").unwrap();
    fs::write(public.join("empty"), "").unwrap();
    symlink("../secret", public.join("out")).unwrap();
    symlink(folder.path(), public.join("up")).unwrap();
    symlink(public.join("index.html"), public.join("in")).unwrap();
    symlink("loop", public.join("loop")).unwrap();
    mkfifoat(CWD, public.join("pipe"), Mode::RWXU).unwrap();
    let absolute = format!("/{}/secret", folder.path().display());

    let mut peer = server.connect();
    for (target, body) in [
        ("/a%20b%E9?x=1", "odd"),
        ("/empty", ""),
        ("/in", "home"),
        ("/sub/../", "home"),
        ("http://test/", "home"),
        ("/large", &large()),
    ] {
        let response = peer.send(get(target)).response();
        assert!(response == (200, body.into()), "{target}");
    }
    for (target, status) in [
        ("/../secret", 403),
        ("/%2e%2e/secret", 403),
        ("/sub/..%2f..%2fsecret", 403),
        ("/out", 403),
        ("/up/secret", 403),
        (&absolute, 404),
        ("/index.html%00", 404),
        ("/pipe", 404),
        ("/loop", 404),
        ("/sub", 404),
        ("/sub/", 404),
    ] {
        assert_eq!(peer.send(get(target)).response().0, status, "{target}");
    }
    let head = peer.send(get("/large").replace("GET", "HEAD")).head();
    assert!(head.contains("Content-Length: 8000000\r\n"), "{head}");
    let refusal = peer.send(get("/").replace("GET", "PUT")).response();
    assert_eq!(refusal.0, 405);
}

#[test]
fn it_outlives_bad_clients() {
    let (subject, _folder) = start(&[]);
    subject.outlives_everything();
}

#[test]
fn it_outlives_them_under_stress() {
    let (subject, _folder) = start(&[("CAMPL_STRESS", "1"), ("CAMPL_WORKERS", "4")]);
    subject.outlives_everything();
}

#[test]
fn load_leaves_nothing_behind() {
    let (subject, _folder) = start(&[]);
    subject.is_left_as_it_was_by_load();
}

#[test]
#[ignore = "needs a limit of over 10,000 open files"]
fn idle_connections_are_small() {
    let (subject, _folder) = start(&[]);
    subject.holds_ten_thousand_idle_connections();
}

#[test]
#[ignore = "needs curl and wrk"]
fn real_clients_are_served() {
    let (Subject { server, .. }, _folder) = start(&[]);
    let url = format!("http://127.0.0.1:{}/", server.port);
    let curl = Run::new("curl").args(["--silent", "--fail", "--noproxy", "*"]);
    let fetched = curl.args([&url, &format!("{url}large")]).finish();
    assert!(fetched.with_status(0).unwrap().stdout == format!("home{}", large()));

    let wrk = Run::new("wrk").args(["-t1", "-c50", "-d1s", "--timeout", "60s", &url]);
    let report = wrk.finish().with_status(0).unwrap().stdout;
    let is_clean = !report.contains("Socket errors") && !report.contains("Non-2xx");
    assert!(is_clean && !report.contains(" 0 requests"), "{report}");
}
