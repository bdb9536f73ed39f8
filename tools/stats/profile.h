/* The profiles that the library writes as JSON, shown with their sites as file:line. */
#ifndef TOOLS_PROFILE_H
#define TOOLS_PROFILE_H

/* Prints a table on stderr. */
void print_profile(const char *path);

#endif
