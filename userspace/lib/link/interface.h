/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Network interfaces of any kind. canopen-node uses these calls too, but they are not exported. */
#ifndef CANOPEN_INTERFACE_H
#define CANOPEN_INTERFACE_H

#include <canopen/link.h>
#include <linux/can/netlink.h>
#include <net/if.h>

/* What rtnetlink says of a link of any kind. */
struct link_facts {
	char name[IF_NAMESIZE];
	char kind[16];
	char alias[64];		/* cut to fit */
	char qdisc[16];
	uint32_t ifindex;
	bool up;
	uint32_t lower;		/* 0 if there is none in this namespace */
	bool is_controller;	/* a CAN interface that has the next three, unlike vcan */
	struct can_bittiming timing;	/* zeros until a bit rate is set */
	uint32_t data_bitrate;	/* 0 unless CAN FD is on */
	uint32_t restart_ms;
	uint32_t settings[IFLA_CANOPEN_MAX + 1];
};

/* Each returns 0 or a negative errno, which is -ENODEV if there is no such interface. */
int canopen_interface_facts(const char *name, struct link_facts *facts);
int canopen_interface_set_up(const char *name, bool up);
int canopen_interface_set_alias(const char *name, const char *alias);
/* A CAN controller takes these only while it is down. */
int canopen_interface_set_bitrate(const char *name, uint32_t bitrate);
int canopen_interface_set_restart_ms(const char *name, uint32_t restart_ms);

/* As canopen_link_set_bitrate(), for a bus that has changed its rate: a refusal leaves it down. */
int canopen_link_follow_bitrate(const char *name, uint32_t bitrate);

#endif
