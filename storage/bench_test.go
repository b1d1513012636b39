package storage_test

import (
	"testing"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/testkit/testdb"
	"github.com/gsesim/gsesim/storage"
)

// BenchmarkMillionRows stores two result tables of a million rows, each with a
// column of texts and five of numbers.
func BenchmarkMillionRows(b *testing.B) {
	table := longReport(1_000_000).Tables[0]
	for _, name := range []string{"a", "b", "c", "d"} {
		table.Columns = append(table.Columns, framework.Column{Name: name, Numbers: table.Columns[1].Numbers})
	}
	twin := framework.Table{Name: "vehicles", Columns: append([]framework.Column{{Name: "id", Texts: table.Columns[0].Texts}}, table.Columns[1:]...)}
	b.ReportAllocs()
	for b.Loop() {
		s := must(storage.Open(b.Context(), testdb.SQLite(b), storage.Create))
		r := newRun(sampleSpec())
		recorder := must(s.Begin(b.Context(), r))
		converge(r)
		check(b, recorder.Finish(b.Context(), framework.Report{Tables: []framework.Table{table, twin}}))
		check(b, s.Close())
	}
}
