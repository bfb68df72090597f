package main

// Streams are buffered, so that a goroutine handles many messages each time it is woken.
const slots = 128

// produce runs a goroutine that writes a stream, and closes the stream after it.
func produce[T any](write func(out chan<- T)) <-chan T {
	out := make(chan T, slots)
	go func() {
		write(out)
		close(out)
	}()
	return out
}

func count(first, last int) <-chan int {
	return produce(func(out chan<- int) {
		for i := first; i <= last; i++ {
			out <- i
		}
	})
}

func total(src <-chan int) int {
	sum := 0
	for x := range src {
		sum += x
	}
	return sum
}

func stage(k int, src <-chan int) <-chan int {
	return produce(func(out chan<- int) {
		for x := range src {
			out <- x + k
		}
	})
}

func pipeline(n int) int {
	stream := count(1, n)
	for k := 10; k > 0; k-- {
		stream = stage(k, stream)
	}
	return total(stream)
}

func dropMultiples(p int, src <-chan int) <-chan int {
	return produce(func(out chan<- int) {
		for x := range src {
			if x%p != 0 {
				out <- x
			}
		}
	})
}

func sieve(n int) int {
	return total(produce(func(primes chan<- int) {
		src := count(2, n)
		for p, more := <-src; more; p, more = <-src {
			primes <- p
			src = dropMultiples(p, src)
		}
	}))
}

func sources(depth, n int) <-chan int {
	if depth == 0 {
		return count(1, n)
	}
	left, right := sources(depth-1, n), sources(depth-1, n)
	return produce(func(out chan<- int) {
		for left != nil || right != nil {
			select {
			case x, more := <-left:
				if more {
					out <- x
				} else {
					left = nil
				}
			case x, more := <-right:
				if more {
					out <- x
				} else {
					right = nil
				}
			}
		}
	})
}

func fanin(n int) int {
	return total(sources(4, n))
}

type batch struct {
	label int
	items []int
}

// A stage owns the batch that it has received, so it changes the items in place.
func shift(k int, src <-chan batch) <-chan batch {
	return produce(func(out chan<- batch) {
		for b := range src {
			for i := range b.items {
				b.items[i] += k
			}
			out <- batch{b.label + 1, b.items}
		}
	})
}

func batches(n int) int {
	stream := produce(func(out chan<- batch) {
		for label := n; label > 0; label-- {
			items := make([]int, 8)
			for i := range items {
				items[i] = label + i
			}
			out <- batch{label, items}
		}
	})
	for k := 4; k > 0; k-- {
		stream = shift(k, stream)
	}
	sum := 0
	for b := range stream {
		sum += b.label
		for _, x := range b.items {
			sum += x
		}
	}
	return sum
}
