# Benchmarks across commits: see docs/asv.md. The Makefile defines BIN and ENV.

ASV = $(BIN)/asv
# The commits for asv-run: by default the last two.
RANGE ?= --first-parent --max-count=2 HEAD
# What asv-continuous compares HEAD with.
BASE ?= $(if $(filter main,$(shell git branch --show-current)),HEAD~1,main)
# A regular expression that picks benchmarks.
BENCH ?= .
# Shortfalls repeat exactly, so a small growth is real. Times and memory are noisy.
SHORTFALL_FACTOR ?= 1.005
TIME_FACTOR ?= 1.5

.PHONY: asv-machine asv-run asv-publish asv-continuous asv-quick

# Left to itself, asv stops to ask about a machine that it has not seen.
asv-machine: $(ENV)
	@grep -qsF "\"$$(uname -n)\"" ~/.asv-machine.json || $(ASV) machine --yes >/dev/null

asv-run: asv-machine
	$(ASV) run --show-stderr --bench '$(BENCH)' -- '$(RANGE)'

asv-publish: $(ENV)
	$(ASV) publish

# asv takes one factor for all benchmarks, so the stored shortfalls are compared a second time.
asv-continuous: asv-machine
	$(ASV) continuous --show-stderr --bench '$(BENCH)' --factor $(TIME_FACTOR) '$(BASE)' HEAD
	$(ASV) compare --machine "$$(uname -n)" --only-changed --factor $(SHORTFALL_FACTOR) \
		"$$(git rev-parse '$(BASE)')" "$$(git rev-parse HEAD)" >.asv/compared.txt
	@if grep -E '^\| \+ .*track_shortfall' .asv/compared.txt; then echo 'A SHORTFALL GREW.'; exit 1; fi

asv-quick: asv-machine
	EMUCBENCH_ASV_QUICK=1 $(ASV) run --python=same --quick --show-stderr --bench '$(BENCH)'
