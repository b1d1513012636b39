package wire

import (
	"context"
	"errors"
	"fmt"
	"path"
	"runtime"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/wire/pb"
)

// Fault is a plugin's misbehaviour, as against a fault in the user's input.
type Fault struct {
	Of Kind
	// Cause completes a sentence whose subject is the plugin.
	Cause string
	// Lost is set when the connection broke, and the process may know why.
	Lost bool
}

func (f *Fault) Error() string { return fmt.Sprintf("the %s %s", f.Of, f.Cause) }

func faultf(of Kind, format string, args ...any) error {
	return &Fault{Of: of, Cause: fmt.Sprintf(format, args...)}
}

// answer, deferred in a server, turns a call's error or panic into its status.
func answer(err *error) {
	if value := recover(); value != nil {
		*err = panicked(value)
	}
	if *err == nil {
		return
	}
	code, detail := codes.Unknown, &pb.Error{Message: valid("failed: " + (*err).Error())}
	if fault, ok := errors.AsType[*Fault](*err); ok {
		detail = &pb.Error{Message: valid(fault.Cause), OfGame: fault.Of == KindGame}
		if fault.Lost {
			code = codes.Unavailable
		}
	} else if known, ok := errors.AsType[*framework.Error](*err); ok {
		detail = encodeError(known)
	} else if question, ok := errors.AsType[badQuestion](*err); ok {
		code, detail.Message = codes.InvalidArgument, string(question)
	}
	if reply, failure := status.New(code, "see the detail").WithDetails(detail); failure == nil {
		*err = reply.Err()
	}
}

// badQuestion is a game's refusal of a call that breaks the contract.
type badQuestion string

func (q badQuestion) Error() string { return string(q) }

// panicked describes a recovered panic, with the line that raised it. The
// client fills in whose fault it is.
func panicked(value any) error {
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/runtime") {
			return faultf("", "panicked: %v (in %s, %s:%d)", value, path.Base(frame.Function), path.Base(frame.File), frame.Line)
		}
	}
}

// received turns the error of a call to a plugin into the context's error, a
// *framework.Error or a *Fault.
func received(ctx context.Context, from Kind, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if fault, ok := errors.AsType[*Fault](err); ok {
		return fault
	}
	reply := status.Convert(err)
	if reply.Code() == codes.Unimplemented {
		return faultf(from, "lacks a call that a %s must serve: %s", from, reply.Message())
	}
	for _, detail := range reply.Details() {
		e, ok := detail.(*pb.Error)
		switch {
		case !ok:
			continue
		case e.Kind != "":
			return decodeError(e)
		case reply.Code() == codes.InvalidArgument:
			from = KindSolver
		case e.OfGame:
			from = KindGame
		}
		return &Fault{Of: from, Cause: e.Message, Lost: reply.Code() == codes.Unavailable}
	}
	return &Fault{Of: from, Cause: "broke off the call: " + reply.Message(), Lost: true}
}

func encodeError(e *framework.Error) *pb.Error {
	if e == nil {
		return nil
	}
	return &pb.Error{Kind: string(e.Kind), Place: valid(e.Place), Message: valid(e.Message)}
}

func decodeError(e *pb.Error) *framework.Error {
	if e == nil {
		return nil
	}
	return &framework.Error{Kind: framework.ErrorKind(e.Kind), Place: e.Place, Message: e.Message}
}
