// An unsafe call deep in a template is reported at the program's own line.
#include <vector>

void elsewhere();

// clang-format off
struct Noisy {
    ~Noisy() { elsewhere(); } /* note: it is reached here */
};

void clear(std::vector<Noisy> &all)
{
    __transaction_atomic {
        all.clear(); /* error: unsafe function call .void elsewhere */
    }
}
