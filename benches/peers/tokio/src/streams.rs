use tokio::sync::mpsc::{self, Receiver, Sender};

/// Streams are buffered, so that a task handles many messages each time it is woken.
const SLOTS: usize = 128;

/// Spawns a task that writes a stream.
pub fn produce<T, Task>(write: impl FnOnce(Sender<T>) -> Task) -> Receiver<T>
where
    Task: Future<Output = ()> + Send + 'static,
{
    let (out, stream) = mpsc::channel(SLOTS);
    tokio::spawn(write(out));
    stream
}

fn filter_map<T: Send + 'static>(
    mut src: Receiver<T>,
    step: impl Fn(T) -> Option<T> + Send + 'static,
) -> Receiver<T> {
    produce(|out| async move {
        while let Some(item) = src.recv().await {
            if let Some(item) = step(item) {
                out.send(item).await.unwrap();
            }
        }
    })
}

fn count(first: i64, last: i64) -> Receiver<i64> {
    produce(|out| async move {
        for i in first..=last {
            out.send(i).await.unwrap();
        }
    })
}

async fn total(mut src: Receiver<i64>) -> i64 {
    let mut sum = 0;
    while let Some(x) = src.recv().await {
        sum += x;
    }
    sum
}

pub async fn pipeline(n: i64) -> i64 {
    let stage = |src, k: i64| filter_map(src, move |x| Some(x + k));
    total((1..=10).fold(count(1, n), stage)).await
}

pub async fn sieve(n: i64) -> i64 {
    let primes = produce(|primes| async move {
        let mut src = count(2, n);
        while let Some(p) = src.recv().await {
            primes.send(p).await.unwrap();
            src = filter_map(src, move |x| (x % p != 0).then_some(x));
        }
    });
    total(primes).await
}

fn sources(depth: u32, n: i64) -> Receiver<i64> {
    if depth == 0 {
        return count(1, n);
    }
    let (mut left, mut right) = (sources(depth - 1, n), sources(depth - 1, n));
    produce(|out| async move {
        loop {
            let x = tokio::select! {
                Some(x) = left.recv() => x,
                Some(x) = right.recv() => x,
                else => break,
            };
            out.send(x).await.unwrap();
        }
    })
}

pub async fn fanin(n: i64) -> i64 {
    total(sources(4, n)).await
}

pub async fn batches(n: i64) -> i64 {
    let source = produce(|out| async move {
        for label in (1..=n).rev() {
            let items: Vec<i64> = (label..label + 8).collect();
            out.send((label, items)).await.unwrap();
        }
    });
    let mut stream = (1..=4).fold(source, |src, k| {
        filter_map(src, move |(label, mut items)| {
            items.iter_mut().for_each(|x| *x += k);
            Some((label + 1, items))
        })
    });
    let mut sum = 0;
    while let Some((label, items)) = stream.recv().await {
        sum += label + items.iter().sum::<i64>();
    }
    sum
}
