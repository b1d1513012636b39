package wire

import (
	"slices"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/wire/pb"
)

const (
	// pieceRows is the number of cells in a message. Pieces keep the copies that
	// a transfer makes small, however long the table.
	pieceRows = 1 << 14
	// trustedRows is the most rows that a heading alone can make us allocate.
	trustedRows = 1 << 24
)

func encodeHeading(t *framework.Table) *pb.Table {
	return &pb.Table{
		Name: valid(t.Name), Help: valid(t.Help), Role: string(t.Role), Rows: int64(t.Len()),
		Columns: each(t.Columns, func(c framework.Column) *pb.Column {
			return &pb.Column{Name: valid(c.Name), Help: valid(c.Help), Role: string(c.Role), Text: c.Texts != nil && len(c.Numbers) == 0}
		}),
	}
}

// sendCells sends the cells of tables whose headings have gone ahead.
func sendCells(tables []*framework.Table, send func(*pb.Cells) error) error {
	for _, t := range tables {
		for _, column := range t.Columns {
			if column.Len() != t.Len() || len(column.Numbers) > 0 && len(column.Texts) > 0 {
				return faultf("", "returned the table %q, whose column %q has %d numbers and %d texts for %d rows",
					t.Name, column.Name, len(column.Numbers), len(column.Texts), t.Len())
			}
			for numbers := range slices.Chunk(column.Numbers, pieceRows) {
				if err := send(&pb.Cells{Numbers: numbers}); err != nil {
					return err
				}
			}
			for texts := range slices.Chunk(column.Texts, pieceRows) {
				cells := &pb.Cells{Lengths: make([]uint32, len(texts))}
				for i, text := range texts {
					cells.Texts = append(cells.Texts, text...)
					cells.Lengths[i] = uint32(len(text))
				}
				if err := send(cells); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// receiveTable fills a table with cells from next.
func receiveTable(heading *pb.Table, next func() (*pb.Cells, error)) (framework.Table, error) {
	t := framework.Table{Name: heading.Name, Help: heading.Help, Role: framework.Role(heading.Role)}
	rows := int(heading.Rows)
	room := max(0, min(rows, trustedRows))
	for _, h := range heading.Columns {
		column := framework.Column{Name: h.Name, Help: h.Help, Role: framework.Role(h.Role)}
		if h.Text {
			column.Texts = make([]string, 0, room)
		} else {
			column.Numbers = make([]float64, 0, room)
		}
		for column.Len() != rows {
			cells, err := next()
			if err != nil {
				return t, err
			}
			if !appendCells(&column, cells) || column.Len() > rows {
				return t, faultf(KindGame, "sent cells that do not fit the column %q of the table %q", h.Name, t.Name)
			}
		}
		t.Columns = append(t.Columns, column)
	}
	return t, nil
}

// appendCells reports whether the cells were whole and of the column's type.
// The texts of a piece share one allocation.
func appendCells(column *framework.Column, cells *pb.Cells) bool {
	if column.Texts == nil {
		column.Numbers = append(column.Numbers, cells.GetNumbers()...)
		return len(cells.GetNumbers()) > 0
	}
	texts := string(cells.GetTexts())
	for _, length := range cells.GetLengths() {
		if int(length) > len(texts) {
			return false
		}
		column.Texts, texts = append(column.Texts, texts[:length]), texts[length:]
	}
	return len(cells.GetLengths()) > 0
}
