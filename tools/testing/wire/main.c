// SPDX-License-Identifier: GPL-2.0
/* Makes the bus, and the controllers wire0, wire1 and so on. */
#include <linux/module.h>

#include "controller.h"

#define CONTROLLERS_MAX	16

static unsigned int controllers = 4;
module_param(controllers, uint, 0444);
MODULE_PARM_DESC(controllers, "How many controllers to make, at most 16");

struct kobject *wire_folder;
static struct controller *made[CONTROLLERS_MAX];

static void destroy_wire(void)
{
	for (int i = 0; i < controllers && !IS_ERR(made[i]); i++)
		controller_destroy(made[i]);
	kobject_put(wire_folder);
	wire_log_exit();
	wire_bus_exit();
}

static int __init create_wire(void)
{
	int err;

	if (controllers > CONTROLLERS_MAX)
		return -ERANGE;
	wire_bus_init();
	err = wire_log_init();
	if (err)
		return err;
	wire_folder = kobject_create_and_add(KBUILD_MODNAME, kernel_kobj);
	if (!wire_folder) {
		wire_log_exit();
		return -ENOMEM;
	}
	for (int i = 0; i < controllers; i++) {
		made[i] = controller_create(i);
		if (IS_ERR(made[i])) {
			destroy_wire();
			return PTR_ERR(made[i]);
		}
	}
	return 0;
}

module_init(create_wire);
module_exit(destroy_wire);
MODULE_DESCRIPTION("A simulated CAN bus with real timing, for tests");
MODULE_LICENSE("GPL");
