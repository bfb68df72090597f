package main

import (
	"bufio"
	"cmp"
	"fmt"
	"log"
	"maps"
	"net/http"
	"os"
	"slices"
)

// The peers of the examples that take arguments.
var tools = map[string]func([]string){
	"wordfreq":  commonestWords,
	"webserver": serveFolder,
}

func commonestWords(paths []string) {
	counts := map[string]int{}
	for _, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			log.Fatal(err)
		}
		scanner := bufio.NewScanner(file)
		scanner.Split(bufio.ScanWords)
		for scanner.Scan() {
			counts[scanner.Text()]++
		}
		if err := cmp.Or(scanner.Err(), file.Close()); err != nil {
			log.Fatal(err)
		}
	}
	words := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b))
	})
	for _, word := range words[:min(10, len(words))] {
		fmt.Println(counts[word], word)
	}
}

func serveFolder(arguments []string) {
	port, folder := arguments[0], arguments[1]
	log.Fatal(http.ListenAndServe("127.0.0.1:"+port, http.FileServer(http.Dir(folder))))
}
