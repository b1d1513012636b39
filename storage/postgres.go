package storage

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
)

// Advisory locks have two keys. The first is the schema's own number, so that
// schemas do not meet. The second is a run's id, or one of these.
const (
	lockSpace    = "(SELECT oid FROM pg_namespace WHERE nspname = current_schema())"
	lockSetup    = -1
	lockContents = -2
)

func advise(db *gorm.DB, function string, key int64) error {
	return db.Exec("SELECT "+function+"("+lockSpace+"::int, CAST(? AS INTEGER))", key).Error
}

// server is a database in PostgreSQL.
type server struct {
	name   string
	config *pgx.ConnConfig
}

func newPostgres(location string) (*server, error) {
	// The parsers' own errors quote the URL. And where a password holds a raw
	// / ? or #, a part of it reads as the host or the path, which are printed.
	malformed := badInput("the database's URL is malformed: write postgres://USER:PASSWORD@HOST:PORT/NAME, with any of @ / ? # %% in the password escaped")
	address, err := url.Parse(location)
	if err != nil || strings.Contains(address.Path+address.Fragment, "@") || address.Path == "" && strings.Contains(address.RawQuery, "@") {
		return nil, malformed
	}
	config, err := pgx.ParseConfig(location)
	if err != nil {
		return nil, malformed
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 10 * time.Second
	}
	shown := url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path}
	if user := address.User.Username(); user != "" {
		shown.User = url.User(user)
	}
	return &server{name: shown.String(), config: config}, nil
}

func (p *server) String() string         { return p.name }
func (p *server) dialect() goose.Dialect { return goose.DialectPostgres }

func (p *server) tablesQuery() string {
	return "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
}

func (p *server) connect(context.Context, Mode) (*gorm.DB, error) {
	return gorm.Open(postgres.New(postgres.Config{Conn: stdlib.OpenDB(*p.config)}), gormConfig())
}

func (p *server) writable(db *gorm.DB) error {
	var readOnly string
	if err := db.Raw("SHOW transaction_read_only").Scan(&readOnly).Error; err != nil || readOnly != "on" {
		return err
	}
	return ErrReadOnly
}

func (p *server) exclusively(_ context.Context, db *gorm.DB, migrate func() error) error {
	return db.Transaction(func(tx *gorm.DB) error {
		if err := advise(tx, "pg_advisory_xact_lock", lockSetup); err != nil {
			return err
		}
		return migrate()
	})
}

func (p *server) guardContents(tx *gorm.DB, collector bool) error {
	if collector {
		return advise(tx, "pg_advisory_xact_lock", lockContents)
	}
	return advise(tx, "pg_advisory_xact_lock_shared", lockContents)
}

// sessionLease writes through the connection that holds the lock, so that a
// process that has lost the lock can write no more.
type sessionLease struct {
	conn    *sql.Conn
	session *gorm.DB
}

func (p *server) lease(ctx context.Context, db *gorm.DB) (lease, error) {
	pool, err := db.DB()
	if err != nil {
		return nil, err
	}
	conn, err := pool.Conn(ctx)
	if err != nil {
		return nil, err
	}
	l := &sessionLease{conn: conn, session: db.WithContext(context.WithoutCancel(ctx))}
	l.session.Statement.ConnPool = conn
	return l, nil
}

func (l *sessionLease) db() *gorm.DB { return l.session }

func (l *sessionLease) hold(tx *gorm.DB, id int64) error {
	// The server learns of a dead machine from the kernel's probes, which a
	// stopped process still answers. A quiet run must not be cut off as idle.
	const keepWatch = `SELECT set_config(name, wanted, false) FROM (VALUES ('tcp_keepalives_idle', '30'),
		('tcp_keepalives_interval', '10'), ('tcp_keepalives_count', '3'), ('idle_session_timeout', '0'))
		AS wishes (name, wanted) WHERE current_setting(name, true) IS NOT NULL`
	if err := tx.Exec(keepWatch).Error; err != nil {
		return err
	}
	return advise(tx, "pg_advisory_lock", id)
}

func (l *sessionLease) release() {
	if l.session.Exec("SELECT pg_advisory_unlock_all()").Error != nil {
		// This closes the connection instead of pooling it, which unlocks too.
		_ = l.conn.Raw(func(any) error { return driver.ErrBadConn })
	}
	_ = l.conn.Close()
}

func (p *server) abandoned(db *gorm.DB, ids []int64) ([]int64, error) {
	// A standby does not see the primary's locks, so there every run may be alive.
	var standby bool
	if err := db.Raw("SELECT pg_is_in_recovery()").Scan(&standby).Error; err != nil || standby {
		return nil, err
	}
	var held []int64
	err := db.Raw(`SELECT objid::bigint FROM pg_locks WHERE locktype = 'advisory' AND objsubid = 2 AND granted
		AND database = (SELECT oid FROM pg_database WHERE datname = current_database()) AND classid = ` + lockSpace).Scan(&held).Error
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(ids, func(id int64) bool { return slices.Contains(held, id) }), nil
}

func (p *server) bury(db *gorm.DB, statement string, ids []int64) { db.Exec(statement, ids) }

func (p *server) diagnose(err error) error {
	var failure *pgconn.PgError
	if !errors.As(err, &failure) {
		return nil
	}
	// The codes are in appendix A of PostgreSQL's manual.
	switch failure.Code {
	case "53100":
		return ErrFull
	case "25006":
		return ErrReadOnly
	case "XX001", "XX002":
		return ErrDamaged
	}
	return nil
}
