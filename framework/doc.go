// Package framework defines what a game and a solver are.
//
// A [Game] turns parameters into an [Instance], which answers whole questions
// about the followers: their equilibrium at a leader's decision, and the
// leader's objective and its derivatives there. A [Solver] searches for the
// leader's decision with those answers alone. The two live in separate
// processes, so every type here is plain data, and what an iteration exchanges
// grows with the leader's variables and the aggregates, not with the followers.
//
// Most authors implement neither Instance nor any derivative: they state the
// game with package model, and package equilibrium makes the Instance.
//
// Objectives and their derivatives are always in the game's own sense: a
// maximum is not negated. Matrices are dense and row-major.
//
// This package imports the standard library only.
package framework
