package endtoend

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gsesim/gsesim/internal/testkit"
	"github.com/gsesim/gsesim/internal/testkit/toy"
)

// TestScripts runs testdata/*.txtar. There "exits N COMMAND..." runs a command
// that must exit with the status N.
func TestScripts(t *testing.T) {
	t.Parallel()
	bin, toys := testkit.Bin(t), toy.Install(t, "toy")
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", bin+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("GSESIM_PLUGIN_PATH", toys)
			env.Setenv("GORACE", "atexit_sleep_ms=0 halt_on_error=1")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				err := ts.Exec(args[1], args[2:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}
