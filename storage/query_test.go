package storage_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/testkit/testdb"
	"github.com/gsesim/gsesim/storage"
)

func fourRuns(t testing.TB, location string) *storage.Store {
	s := open(t, location, storage.Create)
	record(t, s, sampleSpec())
	for i, vehicles := range []int{100, 25} {
		spec := storage.Spec{Game: "dispatch", Solver: "newton", Seed: int64(i + 1), Parameters: framework.Values{"vehicles": vehicles}}
		record(t, s, spec, func(r *storage.Run) {
			r.Objective, r.Name, r.Tags = float64(vehicles)/4, "50%_off", map[string]string{"my key": "it's", "round": "10"}
		})
	}
	record(t, s, storage.Spec{Game: "onetime", Solver: "pigd"}, func(r *storage.Run) {
		r.Status, r.Objective, r.Certificate, r.Decision, r.Tags = framework.Failed, math.NaN(), nil, nil, nil
	})
	return s
}

func TestFiltersAndSorting(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		s := fourRuns(t, location)
		for where, want := range map[string][]int64{
			``: {1, 2, 3, 4},
			`game == "dispatch" && params.vehicles >= 100 && objective < 50`: {2},
			`game == 'onetime' or seed == 2 and solver == "newton"`:          {3, 4},
			`solver in ["pigd", "proximal"]`:                                 {1, 4},
			`solver not in ["pigd"] && seed in 2..30`:                        {3},
			`seed in []`:                                       {},
			`seed == 9223372036854775807`:                      {1},
			`seed == 9223372036854775806`:                      {},
			`3 <= params.vehicles < 100`:                       {1, 3},
			`params.vehicles in [3, 25.0]`:                     {1, 3},
			`params.vehicles == "fleet.csv"`:                   {1},
			`params.vehicles != 25`:                            {1, 2, 4},
			`params.vehicles == nil`:                           {4},
			`params.vehicles > params.stations - 3`:            {1},
			`params.b == [2, 4e-30]`:                           {1},
			`params.nonnegative`:                               {1},
			`!params.nonnegative && global`:                    {2, 3},
			`options.step == 1`:                                {1},
			`tags.round > 9`:                                   {2, 3},
			`tags.round == "2"`:                                {1},
			`tags["my key"] == "it's"`:                         {2, 3},
			`tags.unheard_of == "x"`:                           {},
			`not (objective > 10)`:                             {3, 4},
			`objective == nil`:                                 {4},
			`objective / start_objective < 0.1`:                {3},
			`objective / 0 > 1`:                                {},
			`certificate.follower_gap < 1e-6 && leader.fee<-2`: {1, 2, 3},
			`status != "converged"`:                            {4},
			`name contains "%_" && name endsWith "off"`:        {2, 3},
			`name startsWith "FIR" || name contains "f_r"`:     {},
			`params.note == "'; DROP TABLE runs; --"`:          {1},
			`name == "x' OR '1'='1" || name == "?{}"`:          {},
			`started > "2020-01-01" && id < 3`:                 {1, 2},
		} {
			runs, err := s.List(t.Context(), storage.Query{Where: where, Sort: "id"})
			same(t, where, []any{ids(runs), err}, []any{want, nil})
		}
		for query, want := range map[storage.Query][]int64{
			{}:                                {4, 3, 2, 1},
			{Sort: "objective"}:               {3, 2, 1, 4},
			{Sort: "-objective"}:              {1, 2, 3, 4},
			{Sort: "params.vehicles"}:         {1, 3, 2, 4},
			{Sort: "solver, -seed"}:           {3, 2, 1, 4},
			{Sort: "id", Limit: 2, Offset: 1}: {2, 3},
			{Offset: 3}:                       {1},
		} {
			runs, err := s.List(t.Context(), query)
			same(t, query.Sort, []any{ids(runs), err}, []any{want, nil})
		}
		same(t, "count", must(s.Count(t.Context(), `game == "dispatch"`)), 2)
	})
}

func isBadInput(err error) bool {
	var usage *framework.Error
	return errors.As(err, &usage) && usage.Kind == framework.ErrBadInput
}

func TestBadFiltersAreNamed(t *testing.T) {
	s := fourRuns(t, testdb.SQLite(t))
	for query, want := range map[storage.Query]string{
		{Where: `objectve < 1`}:                       `did you mean "objective"`,
		{Where: `params.vehicels > 1`}:                `did you mean "vehicles"`,
		{Where: `vehicles > 1`}:                       `did you mean "params.vehicles"`,
		{Where: `tags.taem == "grid"`}:                `did you mean "team"`,
		{Where: `status == "converge"`}:               `did you mean "converged"`,
		{Where: `game == dispatch`}:                   `a text needs quotes`,
		{Where: `game = "dispatch"`}:                  `equality is written ==`,
		{Where: `objective < "low"`}:                  `is a text, where a number is needed`,
		{Where: `objective`}:                          `not a condition`,
		{Where: `objective <`}:                        `at character`,
		{Where: `len(name) > 1`}:                      `is not a name, a number or a text`,
		{Where: strings.Repeat("!", 300) + "global"}:  `nested`,
		{Where: strings.Repeat("(", 1<<20) + "true)"}: `longer than`,
		{Sort: "id; DROP TABLE runs"}:                 `unknown name`,
	} {
		_, err := s.List(t.Context(), query)
		if !isBadInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50s%s: got %v, want %s", query.Where, query.Sort, err, want)
		}
	}
}

// FuzzFilter checks that a filter is either refused as bad input or valid SQL.
func FuzzFilter(f *testing.F) {
	s := fourRuns(f, testdb.SQLite(f))
	f.Add(`game == "dispatch" && params.vehicles >= 100 || !(objective < -5e3)`, "-objective,tags.round")
	f.Add(`seed in 1..3 and tags["a"] not in ["b"] or name contains "x" and parent == nil`, "params.b")
	f.Fuzz(func(t *testing.T, where, sort string) {
		if _, err := s.List(t.Context(), storage.Query{Where: where, Sort: sort}); err != nil && !isBadInput(err) {
			t.Fatal(err)
		}
	})
}
