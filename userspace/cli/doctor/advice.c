// SPDX-License-Identifier: GPL-2.0
/*
 * What to change. Documentation/tuning.rst gives the reasons for each rule.
 *
 * A "loop" is a real-time thread of the application, and a "server" is a thread that the node's
 * frames depend on. The commands of all findings can be run in their order.
 */
#include <stdlib.h>
#include <string.h>

#include "doctor.h"

#define PRIORITY_STEP		10	/* between the loop, the node and the interrupt */
#define PRIORITY_INTERRUPT	50	/* the kernel's default */
#define PRIORITY_LOOP		60	/* for a loop that leaves no room above itself */
#define QUEUE_LENGTH_DEFAULT	10
#define QUEUE_LENGTH_LONG	64
#define SHELL_SAFE	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-"

enum severity { NOTE, WARNING };

static void __attribute__((format(printf, 4, 5)))
find(struct patient *patient, enum severity severity, const char *kind, const char *format, ...)
{
	va_list arguments;

	patient->findings = cli_need(reallocarray(patient->findings, patient->finding_count + 1,
						  sizeof(*patient->findings)));
	va_start(arguments, format);
	patient->findings[patient->finding_count++] = (struct finding){
		.kind = kind,
		.warning = severity == WARNING,
		.message = cli_vformat(format, arguments),
	};
	va_end(arguments);
}

/* Adds a command to the latest finding. */
static void __attribute__((format(printf, 2, 3)))
prescribe(struct patient *patient, const char *format, ...)
{
	struct finding *finding = &patient->findings[patient->finding_count - 1];
	va_list arguments;

	finding->commands = cli_need(reallocarray(finding->commands, finding->command_count + 1,
						  sizeof(*finding->commands)));
	va_start(arguments, format);
	finding->commands[finding->command_count++] = cli_vformat(format, arguments);
	va_end(arguments);
}

/* An interface's name has up to 15 bytes, and may hold what a shell would run. */
struct shell_word {
	char text[64];
};

static struct shell_word quoted(const char *name)
{
	bool plain = !name[strspn(name, SHELL_SAFE)];
	struct shell_word word = {};
	char *end = stpcpy(word.text, plain ? "" : "'");

	for (size_t i = 0; name[i] && i < 15; i++) {
		if (name[i] == '\'')
			end = stpcpy(end, "'\\''");
		else
			*end++ = name[i];
	}
	strcpy(end, plain ? "" : "'");
	return word;
}

static bool is_server(const struct patient *patient, const struct thread *thread)
{
	if (thread->role == ROLE_SPI)
		return patient->habits & DRIVER_SPI_THREAD;
	return thread->role == ROLE_INTERRUPT || thread->role == ROLE_NODE;
}

static bool is_loop(const struct thread *thread)
{
	return thread->role == ROLE_APPLICATION && thread->priority;
}

static bool has_role(const struct patient *patient, enum thread_role role)
{
	for (const struct thread *thread = patient->threads; thread->id; thread++)
		if (thread->role == role)
			return true;
	return false;
}

static void check_restart(struct patient *patient)
{
	const struct shell_word can = quoted(patient->can);

	if (patient->habits & DRIVER_NO_RESTART) {
		find(patient, NOTE, "cannot-restart",
		     "%s has no restart-ms. Unless the adapter recovers from a bus-off by itself, take %s down and up.",
		     patient->driver, patient->can);
	} else if (patient->is_controller && !patient->restart_ms) {
		find(patient, WARNING, "no-restart",
		     "%s has no restart-ms, so one bus-off silences the node for good. Setting it makes new interrupt threads: run the doctor again.",
		     patient->can);
		prescribe(patient, "ip link set dev %s down", can.text);
		prescribe(patient, "ip link set dev %s up type can restart-ms 100", can.text);
	}
}

static void check_queue(struct patient *patient)
{
	static const char *const plain[] = { "pfifo_fast", "pfifo", "bfifo", "noqueue", "noop" };
	bool is_plain = false;

	for (size_t i = 0; i < ARRAY_SIZE(plain); i++)
		is_plain |= !strcmp(patient->qdisc, plain[i]);
	if (!is_plain) {
		find(patient, WARNING, "queue-discipline",
		     "%s has the queue %s, which may drop or reorder frames.", patient->can,
		     patient->qdisc);
		prescribe(patient, "tc qdisc replace dev %s root pfifo_fast",
			  quoted(patient->can).text);
	}
	if (patient->is_controller && patient->queue_length > QUEUE_LENGTH_LONG) {
		find(patient, NOTE, "long-queue",
		     "Other programs can put up to %u frames ahead of the node's, which needs no long queue.",
		     patient->queue_length);
		prescribe(patient, "ip link set dev %s txqueuelen %d", quoted(patient->can).text,
			  QUEUE_LENGTH_DEFAULT);
	}
}

