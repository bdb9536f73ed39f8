/* Collects edits, and applies them. */
#include "edits.h"

#include "text.h"

#include <err.h>
#include <string.h>

void replace(struct edits *edits, const char *start, const char *end, const char *replacement)
{
    edits->items = resized(edits->items, edits->count + 1, sizeof *edits->items);
    size_t i = edits->count++;
    /* Of two that start together, an insertion comes first, and otherwise the longer. */
    for (; i > 0; i--) {
        const struct edit *other = &edits->items[i - 1];
        if (other->start < start ||
            (other->start == start && (other->end == start || (end != start && other->end > end))))
            break;
        edits->items[i] = *other;
    }
    edits->items[i] = (struct edit){start, end, replacement};
}

const char *line_start(const char *text, const char *place)
{
    while (place > text && place[-1] != '\n')
        place--;
    return place;
}

void erase(struct edits *edits, const char *text, const struct token *first,
           const struct token *last)
{
    const char *line = line_start(text, first->start), *rest = last->end + strspn(last->end, " \t");
    const char *line_end = rest + strspn(rest, "\r");
    if (*line_end == '\n' && line + strspn(line, " \t") == first->start)
        replace(edits, line, line_end + 1, "");
    else
        replace(edits, first->start, rest, "");
}

static FILE *open_text(char **text, size_t *size)
{
    FILE *stream = open_memstream(text, size);
    if (!stream)
        errx(EXIT_OWN_ERROR, "out of memory");
    return stream;
}

static void close_text(FILE *stream)
{
    if (ferror(stream) || fclose(stream))
        errx(EXIT_OWN_ERROR, "out of memory");
}

char *edited(const struct edits *edits, const char *start, const char *end)
{
    char *result;
    size_t size;
    FILE *stream = open_text(&result, &size);
    for (size_t i = 0; i < edits->count; i++) {
        const struct edit *edit = &edits->items[i];
        if (edit->start < start || edit->end > end)
            continue;
        fwrite(start, 1, (size_t)(edit->start - start), stream);
        fputs(edit->replacement, stream);
        start = edit->end;
    }
    fwrite(start, 1, (size_t)(end - start), stream);
    close_text(stream);
    return result;
}

/* Blanks after a backslash would become part of a string. */
static bool is_continued(const char *line, const char *newline)
{
    while (newline > line && strchr(" \t\r", newline[-1]))
        newline--;
    return newline > line && newline[-1] == '\\';
}

char *reindented(const char *lines, const char *old, const char *new)
{
    char *result;
    size_t size;
    FILE *stream = open_text(&result, &size);
    for (const char *newline; (newline = strchr(lines, '\n'));) {
        fwrite(lines, 1, (size_t)(newline + 1 - lines), stream);
        bool is_fixed = is_continued(lines, newline);
        lines = newline + 1;
        if (is_fixed || strchr("#\r\n", lines[strspn(lines, " \t")]) || !starts_with(lines, old))
            continue;
        /* Spaces before a tab would not show. */
        size_t tabs = *old ? 0 : strspn(lines, "\t");
        fprintf(stream, "%.*s%s", (int)tabs, lines, new);
        lines += tabs + strlen(old);
    }
    fputs(lines, stream);
    close_text(stream);
    return result;
}

char *indentation_at(const char *text, const char *place)
{
    const char *line = line_start(text, place);
    return text_of("%.*s", (int)strspn(line, " \t"), line);
}

const char *newline_at(const char *place)
{
    const char *newline = strchr(place, '\n');
    return newline && newline > place && newline[-1] == '\r' ? "\r\n" : "\n";
}

const char *end_with_comment(const struct token *token)
{
    const char *end = skip_blanks(token->end);
    return *end == '\n' ? end - (end[-1] == '\r') : token->end;
}
