# Each target installs what it needs, except Rust itself.
.PHONY: build demo test lint accuracy bench clean

build:
	@scripts/build

# make demo DATASET=path/to/dataset.yaml replays real recordings; DURATION=30 stops after that many seconds.
demo: build
	@scripts/demo

test: build
	@scripts/test

lint: build
	@scripts/lint

# Both compare with LibEMG on the public recordings; DATA=folder says where those lie unpacked.
accuracy: build
	@scripts/bench accuracy

bench: build
	@scripts/bench speed

clean:
	rm -rf build install log target
