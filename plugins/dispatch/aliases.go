package main

// aliases are the usual English, German and French headers of each field. The
// host ignores case, accents, punctuation and what is in brackets. A header that
// often means something else, such as "power" or "demand", has no place here.
var aliases = map[string][]string{
	"target": {"target count", "target vehicles", "Ziel", "Zielwert", "Soll", "Sollwert", "cible", "objectif"},
	"ports": {
		"number of ports", "num ports", "port count", "charging ports", "charging points", "charge points", "number of points",
		"chargers", "connectors", "number of connectors", "plugs", "docks",
		"Anzahl Ladepunkte", "Ladepunkte", "Anschlüsse", "nbre_pdc", "nombre de points de charge", "points de charge", "prises",
	},
	"energy_limit": {"energy limit kWh", "max energy", "Energielimit", "Energiegrenze", "limite d'énergie", "limite énergie", "énergie max"},
	"capacity":     {"vehicle capacity", "max vehicles", "Kapazität", "Stellplätze", "capacité"},
	"energy":       {"energy kWh", "energy demand", "energy needed", "Energie", "Energiebedarf", "besoin en énergie"},
	"w_distance":   {"distance weight", "weight distance", "Gewicht Entfernung", "poids distance"},
	"w_price":      {"price weight", "weight price", "Gewicht Preis", "poids prix"},
	"w_congestion": {"congestion weight", "weight congestion", "Gewicht Andrang", "poids congestion"},
	"vehicle":      {"vehicle id", "id", "from", "origin", "origin id", "Fahrzeug", "Fahrzeug-ID", "von", "véhicule", "id véhicule", "origine"},
	"station":      {"station id", "to", "destination", "destination id", "Ladestation", "Stations-ID", "nach", "id station"},
	"distance": {
		"distance km", "road distance", "km", "travel time", "time", "duration", "minutes",
		"Entfernung", "Distanz", "Fahrzeit", "Dauer", "temps de trajet", "durée",
	},
}
