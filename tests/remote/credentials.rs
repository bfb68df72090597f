//! The ways to be let in by a broker. No message and no trace shows a secret.

use tempfile::TempDir;

use super::{Broker, Server, client, expect_tour, refusal, run, source};
use crate::support::{Run, camplc_path, read, root, shell};

const SECRET: &str = "hunter2/ @x";
const ESCAPED: &str = "hunter2%2F%20%40x";

fn with(run: Run, variables: &[(&str, &str)]) -> Run {
    variables
        .iter()
        .fold(run, |run, (name, value)| run.env(name, value))
}

fn expect_let_in(address: &str, variables: &[(&str, &str)]) {
    let server = Server::with(address, variables);
    assert!(!server.address.contains("hunter"));
    expect_tour(with(client(address, "tour"), variables));
    assert_eq!(server.stop(), "");
}

#[track_caller]
fn expect_shut_out(address: &str, variables: &[(&str, &str)], cause: &str) {
    let said = refusal(with(client(address, "tour"), variables));
    let place = address.rsplit(['@', '/']).next().unwrap();
    assert!(
        said.contains(place) && said.contains(cause) && !said.contains("hunter"),
        "{said}"
    );
}

const REFUSED: &str = "the broker has refused the credentials";

#[test]
#[ignore = "needs nats-server"]
fn by_user_and_password() {
    let broker = Broker::start(&format!(
        "authorization {{ user: me, password: {SECRET:?} }}"
    ));
    let at = |who: &str| broker.address().replace("//", &format!("//{who}@"));
    expect_let_in(&at(&format!("me:{ESCAPED}")), &[]);
    expect_let_in(&at("me"), &[("NATS_PASSWORD", SECRET)]);
    expect_let_in(
        &broker.address(),
        &[("NATS_USER", "me"), ("NATS_PASSWORD", SECRET)],
    );
    expect_shut_out(&at("me:hunter3"), &[], REFUSED);
    expect_shut_out(&broker.address(), &[], REFUSED);
}

#[test]
#[ignore = "needs nats-server"]
fn by_token() {
    let broker = Broker::start(&format!("authorization {{ token: {SECRET:?} }}"));
    expect_let_in(
        &broker.address().replace("//", &format!("//{ESCAPED}@")),
        &[],
    );
    expect_let_in(&broker.address(), &[("NATS_TOKEN", SECRET)]);
    expect_shut_out(&broker.address(), &[("NATS_TOKEN", "hunter3")], REFUSED);
}

#[test]
#[ignore = "needs nats-server"]
fn by_credentials_file() {
    let folder = root().join("tests/remote/operator");
    let broker = Broker::start(&read(folder.join("broker.conf")));
    let [right, wrong] =
        ["user.creds", "broker.conf"].map(|it| folder.join(it).display().to_string());
    expect_let_in(&broker.address(), &[("NATS_CREDS", &right)]);
    expect_shut_out(
        &broker.address(),
        &[("NATS_CREDS", &wrong)],
        "is no credentials file",
    );
    expect_shut_out(
        &broker.address(),
        &[("NATS_CREDS", SECRET)],
        "cannot be read",
    );
    expect_shut_out(&broker.address(), &[], REFUSED);
}

const CERTIFICATES: &str = "
    new='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
    for name in ca stranger; do $new -subj /CN=$name -keyout $name.key -out $name.pem; done
    $new -subj /CN=node -keyout node.key -out node.pem -CA ca.pem -CAkey ca.key \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";

#[test]
#[ignore = "needs nats-server and openssl"]
fn by_certificates_of_a_private_authority() {
    let folder = TempDir::new().unwrap();
    shell(CERTIFICATES)
        .current_dir(&folder)
        .finish()
        .with_status(0)
        .unwrap();
    let [ca, stranger, certificate, key] = ["ca.pem", "stranger.pem", "node.pem", "node.key"]
        .map(|name| folder.path().join(name).display().to_string());
    let start = |more| {
        let broker = Broker::start(&format!(
            "tls {{ cert_file: {certificate:?}, key_file: {key:?}, timeout: 30, {more} }}"
        ));
        (broker.address().replace("nats", "tls"), broker)
    };
    let (address, _broker) = start(String::new());
    expect_let_in(&address, &[("NATS_CA", &ca)]);
    expect_shut_out(&address, &[("NATS_CA", &stranger)], "certificate");
    expect_shut_out(&address, &[], "certificate");

    let (address, _broker) = start(format!("verify: true, ca_file: {ca:?}"));
    expect_let_in(
        &address,
        &[
            ("NATS_CA", &ca),
            ("NATS_CERT", &certificate),
            ("NATS_KEY", &key),
        ],
    );
    // The broker hangs up at once, so the cause may be its alert or the broken connection.
    expect_shut_out(&address, &[("NATS_CA", &ca)], "");

    let plain = Broker::start("");
    expect_shut_out(
        &plain.address().replace("nats", "tls"),
        &[("NATS_CA", &ca)],
        "TLS",
    );
}

/// The client has its address as `Bytes` and as `Text`, and reads all its variables.
#[test]
#[ignore = "needs nats-server"]
fn a_trace_shows_the_conversation_and_no_secret() {
    let broker = Broker::start("authorization { user: me, password: hunter2 }");
    let address = broker.address().replace("//", "//me:hunter2@");
    let (_server, folder) = (Server::start(&address), TempDir::new().unwrap());
    let page = folder.path().join("page.html");
    let path = format!("PATH={}", std::env::var("PATH").unwrap());
    let traced = run("env")
        .args(["-i", "NATS_TOKEN=hunter2", &path])
        .arg(camplc_path());
    let traced = traced
        .args(["run", "--trace"])
        .arg(&page)
        .arg(source("client"));
    expect_tour(traced.args(["--", &address, "tour"]));
    let page = read(page);
    assert!(page.contains("Echo Flag(True)") && page.contains("***"));
    assert!(!page.contains("hunter") && !page.contains("104, 117, 110"));
}
