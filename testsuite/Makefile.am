SUBDIRS = unit programs stress model rtm profiler install
EXTRA_DIST = tap.sh
