// Package toy is a tiny game and solver that misbehave on request, for tests of
// the host. A test binary serves as both: its TestMain calls [Main], and
// [Install] links it into a plugin folder.
//
// Of the project it imports the public SDK alone. Only tests import it.
package toy

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/plugin"
)

// Main runs the tests, unless the binary was started as a plugin. Every name
// but "toy" is a fault at the start.
func Main(m *testing.M) {
	var kind, name string
	for _, k := range []string{"game", "solver"} {
		if _, err := fmt.Sscanf(filepath.Base(os.Args[0]), "gsesim-"+k+"-%s", &name); err == nil {
			kind = k
		}
	}
	switch name {
	case "":
		os.Exit(m.Run())
	case "chatty":
		fmt.Println("loading the tariffs")
	case "future":
		fmt.Println("1|99|unix|/nowhere|grpc|")
		_ = misbehave("hang")
	case "stillborn":
		_ = misbehave("crash")
	case "mute":
		_ = misbehave("hang")
	case "frozen":
		_ = misbehave("stop")
	}
	if (kind == "game") != (name == "mixed") {
		plugin.ServeGame(Game{})
	} else {
		plugin.ServeSolver(Solver{})
	}
}

// Install returns a new folder with a game and a solver of each name, for
// GSESIM_PLUGIN_PATH.
func Install(t testing.TB, names ...string) string {
	t.Helper()
	self, err := os.Executable()
	dir := t.TempDir()
	for _, name := range names {
		err = errors.Join(err, os.Symlink(self, filepath.Join(dir, "gsesim-game-"+name)), os.Symlink(self, filepath.Join(dir, "gsesim-solver-"+name)))
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// faultSettings choose a fault, and the iteration at which it strikes.
var faultSettings = []framework.Parameter{
	{Name: "fault", Kind: framework.KindText, Help: "what goes wrong"},
	{Name: "after", Kind: framework.KindInteger, Default: 3, Range: framework.AtLeast(0), Help: "how many steps go well first"},
}

// misbehave commits the faults that any plugin can. It ignores other names.
func misbehave(fault string) error {
	// What was recorded just before must have left the process.
	const settle = 100 * time.Millisecond
	switch fault {
	case "crash":
		time.Sleep(settle)
		_, _ = syscall.Write(2, []byte("the tariff file is missing\n"))
		os.Exit(7)
	case "panic":
		panic("no such tariff")
	case "goroutine":
		time.Sleep(settle)
		go panic("no such tariff")
		time.Sleep(time.Hour)
	case "kill":
		time.Sleep(settle)
		return syscall.Kill(os.Getpid(), syscall.SIGKILL)
	case "stop":
		time.Sleep(settle)
		_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
		time.Sleep(time.Hour)
	case "hang":
		time.Sleep(time.Hour)
	case "error":
		return errors.New("the tariff is in the wrong currency")
	case "refuse":
		return framework.Errorf(framework.ErrBadInput, "fault", "that is not allowed")
	case "infeasible":
		return framework.Errorf(framework.ErrInfeasible, "", "3 places are missing")
	}
	return nil
}
