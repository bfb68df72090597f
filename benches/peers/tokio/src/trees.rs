//! A parent adds its children's results itself, and takes them from their join handles.

use tokio::task::JoinHandle;

pub fn spawntree(depth: i64, label: i64) -> JoinHandle<i64> {
    tokio::spawn(async move {
        if depth == 0 {
            return label;
        }
        let left = spawntree(depth - 1, 2 * label);
        let right = spawntree(depth - 1, 2 * label + 1);
        left.await.unwrap() + right.await.unwrap()
    })
}

fn fib(n: i64) -> i64 {
    if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
}

pub fn parfib(depth: i64, n: i64) -> JoinHandle<i64> {
    tokio::spawn(async move {
        if depth == 0 || n < 2 {
            return fib(n);
        }
        let (left, right) = (parfib(depth - 1, n - 1), parfib(depth - 1, n - 2));
        left.await.unwrap() + right.await.unwrap()
    })
}
