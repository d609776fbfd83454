// SPDX-License-Identifier: GPL-2.0
/* The LED triggers NAME:run and NAME:error. They tick only while some LED shows one. */
#include <linux/math64.h>

#include "node.h"

#define CANOPEN_LED_STEP_NS (CO_LED_STEP_MS * NSEC_PER_MSEC)

/* Ordered, so that a name is given up before the next node takes it. */
static struct workqueue_struct *canopen_leds_queue;

static void canopen_led_show(struct canopen_led_trigger *led, bool lit, bool anew)
{
	/* Pairs with canopen_led_register(). */
	if (smp_load_acquire(&led->registered) && (anew || lit != led->lit))
		led_trigger_event(&led->trigger, lit ? LED_FULL : LED_OFF);
	led->lit = lit;
}

static void canopen_leds_step(struct work_struct *work)
{
	struct canopen_node *node = container_of(work, struct canopen_node, leds.step.work);
	struct canopen_leds *leds = &node->leds;
	bool anew = atomic_xchg(&leds->newcomer, 0);
	enum canopen_led run, error;
	u32 elapsed;
	u64 step;

	spin_lock_bh(&node->lock);
	run = co_run_led(node->engine);
	error = co_error_led(node->engine);
	spin_unlock_bh(&node->lock);

	step = div_u64_rem(ktime_get_ns(), CANOPEN_LED_STEP_NS, &elapsed);
	canopen_led_show(&leds->run, co_led_lit(run, false, step), anew);
	canopen_led_show(&leds->error, co_led_lit(error, true, step), anew);
	if (atomic_read(&leds->users))
		queue_delayed_work(system_unbound_wq, &leds->step,
				   nsecs_to_jiffies(CANOPEN_LED_STEP_NS - elapsed) + 1);
}

static struct canopen_leds *canopen_leds_of(const struct led_classdev *led)
{
	return container_of(led->trigger, struct canopen_led_trigger, trigger)->leds;
}

static int canopen_led_activate(struct led_classdev *led)
{
	struct canopen_leds *leds = canopen_leds_of(led);

	atomic_inc(&leds->users);
	atomic_set(&leds->newcomer, 1);
	mod_delayed_work(system_unbound_wq, &leds->step, 0);
	return 0;
}

static void canopen_led_deactivate(struct led_classdev *led)
{
	atomic_dec(&canopen_leds_of(led)->users);
}

static void canopen_led_register(struct canopen_leds *leds, struct canopen_led_trigger *led,
				 const char *node_name, const char *function)
{
	memset(&led->trigger, 0, sizeof(led->trigger));
	snprintf(led->name, sizeof(led->name), "%s:%s", node_name, function);
	led->leds = leds;
	led->trigger.name = led->name;
	led->trigger.activate = canopen_led_activate;
	led->trigger.deactivate = canopen_led_deactivate;
	if (led_trigger_register(&led->trigger)) {
		pr_info("canopen: the LED trigger %s is taken\n", led->name);
		return;
	}
	/* Pairs with canopen_led_show(), which the other trigger's LEDs may have started. */
	smp_store_release(&led->registered, true);
	atomic_set(&leds->newcomer, 1);
}

static void canopen_leds_rename(struct work_struct *work)
{
	struct canopen_node *node = container_of(work, struct canopen_node, leds.follow);
	struct canopen_leds *leds = &node->leds;
	char name[IFNAMSIZ];

	spin_lock_bh(&node->lock);
	strscpy(name, node->dead ? "" : node->name, sizeof(name));
	spin_unlock_bh(&node->lock);

	if (leds->run.registered)
		led_trigger_unregister(&leds->run.trigger);
	if (leds->error.registered)
		led_trigger_unregister(&leds->error.trigger);
	cancel_delayed_work_sync(&leds->step);
	leds->run.registered = false;
	leds->error.registered = false;

	if (*name) {
		canopen_led_register(leds, &leds->run, name, "run");
		canopen_led_register(leds, &leds->error, name, "error");
	}
	canopen_node_put(node);
}

/*
 * The node got a name, or died. Triggers are not registered here, under RTNL, because the netdev
 * trigger takes RTNL under the LED core's locks.
 */
void canopen_leds_follow(struct canopen_node *node)
{
	kref_get(&node->kref);
	if (!queue_work(canopen_leds_queue, &node->leds.follow))
		canopen_node_put(node);
}

void canopen_leds_setup(struct canopen_node *node)
{
	INIT_WORK(&node->leds.follow, canopen_leds_rename);
	INIT_DELAYED_WORK(&node->leds.step, canopen_leds_step);
}

int canopen_leds_init(void)
{
	canopen_leds_queue = alloc_ordered_workqueue("canopen_leds", 0);
	return canopen_leds_queue ? 0 : -ENOMEM;
}

void canopen_leds_exit(void)
{
	destroy_workqueue(canopen_leds_queue);
}
