package endtoend

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/gsesim/gsesim/internal/testkit"
	"github.com/gsesim/gsesim/internal/version"
)

func tool(t *testing.T, name string, args ...string) {
	t.Helper()
	if output, err := exec.Command(name, args...).CombinedOutput(); err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, output)
	}
}

// makeFromBuilt makes a target from the programs under test, without building
// them again while other tests run them.
func makeFromBuilt(t *testing.T, args ...string) {
	t.Helper()
	// The path above the repository may have spaces, which make cannot take in a target.
	bin, err := filepath.Rel(testkit.Root(t), testkit.Bin(t))
	if err != nil {
		t.Fatal(err)
	}
	tool(t, "make", append([]string{"-C", testkit.Root(t), "-o", "build", "BIN=" + bin}, args...)...)
}

func mainJobRunsFrom(t *testing.T, gsesim string) {
	t.Helper()
	d := newDesk(t)
	d.gsesim, d.env = gsesim, nil
	d.start("run", "--game", "dispatch", "--solver", "pigd").ends(0)
	d.start("run", "--game", "onetime").ends(0)
}

func TestTheInstalledProgramsRun(t *testing.T) {
	t.Parallel()
	prefix := filepath.Join(t.TempDir(), "my tools")
	makeFromBuilt(t, "install", "PREFIX="+prefix)
	link := filepath.Join(t.TempDir(), "gsesim")
	if err := os.Symlink(filepath.Join(prefix, "bin", "gsesim"), link); err != nil {
		t.Fatal(err)
	}
	mainJobRunsFrom(t, link)
}

func TestTheArchiveRunsWhereItIsUnpacked(t *testing.T) {
	t.Parallel()
	dist, unpacked := t.TempDir(), t.TempDir()
	makeFromBuilt(t, "dist", "DIST="+dist)
	release := "gsesim-" + version.Version + "-" + runtime.GOOS + "-" + runtime.GOARCH
	tool(t, "tar", "-C", unpacked, "-xzf", filepath.Join(dist, release+".tar.gz"))
	mainJobRunsFrom(t, filepath.Join(unpacked, release, "gsesim"))
}
