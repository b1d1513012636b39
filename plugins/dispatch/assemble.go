package main

import "github.com/gsesim/gsesim/internal/numeric/dense"

// term ties a row or column of a matrix to one of a vehicle's stations.
type term struct {
	index, slot int32
	factor      float64
}

// layout gives the row or column of each unknown or price, or −1.
type layout []int32

func newLayout(size int, members []int) layout {
	l := make(layout, size)
	for k := range l {
		l[k] = -1
	}
	for place, k := range members {
		l[k] = int32(place)
	}
	return l
}

// loadTerms lists how the vehicle's shares enter the live residuals.
func (v *split) loadTerms(terms []term, live layout) []term {
	terms, byEnergy := terms[:0], live[len(live)/2:]
	for slot, k := range v.stations {
		terms = append(terms, term{k, int32(slot), 1})
		if e := byEnergy[k]; e >= 0 {
			terms = append(terms, term{e, int32(slot), v.energy})
		}
	}
	return terms
}

// demandTerms lists how the live unknowns enter the vehicle's costs.
func (v *split) demandTerms(terms []term, live layout, binding []float64) []term {
	terms, m := terms[:0], len(live)/2
	for slot, k := range v.stations {
		terms = append(terms, term{k, int32(slot), 1 + binding[k]*(v.toll-1)})
		if e := m + int(k); live[e] >= 0 {
			terms = append(terms, term{live[e], int32(slot), binding[e] * v.surcharge})
		}
	}
	return terms
}

// priceTerms lists how some prices enter the vehicle's costs.
func (v *split) priceTerms(terms []term, prices layout) []term {
	terms = terms[:0]
	for slot, k := range v.stations {
		if prices[k] >= 0 {
			terms = append(terms, term{prices[k], int32(slot), v.price})
		}
	}
	return terms
}

// assemble sums the split vehicles' matrices diag(w) − w·wᵀ/Σw, each placed by the
// rows and columns that terms gives it, both in the order of their slots.
func (f *followers) assemble(dst dense.Matrix, terms func(v *split)) {
	f.sumSplits(dst.Data, func(v *split) {
		terms(v)
		v.addBlock(dst.Stride, v.slopes, v.slopes)
	})
}

// addBlock adds diag(own) − across·slopesᵀ/total. It uses up the columns' factors.
func (v *split) addBlock(stride int, own, across []float64) {
	sum, columns, from := v.sum, v.columns, 0
	for _, r := range v.rows {
		for from < len(columns) && columns[from].slot < r.slot {
			from++
		}
		for j := from; j < len(columns) && columns[j].slot == r.slot; j++ {
			sum[int(r.index)*stride+int(columns[j].index)] += r.factor * own[r.slot] * columns[j].factor
		}
	}
	perTotal := 1 / v.total
	for j, c := range columns {
		columns[j].factor *= v.slopes[c.slot] * perTotal
	}
	for _, r := range v.rows {
		row, others := sum[int(r.index)*stride:][:stride], r.factor*across[r.slot]
		for _, c := range columns {
			row[c.index] -= others * c.factor
		}
	}
}
