package framework

import "fmt"

// Status names every way in which a run can stand or stop.
type Status string

// The statuses.
const (
	Running     Status = "running"
	Converged   Status = "converged"   // the certificate passed
	Limit       Status = "limit"       // out of iterations or time; the best point is kept
	Stalled     Status = "stalled"     // no more progress, and the certificate did not pass
	Infeasible  Status = "infeasible"  // the constraints cannot all hold
	Unbounded   Status = "unbounded"   // an objective improves without end
	Failed      Status = "failed"      // a plugin or the database broke
	Interrupted Status = "interrupted" // stopped from outside
)

// ErrorKind sorts errors by what the user can do about them.
type ErrorKind string

// The kinds of error.
const (
	ErrBadInput      ErrorKind = "bad-input"
	ErrInfeasible    ErrorKind = "infeasible"
	ErrUnbounded     ErrorKind = "unbounded"
	ErrNoEquilibrium ErrorKind = "no-equilibrium" // none was found, though one may exist
	ErrUnsupported   ErrorKind = "unsupported"    // the game lacks what was asked of it
)

// Error is an error that keeps its kind and place between processes. Any other
// error from a plugin counts as a fault of that plugin.
type Error struct {
	Kind ErrorKind
	// Place is a parameter's name or a position such as "market.yaml:3:14".
	// It may be empty.
	Place   string
	Message string
}

// Errorf makes an [Error] with a formatted message.
func Errorf(kind ErrorKind, place, format string, args ...any) *Error {
	return &Error{Kind: kind, Place: place, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Place == "" {
		return e.Message
	}
	return e.Place + ": " + e.Message
}
