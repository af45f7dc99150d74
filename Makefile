# make dataset [MIRROR=DIR] [OUT=DIR] [FLAGS='--timeout 10']
# make widths [MIRROR=DIR] [TIMEOUTS=1,10]
# make compare [TIMEOUT=SECONDS] [SAMPLE=N]

OUT ?= dataset
TIMEOUT ?= 1
SAMPLE ?= 0
TIMEOUTS ?= 1,10
PUBLISHED ?= target/published
MANIFEST ?= corpora/benchmark.toml

.PHONY: dataset test lint bench compare published widths

dataset:
	cargo run --release --locked -- build "$(MANIFEST)" --out "$(OUT)" $(if $(MIRROR),--mirror "$(MIRROR)") $(FLAGS)

test:
	cargo test --locked

lint:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo check --locked --workspace --all-targets

bench:
	cargo bench --locked --bench sql --bench lists --bench scaling

# The paper's comparison of its three algorithms for ghw and its two for fhw, on the dataset in OUT.
compare:
	cargo bench --locked --bench algorithms -- "$(OUT)" --timeout "$(TIMEOUT)" --sample "$(SAMPLE)"

# The published hypergraphs, as a dataset without widths.
published:
	cargo run --release --locked -- build benches/widths/published.toml --out "$(PUBLISHED)" --no-widths --strict $(if $(MIRROR),--mirror "$(MIRROR)")

# The table of widths in docs/figures.md, and the comparison of hw and ghw in docs/benchmark.md.
widths: published
	cargo bench --locked --bench widths -- table "$(PUBLISHED)" --timeouts "$(TIMEOUTS)"
