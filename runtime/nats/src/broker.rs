//! The connections to brokers. All sessions through one address share one, which mends itself.

use crate::{Failure, lock};
use async_nats::{Client, ConnectError, ConnectErrorKind, ConnectOptions, ServerAddr};
use campl_abi::Verdict;
use percent_encoding::percent_decode_str;
use std::collections::BTreeMap;
use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tokio::sync::OnceCell;

/// For each server of a list, so that a dead one leaves time for the next.
const CONNECTING: Duration = Duration::from_secs(2);
/// A link that is cut is noticed after three of these.
const PING: Duration = Duration::from_secs(2);
const MAX_PAUSE: Duration = Duration::from_millis(500);

pub async fn client(address: &str) -> Result<Client, Failure> {
    static CLIENTS: Mutex<BTreeMap<String, Arc<OnceCell<Client>>>> = Mutex::new(BTreeMap::new());
    let client = Arc::clone(lock(&CLIENTS).entry(address.to_owned()).or_default());
    client.get_or_try_init(|| connect(address)).await.cloned()
}

/// Its errors never quote the address, which may hold a password.
async fn connect(address: &str) -> Result<Client, Failure> {
    let invalid = |_| {
        Failure(Verdict::Invalid, "an address is nats://[USER:PASSWORD@]HOST[:PORT]; write `,`, `/`, `#` and `?` in a password with %".into())
    };
    let servers = address
        .split(',')
        .map(|it| it.trim().parse::<ServerAddr>())
        .collect::<Result<Vec<_>, _>>()
        .map_err(invalid)?;
    let options = ConnectOptions::new()
        .name("campl")
        .connection_timeout(CONNECTING)
        .ping_interval(PING)
        .reconnect_delay_callback(|attempts| {
            MAX_PAUSE.min(Duration::from_millis(20) * attempts.saturating_sub(1).min(100) as u32)
        })
        // Servers that the cluster tells of must not get less than was asked for.
        .require_tls(servers.iter().any(ServerAddr::tls_required));
    let options = with_certificates(with_credentials(options, &servers).await?)?;
    options.connect(servers).await.map_err(explain)
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|it| !it.is_empty())
}

/// Those in the address come before those in the environment.
async fn with_credentials(
    options: ConnectOptions,
    servers: &[ServerAddr],
) -> Result<ConnectOptions, Failure> {
    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let given = servers
        .iter()
        .find_map(|it| Some((decode(it.username()?), it.password().map(decode))));
    Ok(match (given, variable("NATS_USER")) {
        (Some((user, Some(password))), _) => options.user_and_password(user, password),
        (Some((user, None)), _) if let Some(password) = variable("NATS_PASSWORD") => {
            options.user_and_password(user, password)
        }
        (Some((token, None)), _) => options.token(token),
        (None, Some(user)) => {
            options.user_and_password(user, variable("NATS_PASSWORD").unwrap_or_default())
        }
        _ if let Some(token) = variable("NATS_TOKEN") => options.token(token),
        _ if let Some(path) = readable("NATS_CREDS")? => {
            let malformed = |_| {
                Failure(
                    Verdict::Invalid,
                    format!("NATS_CREDS names {path}, which is no credentials file"),
                )
            };
            options.credentials_file(&path).await.map_err(malformed)?
        }
        _ => options,
    })
}

fn with_certificates(mut options: ConnectOptions) -> Result<ConnectOptions, Failure> {
    if let Some(path) = readable("NATS_CA")? {
        options = options.add_root_certificates(path.into());
    }
    if let (Some(certificate), Some(key)) = (readable("NATS_CERT")?, readable("NATS_KEY")?) {
        options = options.add_client_certificate(certificate.into(), key.into());
    }
    Ok(options)
}

/// The path that a variable holds. One that cannot be read is not quoted, since it may be the secret itself.
fn readable(name: &str) -> Result<Option<String>, Failure> {
    let check = |path: String| match std::fs::File::open(&path) {
        Ok(_) => Ok(path),
        Err(error) => Err(Failure(
            Verdict::Invalid,
            format!(
                "the file that {name} names cannot be read: {}",
                plain(&error)
            ),
        )),
    };
    variable(name).map(check).transpose()
}

fn plain(error: &dyn Error) -> String {
    let text = error.to_string();
    text.split(" (os error")
        .next()
        .unwrap_or_default()
        .to_owned()
}

fn explain(error: ConnectError) -> Failure {
    let cause = error.source().map_or_else(|| plain(&error), plain);
    match error.kind() {
        ConnectErrorKind::Authentication | ConnectErrorKind::AuthorizationViolation => Failure(
            Verdict::Denied,
            "the broker has refused the credentials (authorization violation)".into(),
        ),
        ConnectErrorKind::Tls => Failure(Verdict::Denied, format!("TLS: {cause}")),
        ConnectErrorKind::Io if cause.contains("certificate") || cause.contains("fatal alert") => {
            Failure(Verdict::Denied, format!("TLS: {cause}"))
        }
        ConnectErrorKind::Dns => Failure(Verdict::NotFound, cause),
        ConnectErrorKind::TimedOut => {
            Failure(Verdict::TimedOut, "the broker does not answer".into())
        }
        ConnectErrorKind::ServerParse | ConnectErrorKind::Configuration => {
            Failure(Verdict::Invalid, cause)
        }
        _ => Failure(Verdict::Refused, cause),
    }
}
