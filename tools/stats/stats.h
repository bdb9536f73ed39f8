/* itm-alt run --stats */
#ifndef TOOLS_STATS_H
#define TOOLS_STATS_H

/* Runs the command, prints the profile of each of its processes, and ends as the command did. */
int run_with_stats(char **command);

#endif
