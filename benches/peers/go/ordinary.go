// The ordinary concurrent programs, with slices and Go's own maps in place of lists and trees.
package main

import (
	"maps"
	"slices"
	"sync"
)

func mergeInto(out, xs, ys []int) {
	i, j := 0, 0
	for k := range out {
		if j == len(ys) || i < len(xs) && xs[i] <= ys[j] {
			out[k] = xs[i]
			i++
		} else {
			out[k] = ys[j]
			j++
		}
	}
}

// mergeSort forks at the top levels.
func mergeSort(depth int, xs []int) []int {
	if len(xs) < 2 {
		return xs
	}
	var left, right []int
	if half := len(xs) / 2; depth > 0 {
		sorted := make(chan []int)
		go func() { sorted <- mergeSort(depth-1, xs[:half]) }()
		right = mergeSort(depth-1, xs[half:])
		left = <-sorted
	} else {
		left, right = mergeSort(0, xs[:half]), mergeSort(0, xs[half:])
	}
	out := make([]int, len(xs))
	mergeInto(out, left, right)
	return out
}

func parsort(n int) int {
	xs, hash := make([]int, n), 0
	for i, seed := 0, 42; i < n; i, seed = i+1, next(seed) {
		xs[i] = seed
	}
	for _, x := range mergeSort(4, xs) {
		hash = mix(hash, x)
	}
	return hash
}

func digest(counts map[int]int) int {
	hash := 0
	for _, key := range slices.Sorted(maps.Keys(counts)) {
		hash = mix(hash, key*counts[key])
	}
	return hash
}

func collatzSteps(n int) int {
	count := 0
	for ; n != 1; count++ {
		if n%2 == 0 {
			n /= 2
		} else {
			n = 3*n + 1
		}
	}
	return count
}

func mapreduce(n int) int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i + 1
	}
	tallies, mappers := make(chan map[int]int), 0
	for chunk := range slices.Chunk(numbers, n/16+1) {
		mappers++
		go func() {
			tally := map[int]int{}
			for _, number := range chunk {
				tally[collatzSteps(number)]++
			}
			tallies <- tally
		}()
	}
	total := map[int]int{}
	for range mappers {
		for steps, count := range <-tallies {
			total[steps] += count
		}
	}
	return digest(total)
}

func through[A, B any](in <-chan A, work func(A) B) <-chan B {
	out := make(chan B, 128)
	go func() {
		for item := range in {
			out <- work(item)
		}
		close(out)
	}()
	return out
}

func smooth(xs []int) []int {
	for i := range len(xs) - 2 {
		xs[i] = (xs[i] + 2*xs[i+1] + xs[i+2]) / 4
	}
	return xs[:len(xs)-2]
}

func stages(n int) int {
	raw := make(chan []int, 128)
	go func() {
		for i := 1; i <= n; i++ {
			readings := make([]int, 500)
			for k, seed := 0, next(i); k < len(readings); k, seed = k+1, next(seed) {
				readings[k] = seed % 10000
			}
			raw <- readings
		}
		close(raw)
	}()
	sorted := through(raw, func(xs []int) []int { slices.Sort(xs); return xs })
	smoothed := through(sorted, func(xs []int) []int { return smooth(smooth(xs)) })
	summaries := through(smoothed, func(xs []int) int {
		histogram := map[int]int{}
		for _, x := range xs {
			histogram[x%64]++
		}
		return digest(histogram)
	})
	hash := 0
	for summary := range summaries {
		hash = mix(hash, summary)
	}
	return hash
}

// border carries a cell each way between two stretches of the rod.
type border struct{ rightward, leftward chan float64 }

func stretch(k, steps int, left, right *border) float64 {
	const size = 10000
	cells, spare := make([]float64, size+2), make([]float64, size+2)
	for i := range size {
		cells[i+1] = float64((k*size + i) % 101)
	}
	for range steps {
		if right != nil {
			right.rightward <- cells[size]
		}
		if left != nil {
			left.leftward <- cells[1]
			cells[0] = <-left.rightward
		}
		if right != nil {
			cells[size+1] = <-right.leftward
		}
		for i := 1; i <= size; i++ {
			spare[i] = 0.25*cells[i-1] + 0.5*cells[i] + 0.25*cells[i+1]
		}
		cells, spare = spare, cells
	}
	heat := 0.0
	for _, cell := range cells[1 : size+1] {
		heat += cell
	}
	return heat
}

func lockstep(n int) int {
	var borders [5]*border
	for k := 1; k < 4; k++ {
		borders[k] = &border{make(chan float64, 1), make(chan float64, 1)}
	}
	var heats [4]float64
	var all sync.WaitGroup
	for k := range heats {
		all.Go(func() { heats[k] = stretch(k, n, borders[k], borders[k+1]) })
	}
	all.Wait()
	return int(heats[0] + (heats[1] + (heats[2] + heats[3])))
}

type ledgerRequest struct {
	account, amount int
	isQuestion      bool
	answer          chan int
}

func ledger(n int) int {
	requests, leaving := make(chan ledgerRequest, 8), make(chan int)
	for me := range 8 {
		go func() {
			answer, seen := make(chan int, 1), 0
			for left, seed := n, next(me+1); left > 0; left, seed = left-1, next(seed) {
				requests <- ledgerRequest{8*(seed/16%500) + me, seed % 100, seed%4 == 0, answer}
				seen = (seen + <-answer) % 1000000007
			}
			leaving <- seen
		}()
	}
	accounts, total := map[int]int{}, 0
	for range 8 * n {
		request := <-requests
		if request.isQuestion {
			request.answer <- accounts[request.account]
		} else {
			accounts[request.account] += request.amount
			request.answer <- request.amount
		}
	}
	for range 8 {
		total += <-leaving
	}
	for _, balance := range accounts {
		total += balance
	}
	return total
}

func sumOfFactors(n int) int {
	total := 0
	for d := 2; d*d <= n; {
		if n%d == 0 {
			total, n = total+d, n/d
		} else {
			d++
		}
	}
	return total + n
}

func farm(n int) int {
	jobs, results := make(chan []int, 128), make(chan int, 128)
	go func() {
		for i := n; i > 0; i-- {
			job := make([]int, 20)
			for k := range job {
				job[k] = 2 + next(next(20*i+k+1))%1000000
			}
			jobs <- job
		}
		close(jobs)
	}()
	for range 4 {
		go func() {
			for job := range jobs {
				result := 0
				for _, number := range job {
					result += sumOfFactors(number)
				}
				results <- result
			}
		}()
	}
	total := 0
	for range n {
		total += <-results
	}
	return total
}
