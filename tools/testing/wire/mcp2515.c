// SPDX-License-Identifier: GPL-2.0
/*
 * An MCP2515 with an 8 MHz crystal, on the wire and behind an SPI controller of its own, so that
 * the kernel's mcp251x driver runs unmodified.
 *
 * Each SPI transfer is one instruction, which takes effect after the time that its bytes need. The
 * registers are under the wire's lock. The model has what that driver uses, which leaves out the
 * second and third transmit buffers, the filters, the pins, loopback and one-shot mode.
 */
#include <linux/can/dev.h>
#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/delay.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>

#include "wire.h"

#define CRYSTAL_HZ	8000000
#define SPI_HZ		10000000

#define DO_WRITE	0x02
#define DO_READ		0x03
#define DO_MODIFY	0x05
#define DO_LOAD_TXB0	0x40
#define DO_SEND_TXB0	0x81
#define DO_READ_RXB0	0x90
#define DO_READ_RXB1	0x94
#define DO_RESET	0xc0

#define CANSTAT		0x0e
#define CANCTRL		0x0f
#define   MODE_MASK	0xe0
#define   MODE_NORMAL	0x00
#define   MODE_SLEEP	0x20
#define   MODE_LISTEN	0x60
#define   MODE_CONFIG	0x80
#define   CLKOUT_BITS	0x07
#define TEC		0x1c
#define REC		0x1d
#define CNF3		0x28
#define CNF2		0x29
#define   BTLMODE	BIT(7)
#define CNF1		0x2a
#define CANINTE		0x2b
#define CANINTF		0x2c
#define   RXIF(n)	BIT(n)
#define   TX0IF		BIT(2)
#define   ERRIF		BIT(5)
#define   WAKIF		BIT(6)
#define EFLG		0x2d
#define   EWARN		BIT(0)
#define   RXWAR		BIT(1)
#define   TXWAR		BIT(2)
#define   RXEP		BIT(3)
#define   TXEP		BIT(4)
#define   TXBO		BIT(5)
#define   RXOVR(n)	BIT(6 + (n))
#define   OVERFLOWS	(RXOVR(0) | RXOVR(1))
#define TXB0		0x30
#define   TXREQ		BIT(3)
#define RXB(n)		(0x60 + 0x10 * (n))
#define   BUKT		BIT(2)
#define REGISTERS	0x80

/* A transmit or receive buffer, after its control register. */
struct buffer {
	u8 sidh, sidl, eid8, eid0, dlc;
	u8 data[CAN_MAX_DLEN];
};

#define SIDL_IDE	BIT(3)
#define SIDL_SRR	BIT(4)
#define DLC_RTR		BIT(6)

static struct chip {
	struct wire_port port;
	u8 reg[REGISTERS];
	struct wire_frame outgoing;
	bool interrupting;
	int irq;
	struct platform_device *board;
	struct clk_hw *crystal;
	struct clk_lookup *crystal_lookup;
	struct spi_controller *host;
} chip;

static struct buffer *buffer_at(u8 control)
{
	return (struct buffer *)&chip.reg[control + 1];
}

static void update_interrupt(void)
{
	bool was = chip.interrupting;

	chip.interrupting = chip.reg[CANINTF] & chip.reg[CANINTE];
	if (chip.interrupting && !was)
		generic_handle_irq(chip.irq);
}

static void interrupt(u8 flag)
{
	chip.reg[CANINTF] |= flag;
	update_interrupt();
}

static void decode(struct canfd_frame *frame, const struct buffer *buffer)
{
	frame->can_id = buffer->sidh << 3 | buffer->sidl >> 5;
	if (buffer->sidl & SIDL_IDE)
		frame->can_id = CAN_EFF_FLAG | frame->can_id << 18 | (buffer->sidl & 3) << 16 |
				buffer->eid8 << 8 | buffer->eid0;
	frame->len = can_cc_dlc2len(buffer->dlc & 0xf);
	if (buffer->dlc & DLC_RTR)
		frame->can_id |= CAN_RTR_FLAG;
	else
		memcpy(frame->data, buffer->data, frame->len);
}

static void encode(struct buffer *buffer, const struct canfd_frame *frame)
{
	bool remote = frame->can_id & CAN_RTR_FLAG;
	u32 id = frame->can_id & CAN_EFF_MASK;

	*buffer = (struct buffer){ .dlc = frame->len };
	if (frame->can_id & CAN_EFF_FLAG) {
		buffer->sidl = SIDL_IDE | (id >> 16 & 3);
		buffer->eid8 = id >> 8;
		buffer->eid0 = id;
		buffer->dlc |= remote ? DLC_RTR : 0;
		id >>= 18;
	} else if (remote) {
		buffer->sidl = SIDL_SRR;
	}
	buffer->sidh = id >> 3;
	buffer->sidl |= id << 5;
	memcpy(buffer->data, frame->data, sizeof(buffer->data));
}

static struct wire_frame *port_peek(struct wire_port *port)
{
	return chip.reg[TXB0] & TXREQ ? &chip.outgoing : NULL;
}

