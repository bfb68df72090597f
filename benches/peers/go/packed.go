// The sequential workloads on arrays, text and hash maps.
package main

import "strings"

func next(seed int) int { return (seed*48271 + 11) % 2147483647 }

func mix(hash, x int) int { return (hash*31 + x) % 1000000007 }

func eratosthenes(n int) int {
	composite, total := make([]bool, n), 0
	for p := 2; p < n; p++ {
		if !composite[p] {
			total += p
			for multiple := p * p; multiple < n; multiple += p {
				composite[multiple] = true
			}
		}
	}
	return total
}

func letters(n, salt int) []int {
	xs := make([]int, n)
	for i := range xs {
		xs[i] = next(next(i+salt)) / 7 % 4
	}
	return xs
}

func editdistance(n int) int {
	xs, ys, row := letters(n, 1), letters(n, 1000003), make([]int, n+1)
	for j := range row {
		row[j] = j
	}
	for i, x := range xs {
		diagonal := i
		row[0] = i + 1
		for j := 1; j <= len(ys); j++ {
			above, change := row[j], diagonal
			if x != ys[j-1] {
				change++
			}
			row[j], diagonal = min(change, min(above, row[j-1])+1), above
		}
	}
	return row[n]
}

func wordfreq(n int) int {
	var text strings.Builder
	for seed := 42; n > 0; n, seed = n-1, next(seed) {
		for code := 1 + seed%(1+next(seed)%200000); code > 0; code /= 26 {
			text.WriteByte(byte('a' + code%26))
		}
		text.WriteByte(' ')
	}
	counts, total := map[string]int{}, 0
	for word := range strings.FieldsSeq(text.String()) {
		counts[word]++
	}
	for word, count := range counts {
		total += mix(len(word), count*count)
	}
	return total
}
