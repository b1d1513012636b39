package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/gofrs/flock"
)

var built struct {
	sync.Once
	err error
}

// Bin is the folder that holds gsesim and every built-in plugin. make test
// builds them and names the folder in GSESIM_TEST_BIN. Under a bare go test
// they are brought up to date in bin/, once for each package.
func Bin(t testing.TB) string {
	t.Helper()
	if dir := os.Getenv("GSESIM_TEST_BIN"); dir != "" {
		return dir
	}
	root := Root(t)
	built.Do(func() { built.err = build(root) })
	if built.err != nil {
		t.Fatal(built.err)
	}
	return filepath.Join(root, "bin")
}

func build(root string) error {
	if err := os.MkdirAll(filepath.Join(root, "bin"), 0o755); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(root, "bin", ".lock"))
	if err := lock.Lock(); err != nil {
		return err
	}
	defer func() { _ = lock.Unlock() }()
	if output, err := exec.Command("make", "-C", root, "build").CombinedOutput(); err != nil {
		return fmt.Errorf("make build: %w\n%s", err, output)
	}
	return nil
}
