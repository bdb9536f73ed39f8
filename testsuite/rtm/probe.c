/* Succeeds if the emulated CPU can work here, and otherwise says why it cannot. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>

static void succeed(int signal_number)
{
    (void)signal_number;
    _Exit(EXIT_SUCCESS);
}

int main(void)
{
    if (prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_OFF, 0L, 0L, 0L) != 0) {
        puts("this kernel has no system call user dispatch");
        return EXIT_FAILURE;
    }
    signal(SIGILL, succeed);
    __asm__ volatile("xbegin 1f\nxend\n1:" ::: "eax");
    puts("xbegin does not fault on this CPU");
    return EXIT_FAILURE;
}
