package storage

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/gsesim/gsesim/framework"
)

const (
	// chunkRows is the length of a stretch of a column. Hashes depend on it.
	chunkRows = 1 << 16
	// plainRows is the longest table that is stored as JSON, for the SQL views.
	plainRows = 25_000
)

// attachment is a table that a run refers to by its content.
type attachment struct {
	scope, name, hash string
	table             *framework.Table
}

func attach(scope, name string, table *framework.Table) attachment {
	return attachment{scope: scope, name: name, hash: hashTable(table), table: table}
}

// hashTable covers the names and cells of the columns, and not their legend.
func hashTable(table *framework.Table) string {
	d := newDigest()
	for _, column := range table.Columns {
		d.texts(column.Name).numbers(float64(len(column.Numbers)), float64(len(column.Texts)))
		for stretch := range slices.Chunk(column.Numbers, chunkRows) {
			d.numbers(stretch...)
		}
		for stretch := range slices.Chunk(column.Texts, chunkRows) {
			d.texts(stretch...)
		}
	}
	return d.String()
}

type contentRow struct{ Hash string }

func (contentRow) TableName() string { return "contents" }

type chunkRow struct {
	Hash            string
	Place, FirstRow int
	Name            string
	IsText          bool
	Cells           *string
	Packed          []byte
}

func (chunkRow) TableName() string { return "chunks" }

type tableRow struct {
	RunID      int64
	Scope      string
	Place      int
	Name, Hash string
	RowCount   int
	Help       string
	Role       framework.Role
	Legend     string
}

func (tableRow) TableName() string { return "run_tables" }

// legend is what a column means.
type legend struct {
	Help string         `json:"help,omitempty"`
	Role framework.Role `json:"role,omitempty"`
}

func (a attachment) row(place int) tableRow {
	var legends []legend
	for _, column := range a.table.Columns {
		legends = append(legends, legend{column.Help, column.Role})
	}
	text, _ := json.Marshal(legends) // texts alone never fail
	return tableRow{
		Scope: a.scope, Place: place, Name: storable(a.name), Hash: a.hash, RowCount: a.table.Len(),
		Help: storable(a.table.Help), Role: a.table.Role, Legend: string(text),
	}
}

// putContents stores the tables that the database does not hold yet.
func (s *Store) putContents(tx *gorm.DB, attachments []attachment) error {
	if len(attachments) == 0 {
		return nil
	}
	if err := s.backend.guardContents(tx, false); err != nil {
		return err
	}
	// One order for all writers keeps two of them from waiting for each other.
	for _, a := range slices.SortedFunc(slices.Values(attachments), func(a, b attachment) int {
		return strings.Compare(a.hash, b.hash)
	}) {
		added := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&contentRow{a.hash})
		if added.Error != nil {
			return added.Error
		}
		if added.RowsAffected > 0 {
			if err := putChunks(tx, a); err != nil {
				return err
			}
		}
	}
	return nil
}

func putChunks(tx *gorm.DB, a attachment) error {
	plain := a.table.Len() <= plainRows
	var rows []chunkRow
	held := 0
	for place, column := range a.table.Columns {
		for first := 0; first == 0 || first < column.Len(); first += chunkRows {
			last := min(first+chunkRows, column.Len())
			row := chunkRow{Hash: a.hash, Place: place, FirstRow: first, Name: column.Name, IsText: len(column.Texts) > 0}
			switch {
			case row.IsText:
				row.setTexts(column.Texts[first:last], plain)
			case plain:
				row.Cells = optional(vector(column.Numbers[first:last]).String())
			default:
				row.Packed = packNumbers(make([]byte, 0, 8*(last-first+1)), column.Numbers[first:last])
			}
			// Small chunks share a statement, and large ones are not held in memory.
			if rows, held = append(rows, row), held+last-first; held >= chunkRows {
				if err := insert(tx, rows); err != nil {
					return err
				}
				rows, held = nil, 0
			}
		}
	}
	return insert(tx, rows)
}

func (row *chunkRow) setTexts(texts []string, plain bool) {
	if !plain || slices.ContainsFunc(texts, func(text string) bool { return text != storable(text) }) {
		row.Packed = packTexts(nil, texts)
		return
	}
	text, _ := json.Marshal(texts) // texts alone never fail
	row.Cells = optional(string(text))
}

func (row *chunkRow) appendTo(column *framework.Column) error {
	u := unpacker{rest: row.Packed}
	switch {
	case row.Cells == nil && row.IsText:
		column.Texts = u.texts(column.Texts)
	case row.Cells == nil:
		column.Numbers = u.numbers(column.Numbers)
	case row.IsText:
		var texts []string
		u.err = json.Unmarshal([]byte(*row.Cells), &texts)
		column.Texts = append(column.Texts, texts...)
	default:
		var numbers []float64
		numbers, u.err = parseVector(*row.Cells)
		column.Numbers = append(column.Numbers, numbers...)
	}
	return u.err
}

// loadTable reads a table a chunk at a time, and checks it against its hash.
func loadTable(tx *gorm.DB, ref tableRow) (*framework.Table, error) {
	var legends []legend
	if err := json.Unmarshal([]byte(ref.Legend), &legends); err != nil {
		return nil, unreadable(ref.RunID, "the table "+ref.Name, err)
	}
	table := &framework.Table{Name: ref.Name, Help: ref.Help, Role: ref.Role}
	for _, column := range legends {
		table.Columns = append(table.Columns, framework.Column{Help: column.Help, Role: column.Role})
	}
	altered := fmt.Errorf("%w: the table %s of run %d does not match its checksum", ErrAltered, ref.Name, ref.RunID)
	cursor, err := tx.Model(&chunkRow{}).Where("hash = ?", ref.Hash).Order("place, first_row").Rows()
	if err != nil {
		return nil, err
	}
	defer func() { _ = cursor.Close() }() // Err reports what matters
	for cursor.Next() {
		var row chunkRow
		if err := tx.ScanRows(cursor, &row); err != nil {
			return nil, err
		}
		if row.Place < 0 || row.Place >= len(table.Columns) {
			return nil, altered
		}
		column := &table.Columns[row.Place]
		column.Name = row.Name
		if row.FirstRow != column.Len() || row.appendTo(column) != nil {
			return nil, altered
		}
	}
	if err := cursor.Err(); err != nil {
		return nil, err
	}
	if hashTable(table) != ref.Hash {
		return nil, altered
	}
	return table, nil
}
