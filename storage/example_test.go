package storage_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/storage"
)

// Record a run, and find it again.
func Example() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	store, err := storage.Open(ctx, filepath.Join(folder, "gsesim.db"), storage.Create)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = store.Close() }()

	r := storage.NewRun(storage.Spec{Game: "market", Solver: "guess", Parameters: framework.Values{"buyers": 120}})
	r.Problem.Variables = []framework.Variable{{Name: "price"}}
	recorder, err := store.Begin(ctx, r)
	if err != nil {
		log.Fatal(err)
	}
	recorder.Record(framework.Iterate{Decision: []float64{3}, Objective: 21})
	r.Status, r.Decision, r.Objective = framework.Limit, []float64{3}, 21
	if err := recorder.Finish(ctx, framework.Report{}); err != nil {
		log.Fatal(err)
	}

	runs, err := store.List(ctx, storage.Query{Where: "params.buyers >= 100", Sort: "-objective"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(runs[0].ID, runs[0].Status, runs[0].Decision, runs[0].Objective)
	// Output: 1 limit [3] 21
}
