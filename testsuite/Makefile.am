SUBDIRS = unit programs safe stress model rtm profiler install
EXTRA_DIST = tap.sh
