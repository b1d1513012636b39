package main

import (
	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/version"
)

const (
	maxVehicles = 10_000_000
	maxStations = 10_000
	// maxPairs caps vehicles × stations, which the certificate must visit.
	maxPairs = 10_000_000_000
	// largest keeps the squares and products of the input far from overflow.
	largest = 1e30
)

type game struct{}

func (game) Describe(*framework.ModelFile) (framework.Description, error) {
	amount, positive, signed := framework.Between(0, largest), framework.Between(0, largest), framework.Between(-largest, largest)
	positive.Open = true
	id := framework.Field{Name: "id", Text: true, Help: "default: the row's number"}
	stations := &framework.TableSpec{Countable: true, Located: true, LocatedUnless: "distances", Fields: []framework.Field{
		id,
		{Name: "name", Text: true, Help: "shown beside the id"},
		{Name: "target", Aliases: aliases["target"], Range: amount, Help: "vehicles wanted; default: the fleet shared out by ports, or evenly"},
		{Name: "ports", Aliases: aliases["ports"], Range: amount, Help: "charging points"},
		{Name: "energy_limit", Aliases: aliases["energy_limit"], Range: amount, Help: "most energy supplied; default: no limit"},
		{Name: "capacity", Aliases: aliases["capacity"], Range: amount, Help: "most vehicles held; default: no limit"},
	}}
	vehicles := &framework.TableSpec{Countable: true, Located: true, LocatedUnless: "distances", Fields: []framework.Field{
		id,
		{Name: "energy", Aliases: aliases["energy"], Range: amount, Help: "energy bought; default 0.6"},
		{Name: "w_distance", Aliases: aliases["w_distance"], Range: amount, Help: "weight of distance; default 0.3"},
		{Name: "w_price", Aliases: aliases["w_price"], Range: amount, Help: "weight of the bill; default 0.3"},
		{Name: "w_congestion", Aliases: aliases["w_congestion"], Range: positive, Help: "weight of the count at the station; default 0.3"},
	}}
	distances := &framework.TableSpec{Rest: true, Fields: []framework.Field{
		{Name: "vehicle", Aliases: aliases["vehicle"], Text: true, Required: true, Help: "a vehicle's id"},
		{Name: "station", Aliases: aliases["station"], Text: true, Help: "a station's id; without this column, each station has its own"},
		{Name: "distance", Aliases: aliases["distance"], Range: amount, Help: "road distance or travel time"},
	}}
	return framework.Description{
		Name: "dispatch", Version: version.Version,
		Summary: "price charging stations so that vehicles spread out as wanted",
		Help: "The operator sets a price at each station, to bring the expected counts close to the targets " +
			"(least squares). Each vehicle then picks its chances of going to each station, weighing distance, " +
			"its bill and congestion. All vehicles share each station's capacity and energy limit.",
		Parameters: []framework.Parameter{
			{Name: "vehicles", Kind: framework.KindTable, Default: 25, Range: framework.Between(1, maxVehicles), Table: vehicles, Help: "a count to generate, or a table"},
			{Name: "stations", Kind: framework.KindTable, Default: 5, Range: framework.Between(1, maxStations), Table: stations, Help: "a count to generate, or a table"},
			{Name: "distances", Kind: framework.KindTable, Table: distances, Help: "a table that replaces the straight line, for every vehicle and station"},
			{Name: "price_min", Kind: framework.KindNumber, Default: 1.0, Range: signed, Help: "lowest price"},
			{Name: "price_max", Kind: framework.KindNumber, Default: 20.0, Range: signed, Help: "highest price"},
			{Name: "area", Kind: framework.KindArea, Help: "keep the rows in this box, and generate within it"},
			{Name: "crowding", Kind: framework.KindNumber, Default: 1.0, Range: positive, Help: "factor on every congestion weight"},
		},
	}, nil
}
