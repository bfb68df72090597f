package main

import (
	"fmt"
	"log"
)

// tickets reads how many tickets each client asks the one server for.
func tickets(clients int) int {
	var each int
	if _, err := fmt.Scan(&each); err != nil {
		log.Fatal(err)
	}
	requests, sums := make(chan chan int, 128), make(chan int, 128)
	go func() {
		next := 1
		for reply := range requests {
			reply <- next
			next++
		}
	}()
	for range clients {
		go func() {
			reply, sum := make(chan int, 1), 0
			for range each {
				requests <- reply
				sum += <-reply
			}
			sums <- sum
		}()
	}
	total := 0
	for range clients {
		total += <-sums
	}
	return total
}
