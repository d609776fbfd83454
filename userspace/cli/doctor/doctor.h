/* SPDX-License-Identifier: GPL-2.0 */
/*
 * canopen doctor works in three steps. The survey finds the driver, and the threads that bear on a
 * node's timing. The advice judges them, and touches nothing. The report prints both.
 */
#ifndef CANOPEN_DOCTOR_H
#define CANOPEN_DOCTOR_H

#include <sched.h>

#include "../../common/program.h"

/* What a driver needs from the scheduler, besides its interrupt. */
enum driver_habit {
	DRIVER_LOCAL_WORKER	= 1 << 0, /* a worker of normal priority, on the sender's CPU */
	DRIVER_UNBOUND_WORKER	= 1 << 1, /* one on any CPU of the workqueue mask */
	DRIVER_SPI_THREAD	= 1 << 2, /* the SPI controller's thread loads its frames */
	DRIVER_NO_RESTART	= 1 << 3, /* it cannot restart after a bus-off */
};

enum thread_role {
	ROLE_INTERRUPT,		/* of the CAN controller, or of the SPI or USB host in front */
	ROLE_SPI,
	ROLE_NODE,
	ROLE_APPLICATION,	/* of a process that has the node's device open */
	ROLE_OTHER,		/* any other real-time thread in userspace */
};

/* SCHED_DEADLINE outranks every priority. */
#define PRIORITY_DEADLINE	100
#define PRIORITY_MAX		99

struct thread {
	enum thread_role role;
	int id;
	int irq;		/* for ROLE_INTERRUPT */
	int priority;		/* 0 if it is not real-time */
	cpu_set_t cpus;		/* on which it may run, and that are online */
	char name[64];
};

struct finding {
	const char *kind;
	bool warning;		/* or only a note */
	char *message;
	char **commands;	/* for a shell, in their order */
	size_t command_count;
};

struct patient {
	/* The caller fills these in, from netlink. */
	const char *root;	/* what precedes /sys and /proc; "" but in tests */
	const char *link;
	const char *can;
	const char *qdisc;
	unsigned int ifindex;	/* of the link */
	unsigned int restart_ms;
	bool can_is_up;
	bool is_controller;	/* unlike vcan */
	bool is_slcan;

	/* The survey fills these in. */
	char driver[64];	/* empty if there is none to be found */
	char bus[16];		/* spi, usb, tty, pci, platform and so on, or empty */
	unsigned int habits;	/* enum driver_habit */
	unsigned int queue_length;
	bool preempt_rt;
	bool files_hidden;	/* it may have taken an application for another program */
	cpu_set_t online;
	cpu_set_t unbound;	/* where unbound workers run */
	struct thread *threads;	/* in the order of their roles, and then one with the ID 0 */
	size_t thread_count;

	/* The advice fills these in. */
	struct finding *findings;
	size_t finding_count;
};

void doctor_survey(struct patient *patient);
void doctor_advise(struct patient *patient);
/* Runs all three steps, and returns the exit status. */
int doctor_examine(struct patient *patient, bool json);

/* files.c. Each path is below @root, and a file that is missing counts as empty. */

/* Returns the file's text without its last newline, to be freed. */
char *doctor_read(const char *root, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Returns a symbolic link's text, to be freed. */
char *doctor_read_link(const char *root, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* Returns the names that are numbers, rising and ending with -1, to be freed. Sets errno. */
int *doctor_list_numbers(const char *root, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* cpus.c. A list is as "0-2,5", and a mask as "ff,00000001". */

void doctor_parse_cpu_list(const char *text, cpu_set_t *cpus);
void doctor_parse_cpu_mask(const char *text, cpu_set_t *cpus);
/* These two return a string to be freed. */
char *doctor_cpu_list(const cpu_set_t *cpus);
char *doctor_cpu_mask(const cpu_set_t *cpus);
bool doctor_cpus_meet(const cpu_set_t *a, const cpu_set_t *b);
void doctor_cpus_remove(cpu_set_t *cpus, const cpu_set_t *unwanted);
/* Returns -1 if there is none. */
int doctor_first_cpu(const cpu_set_t *cpus);
int doctor_last_cpu(const cpu_set_t *cpus);

/* driver.c */

#define INTERRUPT_CLUES_MAX	16

/* An interrupt is the driver's if its handler has such a name, or if it has such a number. */
struct driver_clues {
	char *patterns[INTERRUPT_CLUES_MAX];	/* for fnmatch(), on a thread's name; to be freed */
	size_t count;
	char spi_thread[32];
};

/* Sets the driver, its bus and its habits, and says how to know its threads. */
void doctor_find_driver(struct patient *patient, struct driver_clues *clues);

#endif
