package endtoend

import (
	"bufio"
	"io"
	"net/http"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

func TestServeNamesItsAddressAndEndsCleanly(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.start(toyRun("")...).ends(0)
	server := exec.CommandContext(t.Context(), d.gsesim, "serve", "--listen", "127.0.0.1:0")
	server.Dir, server.Env = d.dir, d.env
	stdout, err := server.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	line, err := bufio.NewReader(stdout).ReadString('\n')
	address := regexp.MustCompile(`http://(127\.0\.0\.1:[1-9]\d*)/`).FindStringSubmatch(line)
	if address == nil {
		t.Fatalf("printed %q (%v)", line, err)
	}
	answer, err := http.Get(address[0] + "runs/1")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = answer.Body.Close() }()
	if body, err := io.ReadAll(answer.Body); err != nil || !strings.Contains(string(body), "Run 1: toy by toy") {
		t.Errorf("got %s (%v)", answer.Status, err)
	}
	d.start("serve", "--listen", address[1]).ends(1, "address already in use")
	if err := server.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := server.Wait(); err != nil {
		t.Error(err)
	}
}
