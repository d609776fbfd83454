// SPDX-License-Identifier: GPL-2.0
/*
 * The node's one timer. On PREEMPT_RT a soft hrtimer would run below every control loop, and a
 * hard one may not send. So a hard one wakes a thread whose priority the user chooses.
 *
 * The user may choose its CPU too. When that CPU goes offline, the scheduler moves the thread and
 * forgets where it was. So each node follows CPU hotplug, and puts its thread back.
 */
#include <linux/cpu.h>
#include <linux/cpuhotplug.h>
#include <linux/kthread.h>
#include <linux/sched/isolation.h>
#include <uapi/linux/sched/types.h>

#include "compat.h"
#include "thread.h"
#include "trace.h"

#define CANOPEN_TIMER_MODE HRTIMER_MODE_ABS_PINNED_HARD

static enum cpuhp_state canopen_hotplug_state;

/* A deadline that moved away is left to fire, which is cheaper than following it each frame. */
void canopen_timer_arm(struct canopen_node *node, u64 deadline)
{
	lockdep_assert_held(&node->lock);
	if (deadline < node->armed) {
		node->armed = deadline;
		hrtimer_start(&node->timer, ns_to_ktime(deadline), CANOPEN_TIMER_MODE);
	}
}

static enum hrtimer_restart canopen_timer_fire(struct hrtimer *timer)
{
	struct canopen_node *node = container_of(timer, struct canopen_node, timer);

	atomic_set(&node->timer_fired, 1);
	wake_up_process(node->thread);
	return HRTIMER_NORESTART;
}

static void canopen_timer_run(struct canopen_node *node)
{
	struct co_node *engine = node->engine;
	u64 deadline;

	canopen_lock(node);
	deadline = co_next_deadline(engine);
	if (deadline < node->now && node->now - deadline > CO_LATE)
		trace_canopen_late_timer(node, node->now - deadline);
	co_timers_run(engine);
	node->armed = CO_NEVER;
	canopen_unlock(node);
}

static int canopen_timer_thread(void *data)
{
	struct canopen_node *node = data;

	for (;;) {
		set_current_state(TASK_IDLE);
		if (kthread_should_stop())
			break;
		if (!atomic_xchg(&node->timer_fired, 0)) {
			schedule();
			continue;
		}
		__set_current_state(TASK_RUNNING);
		canopen_timer_run(node);
		cond_resched();
	}
	__set_current_state(TASK_RUNNING);
	return 0;
}

int canopen_thread_set_priority(struct canopen_node *node, u32 priority)
{
	struct sched_attr attr = { .sched_policy = SCHED_FIFO, .sched_priority = priority };
	int err = sched_setattr_nocheck(node->thread, &attr);

	if (!err)
		node->priority = priority;
	return err;
}

static int canopen_thread_move(struct canopen_node *node, s32 cpu)
{
	int err = set_cpus_allowed_ptr(node->thread, cpu == CANOPEN_CPU_ANY ?
				       housekeeping_cpumask(HK_TYPE_DOMAIN) : cpumask_of(cpu));

	if (!err)
		WRITE_ONCE(node->cpu, cpu);
	return err;
}

int canopen_thread_set_cpu(struct canopen_node *node, s32 cpu)
{
	int err;

	cpus_read_lock();
	err = canopen_thread_move(node, cpu);
	if (!err)
		node->chosen_cpu = cpu;
	cpus_read_unlock();
	return err;
}

/* This and the next return 0 whatever happens, because an error would veto the hotplug. */
static int canopen_cpu_online(unsigned int cpu, struct hlist_node *hotplug)
{
	struct canopen_node *node = hlist_entry(hotplug, struct canopen_node, hotplug);

	if (node->chosen_cpu == cpu || node->chosen_cpu == CANOPEN_CPU_ANY)
		canopen_thread_move(node, node->chosen_cpu);
	return 0;
}

static int canopen_cpu_offline(unsigned int cpu, struct hlist_node *hotplug)
{
	struct canopen_node *node = hlist_entry(hotplug, struct canopen_node, hotplug);

	if (node->chosen_cpu == cpu) {
		netdev_info(node->dev, "runs on any cpu until cpu %u is online again\n", cpu);
		canopen_thread_move(node, CANOPEN_CPU_ANY);
	}
	return 0;
}

/* The thread is named for the link's index, which a rename leaves alone. */
int canopen_thread_start(struct canopen_node *node)
{
	struct task_struct *thread;
	int err;

	thread = kthread_run(canopen_timer_thread, node, "canopen/%d", node->dev->ifindex);
	if (IS_ERR(thread))
		return PTR_ERR(thread);
	node->thread = thread;
	node->cpu = CANOPEN_CPU_ANY;
	node->chosen_cpu = CANOPEN_CPU_ANY;
	node->armed = CO_NEVER;
	hrtimer_setup(&node->timer, canopen_timer_fire, CLOCK_MONOTONIC, CANOPEN_TIMER_MODE);

	/* A new thread may run on isolated CPUs. It stays so if no other is online. */
	canopen_thread_set_cpu(node, CANOPEN_CPU_ANY);
	err = cpuhp_state_add_instance_nocalls(canopen_hotplug_state, &node->hotplug);
	if (err) {
		kthread_stop(thread);
		node->thread = NULL;
	}
	return err;
}

/* The node is dead, so nothing arms the timer again. */
void canopen_thread_stop(struct canopen_node *node)
{
	if (!node->thread)
		return;
	cpuhp_state_remove_instance_nocalls(canopen_hotplug_state, &node->hotplug);
	hrtimer_cancel(&node->timer);
	kthread_stop(node->thread);
}

int canopen_threads_init(void)
{
	int state = cpuhp_setup_state_multi(CPUHP_AP_ONLINE_DYN, "net/canopen:online",
					    canopen_cpu_online, canopen_cpu_offline);

	if (state < 0)
		return state;
	canopen_hotplug_state = state;
	return 0;
}

void canopen_threads_exit(void)
{
	cpuhp_remove_multi_state(canopen_hotplug_state);
}
