# SPDX-License-Identifier: GPL-2.0
# "make help" lists the targets.

KDIR ?= /lib/modules/$(shell uname -r)/build
PREFIX ?= /usr/local
GUEST := tools/testing/guest

# Each kernel gets its own tree of links to the sources, so that builds stay out of the source
# and out of each other's way.
MODULE_DIR ?= build/module/$(shell realpath -m '$(KDIR)' | cksum | cut -d' ' -f1)
MODULE_SOURCES := $(wildcard Kbuild kernel uapi $(addprefix tools/testing/,kunit flood wire))
KBUILD = -C '$(KDIR)' M='$(abspath $(MODULE_DIR))'

.PHONY: all module module-build install install-module uninstall uninstall-module \
	test-programs test-programs-32 test-released guest-build demo shell docs test test-all \
	lint bench clean help

all: module userspace

include userspace/build.mk
include tools/packaging/install.mk

module: module-build
	cp $(MODULE_DIR)/canopen.ko canopen.ko

module-build:
	@test -e '$(KDIR)/Makefile' || { \
		echo "No kernel headers in $(KDIR): install them, or set KDIR." >&2; \
		echo "'make userspace' and 'make demo' need none." >&2; exit 1; }
	@mkdir -p $(MODULE_DIR)
	@find $(MODULE_DIR) -xtype l -delete
	@for source in $(MODULE_SOURCES); do \
		mkdir -p $(MODULE_DIR)/$$(dirname $$source) && \
		cp -rsf '$(CURDIR)'/$$source $(MODULE_DIR)/$$(dirname $$source) || exit; \
	done
	$(MAKE) $(KBUILD) modules

install: install-module install-userspace install-system
uninstall: uninstall-module uninstall-userspace uninstall-system

KERNEL_RELEASE = $(shell cut -d'"' -f2 '$(KDIR)/include/generated/utsrelease.h')

# Kbuild runs depmod only where it finds a System.map, which packaged headers lack.
install-module: module-build
	$(if $(word 2,$(DESTDIR)),$(error Kbuild cannot install into a DESTDIR with spaces))
	$(MAKE) $(KBUILD) INSTALL_MOD_PATH='$(if $(DESTDIR),$(abspath $(DESTDIR)))' \
		INSTALL_MOD_DIR=updates DEPMOD=true modules_install
ifeq ($(DESTDIR),)
	depmod $(KERNEL_RELEASE)
endif

uninstall-module:
	rm -f '$(DESTDIR)/lib/modules/$(KERNEL_RELEASE)/updates/'canopen.ko*
ifeq ($(DESTDIR),)
	depmod $(KERNEL_RELEASE)
endif

TEST_PROGRAMS := $(patsubst tools/testing/programs/%.c,$(BUILD)/tests/%, \
	$(wildcard tools/testing/programs/*.c)) $(BUILD)/tests/wirebench

test-programs: $(TEST_PROGRAMS)

vpath %.c tools/testing/programs tools/testing/bench
$(TEST_PROGRAMS): $(BUILD)/tests/%: %.c $(USER_STATIC) \
		$(wildcard tools/testing/programs/*.h) $(USER_HEADERS) $(USER_UAPI)
	$(call user_say,CC) $(CC) $(USER_CPPFLAGS) $(USER_CFLAGS) $(LDFLAGS) -pthread -o $@ $< \
		$(USER_STATIC) -Wl,--as-needed $(USER_LIBS)

# The examples need none of libmnl, expat and libyaml, of which there may be no 32-bit build.
CC32 ?= $(CC) -m32
test-programs-32:
	$(MAKE) CC='$(CC32)' BUILD=$(BUILD)/m32 USER_LIBS=-lm $(BUILD)/m32/examples/drive

test-released:
	@$(GUEST)/released $(BUILD)/released

# What a guest with the kernel KERNEL runs. Only the debug kernel has KUnit.
guest-build: userspace test-programs
ifneq ($(wildcard Kbuild),)
	kernel=$$($(GUEST)/kernel $(KERNEL)) && $(MAKE) module-build KDIR="$$kernel/build" \
		MODULE_DIR=$(BUILD)/module/$(KERNEL) CANOPEN_WIRE=m \
		$(if $(and $(filter debug,$(KERNEL)),$(wildcard tools/testing/kunit/Kbuild)),CANOPEN_KUNIT=m)
endif

demo:
	@$(GUEST)/packages guest
	@$(GUEST)/run $(KERNEL:%=-k %) -o build/demo python tools/testing/demo.py

shell:
	@$(GUEST)/packages guest
	@$(GUEST)/run $(KERNEL:%=-k %) -t -c 2 bash --rcfile $(GUEST)/bashrc

# T goes through the environment, because the names of tests hold brackets.
test: export TESTS = $(T)
test:
	@$(GUEST)/packages test
	@venv=$$($(GUEST)/venv) && set -f && \
		"$$venv/bin/python" tools/testing/run_tests.py $(KERNEL:%=--kernel %) $$TESTS

test-all: test
	@$(GUEST)/packages test-all
	@$(MAKE) --no-print-directory test T=tools/testing/targets

docs:
	@$(GUEST)/packages docs
	@source=$$($(GUEST)/kernel source) && KERNEL_SOURCE=$$source \
		/usr/bin/python3 -B -m sphinx -q -W --keep-going -E Documentation $(BUILD)/docs

lint:
	@$(MAKE) --no-print-directory test T=lint

bench:
	@tools/testing/bench/run

clean:
	rm -rf build canopen.ko

help:
	@echo 'make [KDIR=]      build canopen.ko and userspace; KDIR is the running kernel by default'
	@echo 'make userspace    build userspace alone, into build/'
	@echo 'make install [DESTDIR= PREFIX= KDIR=], and make uninstall with the same'
	@echo 'make deb          build the Debian packages, into build/deb/'
	@echo 'make clean'
	@echo
	@echo 'These install the Debian packages that they need, and use QEMU:'
	@echo 'make demo         run a master against the example drive'
	@echo 'make shell        get a prompt in a guest with a node up'
	@echo 'make test [T=FILE[::TEST]|lint|kunit] [KERNEL=6.1|6.12|debug]'
	@echo 'make test-all     also test ARM, other kernels and the packages; needs root'
	@echo 'make lint'
	@echo 'make docs         build the manual, into build/docs/'
	@echo "make bench [OTHER='COMMAND'] [HERE=1]"
	@echo '                  time the node beside can-gw, a userspace echo and another device;'
	@echo '                  HERE=1 uses this machine, not a guest'
