/* The state of the walk through a file's statements. */
#ifndef MR_WALKER_H
#define MR_WALKER_H

#include "source/source.h"

typedef struct {
    mr_parser p;
    bool declaring, constant; /* in this statement */
    mr_type type;
    const char *pending; /* the name of the function that may open next */
    mr_scope closed;     /* the branch before an else; in Python, that its indentation has closed */
    size_t indent;
} mr_walker;

static inline bool mr_at_statement(const mr_parser *p) {
    const uint32_t id = p->language->id;
    return mr_is_among(mr_before(p, 1)->kind, id == MR_C        ? "\n;{}"
                                              : id == MR_MATLAB ? "\n;,"
                                                                : "\n;");
}

/* control.c: these open and close scopes. The second comes after a lexeme of that kind. */
bool mr_read_keyword(mr_walker *w);
void mr_follow_punctuation(mr_walker *w, uint32_t kind);

#endif
