/* The machine's processors and caches. */
#ifndef TOOLS_TOPOLOGY_H
#define TOOLS_TOPOLOGY_H

const char *describe_topology(void);

#endif
