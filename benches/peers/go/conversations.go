package main

// One unbuffered channel carries both directions wherever the two sides take turns.

func pingpong(n int) int {
	rally := make(chan int)
	go func() {
		for ball := range rally {
			rally <- ball + 1
		}
	}()
	ball := 0
	for i := 0; i < n; i++ {
		rally <- ball
		ball = <-rally
	}
	close(rally)
	return ball
}

func link(up, down chan int) {
	down <- <-up + 1
	up <- <-down + 1
}

func chain(n int) int {
	first := make(chan int)
	up := first
	for i := 0; i < n; i++ {
		down := make(chan int)
		go link(up, down)
		up = down
	}
	go func() { up <- <-up }()
	first <- 0
	return <-first
}

func caller(n int, line chan int) {
	line <- n
	line <- <-line + n
}

func sessions(n int) int {
	desk := produce(func(desk chan<- chan int) {
		for i := n; i > 0; i-- {
			line := make(chan int)
			go caller(i, line)
			desk <- line
		}
	})
	sum := 0
	for line := range desk {
		line <- <-line + 1
		sum += <-line
	}
	return sum
}