static void port_sent(struct wire_port *port, ktime_t at)
{
	chip.reg[TXB0] &= ~TXREQ;
	interrupt(TX0IF);
}

static void port_received(struct wire_port *port, const struct canfd_frame *frame, ktime_t at)
{
	/* With BUKT, a frame that finds the first buffer full rolls over into the second. */
	int n = chip.reg[CANINTF] & RXIF(0) && chip.reg[RXB(0)] & BUKT;

	if (chip.reg[CANINTF] & RXIF(n)) {
		chip.reg[EFLG] |= RXOVR(n);
		interrupt(ERRIF);
	} else {
		encode(buffer_at(RXB(n)), frame);
		interrupt(RXIF(n));
	}
}

static void show_counters(void)
{
	enum can_state tx = wire_state_of(chip.port.tec), rx = wire_state_of(chip.port.rec);

	chip.reg[TEC] = min_t(u32, chip.port.tec, U8_MAX);
	chip.reg[REC] = chip.port.rec;
	chip.reg[EFLG] = (chip.reg[EFLG] & OVERFLOWS) |
			 (tx >= CAN_STATE_ERROR_WARNING ? TXWAR | EWARN : 0) |
			 (rx >= CAN_STATE_ERROR_WARNING ? RXWAR | EWARN : 0) |
			 (tx >= CAN_STATE_ERROR_PASSIVE ? TXEP : 0) |
			 (rx >= CAN_STATE_ERROR_PASSIVE ? RXEP : 0) |
			 (tx == CAN_STATE_BUS_OFF ? TXBO : 0);
}

static void port_counted(struct wire_port *port, ktime_t at)
{
	u8 before = chip.reg[EFLG];

	show_counters();
	if (chip.reg[EFLG] != before)
		interrupt(ERRIF);
}

static const struct wire_port_ops port_ops = {
	.peek = port_peek,
	.sent = port_sent,
	.received = port_received,
	.counted = port_counted,
};

static u32 configured_bitrate(void)
{
	u32 prescaler = 2 * ((chip.reg[CNF1] & 0x3f) + 1);
	u32 propagation = (chip.reg[CNF2] & 7) + 1;
	u32 phase1 = (chip.reg[CNF2] >> 3 & 7) + 1;
	u32 phase2 = chip.reg[CNF2] & BTLMODE ? (chip.reg[CNF3] & 7) + 1 : max(phase1, 2U);

	return CRYSTAL_HZ / (prescaler * (1 + propagation + phase1 + phase2));
}

static void enter_mode(u8 mode, ktime_t now)
{
	if (mode == chip.reg[CANSTAT])
		return;
	chip.reg[CANSTAT] = mode;
	wire_port_stop(&chip.port, now);
	if (mode == MODE_NORMAL || mode == MODE_LISTEN) {
		chip.port.bitrate = configured_bitrate();
		chip.port.listen_only = mode == MODE_LISTEN;
		wire_port_start(&chip.port, now);
	}
	show_counters();
}

static void reset(ktime_t now)
{
	memset(chip.reg, 0, sizeof(chip.reg));
	chip.reg[CANCTRL] = MODE_CONFIG | CLKOUT_BITS;
	enter_mode(MODE_CONFIG, now);
}

static void request_send(bool wanted, ktime_t now)
{
	const struct wire_segment *segment = chip.port.segment;

	if (wanted && !(chip.reg[TXB0] & TXREQ)) {
		chip.outgoing = (struct wire_frame){ .queued = now, .ready = now };
		decode(&chip.outgoing.can, buffer_at(TXB0));
	} else if (!wanted && segment->sender == &chip.port && !segment->generator) {
		wire_withdraw(&chip.port, now);
	}
	chip.reg[TXB0] = wanted ? TXREQ : 0;
}

static void write_register(u8 address, u8 value, ktime_t now)
{
	u8 mode = chip.reg[CANSTAT];

	switch (address) {
	case CANSTAT:
	case TEC:
	case REC:
		return;
	case CNF3 ... CNF1:
		if (mode != MODE_CONFIG)
			return;
		break;
	case EFLG:
		value = chip.reg[EFLG] & (value | ~OVERFLOWS);
		break;
	case CANCTRL:
		/* Asleep, the chip has no clock with which to change its mode. */
		if (mode != MODE_SLEEP)
			enter_mode(value & MODE_MASK, now);
		break;
	case CANINTF:
		if (mode == MODE_SLEEP && value & chip.reg[CANINTE] & WAKIF)
			enter_mode(MODE_LISTEN, now);
		break;
	case TXB0:
		request_send(value & TXREQ, now);
		return;
	}
	chip.reg[address] = value;
}

static void write_registers(u8 address, const u8 *values, int count, ktime_t now)
{
	for (int i = 0; i < count; i++)
		write_register((address + i) % REGISTERS, values[i], now);
}

static void read_registers(u8 address, u8 *values, int count)
{
	for (int i = 0; i < count; i++)
		values[i] = chip.reg[(address + i) % REGISTERS];
}

