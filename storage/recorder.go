package storage

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"gorm.io/gorm"

	"github.com/gsesim/gsesim/framework"
)

const (
	// flushEvery bounds how stale a live run looks, and what a kill loses.
	flushEvery = 200 * time.Millisecond
	// A backlog of flushAt numbers is written at once. At waitAt, Record waits
	// for the database, so that a fast solver cannot fill the memory.
	flushAt, waitAt = 1 << 18, 1 << 22
)

// Recorder writes one run as it goes, and holds the lock that shows it to be
// alive. Every Recorder must be finished.
type Recorder struct {
	store *Store
	lease lease
	run   *Run

	// Only one goroutine at a time uses these: the writer, then Finish.
	live   Run    // the run as readers see it before it finishes
	stored record // what the database holds
	count  int    // of the iterates stored
	err    error  // the first failure, after which iterates are dropped

	mu      sync.Mutex
	drained *sync.Cond
	pending []framework.Iterate
	backlog int

	wake, stop, stopped chan struct{}
}

// Begin stores a new run with its inputs, and sets its ID.
func (s *Store) Begin(ctx context.Context, r *Run) (*Recorder, error) {
	stored, err := newRecord(r, rand.Text(), "")
	if err != nil {
		return nil, err
	}
	lease, err := s.backend.lease(ctx, s.db)
	if err != nil {
		return nil, s.explain(err)
	}
	err = lease.db().WithContext(ctx).Transaction(func(tx *gorm.DB) error {
		if err := s.putContents(tx, r.inputs); err != nil {
			return err
		}
		if err := stored.insert(tx); err != nil {
			return err
		}
		// The lock comes before the commit, so no reader sees the run without it.
		return lease.hold(tx, stored.run.ID)
	})
	if err != nil {
		lease.release()
		return nil, s.explain(err)
	}
	r.ID = stored.run.ID
	rec := &Recorder{
		store: s, lease: lease, run: r, live: *r, stored: stored,
		wake: make(chan struct{}, 1), stop: make(chan struct{}), stopped: make(chan struct{}),
	}
	rec.drained = sync.NewCond(&rec.mu)
	go rec.write()
	return rec, nil
}

// Record adds an iterate, whose slices must not change afterwards. Writing
// happens in the background. If it fails, the solve can go on, and
// [Recorder.Finish] reports the failure.
func (rec *Recorder) Record(it framework.Iterate) {
	rec.mu.Lock()
	defer rec.mu.Unlock()
	for rec.backlog >= waitAt {
		rec.drained.Wait()
	}
	const overhead = 32 // what an iterate weighs besides its vectors
	rec.pending = append(rec.pending, it)
	rec.backlog += overhead + len(it.Decision) + len(it.Snapshot.Aggregates) +
		len(it.Snapshot.Objectives) + len(it.Snapshot.Decisions)
	if rec.backlog >= flushAt {
		select {
		case rec.wake <- struct{}{}:
		default:
		}
	}
}

func (rec *Recorder) write() {
	defer close(rec.stopped)
	ticker := time.NewTicker(flushEvery)
	defer ticker.Stop()
	for {
		select {
		case <-rec.stop:
			return
		case <-ticker.C:
		case <-rec.wake:
		}
		rec.flush(context.Background())
	}
}

// flush stores the pending iterates, and shows the latest as the run's state.
func (rec *Recorder) flush(ctx context.Context) {
	rec.mu.Lock()
	batch := rec.pending
	rec.pending, rec.backlog = nil, 0
	rec.drained.Broadcast()
	rec.mu.Unlock()
	if len(batch) == 0 || rec.err != nil {
		return
	}
	if rec.count == 0 {
		rec.live.StartObjective = batch[0].Objective
	}
	latest := batch[len(batch)-1]
	rec.live.Decision, rec.live.Objective = latest.Decision, latest.Objective
	rec.live.Iterations = rec.count + len(batch) - 1
	rec.live.Seconds = time.Since(rec.live.Started).Seconds()
	rec.err = rec.save(ctx, &rec.live, batch)
}

// save stores a new state of the run and further iterates, all or nothing.
func (rec *Recorder) save(ctx context.Context, r *Run, batch []framework.Iterate) error {
	trail := rec.stored.detail.Trail
	rows := make([]iterateRow, len(batch))
	for i, it := range batch {
		rows[i] = newIterateRow(r.ID, rec.count+i, it, len(r.Problem.Variables) > 0)
		trail = rows[i].extend(trail)
	}
	next, err := newRecord(r, rec.stored.detail.UID, trail)
	if err != nil {
		return err
	}
	err = rec.lease.db().WithContext(ctx).Transaction(func(tx *gorm.DB) error {
		if err := rec.store.putContents(tx, r.results); err != nil {
			return err
		}
		if err := next.update(tx); err != nil {
			return err
		}
		return insert(tx, rows)
	})
	if err == nil {
		rec.stored, rec.count = next, rec.count+len(batch)
	}
	return err
}

// Finish stores the remaining iterates and the result that the caller has put
// in the run, which it concludes with the report. It goes on even if ctx has
// been cancelled, as that is how an interrupted run ends. If it fails, the run
// reads as failed or interrupted, with the iterates stored until then.
func (rec *Recorder) Finish(ctx context.Context, report framework.Report) error {
	ctx = context.WithoutCancel(ctx)
	close(rec.stop)
	<-rec.stopped
	defer rec.lease.release()
	rec.flush(ctx)
	rec.run.Conclude(report)
	err := rec.err
	if err == nil && rec.run.Status == framework.Running {
		err = errors.New("the run was finished without a status")
	}
	if err == nil {
		err = rec.save(ctx, rec.run, nil)
	}
	rec.run.inputs, rec.run.results = nil, nil
	if err == nil {
		return nil
	}
	err = rec.store.explain(err)
	// A small write may succeed where a large one did not. If it fails too, the
	// run reads as interrupted once its lock is released.
	rec.live.Status, rec.live.Finished = framework.Failed, now()
	rec.live.Message = fmt.Sprintf("the result could not be stored: %v", err)
	_ = rec.save(ctx, &rec.live, nil)
	return err
}
