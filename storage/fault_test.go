package storage_test

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/testkit/testdb"
	"github.com/gsesim/gsesim/storage"
)

// TestMain lets the test binary act as another process that records a run.
func TestMain(m *testing.M) {
	location := os.Getenv("STORAGE_TEST_RECORD_IN")
	if location == "" {
		os.Exit(m.Run())
	}
	ctx := context.Background()
	s := must(storage.Open(ctx, location, storage.Create))
	r := newRun(sampleSpec())
	recorder := must(s.Begin(ctx, r))
	recorder.Record(sampleIterate(0))
	fmt.Println("begun")
	report := sampleReport()
	if order := must(io.ReadAll(os.Stdin)); string(order) == "fill the disk" {
		signal.Ignore(syscall.SIGXFSZ)
		must(0, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: 1 << 20}))
		report = longReport(200_000)
	}
	converge(r)
	fmt.Println(recorder.Finish(ctx, report))
	must(0, s.Close())
}

func recording(t *testing.T, location string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0])
	cmd.Env = append(os.Environ(), "STORAGE_TEST_RECORD_IN="+location)
	cmd.Stderr = os.Stderr
	return cmd
}

func TestAStoppedRunIsAliveAndAKilledOneInterrupted(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		ctx, cmd := t.Context(), recording(t, location)
		hold := must(cmd.StdinPipe())
		defer func() { _ = hold.Close() }()
		output := bufio.NewReader(must(cmd.StdoutPipe()))
		check(t, cmd.Start())
		must(output.ReadString('\n'))
		s := open(t, location, storage.Read)
		for len(must(s.Iterates(ctx, 1, 0, 0))) == 0 {
			time.Sleep(20 * time.Millisecond)
		}
		check(t, cmd.Process.Signal(syscall.SIGSTOP))
		same(t, "stopped", must(s.Get(ctx, 1)).Status, framework.Running)

		check(t, cmd.Process.Kill())
		_ = cmd.Wait()
		// A server needs a moment to see the connection close.
		for i := 0; i < 500 && strings.HasPrefix(location, "postgres") && must(s.Count(ctx, `status == "running"`)) > 0; i++ {
			time.Sleep(20 * time.Millisecond)
		}
		runs := must(s.List(ctx, storage.Query{Where: `status == "interrupted"`}))
		if len(runs) != 1 {
			t.Fatal("the killed run does not read as interrupted")
		}
		same(t, "killed", []any{runs[0].Status, runs[0].Decision}, []any{framework.Interrupted, sampleIterate(0).Decision})
		same(t, "in the view", testdb.Select(t, location, "SELECT status FROM v_runs"), "interrupted")
		check(t, s.Verify(ctx, 1))
	})
}

func TestSixteenFirstStartsAtOnce(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		var started []*exec.Cmd
		for range 16 {
			cmd := recording(t, location)
			check(t, cmd.Start())
			started = append(started, cmd)
		}
		for _, cmd := range started {
			check(t, cmd.Wait())
		}
		same(t, "converged runs", must(open(t, location, storage.Read).Count(t.Context(), `status == "converged"`)), 16)
	})
}

func TestAFullDiskIsNamedAndHarmsNothing(t *testing.T) {
	location := testdb.SQLite(t)
	s := open(t, location, storage.Create)
	earlier := record(t, s, sampleSpec())
	cmd := recording(t, location)
	cmd.Stdin = strings.NewReader("fill the disk")
	if output := string(must(cmd.Output())); !strings.Contains(output, "the disk is full") {
		t.Errorf("got %s", output)
	}
	readsBack(t, s, earlier)
	same(t, "status", must(s.Get(t.Context(), 2)).Status, framework.Failed)
	same(t, "iterates kept", len(must(s.Iterates(t.Context(), 2, 0, 0))), 1)
	same(t, "integrity", testdb.Select(t, location, "PRAGMA integrity_check"), "ok")
}

// closedDatabase is a file with one run, which nobody has open.
func closedDatabase(t *testing.T, path string) string {
	s := must(storage.Open(t.Context(), path, storage.Create))
	record(t, s, sampleSpec())
	check(t, s.Close())
	return path
}

func folderNames(path string) []string {
	var names []string
	for _, entry := range must(os.ReadDir(filepath.Dir(path))) {
		names = append(names, entry.Name())
	}
	return names
}

