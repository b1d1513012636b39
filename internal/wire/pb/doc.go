// Package pb is the code that make generate derives from plugin.proto. Only
// package wire imports it.
package pb
