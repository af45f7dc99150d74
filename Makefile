# make dataset [MIRROR=DIR] [OUT=DIR] [FLAGS='--timeout 10']
# make compare [TIMEOUT=SECONDS] [SAMPLE=N]

OUT ?= dataset
TIMEOUT ?= 1
SAMPLE ?= 0
MANIFEST ?= corpora/benchmark.toml

.PHONY: dataset test lint bench compare

dataset:
	cargo run --release --locked -- build "$(MANIFEST)" --out "$(OUT)" $(if $(MIRROR),--mirror "$(MIRROR)") $(FLAGS)

test:
	cargo test --locked

lint:
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	cargo check --locked

bench:
	cargo bench --locked --bench sql --bench lists --bench scaling

# The paper's comparison of its three algorithms for ghw and its two for fhw, on the dataset in OUT.
compare:
	cargo bench --locked --bench algorithms -- "$(OUT)" --timeout "$(TIMEOUT)" --sample "$(SAMPLE)"
