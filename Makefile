GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
GENERATOR := internal/kernel/gen
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
FUZZTIME := 10m

.PHONY: build test test-purego test-race test-arm64 test-cluster fuzz lint generate check-generated api bench experiments dist

build:
	go build -o bin/ ./cmd/labelimg

test:
	go test ./...

test-purego:
	go test -tags purego -short ./...

test-race:
	go test -race -short -timeout 30m ./...

# Needs Debian's qemu-user. arm64 runs the code that test-purego does, but may fuse operations, and the
# emulator is ten times slower. So above the lower layers, it checks only the bounds and the labels' digests.
# The command's tests start processes, and so are told of the emulator.
ARM64_TEST := EMULATOR=qemu-aarch64 GOARCH=arm64 go test -exec qemu-aarch64 -short -timeout 20m
test-arm64:
	$(ARM64_TEST) ./internal/... ./mrf ./picture ./volume ./potts ./round ./format/...
	$(ARM64_TEST) -run 'Bound.*(True|Dual)|BruteForce|EveryProcessor' ./cmd/... ./solve/... ./matching ./tomography/...

test-cluster:
	cluster/test.sh

fuzz:
	for package in $$(go list ./format/...); do for target in $$(go test -list '^Fuzz' $$package | grep ^Fuzz); do \
		go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) $$package || exit; done; done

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

api:
	RECORD_API=1 go test -count 1 -run AreKept ./tools/surface ./cmd/labelimg

bench: build
	go run ./tools/bench bin/labelimg
	go test -run '^$$' -bench . ./internal/kernel ./tomography/...

experiments:
	go run ./tools/experiments docs/images

dist:
	for platform in $(PLATFORMS); do \
		CGO_ENABLED=0 GOOS=$${platform%/*} GOARCH=$${platform#*/} \
		go build -trimpath -ldflags '-s -w' -o dist/$${platform%/*}-$${platform#*/}/ ./cmd/labelimg || exit; done
