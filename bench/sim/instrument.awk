# Rewrites GCC's x86-64 assembly so that it reports to the simulator (machine/hooks.S). Every
# instruction stays as it is. Each run of them is counted, and a hook is called before each access to
# memory, fence and pause. The stack, TLS and the GOT are taken to be always in the cache.
# With -v application=1, the code's speed is taken to depend on its data too: its branches may be
# mispredicted, and a load that follows a pointer waits for it.
# The code must be compiled with -mno-red-zone.

function settle_count() {
    if (counted)
        printf "\tpushq %%rax\n\tmovq sim_budget(%%rip), %%rax\n\tleaq -%d(%%rax), %%rax\n" \
            "\tmovq %%rax, sim_budget(%%rip)\n\tpopq %%rax\n", counted
    counted = 0
}

function call_hook(hook, address) {
    if (address == "")
        print "\tcall sim_hook_" hook
    else
        printf "\tpushq %%rdi\n\tleaq %s, %%rdi\n\tcall sim_hook_%s\n\tpopq %%rdi\n", address, hook
}

function hook_for(mnemonic, is_destination) {
    if (locked || mnemonic ~ /^xchg/)
        return "update"
    if (mnemonic ~ /^prefetch/)
        return "prefetch"
    if (!is_destination || mnemonic ~ /^((cmp|test|bt|push|call|jmp|i?div|i?mul)[bwlq]?$|fi?ld)/)
        return application ? "follow" : "read"
    return "write"
}

function instrument(statement,    mnemonic, operands, address, is_destination) {
    if (sub(/^lock([ \t]+|$)/, "", statement))
        locked = 1
    if (statement == "")
        return
    sub(/^rep[ \t]+nop$/, "pause", statement)
    operands = statement
    sub(/^notrack[ \t]+/, "", operands)
    sub(/^rep[ \t]+bsf/, "tzcnt", operands)
    mnemonic = operands
    sub(/[ \t].*/, "", mnemonic)
    sub(/^[^ \t]+[ \t]*\*?/, "", operands)
    gsub(/[ \t]/, "", operands)
    if (mnemonic ~ /^(rep|rdtsc|syscall)/) {
        print "instrument.awk: cannot simulate '" statement "'" >"/dev/stderr"
        exit 1
    }

    if (mnemonic !~ /^(lea|nop)/ && match(operands, /[^,]*\([%,][^)]*\)/)) {
        address = substr(operands, RSTART, RLENGTH)
        is_destination = RSTART + RLENGTH > length(operands)
    }
    if (address != "" && address !~ /%rsp|%fs:|@(GOT|got|tls)/)
        call_hook(hook_for(mnemonic, is_destination), address)
    else if (locked || mnemonic == "mfence")
        call_hook("fence", "")
    else if (mnemonic == "pause")
        call_hook("pause", "")
    else if (application && mnemonic ~ /^j[^m]/)
        printf "\tpushq %%rdi\n\tset%s %%dil\n\tcall sim_hook_branch\n\tpopq %%rdi\n", substr(mnemonic, 2)

    counted++
    if (mnemonic ~ /^(j|call|ret)/)
        settle_count()
    print "\t" (locked ? "lock " : "") statement
    locked = 0
}

# Labels that only serve the debugging information are not jumped to.
/^\.L[A-Z]/ || /^[ \t]*#/ { print; next }

/^[ \t]*\.[a-z0-9_]+([ \t]|$)/ {
    if ($1 ~ /^\.(section|pushsection|text|data|bss|size|p2align|align)$/)
        settle_count()
    print
    next
}

{
    sub(/#.*/, "")
    sub(/rep;/, "rep ")
    parts = split($0, statements, ";")
    for (i = 1; i <= parts; i++) {
        text = statements[i]
        gsub(/^[ \t]+|[ \t]+$/, "", text)
        if (match(text, /^[A-Za-z0-9_.$]+:[ \t]*/)) {
            settle_count()
            print substr(text, 1, RLENGTH)
            text = substr(text, RLENGTH + 1)
        }
        if (text ~ /^\./)
            print text
        else
            instrument(text)
    }
}
