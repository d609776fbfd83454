/* SPDX-License-Identifier: GPL-2.0 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM canopen

#if !defined(CANOPEN_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define CANOPEN_TRACE_H

#include <linux/tracepoint.h>

#include "node.h"

DECLARE_EVENT_CLASS(canopen_frame,
		    TP_PROTO(const struct canopen_node *node, const struct co_frame *frame),
		    TP_ARGS(node, frame),
		    TP_STRUCT__entry(__array(char, name, IFNAMSIZ)
				     __field(u32, id)
				     __field(u8, len)
				     __array(u8, data, CO_FRAME_CLASSIC)),
		    TP_fast_assign(memcpy(__entry->name, node->name, IFNAMSIZ);
				   __entry->id = frame->id;
				   __entry->len = frame->id & CO_ID_REMOTE ? 0 : frame->len;
				   memcpy(__entry->data, frame->data, CO_FRAME_CLASSIC);),
		    TP_printk("%s id=%03x data=%s", __entry->name, __entry->id,
			      __print_hex_str(__entry->data, __entry->len))
);

DEFINE_EVENT(canopen_frame, canopen_rx,
	     TP_PROTO(const struct canopen_node *node, const struct co_frame *frame),
	     TP_ARGS(node, frame)
);

DEFINE_EVENT(canopen_frame, canopen_tx,
	     TP_PROTO(const struct canopen_node *node, const struct co_frame *frame),
	     TP_ARGS(node, frame)
);

TRACE_EVENT(canopen_sdo_abort,
	    TP_PROTO(const struct canopen_node *node, const struct canopen_event *event),
	    TP_ARGS(node, event),
	    TP_STRUCT__entry(__array(char, name, IFNAMSIZ)
			     __field(u32, code)
			     __field(u16, index)
			     __field(u8, subindex)),
	    TP_fast_assign(memcpy(__entry->name, node->name, IFNAMSIZ);
			   __entry->code = event->object.value;
			   __entry->index = event->object.index;
			   __entry->subindex = event->object.subindex;),
	    TP_printk("%s object=%04x:%02x code=%08x", __entry->name, __entry->index,
		      __entry->subindex, __entry->code)
);

TRACE_EVENT(canopen_state,
	    TP_PROTO(const struct canopen_node *node, const struct canopen_event *event),
	    TP_ARGS(node, event),
	    TP_STRUCT__entry(__array(char, name, IFNAMSIZ)
			     __field(u8, previous)
			     __field(u8, state)),
	    TP_fast_assign(memcpy(__entry->name, node->name, IFNAMSIZ);
			   __entry->previous = event->nmt.previous;
			   __entry->state = event->nmt.state;),
	    TP_printk("%s previous=%02x state=%02x", __entry->name, __entry->previous,
		      __entry->state)
);

TRACE_EVENT(canopen_visit,
	    TP_PROTO(const struct canopen_node *node, u64 held_ns),
	    TP_ARGS(node, held_ns),
	    TP_STRUCT__entry(__array(char, name, IFNAMSIZ)
			     __field(u64, held_ns)),
	    TP_fast_assign(memcpy(__entry->name, node->name, IFNAMSIZ);
			   __entry->held_ns = held_ns;),
	    TP_printk("%s held_ns=%llu", __entry->name, __entry->held_ns)
);

TRACE_EVENT(canopen_late_timer,
	    TP_PROTO(const struct canopen_node *node, u64 late_ns),
	    TP_ARGS(node, late_ns),
	    TP_STRUCT__entry(__array(char, name, IFNAMSIZ)
			     __field(u64, late_ns)),
	    TP_fast_assign(memcpy(__entry->name, node->name, IFNAMSIZ);
			   __entry->late_ns = late_ns;),
	    TP_printk("%s late_ns=%llu", __entry->name, __entry->late_ns)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
