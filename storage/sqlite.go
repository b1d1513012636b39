package storage

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/gofrs/flock"
	"github.com/mattn/go-sqlite3"
	"github.com/pressly/goose/v3"
	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
)

const (
	// patience is how long a writer waits for another to finish.
	patience = time.Minute
	// checkedBytes is the largest file that is read whole for damage before
	// each write. In a larger one, damage shows when it is met.
	checkedBytes = 2 << 20
)

// sqliteFile is a database in a file. The locks are files beside it.
type sqliteFile struct {
	name string // as the user gave it
	path string // absolute, with links followed, so that all processes agree
}

func newSQLite(name string) (*sqliteFile, error) {
	path, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	return &sqliteFile{name: name, path: path}, nil
}

func (f *sqliteFile) String() string         { return f.name }
func (f *sqliteFile) dialect() goose.Dialect { return goose.DialectSQLite3 }

func (f *sqliteFile) tablesQuery() string {
	return "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
}

func (f *sqliteFile) connect(ctx context.Context, mode Mode) (*gorm.DB, error) {
	access := "mode=rw"
	info, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && mode != Create:
		return nil, ErrNoDatabase
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(f.path)); err != nil {
			return nil, fmt.Errorf("the folder %s does not exist", filepath.Dir(f.name))
		}
		if !mayWrite(filepath.Dir(f.path)) {
			return nil, fmt.Errorf("its folder cannot be written to: %w", ErrReadOnly)
		}
		access = "mode=rwc"
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%w: it is a folder or a device, not a file", ErrForeign)
	case info.Size() == 1:
		// SQLite takes a file of one byte for an empty database, and overwrites it.
		return nil, ErrForeign
	case f.readOnly():
		// SQLite would leave read-only side files behind, or fail to make them.
		// Without a log, nobody is writing and the file holds everything.
		if access = "mode=ro"; !exists(f.path + "-wal") {
			access += "&immutable=1"
		}
	}
	db, err := f.open(access, patience)
	if err != nil {
		return nil, err
	}
	if resolved, err := filepath.EvalSymlinks(f.path); err == nil {
		f.path = resolved
	}
	return db, ctx.Err()
}

func (f *sqliteFile) open(access string, wait time.Duration) (*gorm.DB, error) {
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(f.path), RawQuery: fmt.Sprintf(
		"%s&_busy_timeout=%d&_txlock=immediate&_foreign_keys=1&_synchronous=NORMAL", access, wait.Milliseconds())}
	return gorm.Open(sqlite.Open(address.String()), gormConfig())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// mayWrite also respects a mode that the superuser could ignore.
func mayWrite(path string) bool {
	const writeAccess = 2
	info, err := os.Stat(path)
	return err == nil && info.Mode().Perm()&0o222 != 0 && syscall.Access(path, writeAccess) == nil
}

func (f *sqliteFile) readOnly() bool { return !mayWrite(f.path) || !mayWrite(filepath.Dir(f.path)) }

func (f *sqliteFile) writable(db *gorm.DB) error {
	if !mayWrite(f.path) {
		return ErrReadOnly
	}
	if f.readOnly() {
		return fmt.Errorf("its folder cannot be written to: %w", ErrReadOnly)
	}
	if info, err := os.Stat(f.path); err != nil || info.Size() > checkedBytes {
		return err
	}
	var verdict string
	if err := db.Raw("PRAGMA quick_check(1)").Scan(&verdict).Error; err != nil {
		return err
	}
	if verdict != "ok" {
		return fmt.Errorf("%w: SQLite's check of the file failed", ErrDamaged)
	}
	return nil
}

func (f *sqliteFile) exclusively(ctx context.Context, db *gorm.DB, migrate func() error) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	lock := flock.New(f.path+"-setup", flock.SetPermissions(0o644))
	if _, err := lock.TryLockContext(ctx, 5*time.Millisecond); err != nil {
		return fmt.Errorf("waiting to set it up: %w", err)
	}
	// Whoever locks the removed file, or a new one, finds the work done.
	defer discard(lock)
	for {
		// A change of journal does not wait for readers as other writes do.
		var failure sqlite3.Error
		err := db.WithContext(ctx).Exec("PRAGMA journal_mode = WAL").Error
		if err == nil {
			return migrate()
		}
		if !errors.As(err, &failure) || failure.Code != sqlite3.ErrBusy {
			return err
		}
		time.Sleep(5 * time.Millisecond)
	}
}

// discard removes a lock's file and releases it. A file left behind is harmless.
func discard(lock *flock.Flock) {
	_ = os.Remove(lock.Path())
	_ = lock.Close()
}

// guardContents has nothing to do, as SQLite has one writer at a time.
func (f *sqliteFile) guardContents(*gorm.DB, bool) error { return nil }

func (f *sqliteFile) lockPath(id int64) string { return f.path + "-run-" + strconv.FormatInt(id, 10) }

func (f *sqliteFile) lease(_ context.Context, db *gorm.DB) (lease, error) {
	return &fileLease{file: f, pool: db}, nil
}

type fileLease struct {
	file *sqliteFile
	pool *gorm.DB
	lock *flock.Flock
}

func (l *fileLease) db() *gorm.DB { return l.pool }

func (l *fileLease) hold(_ *gorm.DB, id int64) error {
	// The id is new, so a file of this name is left over, and not ours to share.
	_ = os.Remove(l.file.lockPath(id))
	l.lock = flock.New(l.file.lockPath(id), flock.SetPermissions(0o644))
	return l.lock.Lock()
}

func (l *fileLease) release() {
	if l.lock != nil {
		discard(l.lock)
	}
}

func (f *sqliteFile) abandoned(_ *gorm.DB, ids []int64) ([]int64, error) {
	var dead []int64
	for _, id := range ids {
		// A lock that cannot be tried gives its run the benefit of the doubt.
		probe := flock.New(f.lockPath(id), flock.SetFlag(os.O_RDONLY))
		if free, err := probe.TryRLock(); free || errors.Is(err, fs.ErrNotExist) {
			dead = append(dead, id)
			discard(probe)
		}
	}
	return dead, nil
}

func (f *sqliteFile) bury(_ *gorm.DB, statement string, ids []int64) {
	if f.readOnly() {
		return
	}
	db, err := f.open("mode=rw", 0)
	if err != nil {
		return
	}
	db.Exec(statement, ids)
	if pool, err := db.DB(); err == nil {
		_ = pool.Close()
	}
}

func (f *sqliteFile) diagnose(err error) error {
	var failure sqlite3.Error
	if errors.As(err, &failure) {
		switch failure.Code {
		case sqlite3.ErrFull:
			return ErrFull
		case sqlite3.ErrReadonly:
			return ErrReadOnly
		case sqlite3.ErrCorrupt:
			return ErrDamaged
		case sqlite3.ErrNotADB:
			return fmt.Errorf("%w, or %w", ErrForeign, ErrDamaged)
		case sqlite3.ErrBusy:
			return errors.New("another process has kept it locked for too long")
		}
		err = failure.SystemErrno
	}
	switch {
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return ErrFull
	case errors.Is(err, syscall.EFBIG):
		return fmt.Errorf("%w, or the file has reached its size limit", ErrFull)
	case errors.Is(err, syscall.EROFS):
		return ErrReadOnly
	}
	return nil
}
