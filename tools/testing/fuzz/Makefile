# SPDX-License-Identifier: GPL-2.0
# The fuzzers. Run from the top of the tree: make -f tools/testing/fuzz/Makefile TARGET
#
#   fuzz [SECONDS=900]      each fuzzer in turn, going on from its last corpus
#   fuzz-NAME [SECONDS=900] one of them: engine, upload, eds, xdd, yaml or store
#   smoke-NAME              one for a fixed number of inputs, from its seeds alone

include tools/testing/hosted/Makefile

HERE := tools/testing/fuzz
FUZZ ?= build/fuzz
PYTHON ?= $(shell tools/testing/guest/venv)/bin/python
SECONDS ?= 900
FUZZERS := engine upload eds xdd yaml store

RIG_SOURCES := $(SUITES)/engine.c $(wildcard $(SUITES)/rig*.c)
NODE_SOURCES := $(HERE)/node.c $(HERE)/records.c $(RIG_SOURCES)
LIBRARY_SOURCES := userspace/lib/fail.c $(call below,userspace/lib/dictionary,*.c)

.PHONY: fuzz
.DEFAULT_GOAL := fuzz

fuzz: $(FUZZERS:%=fuzz-%)

# An input that fails is left in $(FUZZ)/finds. To see it fail again, give it to its fuzzer.
run = mkdir -p $(FUZZ)/finds $(1) && $(FUZZ)/fuzz-$* -max_len=16384 -timeout=60 \
	-print_final_stats=1 -artifact_prefix=$(FUZZ)/finds/$*- $(2) $(1) $(FUZZ)/seeds/$*

fuzz-%: $(FUZZ)/fuzz-% $(FUZZ)/seeds/made
	$(call run,$(FUZZ)/corpus/$*,-max_total_time=$(SECONDS))

smoke-%: $(FUZZ)/fuzz-% $(FUZZ)/seeds/made
	rm -rf $(FUZZ)/smoke/$*
	$(call run,$(FUZZ)/smoke/$*,-seed=1 -runs=$(RUNS_$*))

RUNS_engine := 5000
RUNS_upload := 1000
RUNS_eds := 1500
RUNS_xdd := 3000
RUNS_yaml := 300
RUNS_store := 100000

# What our own tests feed to the same code.
READER_TESTS := $(addprefix tools/testing/host/test_dictionary_,read.py check.py) \
	tools/testing/host/test_description.py
$(FUZZ)/seeds/made: $(OUT)/kunit-gcov $(READER_TESTS)
	rm -rf $(@D) && mkdir -p $(FUZZERS:%=$(@D)/%)
	$< -s $(@D) >/dev/null || echo 'Some KUnit cases fail; their steps are seeds all the same.'
	$(MAKE) userspace >/dev/null
	SEEDS=$(@D) PYTHONPATH=$(HERE):tools/testing/host $(PYTHON) -m pytest -q -p record_files \
		$(READER_TESTS) >/dev/null || echo 'Some tests of the reader fail; likewise.'
	cp $(addprefix tools/testing/host/dictionaries/*,.eds .dcf) $(@D)/eds
	cp tools/testing/host/dictionaries/*.xdd $(@D)/xdd
	cp userspace/examples/*.yaml $(addprefix userspace/sim/models/,esd-common/*.yaml \
		eaton-9000x/*.yaml stober-5000/*.yaml) $(@D)/yaml
	for file in $(wildcard tools/testing/host/stored/*/parameters); do \
		cp $$file $(@D)/store/$$(basename $${file%/*}) || exit; \
	done
	touch $@

$(OUT)/asan/userspace/%.o: userspace/%.c $(HERE)/Makefile $(HOSTED)/Makefile
	mkdir -p $(@D)
	$(CLANG) -D_GNU_SOURCE -Iuapi -Iuserspace/lib/include -Iuserspace/lib $(SANITIZE) $(GUIDE) \
		-DCANOPEN_VERSION='"fuzzed"' -MMD -MP -c -o $@ $<

$(call objects,asan,$(call below,userspace/lib/dictionary/read/description,*.c)): \
	$(call below,userspace/lib,*.yaml)

$(FUZZ)/fuzz-engine: $(call objects,asan,$(HERE)/fuzz_engine.c $(NODE_SOURCES))
$(FUZZ)/fuzz-upload: $(call objects,asan,$(HERE)/fuzz_upload.c $(NODE_SOURCES))
# A file's content tells its format, so these differ in their seeds alone.
$(FUZZ)/fuzz-eds $(FUZZ)/fuzz-xdd $(FUZZ)/fuzz-yaml: \
	$(call objects,asan,$(HERE)/fuzz_reader.c $(RIG_SOURCES) $(LIBRARY_SOURCES))
$(FUZZ)/fuzz-store: $(call objects,asan,$(HERE)/fuzz_store.c userspace/node/agent/set.c \
	$(LIBRARY_SOURCES))

$(FUZZERS:%=$(FUZZ)/fuzz-%):
	mkdir -p $(@D)
	$(CLANG) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ -lexpat -lyaml -lz -lm
