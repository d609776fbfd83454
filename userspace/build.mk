# SPDX-License-Identifier: GPL-2.0
# Builds and installs userspace. Run from the top of the tree; the top Makefile includes it.
#
# CC, CPPFLAGS, CFLAGS and LDFLAGS may be overridden, and BUILD moves the output:
#   make CC='gcc -m32' BUILD=build/m32 build/m32/lib/libcanopen.a

CANOPEN_VERSION := 1.0.0
CANOPEN_SONAME := libcanopen.so.1

BUILD ?= build
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
# ip searches one directory, compiled into it, whatever our PREFIX is. A native build asks the
# installed ip for it; otherwise it is Debian's.
IP_LIB_DIR ?= $(or $(if $(CROSS_COMPILE),,$(shell PATH="$$PATH:/usr/sbin:/sbin"; \
	grep -aoE '/(usr/)?lib[[:alnum:]_/-]*/ip\b' "$$(command -v ip)" 2>/dev/null | head -n 1)), \
	/usr/lib/$(shell $(CC) -print-multiarch)/ip)

ifeq ($(origin CC),default)
CC := $(CROSS_COMPILE)gcc
endif
ifeq ($(origin AR),default)
AR := $(CROSS_COMPILE)ar
endif
CFLAGS ?= -O2 -g
WERROR ?= -Werror
INSTALL ?= install

USER_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Iuapi -Iuserspace/lib/include $(CPPFLAGS)
USER_CFLAGS = -std=gnu11 -Wall -Wextra -Wshadow -Wmissing-prototypes $(WERROR) $(CFLAGS)
# What libcanopen.a needs in turn.
USER_LIBS = -lmnl -lexpat -lyaml -lm
USER_CLI_LIBS = -ljson-c -lz

user_say = $(if $(filter 1,$(V)),,@printf '  %-7s %s\n' $(1) $@;) mkdir -p $(@D);
user_objects = $(patsubst userspace/%.c,$(BUILD)/obj/%.o,$(sort $(shell find $(1) -name '*.c')))

USER_LIB_OBJECTS := $(call user_objects,userspace/lib)
USER_COMMON_OBJECTS := $(call user_objects,userspace/common)
USER_CLI_OBJECTS := $(call user_objects,userspace/cli userspace/node/agent)
USER_NODE_OBJECTS := $(call user_objects,userspace/node)
USER_SIM_OBJECTS := $(call user_objects,userspace/sim)
USER_PLUGIN_OBJECTS := $(call user_objects,userspace/iproute2)
USER_EXAMPLE_OBJECTS := $(call user_objects,userspace/examples)

