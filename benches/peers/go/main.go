// The workloads that Go runs. The concurrent ones have a goroutine for each CaMPL process.
// The argument names the workload, and its size comes on standard input.
package main

import (
	"fmt"
	"log"
	"os"
)

var workloads = map[string]func(int) int{
	"batches":      batches,
	"editdistance": editdistance,
	"eratosthenes": eratosthenes,
	"farm":         farm,
	"ledger":       ledger,
	"lockstep":     lockstep,
	"mapreduce":    mapreduce,
	"parsort":      parsort,
	"stages":       stages,
	"wordfreq":     wordfreq,
	"chain":        chain,
	"fanin":        fanin,
	"parfib":       parfib,
	"pingpong":     pingpong,
	"pipeline":     pipeline,
	"sessions":     sessions,
	"sieve":        sieve,
	"spawntree":    spawntree,

	"tickets:100":    tickets,
	"tickets:100000": tickets,
}

func main() {
	if len(os.Args) > 2 && tools[os.Args[1]] != nil {
		tools[os.Args[1]](os.Args[2:])
		return
	}
	if len(os.Args) != 2 || workloads[os.Args[1]] == nil {
		log.Fatal("name one workload")
	}
	var size int
	if _, err := fmt.Scan(&size); err != nil {
		log.Fatal(err)
	}
	fmt.Println(workloads[os.Args[1]](size))
}
