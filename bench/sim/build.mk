# Builds the simulated workers in the current directory:
#   make -f build.mk top_srcdir=DIR TM_CFLAGS=FLAGS WARNING_CFLAGS=FLAGS
# The guest is the library, the workloads and a little of libc, all instrumented. The machine runs it.
AWK ?= awk
NM ?= nm
OBJCOPY ?= objcopy

library := $(top_srcdir)/libitm-alt
bench := $(top_srcdir)/bench
include $(library)/sources.mk

flags := -std=gnu11 -O2 -g1 -fno-asynchronous-unwind-tables -pthread -fcf-protection=none \
  -D_GNU_SOURCE -I$(top_srcdir)/include
machine_flags := $(flags) -I$(bench) $(WARNING_CFLAGS)
guest_flags := $(flags) -mno-red-zone -mstringop-strategy=libcall -fno-stack-protector
# These follow libitm-alt/Makefile.am and bench/Makefile.am.
library_flags := $(guest_flags) -I$(library) -I$(library)/arch/x86_64 -DPACKAGE_VERSION='"simulated"' \
  -fPIC -fvisibility=hidden -fno-plt -fno-tree-vectorize -fno-crossjumping -fno-tree-tail-merge
worker_flags := $(guest_flags) -I$(bench) -fPIE -DSIMULATED $(WARNING_CFLAGS)

in_bench = $(patsubst $(bench)/%.c,%,$(wildcard $(addprefix $(bench)/,$(1))))
# Only what holds a transaction is compiled twice.
twice := worker/transaction $(filter-out %/word_count,$(call in_bench,workloads/*.c))
once := $(filter-out worker/main $(twice),$(call in_bench,common/system.c worker/*.c))
runtime := $(runtime_sources:%.c=library/%.o) library/checkpoint.o
supplied := $(patsubst %,mutex/%.o,$(call in_bench,sim/guest/*.c))
machine := $(patsubst %,machine/%.o,$(call in_bench,common/compute.c sim/machine/*.c) hooks)

all: itm-sim-tm itm-sim-mutex itm-sim-probe

tm.o: $(twice:%=tm/%.o) $(once:%=mutex/%.o) $(runtime) $(library)/sources.mk
mutex.o: $(twice:%=mutex/%.o) $(once:%=mutex/%.o)
probe.o: mutex/tests/simulated-probe.o mutex/common/system.o

# Wherever guest_NAME is defined, the guest gets it in place of NAME.
tm.o mutex.o probe.o: $(machine) $(supplied)
	$(NM) --defined-only $(machine) $(supplied) | \
	  $(AWK) '$$2 == "T" && sub(/^guest_/, "", $$3) { print $$3, "guest_" $$3 }' >$@.names
	$(CC) -r -nostdlib -o $@.tmp $(filter-out $(machine) %.mk,$^)
	$(OBJCOPY) --redefine-syms=$@.names $@.tmp $@

# At fixed addresses, which the results depend on.
itm-sim-%: %.o $(machine)
	$(CC) $(flags) -no-pie -o $@ $^ -lm

make_directory = $(if $(wildcard $(@D)),,mkdir -p $(@D))

# $(call instrumented,FLAGS,IS_APPLICATION)
define instrumented
$(make_directory)
$(CC) $(1) -MMD -MP -MT $@ -o $(@:.o=.s) $<
$(AWK) -v application=$(2) -f $(bench)/sim/instrument.awk $(@:.o=.s) >$(@:.o=.hooked.s)
$(AS) -o $@ $(@:.o=.hooked.s)
endef
recipe := $(bench)/sim/instrument.awk $(bench)/sim/build.mk

library/%.o: $(library)/%.c $(recipe)
	$(call instrumented,-S $(library_flags))
library/checkpoint.o: $(library)/arch/x86_64/checkpoint.S $(recipe)
	$(call instrumented,-E -P $(library_flags))
tm/%.o: $(bench)/%.c $(recipe)
	$(call instrumented,-S $(worker_flags) $(TM_CFLAGS) -Wno-clobbered,1)
mutex/%.o: $(bench)/%.c $(recipe)
	$(call instrumented,-S $(worker_flags) -DBASELINE_MUTEX,1)

machine/%.o: $(bench)/%.c $(recipe)
	$(make_directory)
	$(CC) $(machine_flags) -MMD -MP -c -o $@ $<
machine/hooks.o: $(bench)/sim/machine/hooks.S $(recipe)
	$(make_directory)
	$(CC) $(machine_flags) -MMD -MP -c -o $@ $<

.DELETE_ON_ERROR:
export LC_ALL := C
-include $(shell find . -name '*.d')