/* Returns false for an instruction that the model lacks, or that is cut short. */
static bool execute(const u8 *in, u8 *out, int length, ktime_t now)
{
	u8 address = length > 1 ? in[1] % REGISTERS : 0;
	int n = in[0] == DO_READ_RXB1;

	if (in[0] == DO_RESET) {
		reset(now);
	} else if (in[0] == DO_WRITE && length > 2) {
		write_registers(address, in + 2, length - 2, now);
	} else if (in[0] == DO_READ && length > 2 && out) {
		read_registers(address, out + 2, length - 2);
	} else if (in[0] == DO_MODIFY && length == 4) {
		write_register(address, (chip.reg[address] & ~in[2]) | (in[3] & in[2]), now);
	} else if (in[0] == DO_LOAD_TXB0) {
		write_registers(TXB0 + 1, in + 1, length - 1, now);
	} else if (in[0] == DO_SEND_TXB0) {
		request_send(true, now);
	} else if ((in[0] == DO_READ_RXB0 || in[0] == DO_READ_RXB1) && out) {
		read_registers(RXB(n) + 1, out + 1, length - 1);
		chip.reg[CANINTF] &= ~RXIF(n);
	} else {
		return false;
	}
	return true;
}

static int transfer_one(struct spi_controller *host, struct spi_device *device,
			struct spi_transfer *transfer)
{
	unsigned long flags;
	ktime_t now;
	bool known;

	if (!transfer->tx_buf || !transfer->len || transfer->len > REGISTERS)
		return -EINVAL;
	ndelay(transfer->len * BITS_PER_BYTE * (NSEC_PER_SEC / SPI_HZ));

	now = wire_lock(&flags);
	known = execute(transfer->tx_buf, transfer->rx_buf, transfer->len, now);
	update_interrupt();
	wire_unlock(flags);
	return known ? 0 : -EOPNOTSUPP;
}

/* A device property could give the frequency too, but the device would lose its usual name. */
static int __init add_crystal(void)
{
	chip.crystal = clk_hw_register_fixed_rate(NULL, KBUILD_MODNAME, NULL, 0, CRYSTAL_HZ);
	if (IS_ERR(chip.crystal))
		return PTR_ERR(chip.crystal);
	chip.crystal_lookup = clkdev_hw_create(chip.crystal, NULL, "spi0.0");
	if (!chip.crystal_lookup) {
		clk_hw_unregister_fixed_rate(chip.crystal);
		return -ENOMEM;
	}
	return 0;
}

static void remove_crystal(void)
{
	clkdev_drop(chip.crystal_lookup);
	clk_hw_unregister_fixed_rate(chip.crystal);
}

static int __init add_spi_device(void)
{
	struct spi_board_info device = {
		.modalias = "mcp2515",
		.max_speed_hz = SPI_HZ,
		.irq = chip.irq,
	};
	int err;

	/* The wrappers of this function have other names in each kernel. */
	chip.host = __spi_alloc_controller(&chip.board->dev, 0, false);
	if (!chip.host)
		return -ENOMEM;
	chip.host->bus_num = 0;
	chip.host->num_chipselect = 1;
	chip.host->transfer_one = transfer_one;
	err = spi_register_controller(chip.host);
	if (err) {
		spi_controller_put(chip.host);
		return err;
	}
	if (!spi_new_device(chip.host, &device)) {
		spi_unregister_controller(chip.host);
		return -ENODEV;
	}
	return 0;
}

static int __init mcp2515_init(void)
{
	unsigned long flags;
	int err;

	/* With an owner, the interrupt would keep this module loaded while the interface is up. */
	chip.irq = __irq_alloc_descs(-1, 1, 1, NUMA_NO_NODE, NULL, NULL);
	if (chip.irq < 0)
		return chip.irq;
	irq_set_chip_and_handler(chip.irq, &dummy_irq_chip, handle_simple_irq);
	irq_clear_status_flags(chip.irq, IRQ_NOREQUEST);

	chip.port.ops = &port_ops;
	chip.port.heals = true;
	err = wire_port_add(&chip.port, "mcp2515", NULL);
	if (err)
		goto free_irq;
	reset(wire_lock(&flags));
	wire_unlock(flags);

	chip.board = platform_device_register_simple(KBUILD_MODNAME, PLATFORM_DEVID_NONE, NULL, 0);
	err = PTR_ERR_OR_ZERO(chip.board);
	if (err)
		goto remove_port;
	err = add_crystal();
	if (err)
		goto remove_board;
	err = add_spi_device();
	if (err)
		goto remove_crystal;
	return 0;

remove_crystal:
	remove_crystal();
remove_board:
	platform_device_unregister(chip.board);
remove_port:
	wire_port_remove(&chip.port);
free_irq:
	irq_free_desc(chip.irq);
	return err;
}

static void __exit mcp2515_exit(void)
{
	spi_unregister_controller(chip.host);
	remove_crystal();
	platform_device_unregister(chip.board);
	wire_port_remove(&chip.port);
	irq_free_desc(chip.irq);
}

module_init(mcp2515_init);
module_exit(mcp2515_exit);
MODULE_DESCRIPTION("A model of the MCP2515 on the simulated CAN bus");
MODULE_LICENSE("GPL");
