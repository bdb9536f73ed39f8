AM_CFLAGS = -std=gnu11 -fgnu-tm -pthread $(WARNING_CFLAGS)

# Linked against GCC's libitm, like any existing program, so that it can run on either runtime.
noinst_PROGRAMS = bank
bank_SOURCES = bank.c
