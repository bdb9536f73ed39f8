/* The bytes that an attempt has read, stripe by stripe in the order of first use.
 *
 * No method knows them exactly, and noting them slows every load. So a thread notes only for a
 * while after it starts or retries, and only what fits in the log's home. A retry whose notes are
 * incomplete sleeps *blind*: any commit that writes wakes it, and its next attempt notes
 * everything. */
#ifndef ITM_BLOCKING_NOTES_H
#define ITM_BLOCKING_NOTES_H

#include "blocking/part.h"

/* For a new descriptor. */
void itm_notes_init(struct itm_tx *tx);

/* Makes the thread's next few transactions take notes. */
void itm_keep_notes(struct itm_tx *tx);

void itm_note_read(struct itm_tx *tx, const void *start, size_t size);

/* Merges the notes of each stripe into its first. Does nothing without memory. */
void itm_merge_notes(struct itm_tx *tx);

#endif
