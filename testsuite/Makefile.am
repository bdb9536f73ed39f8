SUBDIRS = unit programs safe compiler stress model rtm profiler install
EXTRA_DIST = tap.sh
