GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
GENERATOR := internal/kernel/gen
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
FUZZTIME := 10m

.PHONY: build test test-purego test-race test-arm64 test-cluster fuzz lint generate check-generated api bench experiments dist

build:
	go build -o bin/ ./cmd/labelimg

test:
	go test ./...

# The variants of the tests are 2 to 10 times slower. Above the lower layers, each runs what could differ in it.
# The labels' digests come from every command, on several threads.
LOWER := ./internal/... ./mrf ./picture ./volume ./potts ./round ./format/...
UPPER := ./cmd/... ./job/... ./vision/... ./solve/... ./matching/... ./tomography/...
TRUTHS := 'Bound.*(True|Dual)|BruteForce|EveryProcessor'

test-purego:
	go test -tags purego -short ./internal/... ./mrf
	go test -tags purego -short -run $(TRUTHS) $(UPPER)

test-race:
	go test -race -short $(LOWER)
	go test -race -short -run 'Thread|Stream|Block|Cancel|Tile|EveryProcessor|Scripts/batch' $(UPPER)

# Needs Debian's qemu-user. arm64 runs the code that test-purego does, but may fuse operations.
# The command's tests start processes, and so are told of the emulator.
ARM64_TEST := EMULATOR=qemu-aarch64 GOARCH=arm64 go test -exec qemu-aarch64 -short -timeout 20m
test-arm64:
	$(ARM64_TEST) $(LOWER)
	$(ARM64_TEST) -run $(TRUTHS) $(UPPER)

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
