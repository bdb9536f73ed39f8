# Builds the torture test in the current directory:
#   make -f build.mk top_srcdir=DIR VARIANT=windows|address|thread|ordinary
# The first three link in a test build of the library: delays in its race windows, few locks, and
# early log compaction and hand-over. `ordinary` links against the library in runtime_dir.
ITM_ARCH ?= $(shell uname -m)
VARIANT ?= windows

library := $(top_srcdir)/libitm-alt
stress := $(top_srcdir)/testsuite/stress
include $(library)/sources.mk
vpath %.c $(library) $(stress)
vpath %.S $(library)

flags_ordinary := -O1
flags_windows := -O2
flags_address := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all
# The sanitizer's shadow call stack cannot follow the library's own longjmp.
flags_thread := -O1 -fsanitize=thread -Wno-tsan --param tsan-instrument-func-entry-exit=0

flags := -std=gnu11 -g1 -pthread -Wall -Wextra -D_GNU_SOURCE -I$(top_srcdir)/include \
  $(flags_$(VARIANT))
sources := $(patsubst $(stress)/%,%,$(wildcard $(stress)/torture/*.c $(stress)/torture/*/*.c))

ifeq ($(VARIANT),ordinary)
  libraries := -L$(runtime_dir)/.. -Wl,-rpath,$(runtime_dir)/.. -litm-alt
else
  sources += internals.c sanitizers.c $(runtime_sources) \
    arch/$(ITM_ARCH)/htm.c arch/$(ITM_ARCH)/checkpoint.S
  flags += -I$(library) -I$(library)/arch/$(ITM_ARCH) -DPACKAGE_VERSION='"test"' \
    -DITM_TEST_RACE_WINDOWS -DITM_LOCK_TABLE_BITS=5 -DITM_LOG_COMPACTION_SIZE=512 -DITM_TURN=5000 \
    -DITM_SWEEP_PERIOD=50000 -DITM_DIRECTORY_BITS=7 -DITM_MARKS=32 -DITM_GROUPS=3 -DITM_EPOCHS=4
endif

objects := $(sources:%=objects/%.o)

torture: $(objects)
	$(CC) $(flags) -o $@ $^ $(libraries)

objects/%.c.o: %.c
	@mkdir -p $(@D)
	$(CC) $(flags) -MMD -MP -c -o $@ $<

objects/%.S.o: %.S
	@mkdir -p $(@D)
	$(CC) $(flags) -MMD -MP -c -o $@ $<

-include $(objects:.o=.d)
