/* The rest of pool.c and pool_mutex.c, which the move to transactions leaves unchanged. */

/* There are never enough buffers for two threads, so this needs no guard of its own. */
static long messages;

static void *send_messages(void *unused)
{
    for (int i = 0; i < 1000; i++) {
        take_both();
        messages++;
        give(&buffers, 2);
        give(&sockets, 1);
    }
    return unused;
}

int main(void)
{
    run_threads(4, send_messages);
    printf("Sent %ld messages; %d buffers and %d sockets are back.\n", messages, buffers.available,
           sockets.available);
}
