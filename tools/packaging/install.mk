# SPDX-License-Identifier: GPL-2.0
# Installs what ties the tools into a system, and builds the Debian packages.

PACKAGING := tools/packaging

# systemd and udev search /usr and /usr/local, whatever our PREFIX is.
SYSTEM_PREFIX ?= $(if $(filter /usr,$(PREFIX)),/usr,/usr/local)
UNITDIR ?= $(SYSTEM_PREFIX)/lib/systemd/system
UDEVDIR ?= $(SYSTEM_PREFIX)/lib/udev/rules.d
SYSUSERSDIR ?= $(SYSTEM_PREFIX)/lib/sysusers.d
COMPLETIONDIR ?= $(DATADIR)/bash-completion/completions
DKMSDIR ?= /usr/src/canopen-$(CANOPEN_VERSION)

MANUALS_5 := $(wildcard Documentation/man/*.5)
MANUALS_8 := $(wildcard Documentation/man/*.8)

# $(call install_filled,TEMPLATE,FILE)
install_filled = sed -e 's|@BINDIR@|$(BINDIR)|' -e 's|@VERSION@|$(CANOPEN_VERSION)|' $(1) | \
	$(INSTALL) -D -m 644 /dev/stdin '$(DESTDIR)$(2)'

.PHONY: install-system uninstall-system install-dkms uninstall-dkms deb

install-system:
	$(call install_filled,$(PACKAGING)/canopen@.service.in,$(UNITDIR)/canopen@.service)
	$(call user_install,644,$(UDEVDIR),$(PACKAGING)/60-canopen.rules)
	$(INSTALL) -D -m 644 $(PACKAGING)/sysusers.conf '$(DESTDIR)$(SYSUSERSDIR)/canopen.conf'
	$(INSTALL) -D -m 644 $(PACKAGING)/completion.bash '$(DESTDIR)$(COMPLETIONDIR)/canopen'
	ln -sf canopen '$(DESTDIR)$(COMPLETIONDIR)/canopen-sim'
	$(call user_install,644,$(DATADIR)/canopen,$(PACKAGING)/example.conf)
	$(call user_install,644,$(MANDIR)/man5,$(MANUALS_5))
	$(call user_install,644,$(MANDIR)/man8,$(MANUALS_8))
	$(INSTALL) -d '$(DESTDIR)/etc/canopen'
ifeq ($(DESTDIR),)
	getent group canopen >/dev/null || groupadd --system canopen
	[ ! -S /run/udev/control ] || udevadm control --reload
	[ ! -d /run/systemd/system ] || systemctl daemon-reload
endif

# Configuration files, stored parameters and the group stay.
uninstall-system:
ifeq ($(DESTDIR),)
	[ ! -d /run/systemd/system ] || systemctl stop 'canopen@*.service'
endif
	$(call user_remove,$(UNITDIR),canopen@.service)
	$(call user_remove,$(UDEVDIR),60-canopen.rules)
	$(call user_remove,$(SYSUSERSDIR),canopen.conf)
	$(call user_remove,$(COMPLETIONDIR),canopen canopen-sim)
	$(call user_remove,$(DATADIR)/canopen,example.conf)
	$(call user_remove,$(MANDIR)/man5,$(MANUALS_5))
	$(call user_remove,$(MANDIR)/man8,$(MANUALS_8))
	$(call user_remove_empty,$(DATADIR)/canopen /etc/canopen)

# The module's source for DKMS, without the tests.
install-dkms:
	for file in $$(find kernel uapi -name '*.[ch]'); do \
		$(INSTALL) -D -m 644 $$file '$(DESTDIR)$(DKMSDIR)'/$$file || exit; \
	done
	grep -v tools/testing Kbuild | $(INSTALL) -m 644 /dev/stdin '$(DESTDIR)$(DKMSDIR)/Kbuild'
	$(call install_filled,$(PACKAGING)/dkms.conf.in,$(DKMSDIR)/dkms.conf)

uninstall-dkms:
	rm -rf '$(DESTDIR)$(DKMSDIR)'

deb:
	+@$(PACKAGING)/build-deb $(CANOPEN_VERSION) $(BUILD)/deb
