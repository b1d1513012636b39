package terminal

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
)

// Progress is one line that shows how far some work has come. It is safe for
// concurrent use, and shows nothing unless it writes to a terminal.
type Progress struct {
	bar *progressbar.ProgressBar
}

// NewProgress starts a bar for a number of steps, or a spinner if total is zero.
func NewProgress(w io.Writer, total int) *Progress {
	if !Is(w) || os.Getenv("TERM") == "dumb" {
		return &Progress{}
	}
	options := []progressbar.Option{
		progressbar.OptionSetWriter(w),
		progressbar.OptionThrottle(100 * time.Millisecond),
		progressbar.OptionClearOnFinish(),
		progressbar.OptionSetWidth(20),
	}
	if total == 0 {
		total = -1
		options = append(options, progressbar.OptionSpinnerType(14))
	} else {
		options = append(options, progressbar.OptionShowCount())
	}
	return &Progress{progressbar.NewOptions(total, options...)}
}

// Describe sets the words beside the bar.
func (p *Progress) Describe(text string) {
	if p.bar != nil {
		p.bar.Describe(Escape(text))
	}
}

// Step counts one step as done.
func (p *Progress) Step() {
	if p.bar != nil {
		_ = p.bar.Add(1)
	}
}

// Close takes the line off the screen.
func (p *Progress) Close() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
