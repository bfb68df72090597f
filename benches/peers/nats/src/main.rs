//! `nats-peer ADDRESS` answers each number with itself. `nats-peer ADDRESS ping N` asks for N down to 1, and
//! prints the sum of the answers and the microseconds that they took.

use futures_util::StreamExt;
use std::time::Instant;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), async_nats::Error> {
    let arguments = Vec::from_iter(std::env::args());
    let client = async_nats::connect(&arguments[1]).await?;
    let Some(count) = arguments.get(3) else {
        let mut requests = client.subscribe("echo").await?;
        while let Some(request) = requests.next().await {
            let caller = request.reply.ok_or("a request has no reply subject")?;
            client.publish(caller, request.payload).await?;
        }
        return Ok(());
    };
    let (start, mut sum) = (Instant::now(), 0);
    for number in (1..=count.parse::<u64>()?).rev() {
        let answer = client.request("echo", number.to_le_bytes().to_vec().into());
        sum += u64::from_le_bytes(answer.await?.payload[..].try_into()?);
    }
    println!("{sum} {}", start.elapsed().as_micros());
    Ok(())
}
