SUBDIRS = unit programs stress model rtm install
EXTRA_DIST = tap.sh
