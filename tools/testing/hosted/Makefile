# SPDX-License-Identifier: GPL-2.0
# The engine and its KUnit suites as a program of the host, with shim/ in place of the kernel.
# Run from the top of the tree: make -f tools/testing/hosted/Makefile TARGET
#
#   kunit [T=PATTERN]       the KUnit suites, under ASan and UBSan
#   coverage [V=1]          what they cover of the engine; fails below the goal

HOSTED := tools/testing/hosted
SUITES := tools/testing/kunit
OUT ?= build/hosted
CLANG ?= clang

SANITIZE := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
# The fuzzers link the same objects, and need this to see which way an input went.
GUIDE := -fsanitize=fuzzer-no-link
# The kernel's own dialect, and the warnings that it leaves out of -Wextra.
SHIM_FLAGS := -std=gnu11 -D_GNU_SOURCE -fno-strict-aliasing -Wall -Wextra -Werror \
	-Wno-unused-parameter -Wno-sign-compare -Wno-missing-field-initializers \
	-Iuapi -Iuserspace/lib/include -I$(HOSTED)/shim -iquote $(SUITES) -iquote $(OUT) \
	-idirafter $(OUT)/include -include $(HOSTED)/shim/kernel.h

# $(call below,FOLDERS,PATTERN) lists matching files at any depth.
below = $(sort $(shell find $(1) -name '$(2)'))
objects = $(patsubst %.c,$(OUT)/$(1)/%.o,$(2))

KUNIT_SOURCES := $(HOSTED)/kunit.c $(call below,$(SUITES),*.c)

.PHONY: kunit coverage FORCE
MAKEFLAGS += --silent

kunit: $(OUT)/kunit
	$< '$(or $(T),*)'

coverage: $(OUT)/kunit-gcov
	rm -f $(OUT)/gcov/$(SUITES)/engine.gcda
	$< >$(OUT)/gcov/results || { grep -v '^ok' $(OUT)/gcov/results; exit 1; }
	python3 $(HOSTED)/coverage.py $(if $(V),--missed) $(OUT)/gcov/$(SUITES)/engine.gcda

# An empty file for each kernel header. Those that the system has too are found there first.
$(OUT)/include/made: $(call below,kernel/engine $(SUITES),*.[ch])
	sed -nE 's,^#include <((uapi/)?linux/.*)>,$(@D)/\1,p' $^ | sort -u | while read -r header; do \
		[ -e $$header ] || install -D -m 644 /dev/null $$header; \
	done
	touch $@

# The list is replaced only when it changes, so that the engine is not rebuilt every time.
$(OUT)/engine_sources.h: FORCE
	mkdir -p $(@D)
	$(SUITES)/list-engine.sh | cmp -s - $@ || $(SUITES)/list-engine.sh >$@

$(OUT)/asan/%.o: %.c $(HOSTED)/Makefile | $(OUT)/include/made
	mkdir -p $(@D)
	$(CLANG) $(SHIM_FLAGS) $(SANITIZE) $(EXTRA) -MMD -MP -c -o $@ $<

$(OUT)/gcov/%.o: %.c $(HOSTED)/Makefile | $(OUT)/include/made
	mkdir -p $(@D)
	gcc $(SHIM_FLAGS) $(EXTRA) -MMD -MP -c -o $@ $<

$(OUT)/asan/$(SUITES)/engine.o $(OUT)/gcov/$(SUITES)/engine.o: $(OUT)/engine_sources.h
$(OUT)/gcov/$(SUITES)/engine.o: EXTRA := --coverage
$(OUT)/asan/$(SUITES)/engine.o: EXTRA := $(GUIDE)
$(OUT)/asan/%_test.o: EXTRA := -O0

$(OUT)/kunit: $(call objects,asan,$(KUNIT_SOURCES))
	$(CLANG) $(SANITIZE) -o $@ $^

$(OUT)/kunit-gcov: $(call objects,gcov,$(KUNIT_SOURCES))
	rm -f $(OUT)/gcov/$(SUITES)/engine.gcda
	gcc --coverage -o $@ $^

-include $(shell find $(OUT) -name '*.d' 2>/dev/null)
