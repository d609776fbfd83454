# SPDX-License-Identifier: GPL-2.0

obj-m += canopen.o
obj-$(CANOPEN_KUNIT) += tools/testing/kunit/ tools/testing/flood/
obj-$(CANOPEN_WIRE) += tools/testing/wire/

canopen-y := $(addprefix kernel/, main.o node.o thread.o)
canopen-$(CONFIG_LEDS_TRIGGERS) += kernel/leds.o
canopen-y += $(addprefix kernel/can/, \
	bitrate.o bus.o receive.o queue.o transmit.o pace.o controller.o)
canopen-y += $(addprefix kernel/netlink/, link.o family.o dictionary.o status.o)
canopen-y += $(addprefix kernel/device/, \
	chardev.o file.o failure.o ioctl.o values.o store.o events.o image.o)

canopen-y += $(addprefix kernel/engine/, engine.o services.o application.o status.o)
canopen-y += $(addprefix kernel/engine/core/, deadline.o route.o tx.o event.o service.o)
canopen-y += $(addprefix kernel/engine/dict/, \
	type.o value.o lookup.o build.o minimal.o access.o hook.o cob.o \
	reload.o store.o commands.o requests.o snapshot.o stamp.o)
canopen-y += $(addprefix kernel/engine/emcy/, error.o producer.o consumer.o)
canopen-y += $(addprefix kernel/engine/sdo/, server.o transfer.o segmented.o block.o stream.o)
canopen-y += $(addprefix kernel/engine/nmt/, \
	nmt.o heartbeat.o heartbeat_consumer.o lss.o watchdog.o controller.o led.o)
canopen-y += $(addprefix kernel/engine/pdo/, \
	sync.o timestamp.o mapping.o pdo.o remap.o rpdo.o tpdo.o mpdo.o)

subdir-ccflags-y += -I$(src)/uapi
CFLAGS_kernel/node.o += -I$(src)/kernel

# Stable and vendor kernels backport freely, so kernel/compat.h goes by features, not versions.
canopen-probe = $(shell grep -qs '$(3)' $(srctree)/include/$(2) && echo -DCANOPEN_HAVE_$(1))
ccflags-y += $(call canopen-probe,HRTIMER_SETUP,linux/hrtimer.h,void hrtimer_setup.struct)
ccflags-y += $(call canopen-probe,CLASS_OWNER,linux/device/class.h,class_create.owner)
ccflags-y += $(call canopen-probe,NEWLINK_PARAMS,net/rtnetlink.h,struct rtnl_newlink_params)
ccflags-y += $(call canopen-probe,CAN_PRIV_FD,linux/can/dev.h,struct data_bittiming_params fd)
