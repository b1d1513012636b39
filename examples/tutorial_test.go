package examples

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gsesim/gsesim/internal/testkit"
)

var (
	savedFile = regexp.MustCompile("(?s)ave this as `([^`]+)`:\n\n```\\w+\n(.*?)```")
	command   = regexp.MustCompile("(?m)^\\$ gsesim (.*)\n((?:[^$`\n].*\n|\n)*)")
)

// TestTutorial saves the tutorial's files, runs its commands, and looks for each
// line of output that it shows, up to any "…".
func TestTutorial(t *testing.T) {
	t.Parallel()
	page, dir := string(read(t, "../docs/tutorial.md")), t.TempDir()
	for _, file := range savedFile.FindAllStringSubmatch(page, -1) {
		if err := os.WriteFile(filepath.Join(dir, file[1]), []byte(file[2]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	steps := command.FindAllStringSubmatch(page, -1)
	if len(steps) == 0 {
		t.Fatal("the tutorial has no commands")
	}
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	for _, step := range steps {
		cmd := exec.Command(filepath.Join(testkit.Bin(t), "gsesim"), strings.Fields(step[1])...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GSESIM_DB=")
		output, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("gsesim %s: %v\n%s", step[1], err, output)
		}
		for line := range strings.Lines(step[2]) {
			if shown, _, _ := strings.Cut(line, "…"); !strings.Contains(squeeze(string(output)), squeeze(shown)) {
				t.Errorf("gsesim %s does not print %q:\n%s", step[1], shown, output)
			}
		}
	}
}