/* Returns the CPUs on which the driver's workers may have to run. */
static cpu_set_t worker_cpus(const struct patient *patient)
{
	cpu_set_t cpus;

	CPU_ZERO(&cpus);
	if (patient->habits & DRIVER_UNBOUND_WORKER)
		cpus = patient->unbound;
	if (patient->habits & DRIVER_LOCAL_WORKER)
		for (const struct thread *thread = patient->threads; thread->id; thread++)
			if (is_server(patient, thread))
				CPU_OR(&cpus, &cpus, &thread->cpus);
	return cpus;
}

static void move_servers(struct patient *patient, const cpu_set_t *busy, int cpu)
{
	for (const struct thread *thread = patient->threads; thread->id; thread++) {
		if (!is_server(patient, thread) || !doctor_cpus_meet(&thread->cpus, busy))
			continue;
		if (thread->role == ROLE_NODE) {
			prescribe(patient, "canopen set %s cpu %d", quoted(patient->link).text,
				  cpu);
			continue;
		}
		/* An interrupt from a GPIO pin often cannot move, but its thread can. */
		prescribe(patient, "echo %d > /proc/irq/%d/smp_affinity_list || true", cpu,
			  thread->irq);
		prescribe(patient, "taskset -pc %d %d", cpu, thread->id);
	}
}

/* The loops keep their CPUs if that leaves one over. Otherwise they give up the first. */
static void separate_loops(struct patient *patient, cpu_set_t busy)
{
	cpu_set_t spare = patient->online;

	doctor_cpus_remove(&spare, &busy);
	if (!CPU_COUNT(&spare)) {
		CPU_SET(doctor_first_cpu(&busy), &spare);
		doctor_cpus_remove(&busy, &spare);
		for (const struct thread *thread = patient->threads; thread->id; thread++)
			if (is_loop(thread) && doctor_cpus_meet(&thread->cpus, &spare))
				prescribe(patient, "taskset -pc %d %d", doctor_last_cpu(&busy),
					  thread->id);
	}
	if (patient->habits & DRIVER_LOCAL_WORKER)
		move_servers(patient, &busy, doctor_first_cpu(&spare));
	if (patient->habits & DRIVER_UNBOUND_WORKER && doctor_cpus_meet(&patient->unbound, &busy)) {
		char *mask = doctor_cpu_mask(&spare);

		prescribe(patient, "echo %s > /sys/devices/virtual/workqueue/cpumask", mask);
		free(mask);
	}
}

static void check_workers(struct patient *patient)
{
	const cpu_set_t workers = worker_cpus(patient);
	const struct thread *culprit = NULL;
	cpu_set_t busy;

	CPU_ZERO(&busy);
	for (const struct thread *thread = patient->threads; thread->id; thread++) {
		bool in_the_way = doctor_cpus_meet(&thread->cpus, &workers);

		if (is_loop(thread))
			CPU_OR(&busy, &busy, &thread->cpus);
		if (is_loop(thread) && in_the_way)
			culprit = thread;
		if (thread->role == ROLE_OTHER && in_the_way)
			find(patient, NOTE, "other-thread",
			     "%s (%d) is real-time, and holds up the worker of %s while it runs.",
			     thread->name, thread->id, patient->driver);
	}
	if (culprit && CPU_COUNT(&patient->online) > 1) {
		find(patient, WARNING, "starved-worker",
		     "%s needs a worker of normal priority, on a CPU where %s (%d) may run. While that is busy, no frame leaves, whatever the priorities are. Give them different CPUs.",
		     patient->driver, culprit->name, culprit->id);
		separate_loops(patient, busy);
	} else if (culprit) {
		find(patient, WARNING, "starved-worker",
		     "%s needs a worker of normal priority, and there is one CPU. While %s (%d) is busy, no frame leaves. Keep its cycles short, or run it without real-time priority.",
		     patient->driver, culprit->name, culprit->id);
	}
	if (patient->habits & DRIVER_LOCAL_WORKER && CPU_COUNT(&busy))
		find(patient, NOTE, "local-worker",
		     "A frame that the application's own write causes goes to a worker on the application's CPU. It, and every frame behind it, waits until the application sleeps.");
}

/* Returns the highest thread in this role that @server cannot preempt, or NULL. */
static const struct thread *find_rival(const struct patient *patient, const struct thread *server,
				       enum thread_role role)
{
	const struct thread *rival = NULL;

