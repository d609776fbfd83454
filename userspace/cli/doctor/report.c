// SPDX-License-Identifier: GPL-2.0
/* Prints what the doctor has found, as text or as JSON. */
#include <stdlib.h>
#include <string.h>

#include "../../common/json.h"
#include "doctor.h"

#define LINE_WIDTH	80

static const char *const role_names[] = {
	[ROLE_INTERRUPT] = "interrupt",
	[ROLE_SPI] = "spi",
	[ROLE_NODE] = "node",
	[ROLE_APPLICATION] = "application",
	[ROLE_OTHER] = "other",
};

static const char *severity_name(const struct finding *finding)
{
	return finding->warning ? "warning" : "note";
}

/* Prints a line that holds names, which other programs have chosen, and frees it. */
static void print_line(char *line)
{
	char *harmless = cli_harmless(line);

	puts(harmless);
	free(harmless);
	free(line);
}

static void print_thread(const struct thread *thread)
{
	char *cpus = doctor_cpu_list(&thread->cpus), priority[16] = "normal";

	if (thread->priority == PRIORITY_DEADLINE)
		strcpy(priority, "deadline");
	else if (thread->priority)
		snprintf(priority, sizeof(priority), "%d", thread->priority);
	print_line(cli_format("  %-12s%-24s %7d  %-9s %s", role_names[thread->role], thread->name,
			      thread->id, priority, cpus));
	free(cpus);
}

static void print_finding(const struct finding *finding)
{
	char *message = cli_harmless(finding->message), *rest = message;
	int column = printf("\n%s:", severity_name(finding)) - 1;

	for (const char *word; (word = strsep(&rest, " "));) {
		if (column + 1 + strlen(word) > LINE_WIDTH)
			column = printf("\n ") - 1;
		column += printf(" %s", word);
	}
	putchar('\n');
	for (size_t i = 0; i < finding->command_count; i++)
		print_line(cli_format("    %s", finding->commands[i]));
	free(message);
}

static void print_report(const struct patient *patient, size_t warnings)
{
	print_line(cli_format("%s on %s: driver %s%s%s, queue %s of %u, restart-ms %u",
			      patient->link, patient->can,
			      *patient->driver ? patient->driver : "unknown",
			      *patient->bus ? " on " : "", patient->bus, patient->qdisc,
			      patient->queue_length, patient->restart_ms));
	printf("\n  %-12s%-24s %7s  %-9s %s\n", "ROLE", "THREAD", "ID", "PRIORITY", "CPUS");
	for (size_t i = 0; i < patient->thread_count; i++)
		print_thread(&patient->threads[i]);
	for (size_t i = 0; i < patient->finding_count; i++)
		print_finding(&patient->findings[i]);
	if (!warnings)
		puts("\nNothing needs to change.");
}

static void describe_thread(struct json_object *object, const struct thread *thread)
{
	struct json_object *cpus;

	cli_json_add_text(object, "role", role_names[thread->role]);
	cli_json_add_text(object, "name", thread->name);
	cli_json_add_int(object, "id", thread->id);
	cli_json_add_int(object, "priority", thread->priority);
	cpus = cli_json_add(object, "cpus", json_object_new_array());
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, &thread->cpus))
			cli_json_append(cpus, json_object_new_int(cpu));
	if (thread->role == ROLE_INTERRUPT)
		cli_json_add_int(object, "irq", thread->irq);
}

static void describe_finding(struct json_object *object, const struct finding *finding)
{
	struct json_object *commands;

	cli_json_add_text(object, "severity", severity_name(finding));
	cli_json_add_text(object, "kind", finding->kind);
	cli_json_add_text(object, "message", finding->message);
	commands = cli_json_add(object, "commands", json_object_new_array());
	for (size_t i = 0; i < finding->command_count; i++)
		cli_json_append(commands,
				cli_json_text(finding->commands[i], strlen(finding->commands[i])));
}

static struct json_object *describe(const struct patient *patient, size_t warnings)
{
	struct json_object *object = cli_need(json_object_new_object()), *array;

	cli_json_add_text(object, "name", patient->link);
	cli_json_add_text(object, "can", patient->can);
	cli_json_add_bool(object, "ok", !warnings);
	cli_json_add_text(object, "driver", patient->driver);
	cli_json_add_text(object, "bus", patient->bus);
	cli_json_add_text(object, "qdisc", patient->qdisc);
	cli_json_add_int(object, "txqueuelen", patient->queue_length);
	cli_json_add_int(object, "restart_ms", patient->restart_ms);
	cli_json_add_bool(object, "preempt_rt", patient->preempt_rt);
	array = cli_json_add(object, "threads", json_object_new_array());
	for (size_t i = 0; i < patient->thread_count; i++)
		describe_thread(cli_json_append(array, json_object_new_object()),
				&patient->threads[i]);
	array = cli_json_add(object, "findings", json_object_new_array());
	for (size_t i = 0; i < patient->finding_count; i++)
		describe_finding(cli_json_append(array, json_object_new_object()),
				 &patient->findings[i]);
	return object;
}

static void release(struct patient *patient)
{
	for (size_t i = 0; i < patient->finding_count; i++) {
		struct finding *finding = &patient->findings[i];

		while (finding->command_count)
			free(finding->commands[--finding->command_count]);
		free(finding->commands);
		free(finding->message);
	}
	free(patient->findings);
	free(patient->threads);
}

int doctor_examine(struct patient *patient, bool json)
{
	size_t warnings = 0;

	doctor_survey(patient);
	doctor_advise(patient);
	for (size_t i = 0; i < patient->finding_count; i++)
		warnings += patient->findings[i].warning;
	if (json)
		cli_json_print(describe(patient, warnings));
	else
		print_report(patient, warnings);
	release(patient);
	return warnings ? CLI_FAILED : CLI_OK;
}
