package main

// A parent adds its children's results itself, and they share one channel to it.

func node(depth, label int, out chan<- int) {
	if depth == 0 {
		out <- label
		return
	}
	results := make(chan int, 2)
	go node(depth-1, 2*label, results)
	go node(depth-1, 2*label+1, results)
	out <- <-results + <-results
}

func spawntree(n int) int {
	result := make(chan int, 1)
	node(n, 0, result)
	return <-result
}

func fib(n int) int {
	if n < 2 {
		return n
	}
	return fib(n-1) + fib(n-2)
}

func task(depth, n int, out chan<- int) {
	if depth == 0 || n < 2 {
		out <- fib(n)
		return
	}
	results := make(chan int, 2)
	go task(depth-1, n-1, results)
	go task(depth-1, n-2, results)
	out <- <-results + <-results
}

func parfib(n int) int {
	result := make(chan int, 1)
	task(8, n, result)
	return <-result
}
