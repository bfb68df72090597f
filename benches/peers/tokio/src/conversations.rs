use tokio::sync::{mpsc, oneshot};

use crate::streams::produce;

pub async fn pingpong(n: i64) -> i64 {
    let (serve, mut served) = mpsc::unbounded_channel();
    let (answer, mut answered) = mpsc::unbounded_channel();
    tokio::spawn(async move {
        while let Some(ball) = served.recv().await {
            answer.send(ball + 1).unwrap();
        }
    });
    let mut ball = 0;
    for _ in 0..n {
        serve.send(ball).unwrap();
        ball = answered.recv().await.unwrap();
    }
    ball
}

/// A number, and where its answer goes.
type Request<Answer> = (i64, oneshot::Sender<Answer>);

async fn ask<Answer>(partner: oneshot::Sender<Request<Answer>>, x: i64) -> Answer {
    let (reply, answer) = oneshot::channel();
    assert!(partner.send((x, reply)).is_ok());
    answer.await.unwrap()
}

pub async fn chain(n: i64) -> i64 {
    let (first, mut up) = oneshot::channel::<Request<i64>>();
    for _ in 0..n {
        let (down, next) = oneshot::channel();
        tokio::spawn(async move {
            let (x, reply) = up.await.unwrap();
            reply.send(ask(down, x + 1).await + 1).unwrap();
        });
        up = next;
    }
    tokio::spawn(async move {
        let (x, reply) = up.await.unwrap();
        reply.send(x).unwrap();
    });
    ask(first, 0).await
}

pub async fn sessions(n: i64) -> i64 {
    let mut desk = produce(|desk| async move {
        for i in (1..=n).rev() {
            let (clerk, line) = oneshot::channel::<Request<Request<i64>>>();
            tokio::spawn(async move {
                let (offer, reply) = ask(clerk, i).await;
                reply.send(offer + i).unwrap();
            });
            desk.send(line).await.unwrap();
        }
    });
    let mut sum = 0;
    while let Some(line) = desk.recv().await {
        let (request, caller) = line.await.unwrap();
        sum += ask(caller, request + 1).await;
    }
    sum
}
