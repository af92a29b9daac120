// A plugin for QEMU that prints, as the program ends, lines of a count of instructions and the function that ran them.
// Debian packages no header for plugins, so the little that this needs is declared here. scripts/figures builds it.

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct tb;
struct insn;
size_t qemu_plugin_tb_n_insns(const struct tb *);
struct insn *qemu_plugin_tb_get_insn(const struct tb *, size_t);
const char *qemu_plugin_insn_symbol(const struct insn *);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t, void (*)(uint64_t, struct tb *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct tb *, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_atexit_cb(uint64_t, void (*)(uint64_t, void *), void *);

// QEMU takes only some versions of its interface: 1 before QEMU 9, and 2 from then.
const int qemu_plugin_version = QEMU_MAJOR < 9 ? 1 : 2;

// A block is a run of instructions that QEMU translates together.
static struct block {
	struct block *next;
	const char *function;
	uint64_t instructions, runs;
} *blocks;

static void ran(unsigned cpu, void *block) { __atomic_fetch_add(&((struct block *)block)->runs, 1, __ATOMIC_RELAXED); }

// QEMU translates one block at a time.
static void translated(uint64_t id, struct tb *tb) {
	struct block *b = malloc(sizeof *b);
	if (!b)
		abort();
	*b = (struct block){blocks, qemu_plugin_insn_symbol(qemu_plugin_tb_get_insn(tb, 0)), qemu_plugin_tb_n_insns(tb), 0};
	blocks = b;
	qemu_plugin_register_vcpu_tb_exec_cb(tb, ran, 0, b);
}

static void ended(uint64_t id, void *unused) {
	for (struct block *b = blocks; b; b = b->next)
		fprintf(stderr, "counted %lu %s\n", b->instructions * b->runs, b->function ? b->function : "?");
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv) {
	qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
	qemu_plugin_register_atexit_cb(id, ended, NULL);
	return 0;
}
