package table

import (
	"encoding/csv"
	"math"
	"slices"
	"strconv"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/text"
)

// Read reads a CSV file whose headers are the names of the fields.
func Read(q Request) (Result, error) {
	file, err := text.Open(q.Source.File)
	if err != nil {
		return Result{}, err
	}
	defer func() { _ = file.Close() }()
	rows, err := csv.NewReader(text.NewReader(file)).ReadAll()
	if err != nil || len(rows) < 2 {
		return Result{}, framework.Errorf(framework.ErrBadInput, q.Source.File, "cannot read the table: %v", err)
	}
	t := &framework.Table{Name: q.Name}
	for j, name := range rows[0] {
		i := slices.IndexFunc(q.Spec.Fields, func(f framework.Field) bool { return f.Name == name })
		if i < 0 && !q.Spec.Rest && !slices.Contains([]string{"x", "y", "lat", "lon"}, name) {
			continue
		}
		column := framework.Column{Name: name}
		for _, row := range rows[1:] {
			if i >= 0 && q.Spec.Fields[i].Text {
				column.Texts = append(column.Texts, row[j])
			} else if row[j] == "" {
				column.Numbers = append(column.Numbers, math.NaN())
			} else if value, err := strconv.ParseFloat(row[j], 64); err == nil {
				column.Numbers = append(column.Numbers, value)
			} else {
				return Result{}, framework.Errorf(framework.ErrBadInput, q.Source.File, "%q is not a number", row[j])
			}
		}
		t.Columns = append(t.Columns, column)
	}
	return Result{Table: t}, nil
}
