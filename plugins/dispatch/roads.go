package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/numeric/dense"
)

const (
	earthRadius = 6371.0088 // km
	degree      = math.Pi / 180
	// storedPairs is the most straight-line distances worth keeping: beyond the
	// processor's cache, computing them is as quick as reading them.
	storedPairs = 1 << 18
	// seriesChord is the longest chord, in km, whose arc the kernel's series
	// gives to full precision.
	seriesChord = 250
	// tablePairs is the most distances that a table may give.
	tablePairs = 100_000_000
)

// roads gives each vehicle's distance to every station, in rows padded to the
// kernels' width.
type roads struct {
	width  int
	stored []float64 // nil if the rows are computed
	// from and to are points in space. On the globe, bend turns chords into arcs.
	from [][3]float64
	to   [3][]float64
	bend float64
	wide bool // some chord may be too long for the series
}

func newRoads(c *city, table *framework.Table) (*roads, error) {
	v, s := c.vehicles.places, c.stations.places
	r := &roads{width: padded(s.size)}
	if table != nil {
		return r, r.read(c, table)
	}
	for _, side := range []struct {
		name string
		places
	}{{"vehicles", v}, {"stations", s}} {
		if side.x == nil || side.y == nil {
			return nil, badInput(side.name, "the table needs the columns x and y, or lat and lon")
		}
		if !(max(dense.MaxAbs(side.x), dense.MaxAbs(side.y)) <= largest) {
			return nil, badInput(side.name, "a coordinate is blank or beyond %g", largest)
		}
	}
	if v.globe != s.globe {
		return nil, badInput("stations", "one table has x and y and the other lat and lon; give both the same kind, or a table of distances")
	}
	r.locate(v, s)
	if v.size*r.width <= storedPairs {
		stored := make([]float64, v.size*r.width)
		for i := range v.size {
			r.row(i, stored[i*r.width:][:r.width])
		}
		r.stored = stored
	}
	return r, nil
}

func (r *roads) locate(vehicles, stations places) {
	origin, farthest := stations.point(0), 0.0
	note := func(p [3]float64) [3]float64 {
		offset := []float64{p[0] - origin[0], p[1] - origin[1], p[2] - origin[2]}
		farthest = max(farthest, dense.Norm(offset))
		return p
	}
	r.from = make([][3]float64, vehicles.size)
	for i := range r.from {
		r.from[i] = note(vehicles.point(i))
	}
	for m := range r.width {
		for axis, v := range note(stations.point(min(m, stations.size-1))) {
			r.to[axis] = append(r.to[axis], v)
		}
	}
	if r.wide = stations.globe && 2*farthest > seriesChord; stations.globe && !r.wide {
		r.bend = 1 / (4 * earthRadius * earthRadius)
	}
}

func (p places) point(row int) [3]float64 {
	if !p.globe {
		return [3]float64{p.x[row], p.y[row], 0}
	}
	sinLat, cosLat := math.Sincos(p.y[row] * degree)
	sinLon, cosLon := math.Sincos(p.x[row] * degree)
	return [3]float64{earthRadius * cosLat * cosLon, earthRadius * cosLat * sinLon, earthRadius * sinLat}
}

// row returns a vehicle's distances, in the buffer unless they are stored.
func (r *roads) row(vehicle int, buffer []float64) []float64 {
	if r.stored != nil {
		return r.stored[vehicle*r.width:][:r.width]
	}
	arcs(buffer, &r.to, &r.from[vehicle], r.bend)
	if r.wide {
		for m, chord := range buffer {
			buffer[m] = 2 * earthRadius * math.Asin(min(1, chord/(2*earthRadius)))
		}
	}
	return buffer
}

// read takes the distances from a table with a row for each pair, or with a row
// for each vehicle and a column for each station.
func (r *roads) read(c *city, table *framework.Table) error {
	v, s := c.vehicles.places, c.stations.places
	pairs := len(table.Columns) * table.Len()
	if needed := v.size * s.size; needed > min(tablePairs, 100*pairs+1e6) {
		return badInput("distances", "the table would need a distance for each of %d pairs; it has %d cells, and the limit is %d", needed, pairs, tablePairs)
	}
	vehicleRow, err := rowsByID(v, "vehicles")
	if err != nil {
		return err
	}
	stationRow, err := rowsByID(s, "stations")
	if err != nil {
		return err
	}
	r.stored = slices.Repeat([]float64{math.NaN()}, v.size*r.width)
	unknown := 0
	err = eachDistance(table, func(vehicle, station string, distance float64) error {
		i, knownVehicle := vehicleRow[vehicle]
		m, knownStation := stationRow[station]
		switch cell := &r.stored[i*r.width+m]; {
		case math.IsNaN(distance):
		case !knownVehicle || !knownStation:
			unknown++
		case distance < 0 || distance > largest:
			return badInput("distances", "vehicle %q to station %q is %g; it must be from 0 to %g", vehicle, station, distance, largest)
		case !math.IsNaN(*cell) && *cell != distance:
			return badInput("distances", "vehicle %q to station %q is given as both %g and %g", vehicle, station, *cell, distance)
		default:
			*cell = distance
		}
		return nil
	})
	for i := 0; i < v.size && err == nil; i++ {
		row := r.row(i, nil)
		clear(row[s.size:])
		if m := slices.IndexFunc(row, math.IsNaN); m >= 0 {
			err = badInput("distances", "there is none from vehicle %q to station %q", v.id(i), s.id(m))
		}
	}
	if unknown > 0 {
		c.warnings = append(c.warnings, fmt.Sprintf("distances: left out %d whose vehicle or station is not in the game", unknown))
	}
	return err
}

func eachDistance(table *framework.Table, visit func(vehicle, station string, distance float64) error) error {
	vehicles, stations := texts(table, "vehicle"), texts(table, "station")
	columns := table.Columns
	if stations != nil {
		if table.Column("distance") == nil {
			return badInput("distances", "a table with a station column needs a distance column")
		}
		columns = []framework.Column{*table.Column("distance")}
	}
	for _, column := range columns {
		for row, distance := range column.Numbers[:min(len(column.Numbers), len(vehicles))] {
			station := column.Name
			if stations != nil {
				station = stations[row]
			}
			if err := visit(vehicles[row], station, distance); err != nil {
				return err
			}
		}
	}
	return nil
}

func rowsByID(p places, name string) (map[string]int, error) {
	rows := make(map[string]int, p.size)
	for row := range p.size {
		if _, repeated := rows[p.id(row)]; repeated {
			return nil, badInput(name, "the id %q is repeated, so the distances cannot be matched to it", p.id(row))
		}
		rows[p.id(row)] = row
	}
	return rows, nil
}
