module github.com/labelimg/labelimg/internal/kernel/gen

go 1.26.0

require (
	github.com/mmcloughlin/avo v0.6.0 // indirect
	golang.org/x/tools v0.54.0 // indirect
)
