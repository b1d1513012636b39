package endtoend

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gsesim/gsesim/framework"
)

var kills = flag.Int("kills", 12, "how many runs TestSoak kills a process of")

// TestSoak kills the host, the game or the solver at a random moment of a run.
func TestSoak(t *testing.T) {
	d := newDesk(t)
	d.needsProcesses()
	args := strings.Fields("run --game dispatch --solver pigd --set vehicles=400 --set stations=12 --json")
	began := time.Now()
	want := *d.start(args...).ends(0).object().Objective
	life := time.Since(began)

	random := rand.New(rand.NewPCG(1, 2))
	told := map[int64]framework.Status{}
	for landed, tries := 0, 0; landed < *kills; tries++ {
		if tries > 10**kills {
			t.Fatalf("only %d of %d kills landed", landed, tries)
		}
		victim := []string{"host", "game", "solver"}[landed%3]
		began = time.Now()
		host := d.start(args...)
		exited := make(chan time.Duration, 1)
		go func() { _ = host.Wait(); exited <- time.Since(began) }()
		time.Sleep(time.Duration(random.Float64() * float64(life)))
		hit := victim == "host" && host.Process.Kill() == nil
		// A plugin that has yet to start is killed as soon as it has.
		for victim != "host" && !hit && len(exited) == 0 {
			pids := d.processes("gsesim-" + victim)
			hit = len(pids) > 0 && syscall.Kill(pids[0], syscall.SIGKILL) == nil
		}
		took := <-exited

		switch status := host.ProcessState.ExitCode(); {
		case status == 0:
			hit, life = hit && victim != "host", took // the machine's pace changes
		case status == -1 && victim == "host":
		case status != 1 || !strings.Contains(host.stderr.String(), "the "+victim+" "):
			t.Errorf("after a kill of the %s, exit status %d:\n%s", victim, status, &host.stderr)
		}
		if host.ProcessState.Exited() && host.stdout.Len() > 0 {
			run := host.object()
			told[run.ID] = run.Status
		}
		if hit {
			landed++
		}
	}

	d.isClear()
	d.isSound()
	runs, _, err := d.stored()
	if err != nil {
		t.Fatal(err)
	}
	counts := map[framework.Status]int{}
	for _, r := range runs {
		counts[r.Status]++
		if status, ok := told[r.ID]; ok && status != r.Status {
			t.Errorf("run %d was printed as %s and stored as %s", r.ID, status, r.Status)
		}
		switch r.Status {
		case framework.Failed, framework.Interrupted:
		case framework.Converged:
			if r.Certificate == nil || !r.Certificate.Passed || math.Abs(r.Objective-want) > 1e-9*want || len(r.Tables) == 0 {
				t.Errorf("run %d is falsely converged: %+v", r.ID, r)
			}
			d.start("runs", "export", fmt.Sprint(r.ID), "--table", "assignment").ends(0)
		default:
			t.Errorf("run %d reads as %s", r.ID, r.Status)
		}
	}
	t.Logf("%d kills left these runs: %v", *kills, counts)
}
