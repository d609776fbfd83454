// SPDX-License-Identifier: GPL-2.0
/* Finds the threads that serve a node, and those that could keep them waiting, in /proc. */
#include <errno.h>
#include <fnmatch.h>
#include <linux/sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "doctor.h"

/* Fields of /proc/PID/stat, numbered as in proc(5). */
#define STAT_STATE	3
#define STAT_FLAGS	9
#define STAT_PRIORITY	40
#define STAT_POLICY	41

#define PF_KTHREAD	0x00200000
#define CPUS_LINE	"\nCpus_allowed_list:"

/* Returns false if the thread has gone. Its name may hold spaces and brackets. */
static bool parse_stat(char *text, struct thread *thread, bool *in_kernel)
{
	char *name = strchr(text, '('), *rest = strrchr(text, ')');
	unsigned long fields[STAT_POLICY + 1];

	if (!name || !rest || rest < name || !rest[1])
		return false;
	*rest = '\0';
	rest += 2;
	snprintf(thread->name, sizeof(thread->name), "%s", name + 1);
	for (int field = STAT_STATE; field <= STAT_POLICY; field++) {
		if (!rest)
			return false;
		fields[field] = strtoul(strsep(&rest, " "), NULL, 10);
	}
	*in_kernel = fields[STAT_FLAGS] & PF_KTHREAD;
	if (fields[STAT_POLICY] == SCHED_DEADLINE)
		thread->priority = PRIORITY_DEADLINE;
	else if (fields[STAT_PRIORITY] <= PRIORITY_MAX)
		thread->priority = fields[STAT_PRIORITY];
	return true;
}

static bool read_thread(const struct patient *patient, int process, int id, struct thread *thread,
			bool *in_kernel)
{
	char *text = doctor_read(patient->root, "/proc/%d/task/%d/stat", process, id);
	bool found;

	*thread = (struct thread){ .id = id };
	found = parse_stat(text, thread, in_kernel);
	free(text);
	return found;
}

static void keep_thread(struct patient *patient, int process, struct thread *thread,
			enum thread_role role)
{
	char *status = doctor_read(patient->root, "/proc/%d/task/%d/status", process, thread->id);
	const char *line = strstr(status, CPUS_LINE);
	size_t at = patient->thread_count;

	thread->role = role;
	doctor_parse_cpu_list(line ? line + strlen(CPUS_LINE) : "", &thread->cpus);
	CPU_AND(&thread->cpus, &thread->cpus, &patient->online);
	free(status);

	patient->threads = cli_need(reallocarray(patient->threads, at + 2, sizeof(*thread)));
	patient->threads[at + 1] = (struct thread){};
	for (; at && patient->threads[at - 1].role > role; at--)
		patient->threads[at] = patient->threads[at - 1];
	patient->threads[at] = *thread;
	patient->thread_count++;
}

static void survey_kernel_thread(struct patient *patient, const struct driver_clues *clues,
				 struct thread *thread)
{
	char node[32];

	snprintf(node, sizeof(node), "canopen/%u", patient->ifindex);
	if (!strcmp(thread->name, node))
		keep_thread(patient, thread->id, thread, ROLE_NODE);
	if (*clues->spi_thread && !strcmp(thread->name, clues->spi_thread))
		keep_thread(patient, thread->id, thread, ROLE_SPI);
	for (size_t i = 0; i < clues->count; i++) {
		if (!fnmatch(clues->patterns[i], thread->name, FNM_EXTMATCH)) {
			thread->irq = atoi(thread->name + strlen("irq/"));
			keep_thread(patient, thread->id, thread, ROLE_INTERRUPT);
			return;
		}
	}
}

static bool has_device_open(struct patient *patient, int process)
{
	char *device = cli_format("/dev/%s", patient->link);
	int *files = doctor_list_numbers(patient->root, "/proc/%d/fd", process);
	bool found = false;

	patient->files_hidden |= errno == EACCES;
	for (const int *fd = files; !found && *fd >= 0; fd++) {
		char *target = doctor_read_link(patient->root, "/proc/%d/fd/%d", process, *fd);

		found = !strcmp(target, device);
		free(target);
	}
	free(files);
	free(device);
	return found;
}

/* The agent and the monitor have the device open too, but no deadline. */
static bool is_our_tool(const struct thread *thread)
{
	return !strcmp(thread->name, "canopen") || !strcmp(thread->name, "canopen-node");
}

/* Keeps a process's real-time threads. Of an application that has none, it keeps the first. */
static void survey_process(struct patient *patient, struct thread *first)
{
	int *ids = doctor_list_numbers(patient->root, "/proc/%d/task", first->id);
	bool application = !is_our_tool(first) && has_device_open(patient, first->id);
	enum thread_role role = application ? ROLE_APPLICATION : ROLE_OTHER;
	size_t before = patient->thread_count;

	for (const int *id = ids; *id >= 0; id++) {
		struct thread thread;
		bool in_kernel;

		if (read_thread(patient, first->id, *id, &thread, &in_kernel) && thread.priority)
			keep_thread(patient, first->id, &thread, role);
	}
	if (application && patient->thread_count == before)
		keep_thread(patient, first->id, first, role);
	free(ids);
}

static void survey_system(struct patient *patient)
{
	char *version = doctor_read(patient->root, "/proc/sys/kernel/version");
	char *online = doctor_read(patient->root, "/sys/devices/system/cpu/online");
	char *unbound = doctor_read(patient->root, "/sys/devices/virtual/workqueue/cpumask");
	char *length = doctor_read(patient->root, "/sys/class/net/%s/tx_queue_len", patient->can);

	patient->preempt_rt = strstr(version, "PREEMPT_RT");
	patient->queue_length = strtoul(length, NULL, 10);
	doctor_parse_cpu_list(online, &patient->online);
	patient->unbound = patient->online;
	if (*unbound)
		doctor_parse_cpu_mask(unbound, &patient->unbound);
	CPU_AND(&patient->unbound, &patient->unbound, &patient->online);
	free(length);
	free(unbound);
	free(online);
	free(version);
}

void doctor_survey(struct patient *patient)
{
	int *processes = doctor_list_numbers(patient->root, "/proc");
	struct driver_clues clues = {};

	patient->threads = cli_need(calloc(1, sizeof(*patient->threads)));
	survey_system(patient);
	doctor_find_driver(patient, &clues);
	for (const int *process = processes; *process >= 0; process++) {
		struct thread thread;
		bool in_kernel;

		if (!read_thread(patient, *process, *process, &thread, &in_kernel))
			continue;
		if (in_kernel)
			survey_kernel_thread(patient, &clues, &thread);
		else
			survey_process(patient, &thread);
	}
	while (clues.count)
		free(clues.patterns[--clues.count]);
	free(processes);
}
