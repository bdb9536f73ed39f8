EXTRA_DIST = build.mk internals.c torture
