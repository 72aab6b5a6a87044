GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
GENERATOR := internal/kernel/gen

.PHONY: build test test-purego test-race lint generate check-generated bench

build:
	go build -o bin/ ./cmd/labelimg

test:
	go test ./...

test-purego:
	go test -tags purego ./...

test-race:
	go test -race ./...

lint:
	go vet ./...
	go vet -tags purego ./...
	go -C $(GENERATOR) vet .
	go run $(GOLANGCI_LINT) run ./...
	cd $(GENERATOR) && go run $(GOLANGCI_LINT) run .

generate:
	go generate ./...

check-generated: generate
	git diff --exit-code --stat
	test -z "$$(git ls-files --others --exclude-standard)"

bench:
	go test -run '^$$' -bench . ./...