# The GPIO example is left out where the compiler does not find libgpiod.
ifneq ($(shell $(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -include gpiod.h -shared -x c /dev/null \
	-lgpiod -o /dev/null 2>/dev/null && echo found),found)
USER_EXAMPLE_OBJECTS := $(filter-out %/gpio.o,$(USER_EXAMPLE_OBJECTS))
endif
EXAMPLE_LIBS_gpio = -lgpiod

USER_STATIC := $(BUILD)/lib/libcanopen.a
# What the programs share. It is an archive so that each links only the parts that it uses.
USER_COMMON := $(BUILD)/obj/common.a
USER_SHARED := $(BUILD)/lib/libcanopen.so.$(CANOPEN_VERSION)
USER_PLUGIN := $(BUILD)/lib/ip/link_canopen.so
USER_PROGRAMS := $(addprefix $(BUILD)/bin/,canopen canopen-node canopen-sim)
USER_EXAMPLES := $(USER_EXAMPLE_OBJECTS:$(BUILD)/obj/%.o=$(BUILD)/%)

.PHONY: userspace install-userspace uninstall-userspace FORCE
userspace: $(USER_STATIC) $(USER_SHARED) $(USER_PLUGIN) $(USER_PROGRAMS) $(USER_EXAMPLES)

$(USER_LIB_OBJECTS) $(USER_PLUGIN_OBJECTS): USER_OBJECT_FLAGS = -fPIC -fvisibility=hidden \
	-fno-semantic-interposition -Iuserspace/lib -DCANOPEN_VERSION='"$(CANOPEN_VERSION)"'
# ip fixes the signatures of the plugin's callbacks.
$(USER_PLUGIN_OBJECTS): USER_CFLAGS += -Wno-unused-parameter
$(USER_SIM_OBJECTS): USER_OBJECT_FLAGS = -DCANOPEN_DATADIR='"$(DATADIR)/canopen"' \
	-Iuserspace/sim -Wa,-I$(BUILD)/share/canopen

$(BUILD)/obj/%.o: userspace/%.c userspace/build.mk
	$(call user_say,CC) $(CC) $(USER_CPPFLAGS) $(USER_OBJECT_FLAGS) $(USER_CFLAGS) \
		-MMD -MP -c -o $@ $<

# The library embeds the descriptions of CiA 301 and the profiles.
USER_BUILT_IN := $(shell find userspace/lib -name '*.yaml')
$(call user_objects,userspace/lib/dictionary/read/description): $(USER_BUILT_IN)

# Each model and example has a description, from which the build makes the EDS for masters. That
# takes a program which runs here, even if CC builds for another machine.
HOSTCC ?= gcc
USER_MAKE_EDS := $(BUILD)/host/make-eds
USER_HOST_OBJECTS := $(patsubst $(BUILD)/obj/%,$(BUILD)/obj/for-host/%, \
	$(call user_objects,userspace/host userspace/lib/dictionary userspace/lib/fail.c))
USER_DATA := $(patsubst %.yaml,$(BUILD)/share/canopen/%.eds,$(notdir $(foreach folder, \
	$(wildcard userspace/sim/models/*),$(wildcard $(folder)/$(notdir $(folder)).yaml))))
USER_EXAMPLE_DATA := $(patsubst userspace/%.yaml,$(BUILD)/%.eds, \
	$(wildcard userspace/examples/*.yaml))
userspace: $(USER_EXAMPLE_DATA)

$(BUILD)/obj/for-host/%.o: userspace/%.c userspace/build.mk
	$(call user_say,HOSTCC) $(HOSTCC) -std=gnu11 -D_GNU_SOURCE -Iuapi -Iuserspace/lib/include \
		-Iuserspace/lib -DCANOPEN_VERSION='"$(CANOPEN_VERSION)"' $(HOSTCFLAGS) \
		-MMD -MP -c -o $@ $<
$(filter $(BUILD)/obj/for-host/lib/dictionary/read/description/%,$(USER_HOST_OBJECTS)): \
	$(USER_BUILT_IN)

$(USER_MAKE_EDS): $(USER_HOST_OBJECTS)
	$(call user_say,HOSTLD) $(HOSTCC) $(HOSTLDFLAGS) -o $@ $^ -lexpat -lyaml -lm

user_make_eds = $(call user_say,GEN) $(USER_MAKE_EDS) $(1) $(@F) >$@.tmp && mv $@.tmp $@

$(USER_DATA): $(BUILD)/share/canopen/%.eds: $(wildcard userspace/sim/models/*/*.yaml) \
		$(USER_MAKE_EDS)
	$(call user_make_eds,userspace/sim/models/$*/$*.yaml)

$(USER_EXAMPLE_DATA): $(BUILD)/%.eds: userspace/%.yaml $(USER_MAKE_EDS)
	$(call user_make_eds,$<)

# Its help names DATADIR, which "make install" may be the first to give.
$(BUILD)/obj/datadir: FORCE
	@mkdir -p $(@D); echo '$(DATADIR)' | cmp -s - $@ || echo '$(DATADIR)' >$@
$(USER_SIM_OBJECTS): $(BUILD)/obj/datadir

# The simulator embeds its dictionaries.
$(USER_SIM_OBJECTS): $(USER_DATA)

$(USER_STATIC): $(USER_LIB_OBJECTS)
$(USER_COMMON): $(USER_COMMON_OBJECTS)
$(USER_STATIC) $(USER_COMMON):
	$(call user_say,AR) rm -f $@; $(AR) qcsD $@ $^

$(USER_SHARED): $(USER_LIB_OBJECTS) userspace/lib/libcanopen.map
	$(call user_say,LD) $(CC) $(USER_CFLAGS) $(LDFLAGS) -shared -o $@ $(USER_LIB_OBJECTS) \
		-Wl,-soname,$(CANOPEN_SONAME),--version-script=userspace/lib/libcanopen.map \
		-Wl,-z,defs,-z,now,-Bsymbolic-functions $(USER_LIBS)
	@ln -sf $(@F) $(@D)/$(CANOPEN_SONAME); ln -sf $(CANOPEN_SONAME) $(@D)/libcanopen.so

# The plugin takes its other symbols from ip itself.
$(USER_PLUGIN): $(USER_PLUGIN_OBJECTS) $(USER_STATIC)
	$(call user_say,LD) $(CC) $(USER_CFLAGS) $(LDFLAGS) -shared -o $@ $^ -Wl,--exclude-libs,ALL

user_link = $(call user_say,LD) $(CC) $(USER_CFLAGS) $(LDFLAGS) -o $@ $^ -Wl,--as-needed

$(BUILD)/bin/canopen: $(USER_CLI_OBJECTS) $(USER_COMMON) $(USER_STATIC)
	$(user_link) $(USER_CLI_LIBS) $(USER_LIBS)

$(BUILD)/bin/canopen-node: $(USER_NODE_OBJECTS) $(USER_COMMON) $(USER_STATIC)
	$(user_link) $(USER_CLI_LIBS) $(USER_LIBS)

$(BUILD)/bin/canopen-sim: $(USER_SIM_OBJECTS) $(USER_COMMON) $(USER_STATIC)
	$(user_link) $(USER_LIBS)

# An example names further libraries of its own in EXAMPLE_LIBS_name.
$(USER_EXAMPLES): $(BUILD)/examples/%: $(BUILD)/obj/examples/%.o $(USER_STATIC)
	$(user_link) $(EXAMPLE_LIBS_$*) $(USER_LIBS)

USER_HEADERS := $(wildcard userspace/lib/include/canopen/*.h)
USER_SCHEMA := userspace/description.schema.json
USER_UAPI := $(wildcard uapi/linux/*.h)

user_install = $(if $(strip $(3)),$(INSTALL) -D -m $(1) -t '$(DESTDIR)$(2)' $(3))
user_remove = rm -f $(foreach file,$(notdir $(2)),'$(DESTDIR)$(1)/$(file)')
user_remove_empty = rmdir $(foreach folder,$(1),'$(DESTDIR)$(folder)') 2>/dev/null || true

install-userspace: userspace
	$(call user_install,755,$(BINDIR),$(USER_PROGRAMS))
	$(call user_install,644,$(LIBDIR),$(USER_STATIC) $(USER_SHARED))
	ln -sf $(notdir $(USER_SHARED)) '$(DESTDIR)$(LIBDIR)/$(CANOPEN_SONAME)'
	ln -sf $(CANOPEN_SONAME) '$(DESTDIR)$(LIBDIR)/libcanopen.so'
	$(call user_install,644,$(strip $(IP_LIB_DIR)),$(USER_PLUGIN))
	$(call user_install,644,$(INCLUDEDIR)/canopen,$(USER_HEADERS))
	$(call user_install,644,$(INCLUDEDIR)/linux,$(USER_UAPI))
	$(call user_install,644,$(DATADIR)/canopen,$(USER_DATA) $(USER_SCHEMA))
	sed -e '/SPDX/d' -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' \
		-e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' -e 's|@VERSION@|$(CANOPEN_VERSION)|' \
		-e 's|@LIBS@|$(USER_LIBS)|' userspace/lib/libcanopen.pc.in | \
		$(INSTALL) -D -m 644 /dev/stdin '$(DESTDIR)$(LIBDIR)/pkgconfig/libcanopen.pc'
	$(if $(DESTDIR),,-PATH="$$PATH:/usr/sbin:/sbin" ldconfig)

uninstall-userspace:
	$(call user_remove,$(BINDIR),$(USER_PROGRAMS))
	$(call user_remove,$(LIBDIR),$(USER_STATIC) $(USER_SHARED) $(CANOPEN_SONAME) libcanopen.so)
	$(call user_remove,$(strip $(IP_LIB_DIR)),$(USER_PLUGIN))
	$(call user_remove,$(INCLUDEDIR)/canopen,$(USER_HEADERS))
	$(call user_remove,$(INCLUDEDIR)/linux,$(USER_UAPI))
	$(call user_remove,$(DATADIR)/canopen,$(USER_DATA) $(USER_SCHEMA))
	$(call user_remove,$(LIBDIR)/pkgconfig,libcanopen.pc)
	$(call user_remove_empty,$(INCLUDEDIR)/canopen $(DATADIR)/canopen)
	$(if $(DESTDIR),,-PATH="$$PATH:/usr/sbin:/sbin" ldconfig)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
