/* A section excludes only the holders of its mutex, but a transaction may hold up all others. So
 * one that waits for another thread can deadlock where the section did not. */
#include "hazards.h"

#include "text.h"
#include "uses.h"

static const struct obstacle {
    const char *functions, *reason;
} obstacles[] = {
    {"pthread_cond_*wait pthread_cond_signal pthread_cond_broadcast cnd_*wait cnd_signal "
     "cnd_broadcast",
     "uses a condition variable"},
    {"*_lock *_LOCK *_unlock *_UNLOCK *_trylock *_timedlock *_clocklock pthread_rwlock_*lock flock "
     "lockf f*lockfile pthread_once call_once",
     "uses another lock"},
    {"*_wait *_timedwait *_clockwait *_join *join_np sleep *sleep *_yield pause sigsuspend "
     "sigwait* "
     "sigtimedwait wait wait[34] waitid waitpid system pclose read readv recv* accept accept4 "
     "connect poll ppoll select pselect epoll_pwait fgets fread getc fgetc getchar getline "
     "getdelim scanf fscanf mq_*receive msgrcv semop",
     "may wait"},
    {"*setjmp *longjmp setcontext swapcontext pthread_exit thrd_exit pthread_cleanup_* "
     "pthread_testcancel vfork",
     "may be left without an unlock"},
};

struct search {
    struct hazards *hazards;
    const struct source *source;
    const struct name *mutex;
    unsigned with_jumps, without_jumps; /* a macro may need one visit of each kind */
    const struct token *origin;         /* the token of the section that has led here */
};

static void scan_token(struct search *search, const struct token *token, const char *jumps);

static const char *found(const struct search *search, const struct token *token, const char *what)
{
    const struct token *origin = search->origin;
    return text_of("the section %s (%s%s on line %u)", what, token->name->text,
                   token == origin ? "" : text_of(", through %s", origin->name->text),
                   origin->line);
}

static void note_obstacle(struct search *search, const struct token *token, const char *what)
{
    if (!search->hazards->obstacle)
        search->hazards->obstacle = found(search, token, what);
}

static void note_unsafe(struct search *search)
{
    const struct token *origin = search->origin;
    if (!search->hazards->unsafe)
        search->hazards->unsafe =
            origin->kind == TOKEN_WORD ? origin->name->text : "an indirect call";
}

/* `jumps` are the keywords that would leave the section from the place of use. */
static void scan_definition(struct search *search, struct definition *definition, const char *jumps)
{
    struct tokens body = definition->body;
    if (!definition->is_macro)
        jumps = "";
    if (!visit(definition, *jumps ? search->with_jumps : search->without_jumps))
        return;
    for (const struct token *token = body.first; *jumps && token < body.end; token++)
        if (is(token, "for while switch"))
            jumps = "return goto";
    for (const struct token *token = body.first; token < body.end; token++)
        scan_token(search, token, jumps);
}

/* GCC finds out by itself whether a static function is safe. */
static bool is_known_callee(const struct search *search, const struct token *token)
{
    for (const struct definition *known = token->name->definitions; known;
         known = known->next_namesake)
        if (known->is_macro ||
            (known->is_static && (known->source == search->source || is_header(known->source))))
            return true;
    return is(token, "malloc calloc free");
}

static void scan_call(struct search *search, const struct token *callee)
{
    search->hazards->has_call = true;
    if (is_member(callee) || !is_known_callee(search, callee))
        note_unsafe(search);
    if (is_member(callee))
        return;
    const struct definition *known = callee->name->definitions;
    bool is_assigned = is(callee - 1, "=") && callee[-3].kind != TOKEN_WORD;
    if (known && is_assigned && known->head[-1].name->is_struct_type)
        note_obstacle(search, callee,
                      "assigns a returned struct, which GCC may do without barriers");
    if (known)
        return;
    for (size_t i = 0; i < sizeof obstacles / sizeof *obstacles; i++)
        if (is_like(callee, obstacles[i].functions))
            note_obstacle(search, callee, obstacles[i].reason);
}

/* A name from a header that we have not read may be volatile, or a macro for anything. */
static bool is_plain_name(const struct token *token)
{
    return !token->name->is_volatile &&
           (token->name->is_declared ||
            is_like(token,
                    "NULL true false size_t ssize_t int*_t uint*_t *INT*_MAX *INT*_MIN SIZE_MAX"));
}

static void scan_token(struct search *search, const struct token *token, const char *jumps)
{
    if (is(token, jumps) && !token->starts_statement && !search->hazards->hidden_jump)
        search->hazards->hidden_jump = found(search, token, "has a hidden jump");
    bool is_called = is(token + 1, "(");
    if (is_like(token, "volatile __volatile* asm __asm* _Atomic") ||
        (is_called && is(token, ") ]") && !token[1].starts_statement))
        note_unsafe(search);
    if (!is_identifier(token) || is(token - 1, "goto") ||
        (token->starts_statement && is(token + 1, ":")))
        return;
    if (is_called)
        scan_call(search, token);
    else if (!is_plain_name(token))
        note_unsafe(search);
    if (token->name == search->mutex && describe_use(token))
        note_obstacle(search, token, "uses the mutex in another way");
    if (token->name->is_bit_field && is_member(token))
        note_obstacle(search, token, "uses a bit-field, which GCC miscompiles in transactions");

    bool calls_function = is_called && !is_member(token);
    for (struct definition *known = token->name->definitions; known; known = known->next_namesake)
        if (known->is_macro || calls_function)
            scan_definition(search, known, jumps);
}

void find_hazards(struct hazards *hazards, const struct source *source, const struct token *first,
                  const struct token *last, const struct name *mutex)
{
    struct search search = {hazards, source, mutex, begin_search(), begin_search(), NULL};
    for (const struct token *token = first; token <= last; token++) {
        search.origin = token;
        if (token->vanishes_until)
            token = token->vanishes_until;
        else
            scan_token(&search, token, "return goto break continue");
    }
}

static bool mentions(const struct source *source, const char *patterns)
{
    for (const struct token *token = source->code.first; token < source->code.end; token++)
        if (token->kind == TOKEN_WORD && is_like(token, patterns))
            return true;
    return false;
}

/* Transactions nest, so a recursive mutex is no trouble. */
static bool has_odd_attributes(const struct source *source, const struct token *name)
{
    if (is(name + 1, "=") && is_like(name + 2, "*ERRORCHECK*"))
        return true;
    const struct token *open = name->enclosing;
    while (open && !is(open - 1, "pthread_mutex_init"))
        open = open->enclosing;
    if (!open || !open->partner || is(open->partner - 1, "NULL 0 nullptr"))
        return false;
    return !mentions(source, "pthread_mutexattr_init") ||
           mentions(source, "pthread_mutexattr_setpshared pthread_mutexattr_setrobust* "
                            "pthread_mutexattr_setprotocol PTHREAD_MUTEX_ERRORCHECK*");
}

const char *mutex_obstacle(const struct source *sources, const struct name *mutex)
{
    for (const struct source *source = sources; source; source = source->next)
        for (const struct token *token = source->code.first; token < source->code.end; token++)
            if (token->name == mutex && has_odd_attributes(source, token))
                return text_of("the mutex may be shared between processes, or have another "
                               "attribute that transactions lack (%s:%u)",
                               source->path, token->line);
    return NULL;
}