func TestUnusableFilesAreNamedAndLeftAlone(t *testing.T) {
	write := func(content string) func(string) {
		return func(path string) { check(t, os.WriteFile(path, []byte(content), 0o644)) }
	}
	for name, c := range map[string]struct {
		spoil func(path string)
		want  error
	}{
		"text":      {write(strings.Repeat("id,x,y\n", 100)), storage.ErrForeign},
		"one byte":  {write("\n"), storage.ErrForeign},
		"few bytes": {write("hello\n"), storage.ErrForeign},
		"foreign": {func(path string) {
			check(t, os.Remove(path))
			testdb.Exec(t, path, "CREATE TABLE runs (distance REAL)")
		}, storage.ErrForeign},
		"newer": {func(path string) {
			testdb.Exec(t, path, "INSERT INTO goose_db_version (version_id, is_applied) VALUES (999, true)")
		}, storage.ErrNewer},
		"cut short": {func(path string) { check(t, os.Truncate(path, 10_000)) }, storage.ErrDamaged},
		"overwritten": {func(path string) {
			content := must(os.ReadFile(path))
			copy(content[12*4096:], bytes.Repeat([]byte{0xAB}, 8192))
			write(string(content))(path)
		}, storage.ErrDamaged},
		"read-only": {func(path string) { check(t, os.Chmod(path, 0o444)) }, storage.ErrReadOnly},
	} {
		path := closedDatabase(t, testdb.SQLite(t))
		c.spoil(path)
		before := must(os.ReadFile(path))
		if _, err := storage.Open(t.Context(), path, storage.Create); !errors.Is(err, c.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
		if !bytes.Equal(must(os.ReadFile(path)), before) {
			t.Errorf("%s: the file changed", name)
		}
		same(t, name+": files", folderNames(path), []string{"runs.db"})
	}
}

func TestForeignAndNewerServersAreLeftAlone(t *testing.T) {
	foreign, newer := testdb.Postgres(t), testdb.Postgres(t)
	testdb.Exec(t, foreign, "CREATE TABLE orders (id INTEGER)")
	open(t, newer, storage.Create)
	testdb.Exec(t, newer, "INSERT INTO goose_db_version (version_id, is_applied) VALUES (999, true)")
	readOnly := testdb.Postgres(t) + "&default_transaction_read_only=on"
	for location, want := range map[string]error{foreign: storage.ErrForeign, newer: storage.ErrNewer, readOnly: storage.ErrReadOnly} {
		if _, err := storage.Open(t.Context(), location, storage.Create); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	same(t, "tables", testdb.Select(t, foreign, "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"), "orders")
}

func TestAReadOnlyFileCanBeRead(t *testing.T) {
	path := closedDatabase(t, testdb.SQLite(t))
	testdb.Exec(t, path, "UPDATE runs SET status = 'running'")
	check(t, os.Chmod(path, 0o444))
	runs := must(open(t, path, storage.Read).List(t.Context(), storage.Query{Where: `status == "interrupted"`}))
	same(t, "status", runs[0].Status, framework.Interrupted)
	same(t, "files", folderNames(path), []string{"runs.db"})
}

func TestOnlyCreateCreates(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		for _, mode := range []storage.Mode{storage.Read, storage.Write, storage.Read} {
			if _, err := storage.Open(t.Context(), location, mode); !errors.Is(err, storage.ErrNoDatabase) {
				t.Errorf("got %v", err)
			}
		}
		if _, err := os.Stat(location); err == nil {
			t.Error("a file was made")
		}
	})
}

func TestOddPaths(t *testing.T) {
	for _, name := range []string{"wh?t.db", "a b#c.db", "é%20ü.db", ":memory:", "file:x.db?mode=ro"} {
		t.Chdir(t.TempDir())
		closedDatabase(t, name)
		same(t, "files", folderNames(name), []string{name})
	}
}

func TestPasswordsAreNeverShown(t *testing.T) {
	// None names a host, so they fail at the latest at a socket in an empty folder.
	t.Setenv("PGHOST", t.TempDir())
	for _, location := range []string{
		"postgres://ann:s3cret@/runs",
		"postgresql:///runs?password=s3cret",
		"postgres://ann:s3cret@/runs?sslmode=nonsense",
		"postgres://ann:s3cret%zz@/runs",
		"postgres://:1/s3cret@/runs",
		"postgres://:1#s3cret@/runs",
		"mysql://ann:s3cret@/runs",
		"user=ann password=s3cret",
	} {
		if _, err := storage.Open(t.Context(), location, storage.Create); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: got %v", location, err)
		}
	}
}