	for (const struct thread *thread = patient->threads; thread->id; thread++)
		if (thread->role == role && thread->priority &&
		    thread->priority >= (rival ?: server)->priority &&
		    doctor_cpus_meet(&thread->cpus, &server->cpus))
			rival = thread;
	return rival;
}

static void prescribe_priority(struct patient *patient, const struct thread *server, int priority)
{
	if (priority > PRIORITY_MAX)
		priority = PRIORITY_MAX;
	if (server->role == ROLE_NODE)
		prescribe(patient, "canopen set %s priority %d", quoted(patient->link).text,
			  priority);
	else
		prescribe(patient, "chrt -f -p %d %d", priority, server->id);
}

static void raise_above_loops(struct patient *patient, const struct thread *server)
{
	int top = 0;

	for (const struct thread *thread = patient->threads; thread->id; thread++) {
		int priority = thread->priority;

		if (!is_loop(thread) || !doctor_cpus_meet(&thread->cpus, &server->cpus))
			continue;
		if (priority >= PRIORITY_MAX) {
			priority = PRIORITY_LOOP;
			prescribe(patient, "chrt -f -p %d %d", priority, thread->id);
		}
		top = priority > top ? priority : top;
	}
	prescribe_priority(patient, server,
			   top + (server->role == ROLE_NODE ? 1 : 2) * PRIORITY_STEP);
}

static void check_priority(struct patient *patient, const struct thread *server)
{
	const struct thread *loop = find_rival(patient, server, ROLE_APPLICATION);
	const struct thread *other = find_rival(patient, server, ROLE_OTHER);
	const char *work = server->role == ROLE_NODE ? "heartbeats and the watchdog" :
			   server->role == ROLE_SPI ? "frames to send" : "replies";

	if (loop) {
		find(patient, WARNING, "priority", "%s is not above %s (%d), so %s wait for that.",
		     server->name, loop->name, loop->id, work);
		raise_above_loops(patient, server);
	} else if (!server->priority) {
		find(patient, WARNING, "priority",
		     "%s has normal priority, so %s wait for any busy program.", server->name,
		     work);
		prescribe_priority(patient, server, PRIORITY_INTERRUPT);
	}
	if (other)
		find(patient, NOTE, "other-thread", "%s is not above %s (%d), so %s wait for that.",
		     server->name, other->name, other->id, work);
}

/* What cannot be mended by a command, and what the survey could not see. */
static void check_limits(struct patient *patient)
{
	if (!patient->preempt_rt)
		find(patient, NOTE, "not-preempt-rt",
		     "The kernel is not PREEMPT_RT, so other drivers and softirqs can delay the node at any priority.");
	if (!strcmp(patient->bus, "usb"))
		find(patient, NOTE, "usb",
		     "Each frame crosses USB, which adds more delay than the node does. The interrupt is shared with all devices on that host controller.");
	if (!strcmp(patient->bus, "tty"))
		find(patient, NOTE, "tty",
		     "Frames are received by the tty's worker, of normal priority, so any busy program can delay a reply.");
	else if (patient->preempt_rt && *patient->driver && patient->can_is_up &&
		 !has_role(patient, ROLE_INTERRUPT))
		find(patient, NOTE, "unseen",
		     "No interrupt thread of %s was found. The driver may poll; see /proc/interrupts.",
		     patient->driver);
	if (!has_role(patient, ROLE_NODE))
		find(patient, NOTE, "unseen",
		     "The kernel's threads are hidden, as in a container, so none was judged.");
	for (const struct thread *thread = patient->threads; thread->id; thread++)
		if (thread->role == ROLE_APPLICATION && !thread->priority)
			find(patient, NOTE, "application-priority",
			     "%s (%d) has no real-time thread, so any busy program can make it miss a cycle.",
			     thread->name, thread->id);
	if (patient->files_hidden)
		find(patient, NOTE, "unseen",
		     "Only root can tell which programs of other users have the node open.");
	else if (!has_role(patient, ROLE_APPLICATION))
		find(patient, NOTE, "no-application",
		     "No application has the node open. Run the doctor again while one does.");
}

void doctor_advise(struct patient *patient)
{
	if (!patient->can_is_up)
		find(patient, WARNING, "interface-down",
		     "%s is down, and may have no interrupt thread until it is up.", patient->can);
	check_queue(patient);
	check_workers(patient);
	for (const struct thread *thread = patient->threads; thread->id; thread++)
		if (is_server(patient, thread))
			check_priority(patient, thread);
	/* Last, because its commands end the interrupt threads that the others name. */
	check_restart(patient);
	check_limits(patient);
}
